"""Real agents on a simulator that we did not write."""

import fcntl
import json
import runpy
import subprocess
import sys

import pandas
import pytest
from harness import BUILD, ROOT, call, eventually, free_port, merit, require

EXAMPLE = ROOT / "examples/andes"


@pytest.fixture(autouse=True)
def prepared():
    """ANDES writes its models' code at its first start, which two tests must not do at once."""
    require(sys.version_info >= (3, 11), "Python 3.11 for ANDES")
    with (BUILD / "andes.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        call(sys.executable, "-c", "import andes; andes.System(default_config=True)")


def test_agents_restore_the_frequency_of_andes_at_least_cost(deploy, background, tmp_path):
    port, trace = free_port(), tmp_path / "andes.csv"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    bridge = background(
        sys.executable, EXAMPLE / "bridge.py", "--port", port, "--out", trace, **pipes
    )
    assert any(line.startswith("ready") for line in bridge.stdout)
    scenario = tmp_path / "kundur.toml"
    scenario.write_text((EXAMPLE / "kundur.toml").read_text().replace(":5020", f":{port}"))
    fleet = deploy(scenario, "--local")

    def rests_above(total_mw):
        """By ANDES' own figures, for five of its seconds. The marginal costs must be equal."""
        rows = pandas.read_csv(trace).dropna().tail(80)
        outputs_mw = rows[["p_1", "p_2", "p_3", "p_4"]]
        level_mw = outputs_mw + [(b - 20) / 0.02 for b in (19.4, 19.8, 20, 20.4)]
        is_optimal = level_mw.sub(level_mw.mean(axis=1), axis=0).abs().max().max() < 0.5
        is_nominal = (rows.frequency_hz - 60).abs().max() < 0.002
        return is_optimal and is_nominal and outputs_mw.sum(axis=1).min() > total_mw

    eventually(lambda: rests_above(2800), "the optimum")
    print(100, file=bridge.stdin, flush=True)
    eventually(lambda: pandas.read_csv(trace).frequency_hz.tail(80).min() < 59.9, "the dip")
    eventually(lambda: pandas.read_csv(trace).frequency_hz.tail(80).min() > 59.99, "the recovery")
    eventually(lambda: rests_above(2927), "the new optimum")
    assert fleet.status()["frequency_hz"] == pytest.approx(60, abs=0.002)

    # The manual's table has both dips.
    ours = json.loads(merit("sim", scenario, "--json").stdout)["min_frequency_hz"]
    theirs = pandas.read_csv(trace).frequency_hz.min()
    assert 1 < (60 - theirs) / (60 - ours) < 1.35


def test_the_dips_agree_where_the_models_do():
    """With governors alone, valves that do not lag, and the same step with the lines' losses."""
    simulator = runpy.run_path(str(EXAMPLE / "bridge.py"))["Simulator"]()
    governors = simulator.system.TGOV1
    for governor in governors.idx.v:
        governors.set("T1", governor, 0.01, base="device")
    setpoints_mw = simulator.outputs_mw()
    simulator.add_load(100)
    errors_hz = []
    for _ in range(200):
        simulator.advance(setpoints_mw, 0.125)
        errors_hz.append(60 - simulator.mean_frequency_hz())
    load_mw = 2827 + sum(simulator.outputs_mw()) - sum(setpoints_mw)
    keys = ["algorithm.restore=0", "expect={}", f"event.1.mw={load_mw}"]
    options = [word for key in keys for word in ("--set", key)]
    ours = json.loads(merit("sim", EXAMPLE / "kundur.toml", *options, "--json").stdout)
    assert 60 - ours["min_frequency_hz"] == pytest.approx(max(errors_hz), rel=0.02)
    assert 60 - ours["frequency_hz"] == pytest.approx(errors_hz[-1], rel=0.02)
