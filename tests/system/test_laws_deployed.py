"""Users' laws in deployments, which carry the file along."""

import json
import os
import shutil
import sys
import tempfile

import pytest
from harness import BUILD, ROOT, call, eventually, http, merit, require, serve
from laws import LOSSY_CRASH, law, manual_law, starter_with


@pytest.fixture(scope="module")
def installed_starter(tmp_path_factory):
    """Built by the command that an installed Merit prints, with no checkout in reach."""
    folder = tmp_path_factory.mktemp("user's work")
    hide = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    hide += ['for folder in "$0" "$1"; do mount -t tmpfs none "$folder"; done; shift; exec "$@"']
    hide += [BUILD, ROOT]
    require(call(*hide, "true", check=False).returncode == 0, "mount namespaces")
    call("cmake", "--install", BUILD, "--prefix", folder / "prefix")
    said = call(*hide, folder / "prefix/bin/merit", "laws", "new", "mine.cpp", cwd=folder).stdout
    path = f"{folder}/prefix/bin:{os.defpath}"
    call(*hide, "sh", "-ec", said.split("\n", 1)[1], cwd=folder, env={"PATH": path})
    return folder / "mine.so"


def plays_its_scenario(fleet):
    summary = json.loads(fleet.merit("play", "--json").stdout)
    assert summary["units"][2]["state"] == "crashed" and summary["max_error_mw"] < 0.1


@pytest.mark.parametrize("command", ["sim", "run"])
def test_the_installed_starter_survives_loss_and_a_crash(command, installed_starter):
    merit(command, *LOSSY_CRASH, *law(installed_starter))


@pytest.mark.alone
def test_the_testbed_runs_a_compiled_law(base_image, deploy, installed_starter):
    options = [*LOSSY_CRASH, *law(installed_starter), "--compose"]
    plays_its_scenario(deploy(*options, up=["--base-image", base_image]))


@pytest.mark.alone
def test_the_testbed_runs_a_python_law_with_this_hosts_packages(
    base_image, deploy, tmp_path, monkeypatch
):
    mine = manual_law(tmp_path)
    mine.write_text("import numpy\n" + mine.read_text())
    monkeypatch.setenv("VIRTUAL_ENV", sys.prefix)
    fleet = deploy(*LOSSY_CRASH, *law(mine), "--compose", up=None)
    mine.unlink()
    up = ["--base-image", base_image]
    said = fleet.fails("up", *up, env={**os.environ, "MERIT_PYTHON": "no-python"})
    assert "needs Python" in said["text"]
    assert call("docker", "ps", "--all", "--quiet", "--filter", f"name={fleet.name}").stdout == ""

    fleet.merit("up", *up)
    plays_its_scenario(fleet)


def test_containers_can_borrow_a_python_in_the_home_of_root(base_image, deploy, tmp_path):
    require(os.geteuid() == 0, "root")
    with tempfile.TemporaryDirectory(dir="/root", prefix="merit test $") as folder:
        call("/usr/bin/python3", "-m", "venv", "--without-pip", f"{folder}/venv")
        fleet = deploy("one-crash", "--compose", *law(manual_law(tmp_path)), up=None)
        environment = {**os.environ, "VIRTUAL_ENV": f"{folder}/venv"}
        fleet.merit("up", "--base-image", base_image, "--coordinator", env=environment)
        fleet.merit("ctl", "restart", 3, env=environment)
        fleet.settles_at(4400)
        assert "dashboard: " in call("docker", "logs", f"{fleet.name}-coordinator").stderr
        fleet.merit("down")


def test_only_the_unit_whose_law_fails_leaves(deploy, background, tmp_path):
    trigger = tmp_path / "trigger"
    test = f"assert self.unit.id != '4' or not __import__('os').path.exists({str(trigger)!r})"
    path, line = starter_with(tmp_path, test)
    fleet = deploy("one-crash", "--local", *law(path))
    path.unlink()
    fleet.settles_at(4400)
    _, base, _ = serve(background, "watch", fleet.folder)
    trigger.touch()
    status = fleet.settles_at(4533.333, out=["4"])
    (difference,) = status["differences"]
    assert status["units"][3]["state"] == "left" and difference["kind"] == "law"
    assert f"faulty.py:{line}: unit '4' at tick " in difference["what"]
    assert "handed the token over" in fleet.merit("logs", 4).stdout
    metrics = eventually(
        lambda: 'failed{unit="4"} 1' in (text := http(base + "metrics")[1]) and text, "the metric"
    )
    assert 'merit_unit_recorded{unit="1",name="unmet_mw"}' in metrics

    (tmp_path / "brief.toml").write_text("load.mw = 400\nduration = 0.3")
    played = json.loads(fleet.merit("play", tmp_path / "brief.toml", "--json", check=False).stdout)
    assert played["ending"] == "duration" and "faulty.py" in played["failures"][0]
    trigger.unlink()
    fleet.merit("ctl", "join", 4)
    assert fleet.settles_at(4400)["differences"] == []


