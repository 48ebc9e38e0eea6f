"""Commands on one deployment agree with each other, and report only what they have seen."""

import json
import os
import shutil
import signal
import subprocess

import pytest
from harness import MERIT, Deployment, call, eventually, http, merit, serve
from wire import telemetry_of

HOLD = ("--set", "fleet.on_silence=hold")


@pytest.fixture
def fleet(deploy):
    """Four equal units for 400 MW, which unit 1 knows."""
    return deploy("one-crash", "--local")


@pytest.fixture
def newcomer(tmp_path):
    (tmp_path / "new.csv").write_text("id,a,b,c,pmin,pmax\n5,0,10,0.01,0,200\n")
    return tmp_path / "new.csv"


def makes(fleet, generation_mw):
    def probe():
        status = fleet.status()
        return max(abs(status["generation_mw"] - generation_mw), status["max_error_mw"]) < 0.1

    eventually(probe, f"{generation_mw} MW")


def signal_agent(fleet, unit, how):
    os.kill(fleet.agents()[unit].pid, how)
    expected = {signal.SIGSTOP: True, signal.SIGCONT: False}.get(how)
    eventually(lambda: getattr(fleet.agents().get(unit), "is_suspended", None) == expected, "it")


def test_ctl_and_the_dashboard_share_one_record(fleet, background):
    watch, base, key = serve(background, "watch", fleet.folder)
    body = b'{"do": "partition", "units": [1, 2]}'
    eventually(lambda: http(base + "events", body, **key)[0] == 202, "the dashboard")
    eventually(lambda: fleet.status()["generation_mw"] > 790, "both sides to serve the load")
    assert "2 of 4 units are cut off: '1', '2'" in fleet.merit("status").stdout
    fleet.merit("ctl", "heal")
    makes(fleet, 400)
    fleet.merit("ctl", "cut", 1, 2)
    eventually(lambda: "link 1 → 2 is cut" in http(base + "state")[1], "the page to hear of it")
    watch.send_signal(signal.SIGINT)
    assert watch.wait(120) == 0
    assert [event["do"] for event in fleet.status()["asked"]["events"]] == ["cut"]
    assert "link 1 → 2 is cut" in fleet.merit("status", "--check").stdout


def test_watch_follows_an_added_unit(fleet, background, newcomer, tmp_path):
    watch, base, key = serve(background, "watch", fleet.folder, "--out", tmp_path / "out")
    eventually(lambda: http(base + "metrics")[0] == 200, "the dashboard")
    fleet.merit("add", newcomer)

    def outputs_mw():
        code, text = http(base + "state")
        return code == 200 and [round(unit["p_mw"]) for unit in json.loads(text).get("units", [])]

    eventually(lambda: outputs_mw() == [80] * 5, "the page to show five units")
    assert http(base + "events", b'{"do": "leave", "unit": 5}', **key)[0] == 202
    eventually(lambda: outputs_mw() == [100] * 4 + [0], "the leave")
    watch.send_signal(signal.SIGINT)
    assert watch.wait(120) == 0
    for folder, units in (("out/part-1", 4), ("out", 5)):
        assert len(json.loads((tmp_path / folder / "summary.json").read_text())["units"]) == units


def test_the_load_and_the_faults_outlive_all_agents(fleet):
    fleet.merit("ctl", "load", 300)
    fleet.merit("ctl", "network", "loss=0.2", "delay=0.01")
    fleet.merit("ctl", "leave", 4)
    for unit in "123":
        signal_agent(fleet, unit, signal.SIGKILL)
    assert {one["kind"] for one in fleet.fails("status")["differences"]} == {"stopped"}
    fleet.merit("sync")
    assert set(fleet.agents()) == set("123")
    makes(fleet, 300)
    assert fleet.differences() == set()
    assert fleet.merit("down").stderr == ""
    fleet.merit("up")
    makes(fleet, 400)


def test_an_agent_restarted_behind_its_back_gets_its_orders_again(fleet, background):
    fleet.merit("ctl", "cut", 2, 3)
    signal_agent(fleet, "2", signal.SIGKILL)
    background(MERIT.with_name("merit-agent"), fleet.folder / "agents/unit-2/agent.toml", "--join")
    eventually(lambda: fleet.differences() == {("faults", "2")}, "status to notice")
    assert "not as it was asked" in fleet.fails("status", "--check")["text"]
    fleet.merit("ctl", "load", 300)
    assert fleet.differences() == set()
    assert "was not started from this folder" in fleet.fails("ctl", "pause", 2, 1, status=2)["text"]
    fleet.merit("down")
    assert not fleet.agents()


