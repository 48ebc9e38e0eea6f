"""Agents and deployments of the first release, beside today's."""

import json
import shutil
import signal
from pathlib import Path

import pytest
from harness import BUILD, ROOT, Deployment, call, eventually, message_rates, optimal_cost, require

FIRST_RELEASE = "90a21b4"


@pytest.fixture(scope="session")
def old_programs():
    """The folder of that release's two programs, which are built once and kept."""
    require(Path("/usr/include/boost/asio.hpp").exists(), "libboost-dev, for the first release")
    find = ["git", "-C", ROOT, "cat-file", "-e", FIRST_RELEASE]
    has_history = shutil.which("git") and call(*find, check=False).returncode == 0
    require(has_history, f"a git checkout with commit {FIRST_RELEASE}")
    source = BUILD / "first-release"
    call(Path(__file__).with_name("build-first-release.sh"), source, timeout=1800)
    return source / "build/bin"


class MixedFleet(Deployment):
    """Written by the first release, watched by today's `merit`, with agents of either."""

    def __init__(self, folder, old_programs, background):
        super().__init__(folder)
        self.old_programs = old_programs
        self.background = background
        self.agents = {}

    def log(self, unit):
        return self.folder / f"{unit}.log"

    def start(self, unit, is_old):
        program = (self.old_programs if is_old else BUILD / "bin") / "merit-agent"
        with self.log(unit).open("a") as log:
            file = self.folder / f"agents/unit-{unit}/agent.toml"
            self.agents[unit] = self.background(program, file, stderr=log)

    def stop(self, unit, how):
        self.agents[unit].send_signal(how)
        self.agents[unit].wait()


@pytest.fixture
def mixed(old_programs, background, tmp_path):
    def make(scenario, old_units, *options):
        fleet = MixedFleet(tmp_path / "fleet", old_programs, background)
        call(old_programs / "merit", "init", scenario, "--local", "--out", fleet.folder, *options)
        for unit in range(1, 16):
            fleet.start(unit, is_old=unit in old_units)
        eventually(lambda: fleet.merit("status", check=False).returncode == 0, "the agents")
        fleet.settles_at(32256.754)
        return fleet

    return make


# Unit 3 knows the load of `demo`.
@pytest.mark.parametrize("scenario", ["demo", "bus-loads"])
def test_old_and_new_agents_recover_from_each_others_crashes(mixed, scenario, tmp_path):
    fleet = mixed(scenario, old_units=range(1, 16, 2))
    fleet.stop(3, signal.SIGKILL)
    fleet.settles_at(optimal_cost(tmp_path, 2630, ["3"]), out=["3"])
    fleet.start(3, is_old=False)
    fleet.stop(6, signal.SIGKILL)
    fleet.settles_at(optimal_cost(tmp_path, 2630, ["6"]), out=["6"])
    fleet.merit("ctl", "network", "loss=0.2", "delay=0.01")
    fleet.merit("ctl", "load", 2550)
    fleet.start(6, is_old=True)
    fleet.stop(8, signal.SIGTERM)
    fleet.settles_at(optimal_cost(tmp_path, 2550, ["8"]), out=["8"])
    assert "handed the token over" in fleet.log(8).read_text()


def test_replacing_the_last_old_agent_ends_the_timed_rounds(mixed, tmp_path):
    fleet = mixed("demo", old_units=[5])
    assert "recovery goes by its timers" in fleet.log(1).read_text()
    fleet.stop(5, signal.SIGTERM)
    fleet.start(5, is_old=False)
    eventually(lambda: "rounds close on evidence" in fleet.log(1).read_text(), "the change")
    fleet.settles_at(32256.754)
    # Timed rounds end far from the load at this delay.
    fleet.merit("ctl", "network", "delay=0.1")
    fleet.stop(3, signal.SIGKILL)
    fleet.settles_at(optimal_cost(tmp_path, 2630, ["3"]), out=["3"])


def test_an_old_agent_hears_at_every_tick_and_the_fleet_rests_once_it_is_replaced(mixed):
    fleet = mixed("demo", old_units=[5])
    eventually(lambda: fleet.status()["max_error_mw"] < 1e-7, "the fleet to stop")
    for _ in range(4):
        assert min(message_rates(fleet).values()) > 5.5
    fleet.stop(5, signal.SIGTERM)
    fleet.start(5, is_old=False)
    fleet.settles_at(32256.754)
    eventually(lambda: max(message_rates(fleet).values()) < 2, "the fleet to fall quiet")


def test_the_old_coordinator_steers_new_agents(mixed, old_programs):
    fleet = mixed("demo", old_units=[])
    call(old_programs / "merit", "ctl", fleet.folder, "load", 2550)
    fleet.settles_at(31417.058)
    status = json.loads(call(old_programs / "merit", "status", fleet.folder, "--json").stdout)
    assert status["max_error_mw"] < 0.1


def test_a_fleet_that_the_first_release_runs_is_taken_over_as_it_is(old_programs, tmp_path):
    fleet = Deployment(tmp_path / "fleet")
    old = old_programs / "merit"
    (tmp_path / "four.toml").write_text(
        (ROOT / "examples/one-crash.toml").read_text().split("[expect]")[0]
    )
    call(old, "init", tmp_path / "four.toml", "--local", "--out", fleet.folder)
    try:
        call(old, "up", fleet.folder)
        call(old, "ctl", fleet.folder, "load", 300)
        call(old, "ctl", fleet.folder, "partition", 1, 2)
        asked = fleet.status()["asked"]
        assert asked["load_mw"] == 300 and [event["do"] for event in asked["events"]] == [
            "partition"
        ]
        assert fleet.differences() == {("first release", unit) for unit in "1234"}
        eventually(lambda: fleet.status()["islands"] == 2, "the partition")
        fleet.merit("ctl", "heal")
        fleet.merit("ctl", "restart", 1)
        fleet.settles_at(3225)
    finally:
        fleet.merit("down")
    assert not fleet.agents()
