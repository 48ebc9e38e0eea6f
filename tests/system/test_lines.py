"""Line limits and losses on real processes, in deployments and on pages."""

import json
import signal
import subprocess

import pandas
import pytest
from harness import MERIT, call, eventually, http, merit, serve

# By `merit solve`, for the example line-faults before its events.
WHOLE_COST = 29926.749


def line_of(status, number):
    return next((line for line in status["lines"] if line["line"] == number), None)


def within_ratings(deployment, holds=lambda status: True):
    def probe():
        deployment.last = status = deployment.status()
        is_right = status["max_error_mw"] < 0.1 and abs(status["max_overload"]) < 0.001
        return is_right and holds(status) and status

    try:
        return eventually(probe, "the optimum within the ratings")
    except AssertionError as error:
        raise AssertionError(f"{error}; last seen {deployment.last}") from None


def test_real_agents_keep_lines_and_minimise_losses_through_faults(tmp_path):
    settings = ["--set", "network.loss=0.2", "--set", "grid.losses=gaing15-losses.csv"]
    done = merit("run", "line-faults", *settings, "--json", "--out", tmp_path)
    summary = json.loads(done.stdout)
    assert summary["cost"] == pytest.approx(summary["optimal_cost"], rel=1e-4)
    assert abs(summary["max_overload"]) < 0.001 and summary["losses_mw"] > 20
    lines = pandas.read_csv(tmp_path / "lines.csv")
    last = lines[lines.t == lines.t.max()].set_index("line")
    for line in summary["lines"]:
        assert last.flow_mw[line["line"]] == pytest.approx(line["flow_mw"])
        assert line["price"] == pytest.approx(line["optimal_price"], abs=0.01)
    assert "line 4 (1–5)" in (tmp_path / "figures/line-loading.svg").read_text()


def test_a_deployment_keeps_its_lines(deploy, background, tmp_path):
    fleet = deploy("line-faults", "--local")
    assert "no grid runs" in fleet.merit("ctl", "line", "6", "rating=200").stderr
    watch, url, token = serve(background, "watch", fleet.folder)
    status = within_ratings(fleet)
    assert status["cost"] == pytest.approx(WHOLE_COST, rel=1e-4)
    assert 'merit_line_flow_watts{line="6"}' in http(url + "metrics")[1]

    keeper = line_of(status, 6)["keeper"]
    fleet.merit("ctl", "crash", keeper)
    fleet.merit("ctl", "line", "6", "rating=180")
    within_ratings(fleet, lambda now: (line_of(now, 6) or {}).get("keeper") not in (None, keeper))
    fleet.merit("ctl", "restart", keeper)
    fleet.merit("ctl", "line", "6", "reset")
    fleet.merit("ctl", "line", "from=3", "to=8", "out")
    cost = within_ratings(fleet, lambda now: now["lines_out"] == [11])["cost"]
    assert cost > WHOLE_COST + 10

    fleet.merit("ctl", "line", "9", "out")
    assert "would split the grid" in fleet.fails("ctl", "line", "10", "out", status=2)["text"]
    body = json.dumps({"do": "line", "line": 10, "in_service": False}).encode()
    eventually(lambda: json.loads(http(url + "state")[1])["lines_out"] == [9, 11], "the outage")
    assert http(url + "events", body, **token)[0] == 400
    fleet.merit("ctl", "line", "9", "in")
    within_ratings(fleet, lambda now: now["cost"] == pytest.approx(cost, abs=0.1))

    # Without a grid the prices stand, and the next grid takes them up.
    watch.send_signal(signal.SIGKILL)
    eventually(lambda: not any(unit["hears_grid"] for unit in fleet.status()["units"]), "no grid")
    assert fleet.status()["cost"] == pytest.approx(cost, abs=1)
    serve(background, "watch", fleet.folder)
    fleet.merit("ctl", "line", "11", "reset")
    within_ratings(fleet, lambda now: now["cost"] == pytest.approx(WHOLE_COST, abs=0.1))

    (tmp_path / "new.toml").write_text("[[unit]]\nid = 16\nb = 1\npmin = 0\npmax = 9\n")
    assert "grid.lines" in fleet.fails("add", tmp_path / "new.toml", status=2)["text"]


