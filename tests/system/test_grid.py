"""The grid, ramps and batteries on real processes and in deployments."""

import json
import signal
import subprocess

import pandas
import pytest
from devices import FLOAT, INPUTS, units_toml
from harness import MERIT, call, eventually, http, merit, serve

# Quick turbines and feedback, so that a recovery takes seconds.
QUICK_GRID = "[grid]\nreheat = 0.5\ninertia = 2\n[algorithm]\nrestore = 3\n"
RESTORED = "[expect]\nmax_frequency_error_hz = 0.002\nmax_error_mw = 0.5\n"


def event(at, do, **keys):
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    return f'[[event]]\nat = {at}\ndo = "{do}"\n{lines}'


def write_fleet(path, *parts, metered=True):
    """Four units, whose optimum for 600 MW is 225, 175, 125 and 75."""
    text = units_toml(4, "hold", 600)
    text = text.replace("[load]\n", f"[load]\nmetered = {json.dumps(metered)}\n")
    path.write_text(text + "".join(parts))
    return path


def restored_at(deployment, load_mw):
    def probe():
        deployment.last = status = deployment.status()
        is_nominal = abs(status.get("frequency_hz", 0) - 60) < 0.002
        is_optimal = status["max_error_mw"] < 0.1 and abs(status["commanded_mw"] - load_mw) < 0.1
        return is_nominal and is_optimal and status

    try:
        return eventually(probe, f"the nominal frequency at {load_mw} MW")
    except AssertionError as error:
        raise AssertionError(f"{error}; last seen {deployment.last}") from None


def test_real_agents_find_a_step_and_a_crash_inside_a_partition(tmp_path):
    scenario = write_fleet(
        tmp_path / "grid.toml",
        QUICK_GRID,
        "[network]\nloss = 0.1\ndelay = 0.01\n",
        event(0.5, "load", mw=650),
        event(1, "partition", units=[1, 2]),
        event(2, "crash", unit=3),
        event(14, "heal"),
        event(18, "restart", unit=3),
        RESTORED,
        metered=False,
    )
    summary = json.loads(merit("run", scenario, "--json", "--out", tmp_path / "out").stdout)
    trace = pandas.read_csv(tmp_path / "out/trace.csv")
    assert trace.columns[-1] == "frequency_hz"
    assert trace[trace.t < 0.5].frequency_hz.between(59.999, 60.001).all()
    assert summary["min_frequency_hz"] < 59.7
    # Counted twice, the 140 MW of unit 3 would take it to 60.3 Hz.
    assert summary["events"][-1]["max_frequency_hz"] < 60.15
    assert summary["generation_mw"] == pytest.approx(650, abs=0.5)


def test_real_agents_keep_to_ramps_weather_and_charge(tmp_path):
    fleet = write_fleet(tmp_path / "units.toml").read_text()
    fleet = fleet.replace("id = 1\n", "id = 1\nramp_mw_per_min = 600\n")
    fleet = fleet.replace("id = 2\n", "id = 2\npmax_profile = { points = [[0, 150], [4, 50]] }\n")
    fleet += "[[unit]]\nid = 5\nb = 1\npmin = -40\npmax = 40\n"
    fleet += "storage = { energy_mwh = 0.1, initial_mwh = 0.05, efficiency = 0.9 }\n"
    (tmp_path / "units.toml").write_text(fleet + event(1, "load", mw=700))
    merit("run", tmp_path / "units.toml", "--duration", 25, "--out", tmp_path / "out")
    trace = pandas.read_csv(tmp_path / "out/trace.csv")
    assert trace.p_1.diff().abs().max() == pytest.approx(0.1, abs=1e-6)
    assert trace.p_5[1:].sum() * 0.01 / 3600 == pytest.approx(0.045, rel=0.02)
    assert trace.p_2.iloc[-1] == pytest.approx(50, abs=0.5)
    assert trace.generation_mw.iloc[-1] == pytest.approx(700, abs=2)


