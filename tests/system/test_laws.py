"""Users' laws in the simulator, on real processes and under the commands that take a scenario."""

import json
import re
import shutil
import signal
import subprocess
import sys

import pytest
from harness import BUILD, MERIT, ROOT, call, eventually, merit, processes
from laws import CALM, LOSSY_CRASH, law, manual_law, rows_of, starter_with


@pytest.mark.parametrize("command", ["sim", "run"])
def test_the_manuals_law_survives_loss_and_a_crash_and_replays(command, tmp_path):
    mine = manual_law(tmp_path)
    summary = json.loads(
        merit(command, *LOSSY_CRASH, *law(mine), "--json", "--out", tmp_path / "out").stdout
    )
    assert summary["law"] == "mine.py" and summary["ticks_to_optimum"]
    last = [
        row
        for row in rows_of(tmp_path / "out/states.csv")
        if float(row["t"]) == pytest.approx(summary["duration_s"])
    ]
    assert len(last) == 14
    assert all(float(row["price"]) == pytest.approx(summary["price"], abs=1e-3) for row in last)

    mine.unlink()
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    replay = json.loads(merit("sim", moved / "resolved.toml", "--json").stdout)
    assert replay == summary if command == "sim" else replay["ticks_to_optimum"]


@pytest.mark.parametrize("command", ["sim", "run"])
def test_states_of_dac_are_those_of_the_paper(command, tmp_path):
    merit(command, *CALM, "--out", tmp_path)
    rows = rows_of(tmp_path / "states.csv")
    assert list(rows[0]) == ["t", "unit", "setpoint_mw", "price", "p_mw", "z", "v"]
    assert max(abs(float(row["z"])) for row in rows) > 1
    # At rest z is 0, and v is ν₂ times the load that a unit knows less its output.
    last = rows[-15:]
    assert max(abs(float(row["z"])) for row in last) < 0.01
    gains = [float(row["v"]) / (2630 * (row["unit"] == "3") - float(row["p_mw"])) for row in last]
    assert gains == pytest.approx([gains[0]] * 15, rel=1e-2) and gains[0] > 0


@pytest.mark.parametrize("example", ["lossy-links", "matpower"])
def test_the_two_starters_take_the_same_steps(example, tmp_path):
    merit("laws", "new", tmp_path / "mine.py")
    traces = []
    for path in (tmp_path / "mine.py", BUILD / "bin/starter.so"):
        merit(
            "sim",
            example,
            *law(path),
            "--set",
            "expect={}",
            "--duration",
            2,
            "--out",
            tmp_path / "out",
        )
        traces.append([float(row["setpoint_mw"]) for row in rows_of(tmp_path / "out/states.csv")])
    assert traces[0] == pytest.approx(traces[1], abs=1e-6)


def test_a_starter_overwrites_nothing(tmp_path):
    (tmp_path / "mine.py").write_text("work")
    for name in ("mine.py", "mine.txt"):
        assert merit("laws", "new", tmp_path / name, check=False).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["work"]


FAULTS = {
    "1 / 0": "ZeroDivisionError",
    "__import__('sys').exit(3)": "SystemExit",
    "tick.send([0] * 1025)": "the limit is 1024",
    "tick.send([float('nan')])": "not a finite number",
    "tick.send(1.0)": "list of numbers",
    "tick.send({7: 2.5})": "add to=id",
    "tick.send([1], to='x')": "not a neighbour",
    "tick.record(x='text')": "not a number",
    "self.unit.prox(1, -1)": "q of 0 or more",
}


@pytest.mark.parametrize(
    ("command", "fault"), [("run", "1 / 0"), *(("sim", one) for one in FAULTS)]
)
def test_a_fault_ends_the_run_with_its_place_and_the_results_so_far(command, fault, tmp_path):
    path, line = starter_with(tmp_path, f"if (self.unit.id, tick.number) == ('5', 40): {fault}")
    done = merit(command, *CALM, *law(path), "--json", "--out", tmp_path / "out", check=False)
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["ending"]) == (1, "law_failed")
    assert summary["events"] == []
    (failure,) = summary["failures"]
    assert failure.startswith(f"{path}:{line}: unit '5' at tick 40: ") and FAULTS[fault] in failure
    assert failure in done.stderr and len(rows_of(tmp_path / "out/trace.csv")) > 30


