"""What `play` and `watch` record of a fleet with plants is what its devices did."""

import csv
import json
import signal

import pytest
from devices import AVAILABLE, COILS
from harness import eventually, http, serve


@pytest.fixture
def play(tmp_path):
    """Returns the exit status, the summary and the trace."""

    def run(fleet, script):
        (tmp_path / "script.toml").write_text("load.mw = 300\n" + script)
        options = [tmp_path / "script.toml", "--json", "--out", tmp_path / "out"]
        done = fleet.merit("play", *options, check=False)
        with (tmp_path / "out/trace.csv").open() as trace:
            return done.returncode, json.loads(done.stdout), list(csv.DictReader(trace))

    return run


def one_event(action, duration_s):
    return f'duration = {duration_s}\nevent = [{{ at = 0.1, do = "{action}", unit = 2 }}]\n'


def test_play_waits_for_a_leave_and_fails_if_the_plant_stays_on(plants, deploy, play):
    fleet = deploy(plants.scenario("trip", "ramp = 60", "patience = 1"), "--local")
    plants.reach([150, 100, 50], polls=1)
    status, summary, _ = play(fleet, one_event("leave", 0.2))
    assert (status, summary["differences"], plants[1].output_mw) == (0, [], 0)

    assert play(fleet, one_event("restart", 0.2))[0] == 0
    eventually(lambda: plants[1].output_mw > 50, "its output")
    plants[1].refusal = 4
    status, summary, _ = play(fleet, one_event("leave", 0.2))
    assert status == 1 and "unit '2' left, but its plant may still" in summary["failures"][0]


@pytest.mark.parametrize("fault", ["mute", "unavailable"])
def test_a_join_that_the_plant_prevents_is_a_failure(plants, deploy, play, fault):
    fleet = deploy(plants.scenario("trip", "timeout = 0.5", "patience = 1"), "--local")
    fleet.merit("ctl", "leave", 2)
    plants[1].is_mute = fault == "mute"
    plants[1].put(COILS, AVAILABLE, [fault != "unavailable"])
    assert [one["unit"] for one in fleet.fails("ctl", "join", 2)["differences"]] == ["2"]
    assert "2" not in fleet.agents()
    status, summary, _ = play(fleet, one_event("restart", 0.2))
    assert status == 1 and "unit '2' did not join" in summary["failures"][0]
    assert "once its plant" in fleet.fails("ctl", "join", 2, status=2)["text"]


@pytest.mark.parametrize("fault", ["is_mute", "has_no_meter"])
def test_an_old_reading_is_no_measurement(plants, deploy, play, fault):
    fleet = deploy(plants.scenario("hold", "timeout = 0.5", output=True), "--local")
    plants.reach([150, 100, 50])
    script = "duration = 0.2\nexpect.max_mismatch_mw = 1"
    assert play(fleet, script)[0] == 0
    setattr(plants[1], fault, True)
    eventually(lambda: ("plant", "2") in fleet.differences(), "the fault")
    status, summary, trace = play(fleet, script)
    assert summary["generation_mw"] == pytest.approx(300, abs=1)
    assert status == 1 and "the output of unit '2' is not measured" in summary["failures"][0]
    assert {row["measured_2"] for row in trace} == {""}
    setattr(plants[1], fault, False)


def test_a_killed_agents_last_reading_is_not_counted(plants, deploy, play):
    fleet = deploy(plants.scenario("trip"), "--local")
    plants.reach([150, 100, 50])
    _, summary, trace = play(fleet, one_event("crash", 0.3))
    assert {row["measured_2"] for row in trace if float(row["t"]) > 0.11} == {""}
    unit = summary["units"][1]
    assert (unit["plant"], unit["measured_mw"]) == ("not driven", None)


