"""Agents that drive independent Modbus servers, which go mute, refuse, lag and restart."""

import contextlib
import json
import math
import os
import signal
import socket
import subprocess
import threading

import pytest
from devices import AVAILABLE, COILS, HOLDING, LOAD, Codec
from harness import MERIT, eventually, http, merit, serve
from plants import TENTHS


def condition(fleet, unit, expected):
    """Waits for it, and returns the status."""

    def probe():
        status = fleet.status()
        return status["units"][unit - 1]["plant_condition"] == expected and status

    return eventually(probe, f"plant {unit} to be {expected}")


def test_registers_follow_the_load_through_a_restart_of_the_servers(plants, deploy):
    plants.report([100, 150, 50])
    fleet = deploy(plants.scenario("trip", "patience = 2", load=True), "--local")
    plants.reach([150, 100, 50])
    assert fleet.status()["load_mw"] == pytest.approx(300)

    plants[1].put(COILS, AVAILABLE, [False])
    plants.reach([200, 0, 100])
    assert fleet.status()["units"][1]["plant"] == "unavailable"
    # Its unit is out, but its load is still read.
    plants.report([100, 250, 50])
    eventually(lambda: fleet.status()["load_mw"] == pytest.approx(400), "the true load")
    assert ("load", "2") in fleet.differences()
    fleet.merit("sync")
    plants.reach([250, 0, 150])

    # A device that hangs costs no tick.
    plants[0].is_mute = True
    eventually(lambda: "timed out" in fleet.status()["units"][0]["plant"], "the time-out")
    ticks = fleet.status()["units"][0]["ticks"]
    eventually(lambda: fleet.status()["units"][0]["ticks"] > ticks + 200, "further ticks")
    for device in plants:
        device.stop()
    # Under trip a silent device is given up, which is no clean leave.
    eventually(lambda: {unit["state"] for unit in fleet.status()["units"]} == {"crashed"}, "trips")

    plants[0].is_mute = False
    plants[1].put(COILS, AVAILABLE, [True])
    plants.report([200, 200, 200])
    for device in plants:
        device.restart()
    plants.reach([250, 200, 150])
    fleet.merit("down")
    assert plants.outputs_mw() == [0, 0, 0]


def test_under_hold_nobody_replaces_a_mute_device(plants, deploy):
    fleet = deploy(plants.scenario("hold", "timeout = 0.5", "patience = 1"), "--local")
    fleet.merit("ctl", "network", "loss=0.2", "delay=0.01")
    plants.reach([150, 100, 50])
    plants[1].is_mute = True
    condition(fleet, 2, "silent")
    plants.reach([150, 100, 50], polls=120)
    status = fleet.status()
    assert status["units"][1]["state"] == "active" and ("plant", "2") in fleet.differences()
    assert status["generation_mw"] == pytest.approx(300, abs=0.1)

    # The others follow the load around it, also through a crash.
    fleet.merit("ctl", "load", 400)
    fleet.merit("ctl", "crash", 3)
    fleet.merit("ctl", "restart", 3)
    plants.reach([200, 100, 100])
    plants[1].is_mute = False
    plants.reach([183.33, 133.33, 83.33])