@pytest.mark.parametrize("command", ["sim", "run"])
@pytest.mark.parametrize(
    ("start", "result", "said"),
    [
        ("parameters['gain']", "1", ":3: unit '[0-9]+' at tick 0: KeyError"),
        ("pass", "None", ":5: unit '[0-9]+' at tick 1: .*not a number"),
        ("pass", "float('inf')", ":5: unit '[0-9]+' at tick 1: .*not a finite"),
        (
            "pass",
            "__import__('os').abort()",
            ": unit '[0-9]+' at tick 1: Python was ended by signal 6",
        ),
    ],
)
def test_a_law_that_is_wrong_from_the_start(command, start, result, said, tmp_path):
    code = f"class Law:\n def __init__(self, unit, parameters):\n  {start}\n"
    code += f" def step(self, tick):\n  return {result}"
    (tmp_path / "mine.py").write_text(code)
    done = merit(command, "one-crash", *law("mine.py"), check=False, cwd=tmp_path)
    assert done.returncode == 1 and re.search("mine.py" + said, done.stderr), done.stderr


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("mine.py", b"x = 1\ndef f(:\n", "mine.py:2: SyntaxError"),
        ("mine.py", b"\nimport no_such_module", "mine.py:2: ModuleNotFoundError"),
        ("mine.py", b"class law: pass", "must define a class Law"),
        ("mine.so", b"int main() {}", "not a shared library"),
        ("mine.so", (BUILD / "bin/starter.so").read_bytes()[:5000], "cut short"),
        ("mine.cpp", b"", "name the .so file"),
    ],
    ids=range(6),
)
def test_a_law_that_does_not_load_is_bad_input(name, content, said, tmp_path):
    (tmp_path / name).write_bytes(content)
    for command in (["sim"], ["run"], ["sweep"], ["init", "--local"], ["compare", "--laws", name]):
        done = merit(*command, *CALM, *law(name), "--out", "out", check=False, cwd=tmp_path)
        assert done.returncode == 2 and said in done.stderr and not (tmp_path / "out").exists()


def test_a_law_in_c_runs_and_one_from_a_later_merit_is_refused(tmp_path):
    (tmp_path / "flat.c").write_text(
        """#include <merit/law.h>
        typedef struct merit_unit unit;
        static void* create(const struct merit_law* law, const unit* u) { return (void*)u; }
        static double step(void* u, const struct merit_tick* t) { return ((unit*)u)->pmax_mw; }
        static void destroy(void* u) {}
        const struct merit_law* merit_law_entry(void) {
          static const struct merit_law law = {VERSION, 0, create, step, destroy};
          return &law;
        }"""
    )
    build = [
        "cc",
        "-std=c99",
        "-pedantic",
        "-Wall",
        "-Werror",
        "-shared",
        "-fPIC",
        f"-I{ROOT}/include",
        "flat.c",
    ]
    for version in (1, 2, 3):
        call(*build, f"-DVERSION={version}", "-o", f"{version}.so", cwd=tmp_path)
    for released in ("1.so", "2.so"):
        done = merit("sim", *CALM, *law(tmp_path / released), "--duration", 0.1, "--json")
        assert json.loads(done.stdout)["generation_mw"] == 3542
    assert "version 3" in merit("sim", *CALM, *law(tmp_path / "3.so"), check=False).stderr


def test_python_is_the_users_own_and_only_a_python_law_needs_it(tmp_path):
    path, _ = starter_with(
        tmp_path, "import numpy; print('a line'); tick.record(x=numpy.ones(3).sum())"
    )
    (tmp_path / "struct.py").write_text("raise ImportError")
    bare = {"PATH": str(tmp_path)}
    command = ["sim", *CALM, "--duration", 0.02, "--json", "--out", tmp_path / "out"]
    done = merit(*command, *law(path), env={**bare, "VIRTUAL_ENV": sys.prefix}, cwd=tmp_path)
    assert json.loads(done.stdout) and "a line" in done.stderr
    assert rows_of(tmp_path / "out/states.csv")[-1]["x"] == "3"

    done = merit(*command, *law(path), env=bare, check=False)
    assert done.returncode == 2 and "needs Python" in done.stderr
    merit(*command, *law(BUILD / "bin/starter.so"), env=bare)
    assert "python" not in call("ldd", MERIT, BUILD / "bin/merit-agent").stdout


@pytest.mark.parametrize(
    ("reading", "unread"),
    [
        ("p['a'], p.get('n')", ["b"]),
        ("(lambda **_: 0)(**p)", []),
        ("dict(p), range(p['n'])", []),
        ("p.items()", []),
    ],
)
def test_a_parameter_that_a_law_does_not_read_is_pointed_out(reading, unread, tmp_path):
    code = f"class Law:\n def __init__(self, unit, p): {reading}\n def step(self, tick): return 0"
    (tmp_path / "mine.py").write_text(code)
    options = ["--set", "algorithm.parameters={a=0.5,b=1,n=3}", "--duration", 0.05]
    said = merit("sim", *CALM, *law(tmp_path / "mine.py"), *options).stderr
    assert re.findall(r"not read the parameter '(.*)'", said) == unread