def test_watch_records_a_clean_down_as_leaves(plants, deploy, background, tmp_path):
    # The ramps end one after another, so the last unit has no neighbour to tell.
    fleet = deploy(plants.scenario("hold", "ramp = 150"), "--local")
    plants.reach([150, 100, 50], polls=1)
    watch, base, _ = serve(background, "watch", fleet.folder, "--out", tmp_path / "out")
    eventually(lambda: http(base + "metrics")[0] == 200, "the dashboard")
    fleet.merit("down")
    eventually(lambda: http(base + "state")[1].count('"agent":"stopped"') == 3, "it to notice")
    watch.send_signal(signal.SIGINT)
    assert watch.wait(120) == 0
    events = json.loads((tmp_path / "out/summary.json").read_text())["events"]
    assert [event["do"] for event in events] == ["leave"] * 3


def test_a_paused_units_output_is_not_measured(plants, deploy, play):
    fleet = deploy(plants.scenario("hold"), "--local")
    plants.reach([150, 100, 50])
    script = 'event = [{ at = 0.1, do = "pause", unit = 2, seconds = 30 }]\n'
    status, summary, _ = play(fleet, script + "duration = 5\nexpect.max_mismatch_mw = 5")
    assert status == 1 and "the output of unit '2' is not measured" in summary["failures"][0]
    assert summary["units"][1]["plant_condition"] == "unknown"


def test_a_join_fails_if_the_device_takes_no_write(plants, deploy, play):
    fleet = deploy(plants.scenario("hold"), "--local")
    plants[1].refusal = 4
    status, summary, _ = play(fleet, one_event("restart", 0.12))
    assert status == 1 and "unit '2' did not join" in summary["failures"][0]


def test_a_restart_is_no_gap_in_what_the_device_makes(plants, deploy, play):
    fleet = deploy(plants.scenario("hold", "ramp = 100"), "--local")
    plants.reach([150, 100, 50])
    _, _, trace = play(fleet, one_event("restart", 2))
    unmeasured = [row for row in trace if row["measured_2"] == ""]
    assert unmeasured
    for row in unmeasured:
        counted_mw = float(row["generation_mw"]) - sum(float(row[f"measured_{i}"]) for i in "13")
        assert counted_mw == pytest.approx(100, abs=1)


def test_a_crash_at_the_end_of_a_run_is_seen(plants, deploy, play):
    fleet = deploy(plants.scenario("hold"), "--local")
    plants.reach([150, 100, 50], polls=1)
    _, summary, _ = play(fleet, one_event("crash", 0.12))
    (difference,) = summary["differences"]
    assert "may still be producing" in difference["what"]
    for unit in (summary["units"][1], fleet.status()["units"][1]):
        assert (unit["agent"], unit["plant_condition"]) == ("stopped", "not driven")


def test_a_run_warns_of_a_plant_that_it_left_out_for_a_while(plants, deploy, play):
    fleet = deploy(plants.scenario("hold"), "--local")
    events = '{ at = 0.1, do = "crash", unit = 2 }, { at = 0.5, do = "join", unit = 2 }'
    status, summary, _ = play(fleet, f"duration = 1\nevent = [{events}]")
    told = [(one["unit"], "not driven" in one["what"]) for one in summary["differences"]]
    assert (status, told) == (0, [("2", True)])


def test_watch_records_a_device_that_is_given_up_as_a_crash(plants, deploy, background, tmp_path):
    fleet = deploy(plants.scenario("trip", "timeout = 0.5", "patience = 1"), "--local")
    watch, base, _ = serve(background, "watch", fleet.folder, "--out", tmp_path / "out")
    eventually(lambda: 'unit_up{unit="2"} 1' in http(base + "metrics")[1], "the dashboard")
    plants[1].is_mute = True
    eventually(lambda: 'unit_up{unit="2"} 0' in http(base + "metrics")[1], "it to be given up")
    watch.send_signal(signal.SIGINT)
    assert watch.wait(120) == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert ([event["do"] for event in summary["events"]], summary["failures"]) == (["crash"], [])
    plants[1].is_mute = False