def test_a_restart_inside_a_partition_is_not_seen_across_it(deploy):
    fleet = deploy("one-crash", "--local", *HOLD)
    fleet.settles_at(4400)
    fleet.merit("ctl", "partition", 1, 2)
    eventually(lambda: fleet.status()["islands"] == 2, "the partition")
    fleet.merit("ctl", "restart", 1)
    fleet.settles_at(4400)


def test_a_load_that_cannot_take_effect_is_refused(deploy):
    fleet = deploy("one-crash", "--local", *HOLD)
    fleet.settles_at(4400)
    fleet.merit("ctl", "crash", 1)
    assert "trip 1" in fleet.fails("ctl", "load", 300)["text"]
    assert fleet.status()["asked"]["load_mw"] is None
    fleet.merit("ctl", "trip", 1)
    fleet.merit("ctl", "load", 300)
    makes(fleet, 300)


def test_a_trip_that_was_denied_is_not_kept(deploy):
    fleet = deploy("one-crash", "--local", *HOLD)
    fleet.merit("ctl", "trip", 2)
    assert fleet.status()["asked"]["events"] == []
    signal_agent(fleet, "2", signal.SIGSTOP)
    fleet.merit("ctl", "trip", 2)
    signal_agent(fleet, "2", signal.SIGCONT)
    fleet.merit("ctl", "crash", 2)
    assert [event["do"] for event in fleet.status()["asked"]["events"]] == ["crash"]


def test_a_trip_ends_when_its_unit_is_back(deploy):
    fleet = deploy("one-crash", "--local", *HOLD)
    signal_agent(fleet, "2", signal.SIGSTOP)
    fleet.merit("ctl", "trip", 2)
    assert [event["do"] for event in fleet.status()["asked"]["events"]] == ["trip"]
    signal_agent(fleet, "2", signal.SIGCONT)
    assert fleet.status()["asked"]["events"] == []
    fleet.merit("ctl", "load", 300)
    assert "asked" not in fleet.record()


def test_a_pause_is_no_difference_to_one_who_watches(fleet, background):
    _, base, _ = serve(background, "watch", fleet.folder)
    eventually(lambda: "merit_differences 0" in http(base + "metrics")[1], "the dashboard")
    pause = background(MERIT, "ctl", fleet.folder, "pause", 2, 2)
    told = set()

    def has_ended():
        told.update(one["what"] for one in json.loads(http(base + "state")[1])["differences"])
        return pause.poll() is not None

    eventually(has_ended, "the pause to end")
    assert pause.returncode == 0 and not [what for what in told if "asked to pause" in what]


@pytest.mark.parametrize("obstacle", ["key", "silence"])
def test_down_fails_for_an_agent_by_hand_that_it_cannot_tell(fleet, background, obstacle):
    fleet.merit("ctl", "leave", 2)
    background(MERIT.with_name("merit-agent"), fleet.folder / "agents/unit-2/agent.toml")
    eventually(lambda: fleet.differences() == {("member", "2")}, "it to answer")
    if obstacle == "key":
        (fleet.folder / "coordinator.key").write_text("x")
    else:
        signal_agent(fleet, "2", signal.SIGSTOP)
    assert [one["unit"] for one in fleet.fails("down")["differences"]] == ["2"]
    assert set(fleet.agents()) == {"2"}


def test_the_load_of_a_held_unit_is_part_of_the_load(deploy):
    fleet = deploy("bus-loads", "--local", *HOLD, "--set", "algorithm.tick=0.02")
    eventually(lambda: fleet.status()["max_error_mw"] < 1, "the fleet to know its loads")
    for event in (("load", 2400), ("crash", 2), ("trip", 2), ("crash", 4)):
        fleet.merit("ctl", *event)
    eventually(lambda: fleet.status()["load_mw"] == pytest.approx(2400), "the whole load")
    eventually(lambda: not fleet.differences(), "the rest to be as asked")


def test_two_ups_at_once_leave_nothing_that_down_misses(deploy, background):
    fleet = deploy("one-crash", "--local", up=None)
    ups = [background(MERIT, "up", fleet.folder) for _ in range(3)]
    assert [up.wait(120) for up in ups] == [0, 0, 0]
    assert len(fleet.agents()) == 4
    fleet.merit("down")
    assert not fleet.agents()