def test_an_agent_started_by_hand_gives_its_law_another_start(deploy, background, tmp_path):
    trigger = tmp_path / "trigger"
    test = f"assert self.unit.id != '2' or not __import__('os').path.exists({str(trigger)!r})"
    fleet = deploy("one-crash", "--local", *law(starter_with(tmp_path, test)[0]), up=None)
    background(BUILD / "bin/merit-agent", fleet.folder / "agents/unit-2/agent.toml")
    eventually(lambda: fleet.merit("status", check=False).returncode == 0, "it to answer")
    fleet.merit("up")
    trigger.touch()
    fleet.settles_at(4533.333, out=["2"])
    trigger.unlink()
    fleet.merit("ctl", "restart", 2)
    fleet.settles_at(4400)


@pytest.mark.parametrize(("code", "tick"), [("", 0), (" def __init__(*_): pass", 1)])
def test_a_law_that_fails_everywhere_fails_up(code, tick, deploy, tmp_path):
    (tmp_path / "mine.py").write_text(f"class Law:\n def step(self, tick): pass\n{code}")
    fleet = deploy("demo", "--local", *law(tmp_path / "mine.py"), up=None)
    assert f"at tick {tick}: TypeError" in fleet.fails("up")["text"]
    assert fleet.agents() == {}


def test_a_plant_is_stopped_when_its_law_fails(plants, deploy, tmp_path):
    trigger = tmp_path / "trigger"
    test = f"assert self.unit.id != '3' or not __import__('os').path.exists({str(trigger)!r})"
    deploy(plants.scenario("trip", output=True), "--local", *law(starter_with(tmp_path, test)[0]))
    plants.reach([150, 100, 50])
    trigger.touch()
    plants.reach([175, 125, 0])


def test_agents_with_different_laws_refuse_each_other_by_name(deploy, background, tmp_path):
    options = ["--local", *law("admm"), "--set", "fleet.on_silence=trip"]
    fleet = deploy("one-crash", *options, up=None)
    files = [fleet.folder / f"agents/unit-{unit}/agent.toml" for unit in (1, 2, 3)]
    shutil.copy(manual_law(tmp_path), files[1].parent)
    files[1].write_text(files[1].read_text().replace('"admm"', '"mine.py"'))
    files[2].write_text(files[2].read_text().replace('"admm"', '"distributed"'))
    for file in files:
        with (file.parent / "log").open("w") as log:
            background(BUILD / "bin/merit-agent", file, stderr=log)

    def says(unit, *texts):
        return all(text in (files[unit - 1].parent / "log").read_text() for text in texts)

    eventually(
        lambda: says(1, "unit 2: its law is mine.py (content ", "and ours is admm (step = "),
        "the first",
    )
    eventually(
        lambda: says(2, "unit 3: its law is distributed (dac+L∂), and ours is mine.py"),
        "the second",
    )
    eventually(
        lambda: says(3, "unit 2: its law is mine.py", "and ours is distributed"), "the third"
    )
    assert not any(says(unit, "linked with") for unit in (1, 2, 3))


def test_a_unit_is_added_under_a_baseline_unless_that_cannot_take_it(deploy, tmp_path):
    fleet = deploy("one-crash", "--local", *law("gradient-tracking"))
    for c in (0, 0.01):
        (tmp_path / f"{c}.csv").write_text(f"id,a,b,c,pmin,pmax\nnew,0,20,{c},0,50")
    assert "strictly convex" in fleet.fails("add", tmp_path / "0.csv", status=2)["text"]
    fleet.merit("add", tmp_path / "0.01.csv")
    assert fleet.settles_at(4400)["differences"] == []
    assert "differs" in fleet.merit("play", "one-crash", *law("admm"), check=False).stderr