def test_real_agents_return_without_a_jolt(tmp_path):
    fleet = write_fleet(tmp_path / "units.toml").read_text()
    fleet = fleet.replace("id = 1\n", "id = 1\nramp_mw_per_min = 60\n")
    fleet += "[[unit]]\nid = 5\nb = 1\npmin = -40\npmax = 40\nramp_mw_per_min = 60\n"
    fleet += "storage = { energy_mwh = 10 }\n"
    events = event(1, "leave", unit=5) + event(3, "join", unit=5) + event(4, "restart", unit=1)
    (tmp_path / "units.toml").write_text(fleet + events)
    merit("run", tmp_path / "units.toml", "--duration", 12, "--out", tmp_path / "out")
    machines = pandas.read_csv(tmp_path / "out/machines.csv")
    # The battery starts idle, and cannot move by more than 9 MW in the time that is left.
    assert machines[machines.unit == 5].p_mw.min() > -10
    restarted = machines[machines.unit == 1].iloc[-1]
    assert restarted.setpoint_mw == pytest.approx(restarted.p_mw, abs=5)


def test_the_terminal_tells_what_applies_on_a_grid(tmp_path):
    fleet = write_fleet(tmp_path / "grid.toml", QUICK_GRID, event(1, "partition", units=[1, 2]))
    with fleet.open("a") as file:
        file.write("[[unit]]\nid = 5\nb = 1\npmin = -40\npmax = 40\nhigh_pressure = 1\n")
        file.write("storage = { energy_mwh = 0.02 }\n")
    done = merit("sim", fleet, "--duration", 40)
    assert 'with on_silence = "hold" each island keeps its total' in done.stderr
    empty_battery = next(line for line in done.stdout.splitlines() if line.startswith("5 "))
    assert empty_battery.split()[5] == "0"  # its Pmax


def test_status_warns_of_a_frequency_that_no_grid_survives(deploy, background, tmp_path):
    fleet = deploy(write_fleet(tmp_path / "grid.toml", QUICK_GRID), "--local")
    serve(background, "watch", fleet.folder)
    restored_at(fleet, 600)
    fleet.merit("ctl", "load", "5000")
    eventually(lambda: "more than 5% off" in fleet.merit("status").stderr, "the warning")


def test_a_deployment_carries_on_between_grids(deploy, background, tmp_path):
    scenario = write_fleet(
        tmp_path / "grid.toml", QUICK_GRID, event(0.5, "load", mw=650), RESTORED, metered=False
    )
    fleet = deploy(scenario, "--local")
    played = json.loads(fleet.merit("play", "--json").stdout)
    assert played["min_frequency_hz"] < 59.9

    eventually(lambda: not any(unit["hears_grid"] for unit in fleet.status()["units"]), "no grid")
    alone = fleet.status()
    assert "hear no grid" in alone["warnings"][0] and "frequency_hz" not in alone
    assert alone["commanded_mw"] == pytest.approx(650, abs=0.5) and not alone["differences"]
    assert "has gone away" in fleet.merit("logs", "1").stdout

    watch, url, _ = serve(background, "watch", fleet.folder)
    restored_at(fleet, 650)
    fleet.merit("ctl", "load", "40", "unit=4")
    fleet.merit("ctl", "crash", "2")
    restored_at(fleet, 690)
    assert "merit_frequency_hertz " in http(url + "metrics")[1]

    # What the trims made up for is not added again, even if the grid has gone meanwhile.
    watch.send_signal(signal.SIGKILL)
    eventually(lambda: not any(unit["hears_grid"] for unit in fleet.status()["units"]), "no grid")
    fleet.merit("ctl", "restart", "2")
    eventually(lambda: fleet.status()["max_error_mw"] < 0.5, "the optimum with unit 2")
    assert fleet.status()["commanded_mw"] == pytest.approx(690, abs=1)


def test_a_testbed_has_its_grid_in_the_coordinators_container(base_image, deploy, tmp_path):
    scenario = write_fleet(tmp_path / "grid.toml", QUICK_GRID, metered=False)
    fleet = deploy(scenario, "--compose", up=["--base-image", base_image, "--coordinator"])
    restored_at(fleet, 600)
    fleet.merit("ctl", "load", "650")
    restored_at(fleet, 650)
    call("docker", "kill", f"{fleet.name}-unit-2")
    eventually(lambda: fleet.status()["units"][1]["state"] != "active", "the loss of unit 2")
    restored_at(fleet, 650)
    fleet.merit("ctl", "restart", "2")
    assert restored_at(fleet, 650)["units"][1]["p_mw"] == pytest.approx(187.5, abs=0.2)