def test_a_device_that_refuses_or_lags_is_counted_for_what_it_makes(
    plants, deploy, background, tmp_path
):
    fleet = deploy(plants.scenario("hold", "patience = 1", output=True), "--local")
    plants.reach([150, 100, 50])
    plants[1].refusal = 6
    fleet.merit("ctl", "load", 400)
    plants.reach([200, 100, 100])
    assert (
        "exception 6 (server device busy)" in condition(fleet, 2, "refusing")["units"][1]["plant"]
    )
    plants[1].refusal = None
    plants.reach([183.33, 133.33, 83.33])

    plants[1].most_mw = 60
    plants.reach([220, 60, 120])
    unit = condition(fleet, 2, "lagging")["units"][1]
    assert (unit["measured_mw"], unit["written_mw"]) == pytest.approx((60, 133.33), abs=0.1)
    _, base, _ = serve(background, "watch", fleet.folder)
    sample = 'merit_unit_measured_watts{unit="2"} 60000000'
    eventually(lambda: sample in http(base + "metrics")[1], "the metric")
    (tmp_path / "script.toml").write_text("duration = 0.3\nload.mw = 400")
    played = fleet.merit("play", tmp_path / "script.toml", "--json", "--out", tmp_path / "out")
    assert json.loads(played.stdout)["units"][1]["measured_mw"] == 60
    assert "measured_2" in (tmp_path / "out/trace.csv").read_text()
    # It may still be asked for less.
    fleet.merit("ctl", "load", 150)
    plants.reach([100, 50, 0])
    condition(fleet, 2, "ok")


def test_status_shows_what_is_measured_and_not_what_is_commanded(plants, deploy):
    fleet = deploy(plants.scenario("hold", "patience = 600", output=True), "--local")
    plants.reach([150, 100, 50])
    plants[0].most_mw = 50
    eventually(lambda: fleet.status()["mismatch_mw"] == pytest.approx(-100, abs=0.1), "the lag")
    assert fleet.status()["commanded_mw"] == pytest.approx(300, abs=0.1)
    assert "as measured" in fleet.merit("status").stdout


def test_the_ramp_holds_for_every_write(plants, deploy):
    plants[0].set_setpoint(120)
    fleet = deploy(plants.scenario("hold", "ramp = 100", "patience = 60"), "--local")
    plants.reach([150, 100, 50])
    plants[1].restart()
    plants.reach([150, 100, 50])
    plants[2].set_setpoint(300)
    plants.reach([150, 100, 50])
    fleet.merit("ctl", "restart", 1)
    plants.reach([150, 100, 50])
    fleet.merit("down")
    assert plants.outputs_mw() == [0, 0, 0]
    for device in plants:
        steps_mw = sorted(abs(after - before) for _, before, after in device.writes)
        # Another master's write can fall between the agent's read and its own write, once.
        assert steps_mw[-2 if device is plants[2] else -1] <= 100 * 0.1 + 0.02


def test_down_waits_for_a_ramp_longer_than_half_a_minute(plants, deploy):
    for device, mw in zip(plants, (150, 100, 50), strict=True):
        device.set_setpoint(mw)
    fleet = deploy(plants.scenario("hold", "ramp = 4.5"), "--local")
    assert "waiting for the plant of unit '1'" in fleet.merit("down").stderr
    assert plants.outputs_mw() == [0, 0, 0]


def test_a_plant_may_be_left_at_its_setpoint(plants, deploy):
    fleet = deploy(plants.scenario("trip", 'when_out = "hold"'), "--local")
    plants.reach([150, 100, 50])
    assert fleet.merit("ctl", "leave", 3).stderr.count("keeps its set-point") == 1
    assert "keeps its set-point" in fleet.merit("down").stderr
    assert plants[0].output_mw > 100


@pytest.mark.parametrize("fault", ["mute", "refusing", "absent"])
def test_up_fails_for_a_device_that_cannot_be_driven(plants, deploy, fault):
    plants[1].is_mute = fault == "mute"
    plants[1].refusal = 2 if fault == "refusing" else None
    if fault == "absent":
        plants[1].stop()
    fleet = deploy(plants.scenario("hold", "patience = 1"), "--local", up=None)
    failed = fleet.fails("up")
    assert [(one["kind"], one["unit"]) for one in failed["differences"]] == [("plant", "2")]
    cause = {"mute": "no answer", "refusing": "illegal data address", "absent": "refused"}[fault]
    assert cause in failed["text"] and cause in fleet.merit("logs", 2).stdout
    assert not fleet.agents() and plants.outputs_mw() == [0, 0, 0]