def test_a_played_scenario_has_the_deployments_lines(deploy, tmp_path):
    fleet = deploy("triangle", "--local")
    script = tmp_path / "derate.toml"
    script.write_text('[[event]]\nat = 1\ndo = "line"\nline = 3\nrating = 130\n')
    played = json.loads(fleet.merit("play", script, "--json").stdout)
    assert [unit["p_mw"] for unit in played["units"]] == pytest.approx([90, 210], abs=0.1)
    script.write_text("[grid]\nlines = false\n")
    refused = fleet.merit("play", script, check=False)
    assert refused.returncode == 2 and "differs from the deployment's lines" in refused.stderr


def test_a_buses_load_is_drawn_there_under_any_watch(deploy, background):
    fleet = deploy("triangle", "--local")
    watch, _, _ = serve(background, "watch", fleet.folder)
    within_ratings(fleet)
    fleet.merit("ctl", "load", "60", "unit=dear")
    within_ratings(fleet, lambda now: now["cost"] == pytest.approx(10 * 180 + 20 * 180, abs=2))
    watch.send_signal(signal.SIGKILL)
    serve(background, "watch", fleet.folder)
    fleet.merit("ctl", "line", "3", "rating=130")
    within_ratings(fleet, lambda now: now["cost"] == pytest.approx(10 * 90 + 20 * 270, abs=2))

    for words in (["3"], ["3", "off"], ["3", "out", "in"], ["from=1", "to=3"]):
        assert "out, in, reset or" in fleet.fails("ctl", "line", *words, status=2)["text"]


def test_play_and_ctl_together_never_split_the_grid(deploy, background, tmp_path):
    merit("examples", "triangle", "--out", tmp_path)
    scenario = tmp_path / "triangle.toml"
    scenario.write_text(
        scenario.read_text().replace("from = 1, to = 2,", "from = 1, to = 2, in_service = false,")
    )
    fleet = deploy(scenario, "--local")
    script = tmp_path / "switch.toml"
    script.write_text(
        "event = [{ at = 0, do = 'line', line = 1, in_service = true },"
        "{ at = 25, do = 'line', line = 2, in_service = false }]\nduration = 26\n"
    )
    play = background(MERIT, "play", fleet.folder, script, "--json", stdout=subprocess.PIPE)
    eventually(lambda: fleet.status()["lines_out"] == [], "the line to be put in")
    assert "has ended" in fleet.fails("ctl", "line", "3", "out", status=2)["text"]
    fleet.merit("ctl", "line", "1", "out")
    failures = json.loads(play.communicate(timeout=120)[0])["failures"]
    assert "(line 2 (2–3) goes out) was left out" in failures[0]
    assert fleet.status()["lines_out"] == [1]


def test_a_testbed_keeps_a_line_when_its_keeper_is_killed(base_image, deploy, tmp_path):
    merit("examples", "triangle", "--out", tmp_path)
    scenario = tmp_path / "triangle.toml"
    text = scenario.read_text().replace('["cheap"]', '["cheap", "spare"]')
    scenario.write_text(text + '[[unit]]\nid = "spare"\nb = 12\npmin = 0\npmax = 400\n')
    fleet = deploy(scenario, "--compose", up=["--base-image", base_image, "--coordinator"])
    assert line_of(within_ratings(fleet), 3)["keeper"] == "cheap"
    call("docker", "kill", f"{fleet.name}-unit-cheap")
    status = within_ratings(fleet, lambda now: now["units"][0]["state"] != "active")
    assert status["cost"] == pytest.approx(12 * 180 + 20 * 120, abs=2)


def test_solve_prints_prices_and_inspect_knows_a_matrix(tmp_path):
    said = merit("solve", "triangle").stdout
    assert said.split()[-6:] == ["1", "10.0000", "2", "20.0000", "3", "30.0000"]
    merit("examples", "losses", "--out", tmp_path)
    assert "B for 15 units, b0, b00" in merit("inspect", tmp_path / "gaing15-losses.csv").stdout


def test_a_sweep_gives_the_overload(tmp_path):
    sweep = ["sweep", "triangle", "--set", "expect={}", "--vary", "grid.line.3.rating=80,160"]
    for _ in ("anew", "from its journal"):
        merit(*sweep, "--out", tmp_path)
        rows = pandas.read_csv(tmp_path / "sweep.csv")
        # With all from the dear unit, a third of the 300 MW still takes that line.
        assert list(rows.max_overload) == pytest.approx([0.25, 0], abs=0.001)
        assert list(rows.columns[-2:]) == ["tolerance_mw", "max_overload"]