def test_a_new_watch_keeps_the_trims_and_its_results_replay(deploy, background, tmp_path):
    fleet = deploy(write_fleet(tmp_path / "grid.toml", QUICK_GRID, metered=False), "--local")
    first, _, _ = serve(background, "watch", fleet.folder)
    restored_at(fleet, 600)
    fleet.merit("ctl", "load", "900")
    # It ends while the fleet is still a little off.
    eventually(lambda: fleet.status()["commanded_mw"] > 850, "most of the step")
    first.kill()
    eventually(lambda: not any(unit["hears_grid"] for unit in fleet.status()["units"]), "no grid")
    second, _, _ = serve(background, "watch", fleet.folder, "--out", tmp_path / "out")
    restored_at(fleet, 900)
    second.send_signal(signal.SIGINT)
    second.wait(60)
    assert pandas.read_csv(tmp_path / "out/trace.csv").generation_mw.min() > 800
    assert "duration" not in (tmp_path / "out/resolved.toml").read_text()


def test_a_plant_that_ran_on_is_counted_when_its_agent_returns(plants, deploy):
    """The frequency stands still here, so no trim would hide a wrong total."""
    for device in plants:
        device.put(INPUTS, 40, FLOAT.words(60))
    frequency = 'frequency = { register = 40, table = "input" }'
    path = plants.scenario("hold", frequency, output=True)
    path.write_text(path.read_text().replace("[load]\n", "[load]\nmetered = false\n"))
    fleet = deploy(path, "--local")

    def total_at_rest_mw():
        def probe():
            status = fleet.status()
            are_in = all(unit["state"] == "active" for unit in status["units"])
            is_still = abs(status["generation_mw"] - status["commanded_mw"]) < 0.02
            return are_in and is_still and status["max_error_mw"] < 0.01 and status["commanded_mw"]

        return eventually(probe, "the fleet at rest")

    # Any move of the dispatch leaves a little in the trims, which only a frequency would undo.
    assert total_at_rest_mw() == pytest.approx(300, abs=5)
    # Unit 1 knows the load. An absence of 200 ticks outlasts a bequest.
    for unit, absent_ticks in ((2, 0), (2, 200), (1, 200)):
        fleet.merit("ctl", "crash", unit)
        until = fleet.status()["units"][2]["ticks"] + absent_ticks
        eventually(lambda until=until: fleet.status()["units"][2]["ticks"] >= until, "the absence")
        fleet.merit("ctl", "restart", unit)
        assert total_at_rest_mw() == pytest.approx(300, abs=5)
    assert "a real one" in fleet.fails("ctl", "load", "400", status=2)["text"]


def test_sweeps_and_comparisons_give_the_nadir(tmp_path):
    step = ["grid-step", "--duration", 10, "--set", "expect={}"]
    nadir_hz = json.loads(merit("sim", *step, "--json").stdout)["min_frequency_hz"]
    sweep = ["sweep", *step, "--set", "load.metered=true", "--out", tmp_path / "sweep"]
    sweep += ["--vary", "grid.dynamics=false,true", "--vary", "grid.inertia=2,4"]
    for _ in ("anew", "from its journal"):
        merit(*sweep)
        rows = pandas.read_csv(tmp_path / "sweep/sweep.csv")
        assert (rows.tolerance_mw == 0.1).all() and rows.min_frequency_hz[:2].isna().all()
        assert 59.7 < rows.min_frequency_hz[2] < rows.min_frequency_hz[3] < 59.9
    assert ">59.8" in (tmp_path / "sweep/figures/nadir.svg").read_text()
    said = merit("compare", *step, "--laws", "distributed,admm", "--out", tmp_path / "laws").stdout
    assert "lowest Hz" in said and f"{nadir_hz:.3f}" in said
    rows = pandas.read_csv(tmp_path / "laws/compare.csv")
    assert rows.min_frequency_hz[0] == pytest.approx(nadir_hz)