def test_down_says_what_it_left_running(plants, deploy):
    fleet = deploy(plants.scenario("hold", "patience = 1"), "--local")
    plants.reach([150, 100, 50])
    plants[1].is_mute = True
    os.kill(fleet.agents()["3"].pid, signal.SIGKILL)
    eventually(lambda: ("plant", "3") in fleet.differences(), "status to name the plant")
    failed = fleet.fails("down")
    assert {one["unit"] for one in failed["differences"]} == {"2", "3"}
    assert "may still be producing" in failed["text"] and not fleet.agents()
    plants[1].is_mute = False
    fleet.merit("up")
    fleet.merit("down")
    assert plants.outputs_mw() == [0, 0, 0]


NO_VALUES = {
    "nan": (Codec(), Codec().words(math.nan)),
    "huge": (Codec(), Codec().words(1e12)),
    "beyond the fleet": (Codec(), Codec().words(20_000)),
    "int16": (TENTHS, [0x8000]),
    "uint16": (Codec("uint16", 0.01), [0xFFFF]),
    "int32": (Codec("int32", 1e-6), [0x8000, 0]),
    "uint32": (Codec("uint32", 1e-7), [0xFFFF, 0xFFFF]),
}


@pytest.mark.parametrize("case", NO_VALUES)
def test_a_bad_load_is_reported_and_the_last_good_one_kept(plants, deploy, case):
    plants[0].load_codec, words = NO_VALUES[case]
    plants.report([300, 0, 0])
    fleet = deploy(plants.scenario("trip", load=True), "--local")
    plants[0].put(HOLDING, LOAD, words)
    status = condition(fleet, 1, "bad reading")
    assert status["load_mw"] == pytest.approx(300) and status["units"][0]["state"] == "active"
    plants.reach([150, 100, 50])


def test_a_load_that_a_plant_owns_cannot_be_set(plants, deploy):
    plants.report([300, 0, 0])
    fleet = deploy(plants.scenario("hold", load=True), "--local")
    assert "from its plant" in fleet.fails("ctl", "load", 100, status=2)["text"]
    assert "plants report it" in fleet.fails("play", "--load", 100, status=2)["text"]
    plants.reach([150, 100, 50])
    fleet.merit("ctl", "crash", 1)
    eventually(lambda: fleet.status()["load_mw"] == pytest.approx(300), "the ledger's load")


@pytest.mark.parametrize("on_silence", ["trip", "hold"])
def test_the_load_is_served_though_its_owner_is_unavailable_from_the_start(
    plants, deploy, on_silence
):
    plants[0].put(COILS, AVAILABLE, [False])
    deploy(plants.scenario(on_silence), "--local")
    plants.reach([0, 175, 125])
    plants[0].put(COILS, AVAILABLE, [True])
    plants.reach([150, 100, 50])


def test_a_unit_whose_meter_fails_stays_where_it_was_last_seen(plants, deploy):
    fleet = deploy(plants.scenario("hold", "patience = 0.5", output=True), "--local")
    plants.reach([150, 100, 50])
    plants[1].has_no_meter = True
    condition(fleet, 2, "bad reading")
    fleet.merit("ctl", "load", 400)
    plants.reach([200, 100, 100])
    assert fleet.status()["units"][1]["plant_condition"] == "bad reading"
    plants[1].has_no_meter = False


def test_a_device_whose_polls_outlast_its_patience_is_not_silent(plants, deploy):
    fleet = deploy(plants.scenario("trip", "timeout = 3", "patience = 2", "ramp = 1000"), "--local")
    plants.reach([150, 100, 50])
    plants[1].delay_s = 0.7
    writes = len(plants[1].writes)
    eventually(lambda: len(plants[1].writes) > writes + 2, "slow polls")
    plants[1].delay_s = 0
    assert "does not answer" not in fleet.merit("logs", 2).stdout


