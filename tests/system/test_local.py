"""A deployment on this host: its files, and the commands that operate it."""

import json
import os
import re
import signal
import stat
import subprocess
import sys

from harness import MERIT, ROOT, call, eventually, merit, optimal_cost


def test_each_agent_gets_only_its_own_cost_and_key(deploy):
    folder = deploy("demo", "--local", up=None).folder
    keys = list(folder.rglob("*.key"))
    assert len({key.read_text() for key in keys}) == 16
    assert all(stat.S_IMODE(key.stat().st_mode) == 0o600 for key in keys)
    others = [path for path in folder.rglob("*") if path.is_file() and path not in keys]
    assert not any(key.read_text().strip() in path.read_text() for key in keys for path in others)
    own = (folder / "agents/unit-8/agent.toml").read_text()
    assert re.findall(r"polynomial = (.*)", own) == ["[227, 11.2, 0.000338]"]

    before = keys[0].read_text()
    assert merit("init", "demo", "--local", "--out", folder, check=False).returncode == 2
    assert keys[0].read_text() == before
    merit("init", "demo", "--local", "--out", folder, "--force")
    assert keys[0].read_text() != before


def test_ctl_steers_the_fleet(deploy, tmp_path):
    fleet = deploy("demo", "--local")
    fleet.settles_at(32256.754)
    fleet.merit("ctl", "leave", 8)
    assert fleet.settles_at(31987.883, out=["8"])["units"][7]["state"] == "left"
    fleet.merit("ctl", "join", 8)
    fleet.merit("ctl", "crash", 3)
    fleet.settles_at(optimal_cost(tmp_path, 2630, ["3"]), out=["3"])
    fleet.merit("ctl", "load", 2550)
    fleet.settles_at(optimal_cost(tmp_path, 2550, ["3"]), out=["3"])
    fleet.merit("ctl", "restart", 3)
    fleet.settles_at(31417.058)

    fleet.merit("ctl", "cut", 4, 3)
    fleet.merit("ctl", "partition", 1, 2, 3, 4, 5, 6, 7)
    eventually(lambda: fleet.status()["islands"] > 1, "the partition")
    fleet.merit("ctl", "heal")
    fleet.merit("ctl", "pause", 5, 0.2)
    eventually(lambda: fleet.settles_at(31417.058)["units"][2]["links_down"] == 1, "the cut alone")

    assert "handed the token over" in fleet.merit("logs", 8).stdout
    for words in (["leave", 99], ["join", 1], ["load", "much"], ["fly"]):
        assert fleet.merit("ctl", *words, check=False).returncode == 2
    fleet.merit("down")
    assert fleet.merit("status", check=False).returncode == 1


def test_a_quiet_crash_is_a_crash_and_up_ends_it(deploy, tmp_path):
    fleet = deploy("demo", "--local")
    fleet.settles_at(32256.754)
    fleet.merit("ctl", "network", "loss=0.2", "delay=0.01")
    fleet.merit("ctl", "crash", 3, "quiet=true")
    status = fleet.settles_at(optimal_cost(tmp_path, 2630, ["3"]), out=["3"])
    assert status["units"][2]["state"] == "crashed"
    fleet.merit("up")
    fleet.settles_at(32256.754)


def test_a_coordinator_can_die_and_attach_again(deploy, background, tmp_path):
    fleet = deploy("demo", "--local")
    script = tmp_path / "step.toml"
    script.write_text('duration = 600\n[[event]]\nat = 0.5\ndo = "load"\nmw = 2300\n')
    player = background(MERIT, "play", fleet.folder, script, stderr=subprocess.PIPE)
    assert any("load 2300.0 MW" in line for line in player.stderr)
    player.send_signal(signal.SIGKILL)
    fleet.settles_at(28820.520)

    summary = json.loads(fleet.merit("play", "--json", "--out", tmp_path / "out").stdout)
    assert [event["do"] for event in summary["events"]] == ["load", "leave", "join"]
    assert abs(summary["cost"] - 31417.058) < 1
    assert "left" in (tmp_path / "out/logs/unit-8.log").read_text()


def test_a_new_unit_joins_without_a_restart(deploy, tmp_path):
    fleet = deploy("demo", "--local")
    pids = {path: path.read_text() for path in fleet.folder.rglob("agent.pid")}
    newcomer = tmp_path / "new.csv"
    newcomer.write_text("id,a,b,c,pmin,pmax\nWind; $(reboot) 'x',0,1,0,0,80\n")
    fleet.merit("add", newcomer)
    # It is the cheapest, so the others are left with 2550 MW.
    status = fleet.settles_at(31417.058 + 80)
    assert status["units"][15]["id"] == "Wind; $(reboot) 'x'"
    assert all(path.read_text() == text for path, text in pids.items())
    fleet.merit("down")
    fleet.merit("up")
    fleet.settles_at(31417.058 + 80)


def test_a_deployment_can_forbid_faults(deploy):
    fleet = deploy("matpower", "--local", "--no-faults", "--plaintext")
    for words in (["network", "loss=0.5"], ["crash", 1, "quiet=true"]):
        refused = fleet.merit("ctl", *words, check=False)
        assert refused.returncode == 2 and "--no-faults" in refused.stderr
    fleet.merit("ctl", "load", 300)


def test_the_python_example_steers_a_secured_fleet(deploy, tmp_path):
    fleet = deploy("bus-loads", "--local")
    protos = (ROOT / "proto/merit").glob("*.proto")
    call("protoc", f"--proto_path={ROOT / 'proto'}", f"--python_out={tmp_path}", *protos)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    call(sys.executable, ROOT / "examples/python/follow.py", fleet.folder, 2300, env=environment)
    assert abs(fleet.settles_at(28820.520)["load_mw"] - 2300) < 1e-6