def test_inspect_shows_machines_and_weather(tmp_path):
    table, day = tmp_path / "units.csv", tmp_path / "day.csv"
    table.write_text("id,c1,pmax,inertia (MWs),ramp (MW/5min)\nA,10,200,700,45\n")
    shown = merit("inspect", table, "--as", "machines").stdout
    assert shown.splitlines()[-1].split()[-3:] == ["3.5", "9", "9"]
    day.write_text("t,load,solar\n0,50,7\n10,50,8\n")
    assert merit("inspect", day, "--as", "weather").stdout.split()[-1] == "8"


def test_watch_says_what_it_cannot_know(deploy, background, tmp_path):
    battery = "[[unit]]\nid = 5\nb = 1\npmin = -40\npmax = 40\nstorage = { energy_mwh = 9 }\n"
    sun = "[[unit]]\nid = 6\nb = 0\npmin = 0\npmax = 9\npmax_profile.points = [[0, 1], [9, 9]]\n"
    fleet = deploy(write_fleet(tmp_path / "day.toml", battery, sun), "--local")
    fleet.merit("ctl", "crash", "5")
    with (tmp_path / "said").open("w") as said:
        background(MERIT, "watch", fleet.folder, stderr=said)
    for warning in ("the weather stands still", "unit '5' is taken to hold its initial_mwh"):
        eventually(lambda warning=warning: warning in (tmp_path / "said").read_text(), warning)


def test_play_takes_the_grid_over_from_watch_and_gives_it_back(deploy, background, tmp_path):
    fleet = deploy(write_fleet(tmp_path / "grid.toml", QUICK_GRID, metered=False), "--local")
    _, url, _ = serve(background, "watch", fleet.folder)
    restored_at(fleet, 600)
    script = tmp_path / "step.toml"
    script.write_text(
        "[load]\nsine = { amplitude = 0.001, omega = 2 }\n" + event(1, "load", mw=700)
    )
    play = background(MERIT, "play", fleet.folder, script, "--json", stdout=subprocess.PIPE)
    played = json.loads(play.communicate()[0])
    seen = json.loads(http(url + "state")[1])
    assert played["min_frequency_hz"] < 59.85
    assert seen["min_frequency_hz"] == pytest.approx(played["min_frequency_hz"], abs=0.05)
    restored_at(fleet, 700)


def test_limits_and_bus_loads_by_hand_outlast_a_restart(deploy, tmp_path):
    fleet = deploy(write_fleet(tmp_path / "plain.toml"), "--local", "--no-faults")

    def rests_at(expected_mw):
        near = pytest.approx(expected_mw, abs=0.05)
        eventually(lambda: [unit["p_mw"] for unit in fleet.status()["units"]] == near, expected_mw)
        assert not fleet.differences()

    fleet.merit("ctl", "limits", "1", "pmax=150")
    fleet.merit("ctl", "load", "30", "unit=3")
    rests_at([150, 210, 160, 110])
    assert "above the second" in fleet.fails("ctl", "limits", "1", "pmin=200", status=2)["text"]
    fleet.merit("ctl", "restart", "1")
    fleet.merit("ctl", "restart", "3")
    rests_at([150, 210, 160, 110])
    fleet.merit("ctl", "limits", "1", "reset")
    rests_at([232.5, 182.5, 132.5, 82.5])


def test_a_unit_that_is_added_brings_its_machine(deploy, background, tmp_path):
    fleet = deploy(write_fleet(tmp_path / "grid.toml", QUICK_GRID), "--local")
    newcomer = tmp_path / "new.toml"
    unit = "[[unit]]\nid = 5\nb = 12\nc = 0.01\npmin = 0\npmax = 400\ndroop = 0.04\n"
    newcomer.write_text(unit + "ramp_mw_per_min = 60\n")
    assert "has ramps" in fleet.fails("add", newcomer, status=2)["text"]
    newcomer.write_text(unit)
    fleet.merit("add", newcomer)
    serve(background, "watch", fleet.folder)
    status = restored_at(fleet, 600)
    assert status["units"][4]["p_mw"] == pytest.approx(100, abs=0.1) and not status["differences"]