def test_edits_that_the_agents_do_not_have_are_noticed(fleet, background):
    _, base, _ = serve(background, "watch", fleet.folder)
    eventually(lambda: "merit_differences 0" in http(base + "metrics")[1], "the dashboard")

    def edit(path):
        path.write_text(path.read_text().replace("[0, 10, 0.01]", "[0, 12, 0.01]", 1))

    edit(fleet.folder / "scenario.toml")
    assert fleet.differences() == {("settings", "1")}
    eventually(lambda: "merit_differences 1" in http(base + "metrics")[1], "watch to notice")
    assert "cost or limits of unit '1'" in fleet.merit("ctl", "load", 300).stderr
    assert "other costs" in fleet.fails("play", status=2)["text"]
    edit(fleet.folder / "agents/unit-1/agent.toml")
    assert "runs with other settings" in fleet.merit("status").stdout
    fleet.merit("ctl", "restart", 1)
    makes(fleet, 300)
    assert fleet.differences() == set()
    eventually(lambda: "merit_differences 0" in http(base + "metrics")[1], "watch to agree")


def test_a_copy_keeps_its_hands_off_and_a_moved_folder_does_not(fleet, tmp_path):
    copy = Deployment(tmp_path / "copy")
    shutil.copytree(fleet.folder, copy.folder)
    pids = fleet.agents()
    for words in (["ctl", "load", 1], ["down"], ["up"], ["play"], ["sync"]):
        assert str(fleet.folder) in copy.fails(*words, status=2)["text"]
    assert "another copy" in copy.merit("status").stdout
    copy.merit("ctl", "load", 300, "--adopt")
    merit("init", "one-crash", "--local", "--force", "--out", copy.folder)
    assert fleet.agents() == pids

    moved = Deployment(fleet.folder.rename(tmp_path / "moved"))
    moved.merit("down")
    assert not fleet.agents()


@pytest.mark.parametrize(
    "name", ["scenario.toml", "deployment.toml", "coordinator.key", "record/record.toml"]
)
def test_down_and_init_work_whatever_is_broken(fleet, name):
    (fleet.folder / name).write_text("[[[")
    assert name in fleet.fails("status", status=2)["text"]
    assert "listening" in fleet.merit("logs", 1).stdout
    merit("init", "one-crash", "--local", "--force", "--out", fleet.folder)
    assert not fleet.agents()
    fleet.merit("up")
    (fleet.folder / name).write_text("[[[")
    fleet.merit("down")
    assert not fleet.agents()


@pytest.mark.parametrize("ending", ["unwritable", signal.SIGINT, signal.SIGKILL])
def test_play_cleans_up_on_every_way_out(fleet, background, tmp_path, ending):
    (tmp_path / "script.toml").write_text(
        'duration = 600\nevent = [{ at = 0, do = "partition", units = [1] },'
        ' { at = 0.1, do = "pause", unit = 2, seconds = 600 }]'
    )
    options = [tmp_path / "script.toml", "--out", tmp_path / "out"]
    play = background(MERIT, "play", fleet.folder, *options, stderr=subprocess.PIPE)
    eventually(lambda: fleet.agents()["2"].is_suspended, "the pause")
    assert "being played" in fleet.fails("ctl", "load", 300)["text"]
    fleet.merit("ctl", "cut", 3, 4)
    if ending == "unwritable":
        shutil.rmtree(tmp_path / "out")
        (tmp_path / "out").write_text("")
    play.send_signal(signal.SIGINT if ending == "unwritable" else ending)
    assert play.wait(120) != 0
    assert "asked to pause" not in play.stderr.read()
    eventually(lambda: not fleet.agents()["2"].is_suspended, "the unit to wake")
    makes(fleet, 400)
    eventually(lambda: not fleet.differences(), "the agents to be told")
    assert [event["do"] for event in fleet.status()["asked"]["events"]] == ["cut"]


def test_a_pause_ends_even_if_its_command_is_killed(fleet, background):
    pause = background(MERIT, "ctl", fleet.folder, "pause", 2, 600)
    eventually(lambda: fleet.agents()["2"].is_suspended, "the pause")
    assert fleet.status()["units"][1]["state"] == "paused" and not fleet.differences()
    pause.kill()
    eventually(lambda: not fleet.agents()["2"].is_suspended, "the unit to wake")
    eventually(lambda: not fleet.commands(), "the clean-up to end")


def test_a_suspended_agent_is_not_answering_and_not_crashed(fleet):
    signal_agent(fleet, "3", signal.SIGSTOP)
    signal_agent(fleet, "4", signal.SIGKILL)
    units = fleet.status()["units"]
    assert [(unit["state"], unit["agent"]) for unit in units[2:]] == [
        ("paused", "not answering"),
        ("crashed", "stopped"),
    ]
    refused = fleet.fails("ctl", "cut", 2, 3)
    assert [one["unit"] for one in refused["differences"]] == ["3"]
    assert "suspended" in refused["text"] and "tunnel" not in refused["text"]
    assert fleet.status()["asked"]["events"] == []
    fleet.merit("up")
    makes(fleet, 400)


