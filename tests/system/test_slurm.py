"""Searches as Slurm job arrays give the files of the same searches on one host."""

import signal
import subprocess

import pytest
from harness import MERIT, PATIENCE_S, eventually, merit
from slurm import Slurm

# A law that fails where it is told to, and all but stands still while a gate is shut.
GATED_LAW = """
import os, time

class Law:
    def __init__(self, unit, parameters):
        self.unit, self.gain = unit, parameters.get("gain", 0)

    def step(self, tick):
        if self.gain >= 4 and os.path.exists("gate"):
            open("waiting-" + os.environ["SLURM_ARRAY_TASK_ID"], "w").close()
            time.sleep(0.3)
        if self.gain == 5 and tick.number == 300:
            raise ValueError("50% of; a fault")
        return self.unit.pmin_mw + self.gain
"""
GATED_SWEEP = [
    *("sweep", "one-crash", "--set=algorithm.law=gated.py", "--set=event=[]", "--set=expect={}"),
    *("--duration=4", "--vary=algorithm.parameters.gain=0:9:1"),
]


@pytest.fixture
def slurm():
    cluster = Slurm()
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.stop()


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder whose name means something to a shell and to Slurm."""
    folder = tmp_path / "it's 100%j $HOME"
    folder.mkdir()
    (folder / "gated.py").write_text(GATED_LAW)
    monkeypatch.chdir(folder)
    return folder


def files_in(folder):
    """A journal's lines come in the order in which their runs end."""
    return {
        path.relative_to(folder): sorted(path.read_text().splitlines())
        if path.suffix == ".journal"
        else path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def start_gated_sweep(slurm, background, home):
    """Returns once both tasks have finished two runs, and wait in their third."""
    (home / "gate").touch()
    command = [*GATED_SWEEP, "--out=cluster", "--slurm=2"]
    sweep = background(*slurm.prefix, MERIT, *command, stderr=subprocess.PIPE)
    eventually(lambda: len(list(home.glob("waiting-*"))) == 2, "both tasks to wait")
    return sweep, command


def test_a_sweep_with_a_killed_task_equals_that_on_one_host(slurm, background, home):
    alone = merit(*GATED_SWEEP, "--out=alone", check=False)
    sweep, _ = start_gated_sweep(slurm, background, home)
    victim = next(task for task in slurm.running() if task.endswith("_0"))
    slurm.call("scancel", "--signal=KILL", "--full", victim)
    eventually(lambda: victim not in slurm.running(), "the task to die")
    (home / "gate").unlink()

    errors = sweep.communicate(timeout=PATIENCE_S)[1]
    assert "ended without 3 of its runs" in errors and ": 3 runs in 2 tasks" in errors
    assert sweep.returncode == alone.returncode == 1 and "50% of; a fault" in errors
    assert files_in(home / "cluster") == files_in(home / "alone")


def test_the_same_command_takes_up_the_tasks_of_one_that_died(slurm, background, home):
    merit(*GATED_SWEEP, "--out=alone", check=False)
    sweep, command = start_gated_sweep(slurm, background, home)
    second = slurm.merit(*command, check=False)
    assert second.returncode == 2 and "another command" in second.stderr
    sweep.send_signal(signal.SIGINT)
    assert "goes on; `scancel" in sweep.communicate(timeout=PATIENCE_S)[1]

    sweep = background(*slurm.prefix, MERIT, *command, stderr=subprocess.PIPE)
    assert "is still at work here" in sweep.stderr.readline()
    (home / "gate").unlink()
    assert " in 2 tasks" not in sweep.communicate(timeout=PATIENCE_S)[1]
    assert files_in(home / "cluster") == files_in(home / "alone")


def test_tasks_that_time_out_are_run_again_until_that_is_of_no_use(slurm, background, home):
    merit(*GATED_SWEEP, "--out=alone", check=False)
    sweep, command = start_gated_sweep(slurm, background, home)
    for task in slurm.running():
        slurm.call("scontrol", "update", f"JobId={task}", "EndTime=now+1")
    assert "2 TIMEOUT" in next(line for line in sweep.stderr if "ended without" in line)

    def has_given_up():
        if tasks := slurm.running():
            slurm.call("scancel", "--signal=KILL", "--full", *tasks, check=False)
        return sweep.poll() is not None

    eventually(has_given_up, "the command to give up")
    assert sweep.returncode == 1 and "finished nothing" in sweep.stderr.read()
    (home / "gate").unlink()
    assert ": 6 runs in 2 tasks" in slurm.merit(*command, check=False).stderr
    assert files_in(home / "cluster") == files_in(home / "alone")


def test_a_law_that_is_edited_meanwhile_stops_the_command(slurm, background, home):
    sweep, _ = start_gated_sweep(slurm, background, home)
    (home / "gated.py").write_text(GATED_LAW + "# edited")
    (home / "gate").unlink()
    errors = sweep.communicate(timeout=PATIENCE_S)[1]
    assert sweep.returncode == 2 and "has changed since the command began" in errors
    assert errors.count("Slurm job") == 1 and not (home / "cluster/sweep.csv").exists()


def test_compare_and_chaos_give_the_same_files(slurm, home):
    searches = {
        "compare": [
            *("compare", "one-crash", "--set=expect={}", "--set=network.loss=0.1", "--seeds=2"),
            *("--laws=distributed,admm,gradient-tracking", "--tune", "--vary=load.mw=300,350"),
        ],
        "chaos": [
            "chaos",
            "--law=gated.py",
            "--seeds=2",
            "--seed=5",
            "--set=algorithm.parameters.gain=5",
        ],
    }
    for name, search in searches.items():
        alone = merit(*search, f"--out={name}", check=False)
        (home / name).rename(home / f"{name} alone")
        cluster = slurm.merit(*search, f"--out={name}", "--slurm=3", "--jobs=2", check=False)
        assert (cluster.returncode, cluster.stdout) == (alone.returncode, alone.stdout)
        assert "Slurm job" in cluster.stderr and "ended without" not in cluster.stderr
        assert files_in(home / name) == files_in(home / f"{name} alone") != {}

    assert "4 of 4 seeds passed" in slurm.merit("chaos", "--seeds=4", "--slurm=2").stdout
    assert not (home / "chaos-failures").exists()


def test_what_cannot_be_submitted_is_refused_and_leaves_nothing(slurm, home):
    chaos = ["chaos", "--seeds=200"]
    for options, cause in [
        (["--slurm=2", "--sbatch=--partition=absent"], "nvalid partition"),
        (["--slurm=200"], "MaxArraySize"),
        (["--slurm=2", "--sbatch=time=5"], "is not one long option"),
        (["--slurm=2", "--sbatch=--arr=1-3"], "--arr cannot be given"),
        (["--sbatch=--time=5"], "requires --slurm"),
    ]:
        done = slurm.merit(*chaos, *options, check=False)
        assert done.returncode == 2 and cause in done.stderr, done.stderr
    done = merit(*chaos, "--slurm=2", check=False, env={"PATH": str(home)})
    assert done.returncode == 2 and "login node" in done.stderr
    assert [path.name for path in home.iterdir()] == ["gated.py"]