def test_results_do_not_replace_a_users_own_file(tmp_path):
    (tmp_path / "law").mkdir()
    (tmp_path / "law/mine.py").write_text("work")
    command = ["sim", "recovery", *law(manual_law(tmp_path)), "--duration", 0.1, "--out"]
    assert merit(*command, tmp_path, check=False).returncode == 2
    assert (tmp_path / "law/mine.py").read_text() == "work"
    for comment in ("# one", "# two"):
        (tmp_path / "mine.py").write_text(manual_law(tmp_path).read_text() + comment)
        merit(*command, tmp_path / "out")
        assert (tmp_path / "out/law/mine.py").read_text().endswith(comment)


def test_units_share_no_state_and_have_seeds_of_their_own(tmp_path):
    (tmp_path / "mine.py").write_text(
        "made = []\nclass Law:\n def __init__(self, unit, parameters):\n  made.append(unit.seed)\n"
        " def step(self, tick):\n  tick.record(made=len(made), seed=made[0])\n  return 0"
    )
    seeds = set()
    for seed in (1, 2, 1):
        merit(
            "sim",
            *CALM,
            *law(tmp_path / "mine.py"),
            "--duration",
            0.01,
            "--seed",
            seed,
            "--out",
            tmp_path,
        )
        last = rows_of(tmp_path / "states.csv")[-15:]
        assert {row["made"] for row in last} == {"1"}
        seeds |= {row["seed"] for row in last}
    assert len(seeds) == 30


def test_reading_a_scenario_runs_no_code_and_an_archives_never_runs(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (tmp_path / "in/s.toml").write_text(
        'algorithm.law = "mine.py"\n[[unit]]\nid = 1\npmin = 0\npmax = 9\nb = 1'
    )
    for command in ("inspect", "solve"):
        merit(command, tmp_path / "in/s.toml")
    archive = shutil.make_archive(tmp_path / "sent", "zip", tmp_path / "in")
    assert "never run from an archive" in merit("sim", archive, check=False).stderr
    assert not (tmp_path / "ran").exists()


def test_a_slow_law_shows_as_late_ticks(tmp_path):
    path, _ = starter_with(tmp_path, "if self.unit.id == '2': __import__('time').sleep(0.03)")
    done = merit(
        "run",
        "one-crash",
        *law(path),
        "--set",
        "event=[]",
        "--set",
        "expect={}",
        "--duration",
        1.5,
        "--json",
    )
    slow = json.loads(done.stdout)["units"][1]
    assert slow["late_ticks"] > 20


def test_a_law_that_loops_is_stopped_at_its_line_and_outlives_nobody(background, tmp_path):
    path, line = starter_with(
        tmp_path,
        "import os; open('pid', 'w').write(str(os.getpid())); all(1 for _ in iter(int, 1))",
    )
    (tmp_path / "killed").mkdir()
    pipes = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    patient = background(MERIT, "sim", "one-crash", *law(path), cwd=tmp_path, **pipes)
    killed = background(MERIT, "sim", "one-crash", *law(path), cwd=tmp_path / "killed", **pipes)
    told = tmp_path / "killed/pid"
    pid = int(eventually(lambda: told.exists() and told.read_text(), "the loop"))
    killed.send_signal(signal.SIGKILL)
    eventually(
        lambda: not any(one.pid == pid and one.words[0] for one in processes()), "Python to end"
    )
    assert f"{path}:{line}: unit '1' at tick 1: TimeoutError" in patient.communicate(timeout=120)[1]


def test_a_sweep_varies_a_law_and_notices_an_edit(tmp_path):
    path, _ = starter_with(tmp_path, "pass")
    sweep = [
        "sweep",
        *CALM,
        *law(path),
        "--vary",
        "algorithm.parameters.gain=0.1,0.3",
        "--out",
        tmp_path / "out",
    ]
    merit(*sweep)
    assert len({row["ticks_to_optimum"] for row in rows_of(tmp_path / "out/sweep.csv")}) == 2
    assert "2 of them from before" in merit(*sweep).stdout
    _, line = starter_with(tmp_path, "assert self.gain < 0.2")
    for reused in (0, 1):
        done = merit(*sweep, check=False)
        assert done.returncode == 1 and f"{reused} of them from before" in done.stdout
        assert f"{path}:{line}" in done.stderr
    assert [row["passed"] for row in rows_of(tmp_path / "out/sweep.csv")] == ["1", "0"]


def test_chaos_takes_a_law_and_its_failures_replay_with_it(tmp_path):
    merit(
        "chaos", "--law", manual_law(tmp_path), "--seeds", 1, "--seed", 4, "--out", tmp_path / "out"
    )
    path, line = starter_with(tmp_path, "assert not tick.gone")
    done = merit("chaos", *law(path), "--seeds", 1, "--out", tmp_path / "out", check=False)
    assert done.returncode == 1
    path.unlink()
    assert f"law/faulty.py:{line}" in merit("sim", tmp_path / "out/seed-1.toml", check=False).stderr
