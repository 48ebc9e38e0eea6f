"""Runs the real programs, and waits for conditions with deadlines."""

import json
import os
import socket
import subprocess
import time
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MERIT_BUILD", ROOT / "build"))
MERIT = BUILD / "bin/merit"
PATIENCE_S = 120
# A fleet swings through its optimum before it rests there, in swings shorter than this.
REST_TICKS = 100


def require(condition, what):
    """Skips the test, visibly, where something that it needs is missing. CI may not skip."""
    if condition:
        return
    if os.environ.get("CI") == "true":
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")


def call(*command, check=True, timeout=3 * PATIENCE_S, **options):
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=timeout, **options)
    assert not check or done.returncode == 0, f"{words}\n{done.stdout}\n{done.stderr}"
    return done


def merit(*arguments, **options):
    return call(MERIT, *arguments, **options)


def eventually(probe, what):
    """Returns the first true value of `probe`."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := probe()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Deployment:
    def __init__(self, folder, prefix=()):
        self.folder = folder
        self.prefix = prefix

    def merit(self, command, *arguments, **options):
        return call(*self.prefix, MERIT, command, self.folder, *arguments, **options)

    @property
    def name(self):
        return tomllib.loads((self.folder / "deployment.toml").read_text())["fleet"]

    def status(self):
        return json.loads(self.merit("status", "--json").stdout)

    def settles_at(self, cost, out=()):
        """Waits until it rests at the optimum of that cost, with exactly `out` not active."""
        optimal_ticks = []

        def probe():
            self.last = status = self.status()
            absent = {unit["id"] for unit in status["units"] if unit["state"] != "active"}
            is_optimal = max(status["max_error_mw"], abs(status["mismatch_mw"])) < 0.1
            is_right = absent == set(out) and abs(status["cost"] - cost) < 1.5
            if not (is_optimal and is_right):
                optimal_ticks.clear()
                return None
            active = next(unit for unit in status["units"] if unit["id"] not in absent)
            optimal_ticks.append(active["ticks"])
            return optimal_ticks[-1] - optimal_ticks[0] >= REST_TICKS and status

        try:
            return eventually(probe, f"a cost of {cost} without {out}")
        except AssertionError as error:
            raise AssertionError(f"{error}; last seen {self.last}") from None


def optimal_cost(folder, load_mw, without=()):
    """Of the paper's fleet without some units."""
    rows = (ROOT / "examples/gaing15.csv").read_text().splitlines()
    table = folder / "survivors.csv"
    table.write_text("\n".join(row for row in rows if row.split(",")[0] not in without))
    return json.loads(merit("solve", table, "--load", load_mw, "--json").stdout)["cost"]
