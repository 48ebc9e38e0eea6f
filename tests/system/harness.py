"""Runs the real programs, and waits for conditions with deadlines."""

import json
import os
import socket
import subprocess
import time
import urllib.error
import urllib.request
from collections import namedtuple
from pathlib import Path

import pytest
import tomli

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MERIT_BUILD", ROOT / "build"))
MERIT = BUILD / "bin/merit"
PATIENCE_S = int(os.environ.get("MERIT_PATIENCE", 120))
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
    while True:
        began = time.monotonic()
        if value := probe():
            return value
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        # A costly probe must leave the processor to what it is waiting for.
        time.sleep(min(0.05 + 4 * (time.monotonic() - began), 1))


def read_toml(path):
    return tomli.loads(path.read_text())


def http(url, body=None, **headers):
    """The status and the text of the answer; 0 if there is none."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(urllib.request.Request(url, body, headers)) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError as error:
        return 0, str(error)


def serve(background, *arguments, prefix=()):
    """Returns the coordinator, its dashboard's address, and the header that allows commands."""
    pipes = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL}
    process = background(*prefix, MERIT, *arguments, **pipes)
    url = next(line for line in process.stderr if "dashboard: " in line).split()[1]
    base, token = url.split("#token=")
    return process, base, {"Authorization": f"Bearer {token}"}


Process = namedtuple("Process", "pid is_suspended words")


def processes():
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            words = (folder / "cmdline").read_text().split("\0")
            letter = (folder / "stat").read_text().rpartition(") ")[2][0]
        except (OSError, IndexError, UnicodeError):
            continue
        yield Process(int(folder.name), letter == "T", words)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Deployment:
    def __init__(self, folder, prefix=()):
        self.folder = folder
        self.prefix = prefix
        self.last = None

    def merit(self, command, *arguments, **options):
        return call(*self.prefix, MERIT, command, self.folder, *arguments, **options)

    @property
    def name(self):
        return read_toml(self.folder / "deployment.toml")["fleet"]

    def unit_ids(self):
        return [agent["id"] for agent in read_toml(self.folder / "deployment.toml")["agent"]]

    def record(self):
        path = self.folder / "record/record.toml"
        return read_toml(path) if path.exists() else {}

    def agents(self):
        """The processes on this host, by unit, as /proc has them."""
        found = [
            (Path(word).parent.name.removeprefix("unit-"), one)
            for one in processes()
            for word in one.words
            if word.startswith(f"{self.folder}/") and word.endswith("/agent.toml")
            if any(other.endswith("merit-agent") for other in one.words)
            and "--check" not in one.words
        ]
        assert len(dict(found)) == len(found), f"a unit has two agents: {found}"
        return dict(found)

    def commands(self):
        """The process ids of those that are at work on it."""
        return [
            one.pid
            for one in processes()
            if one.words[0] == str(MERIT) and str(self.folder) in one.words
        ]

    def fails(self, command, *arguments, status=1, **options):
        """Runs a command that must fail, and returns its JSON, which says what its errors do."""
        done = self.merit(command, *arguments, "--json", check=False, **options)
        assert done.returncode == status, done.stdout + done.stderr
        said = json.loads(done.stdout)
        assert not said["ok"] and said["message"] in done.stderr
        said["text"] = " ".join(
            [said["message"], *(f"{one['what']} {one['advice']}" for one in said["differences"])]
        )
        return said

    def differences(self):
        """Each one's kind and unit."""
        return {(one["kind"], one["unit"]) for one in self.status()["differences"]}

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


def message_rates(fleet):
    """By unit, the messages that it sends at a tick, over its next 50 ticks or more."""
    before = {unit["id"]: unit for unit in fleet.status()["units"]}

    def rates():
        pairs = [(before[unit["id"]], unit) for unit in fleet.status()["units"]]
        return all(now["ticks"] >= then["ticks"] + 50 for then, now in pairs) and {
            now["id"]: (now["messages_sent"] - then["messages_sent"])
            / (now["ticks"] - then["ticks"])
            for then, now in pairs
        }

    return eventually(rates, "50 ticks")