def test_up_waits_for_agents_that_are_ramping_down(plants, deploy):
    fleet = deploy(plants.scenario("hold", "ramp = 50"), "--local")
    plants.reach([150, 100, 50])
    os.kill(fleet.agents()["1"].pid, signal.SIGTERM)
    eventually(lambda: plants[0].output_mw < 140, "the ramp")
    fleet.merit("up")
    plants.reach([150, 100, 50])


def test_an_interrupted_ramp_down_goes_on_and_is_shown(plants, deploy, background):
    for device, mw in zip(plants, (150, 100, 50), strict=True):
        device.set_setpoint(mw)
    fleet = deploy(plants.scenario("hold", "ramp = 0.2"), "--local")

    def interrupt(name, *words):
        command = background(MERIT, name, fleet.folder, *words, stderr=subprocess.PIPE)
        assert "waiting for the plant" in command.stderr.readline()
        command.send_signal(signal.SIGINT)
        assert command.wait(120) == 1
        return command.stderr.read()

    try:
        assert "merit down" not in interrupt("ctl", "leave", "2")
        assert fleet.differences() == {("member", "2")}
        interrupt("down")
        assert "being taken down" in fleet.fails("ctl", "load", 350)["text"]
        assert fleet.record()["down"]
    finally:
        for agent in fleet.agents().values():
            os.kill(agent.pid, signal.SIGKILL)


def test_an_unavailable_device_that_does_not_stop_has_still_left(plants, deploy):
    fleet = deploy(plants.scenario("hold", "patience = 0.5"), "--local")
    plants.reach([150, 100, 50])
    plants[1].refusal = 4
    plants[1].put(COILS, AVAILABLE, [False])
    eventually(lambda: fleet.status()["units"][1]["state"] != "active", "its unit to go")
    unit = condition(fleet, 2, "refusing")["units"][1]
    assert unit["state"] == "left" and unit["plant"].startswith("unavailable, and cannot write")
    eventually(lambda: fleet.status()["mismatch_mw"] == pytest.approx(100, abs=0.1), "the surplus")


def test_function_6(plants, deploy):
    for device in plants:
        device.takes_only_function_6 = True
    fleet = deploy(plants.scenario("trip", "patience = 1"), "--local", up=None)
    failed = fleet.fails("up")
    # One word is written with function 6 unasked.
    assert {one["unit"] for one in failed["differences"]} == {"1", "2"}
    assert "function = 6" in failed["text"] and "illegal function" in failed["text"]
    deploy(plants.scenario("trip", "function = 6"), "--local")
    plants.reach([150, 100, 50])


def test_an_answer_that_trickles_is_named_and_bounded(plants, deploy):
    plants[1].stop()
    ending = threading.Event()

    def trickle(server):
        connection = server.accept()[0]
        request = connection.recv(100)
        with connection, contextlib.suppress(ConnectionError):
            for byte in request[:4] + bytes([0, 4, 1, 1, 1, 1]):
                # Each byte comes within libmodbus' own time-out for one.
                if not ending.wait(0.3):
                    connection.send(bytes([byte]))

    with socket.create_server(("127.0.0.1", plants[1].port)) as server:
        thread = threading.Thread(target=trickle, args=(server,))
        thread.start()
        fleet = deploy(plants.scenario("hold"), "--local", up=None)
        fleet.fails("up")
        ending.set()
        thread.join()
    assert "timed out after 1 s, with only part of a slow answer" in fleet.merit("logs", 2).stdout


def test_scenarios_that_cannot_be_driven_are_refused(plants, tmp_path):
    def refusal(old, new):
        plants.path.write_text(plants.scenario("trip").read_text().replace(old, new))
        done = merit("init", plants.path, "--local", "--out", tmp_path / "fleet", check=False)
        assert done.returncode == 2 and not (tmp_path / "fleet").exists()
        return done.stderr

    assert "on_silence" in refusal('on_silence = "trip"', "")
    shared = refusal(f"127.0.0.1:{plants[2].port}", f"localhost:{plants[0].port}")
    assert "plants.toml:" in shared and "units '1' and '3' both use register 10" in shared
