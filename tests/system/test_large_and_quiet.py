"""Real agents at rest, and a real fleet that is large enough to pool its loads."""

import json

import pytest
from harness import ROOT, eventually, merit, message_rates, optimal_cost


def test_a_fleet_at_rest_sends_heartbeats_and_wakes_for_a_load_and_a_crash(deploy, tmp_path):
    fleet = deploy("demo", "--local")
    fleet.settles_at(32256.754)
    # Each unit has six neighbours.
    eventually(lambda: max(message_rates(fleet).values()) < 2, "the fleet to fall quiet")
    assert fleet.status()["max_error_mw"] < 1e-6
    fleet.merit("ctl", "load", 2550)
    fleet.settles_at(31417.058)
    eventually(lambda: max(message_rates(fleet).values()) < 2, "the fleet to fall quiet again")
    fleet.merit("ctl", "crash", 3, "quiet")
    fleet.settles_at(optimal_cost(tmp_path, 2550, ["3"]), out=["3"])


def test_the_simulator_counts_the_traffic_of_real_agents():
    # Under the paper's gains no agent rests, however late its ticks are.
    run = ["one-crash", "--set=event=[]", "--set=expect={}", "--set=algorithm.gains=paper"]
    real, simulated = (
        json.loads(merit(command, *run, "--duration=2", "--json").stdout)
        for command in ("run", "sim")
    )
    assert simulated["messages_sent"] == 12 * 200
    assert 0 < real["messages_sent"] <= sum(unit["messages_sent"] for unit in real["units"])
    # A young agent's two sequence numbers are up to two bytes shorter each.
    sizes = [one["bytes_sent"] / one["messages_sent"] for one in (real, simulated)]
    assert 0 <= sizes[1] - sizes[0] <= 4


@pytest.mark.alone
def test_a_deployment_that_pools_serves_a_dead_units_load_with_no_coordinator(deploy, tmp_path):
    rows = (ROOT / "examples/gaing15.csv").read_text().splitlines()[-15:]
    units = [f"{i + 1},{rows[i % 15].partition(',')[2]},{100 + 2 * i}" for i in range(66)]
    load_mw = sum(100 + 2 * i for i in range(66))

    def table(name, without=None):
        kept = [row for row in units if row.split(",")[0] != without]
        (tmp_path / name).write_text("\n".join(["id,a,b,c,pmin,pmax,load", *kept]))
        return tmp_path / name

    def cost(without=None):
        solved = merit("solve", table("rest.csv", without), "--load", load_mw, "--json")
        return json.loads(solved.stdout)["cost"]

    def settles(expected_cost):
        def probe():
            status = fleet.status()
            in_service = [unit for unit in status["units"] if unit["state"] == "active"]
            served_mw = sum(unit["p_mw"] for unit in in_service)
            return abs(served_mw - load_mw) < 0.01 and abs(status["cost"] - expected_cost) < 0.2

        eventually(probe, f"a cost of {expected_cost}")

    fleet = deploy(table("units.csv"), "--local", "--plaintext", "--set=algorithm.tick=0.03")
    settles(cost())
    fleet.merit("ctl", "crash", 40)
    settles(cost(without="40"))
    fleet.merit("ctl", "restart", 40)
    settles(cost())