@pytest.mark.parametrize(
    ("fault", "undoing"),
    [
        ("cut 2 3", "mend 2 3"),
        ("network 2 3 loss=0.2", "network 2 3 loss=0"),
        ("network loss=0.2", "network loss=0"),
        ("partition 2", "heal"),
        ("clock 2 1.5", "clock 2 1"),
    ],
)
def test_an_undoing_that_an_agent_missed_fails_again(fleet, fault, undoing):
    fleet.merit("ctl", *fault.split())
    signal_agent(fleet, "2", signal.SIGSTOP)
    for _ in range(2):
        assert [one["unit"] for one in fleet.fails("ctl", *undoing.split())["differences"]] == ["2"]
    signal_agent(fleet, "2", signal.SIGCONT)
    fleet.merit("ctl", *undoing.split())
    assert ("faults", "2") not in fleet.differences()


def test_a_failed_up_or_add_is_undone(deploy, newcomer):
    fleet = deploy("one-crash", "--local", up=None)
    file = fleet.folder / "agents/unit-2/agent.toml"
    good = file.read_text()
    # It starts, and its neighbours drop all that it sends.
    file.write_text(good.replace("hear = 0.3", "hear = 0.2"))
    up = subprocess.Popen([MERIT, "up", fleet.folder], stderr=subprocess.PIPE, text=True)
    eventually(lambda: "differ from ours" in fleet.merit("logs", 1).stdout, "the agents")
    up.send_signal(signal.SIGINT)
    assert "stopped again" in up.communicate(timeout=120)[1] and up.returncode == 1
    assert not fleet.agents()

    file.write_text(good)
    fleet.merit("up")
    signal_agent(fleet, "2", signal.SIGSTOP)
    before = {path: path.read_text() for path in fleet.folder.rglob("*.toml")}
    assert "nothing was added" in fleet.fails("add", newcomer)["text"]
    assert {path: path.read_text() for path in fleet.folder.rglob("*.toml")} == before


def test_no_agent_hears_of_a_unit_that_is_taken_back(fleet, background, newcomer, tmp_path):
    pause = background(MERIT, "ctl", fleet.folder, "pause", 2, 600)
    eventually(lambda: fleet.agents()["2"].is_suspended, "the pause")
    signal_agent(fleet, "3", signal.SIGSTOP)
    # `add` writes its files, and is held up in its first look at the processes.
    gate = tmp_path / "slow/sh"
    gate.parent.mkdir()
    gate.write_text('#!/bin/sh\nuntil [ -e "$0.open" ]; do sleep 0.05; done\nexec /bin/sh "$@"\n')
    gate.chmod(0o755)
    slow = {**os.environ, "PATH": f"{gate.parent}:{os.environ['PATH']}"}
    add = background(MERIT, "add", fleet.folder, newcomer, env=slow)
    try:
        eventually(lambda: "5" in fleet.unit_ids(), "the new files")
        pause.send_signal(signal.SIGINT)
        pause.wait(120)
    finally:
        gate.with_suffix(".open").touch()
    assert add.wait(120) == 1 and "5" not in fleet.unit_ids()
    signal_agent(fleet, "3", signal.SIGCONT)
    for unit in "1234":
        assert "5" not in telemetry_of(fleet.folder, unit).standing.neighbours


def test_a_play_with_no_unit_left_is_no_success(fleet, tmp_path):
    events = ", ".join(f'{{ at = 0, do = "crash", unit = {unit} }}' for unit in "1234")
    (tmp_path / "script.toml").write_text(f"duration = 0.5\nevent = [{events}]")
    done = fleet.merit("play", tmp_path / "script.toml", check=False)
    assert done.returncode == 1 and "no unit is running" in done.stderr


def test_a_limit_that_is_too_low_is_named(deploy, tmp_path):
    rows = "".join(f"{unit},0,10,0.01,0,100\n" for unit in range(40))
    (tmp_path / "units.csv").write_text("id,a,b,c,pmin,pmax\n" + rows)
    options = ["--local", "--load", 2000, "--set", "fleet.topology=star"]
    fleet = deploy(tmp_path / "units.csv", *options, prefix=("prlimit", "--nofile=100"), up=None)
    assert "RLIMIT_NOFILE" in fleet.fails("up")["text"]
    assert not fleet.agents()
    run = ["prlimit", "--nofile=100", MERIT, "run", tmp_path / "units.csv"]
    assert "RLIMIT_NOFILE" in call(*run, check=False).stderr
