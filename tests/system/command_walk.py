"""Runs seeded random mixes of commands on real agents, and holds them to command_model.

usage: command_walk.py FIRST_SEED COUNT JOBS
What is really so comes from /proc, from the devices and from the agents' own sockets, never
from `merit`.
"""

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import command_model as model
from devices import Device, units_toml
from harness import MERIT, Deployment, eventually, http, merit
from wire import telemetry_of

STEPS = 14
FIRST_UNITS = ("1", "2", "3", "4")
LOAD_MW = 500
SCRIPT = f"""duration = 0.8
load.mw = {model.PLAYED_LOAD_MW}
event = [{{ at = 0.1, do = "partition", units = [1, 3] }},
         {{ at = 0.2, do = "network", loss = 0.1 }}]
"""


class Walk:
    def __init__(self, seed, folder):
        self.random = random.Random(seed)
        self.folder = folder
        self.fleet = Deployment(folder / "the fleet")
        self.history = []
        self.watch = None
        has_plants = seed % 2 == 1
        self.devices = {unit: Device() for unit in ("2", "3") if has_plants}
        holds = has_plants or seed % 4 == 0
        text = "algorithm.tick = 0.02\n" + units_toml(4, "hold" if holds else "trip", LOAD_MW)
        for unit, device in self.devices.items():
            text += device.table(unit, "timeout = 1", "patience = 1.5", "ramp = 400", output=True)
        (folder / "fleet.toml").write_text(text)
        (folder / "script.toml").write_text(SCRIPT)
        merit("init", folder / "fleet.toml", "--local", "--out", self.fleet.folder)
        self.state = model.State(holds, frozenset(FIRST_UNITS), frozenset(self.devices))
        self.left_on = set()  # units whose devices may have been left producing

    def ask(self, unit):
        return telemetry_of(self.fleet.folder, unit)

    # --- drawing ---

    def draw_event(self):
        unit = self.random.choice(sorted(self.state.units))
        pair = self.random.sample(FIRST_UNITS, 2)
        events = [
            *[("load", str(self.random.randrange(300, 600, 10)))] * 3,
            *[(action, unit) for action in ("leave", "join", "crash", "restart", "trip")],
            ("join", self.random.choice(sorted(self.state.units - self.state.in_fleet) or [unit])),
            ("crash", unit, "quiet"),
            ("pause", unit, "0.7"),
            ("cut", *pair),
            ("mend", *self.random.choice(sorted(self.state.faults.cuts) or [pair])),
            ("partition", *pair),
            ("heal",),
            ("network", self.random.choice(["loss=0", "loss=0.2"])),
        ]
        return self.random.choice(events)

    def draw_command(self):
        if not self.state.alive and self.random.random() < 0.6:
            return ("up",)
        weights = {
            "ctl": 14,
            "up": 3,
            "down": 1,
            "sync": 2,
            "add": 1,
            "play": 2,
            "status": 1,
            "logs": 1,
        }
        (name,) = self.random.choices(list(weights), list(weights.values()))
        if name == "add":
            return ("add", f"n{self.random.randrange(10**6)}")
        return (name, *self.draw_event()) if name == "ctl" else (name,)

    def step(self):
        weights = {
            self.run_one: 10,
            self.run_two: 6,
            self.signal_agents: 4,
            self.break_device: 2 * bool(self.devices),
            self.use_watch: 2,
            self.kill_play: 1,
            self.init_again: 0.3,
        }
        self.random.choices(list(weights), list(weights.values()))[0]()
        self.check_status()

    # --- doing ---

    def start(self, command):
        name, *words = command
        if name == "add":
            table = self.folder / f"{words[0]}.csv"
            table.write_text(f"id,a,b,c,pmin,pmax\n{words[0]},0,12,0.01,0,100\n")
            words = [table]
        if name == "play":
            words = [self.folder / "script.toml"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([MERIT, name, self.fleet.folder, *words, "--json"], **pipes)

    def run_one(self):
        self.run(self.draw_command())

    def run_two(self):
        self.run(self.draw_command(), self.draw_command())

    def run(self, *commands):
        processes = [self.start(command) for command in commands]
        outputs = [process.communicate(timeout=400) for process in processes]
        statuses = tuple(process.returncode for process in processes)
        self.history.append((commands, statuses, [errors for _, errors in outputs]))
        for status, (output, _) in zip(statuses, outputs, strict=True):
            said = json.loads(output)
            assert (said["ok"] if "ok" in said else not said["failures"]) == (status == 0)
        before = self.state
        allowed = [
            state
            for expected, state in model.outcomes(before, commands)
            if all(one in (model.ANY, other) for one, other in zip(expected, statuses, strict=True))
        ]
        assert allowed, f"exit statuses {statuses} from {before}"
        self.settle_on(allowed)
        for command, status, (output, _) in zip(commands, statuses, outputs, strict=True):
            self.check_effect(before, command, status, json.loads(output), len(commands) == 1)

    def settle_on(self, states):
        """Takes the one that the processes and the record's own file bear out."""
        agents = self.fleet.agents()
        record = self.fleet.record()
        reports = {unit: self.ask(unit) for unit, agent in agents.items() if not agent.is_suspended}
        asked = {(event["do"], event.get("unit")) for event in record.get("asked", [])}

        def flaws(state):
            expected = {("leave", unit) for unit in state.left}
            expected |= {("crash", unit) for unit in state.crashed}
            expected |= {("trip", unit) for unit in state.tripped}
            checks = {
                "units": state.units == set(self.fleet.unit_ids()),
                "processes": state.alive == set(agents),
                "suspended": state.suspended
                == {unit for unit in agents if agents[unit].is_suspended},
                "dormant": state.dormant == {unit for unit in reports if reports[unit].has_crashed},
                "members": expected
                == {one for one in asked if one[0] in ("leave", "crash", "trip", "pause")},
                "down": state.is_down == record.get("down", False),
                "load": state.load_mw in ("reported", record.get("load_mw")),
                "faults": self.same_faults(state, record),
            }
            return [name for name, holds in checks.items() if not holds]

        best = min(states, key=lambda state: len(flaws(state)))
        assert not flaws(best), f"{flaws(best)} differ: {best} against {agents} and {record}"
        self.left_on |= (self.state.alive - best.alive) & best.plants
        self.state = replace(best, load_mw=record.get("load_mw"))
        self.reports = reports

    @staticmethod
    def same_faults(state, record):
        faults = model.Faults()
        for event in record.get("asked", []):
            pair = (event.get("from"), event.get("to"))
            if event["do"] in ("cut", "mend"):
                faults = faults.after(event["do"], *pair)
                faults = faults.after(event["do"], *pair[::-1]) if event.get("both") else faults
            if event["do"] == "partition":
                faults = faults.after("partition", *event["units"])
            if event["do"] == "network":
                faults = faults.after("network", f"loss={event['loss']}")
        pairs = [(one, other) for one in state.units for other in state.units - {one}]
        return all(faults.between(*pair) == state.faults.between(*pair) for pair in pairs)

    def has_other_faults(self, unit, report):
        held = {faults.neighbour: faults for faults in report.standing.faults}
        for other in report.standing.neighbours:
            one = held.get(other)
            seen = (one.loss, one.cut_state, one.cut_acknowledgement) if one else (0, False, False)
            if seen != self.state.faults.between(unit, other):
                return True
        return False

    def check_effect(self, before, command, status, said, is_alone):
        """A success was seen at once, and a plant that is left on is named."""
        state = self.state
        if status == 0 and is_alone and command[0] in ("ctl", "up", "sync", "play"):
            for unit, report in self.reports.items():
                assert not self.has_other_faults(unit, report), f"unit {unit} has {report}"
            if model.OWNER in state.in_fleet and state.load_mw is not None:
                own = self.reports[model.OWNER]
                assert abs(own.load_mw - own.adopted_mw - state.load_mw) < 1e-6
        if command[0] != "down" and command[1:2] != ("leave",):
            return
        named = {one["unit"] for one in said["differences"] if one["kind"] == "plant"}
        for unit in (
            state.plants if command[0] == "down" else state.plants & {command[2]}
        ) - state.alive:
            is_warned = before.is_down and any(f"'{unit}'" in text for text in said["warnings"])
            if status != 2 and before.alive and unit not in named and not is_warned:
                is_told_by_other = not is_alone
                assert is_told_by_other or self.devices[unit].output_mw < 4, f"{unit} is left on"
        if status == 1 and is_alone and before.answering:
            assert named and named <= state.faulty | self.left_on | before.plants - before.alive

    def signal_agents(self):
        state, agents = self.state, self.fleet.agents()
        how = self.random.choice([signal.SIGKILL, signal.SIGSTOP, signal.SIGCONT, "all"])
        targets = {signal.SIGSTOP: state.in_fleet, signal.SIGCONT: state.suspended}.get(
            how, state.alive
        )
        if not targets:
            return
        units = targets if how == "all" else frozenset({self.random.choice(sorted(targets))})
        self.history.append((how, units))
        for unit in units:
            os.kill(agents[unit].pid, signal.SIGKILL if how == "all" else how)
        if how == signal.SIGSTOP:
            state = replace(state, suspended=state.suspended | units)
        elif how == signal.SIGCONT:
            state = replace(state, suspended=state.suspended - units)
        else:
            state = state.without(units)
        expected = {unit: unit in state.suspended for unit in state.alive}
        eventually(
            lambda: (
                {unit: one.is_suspended for unit, one in self.fleet.agents().items()} == expected
            ),
            "the signal",
        )
        self.settle_on([state])

    def break_device(self):
        unit = self.random.choice(sorted(self.devices))
        fault = None if unit in self.state.faulty else self.random.choice(["mute", "refuse"])
        self.history.append(("device", unit, fault))
        self.set_device(unit, fault)

    def set_device(self, unit, fault):
        self.devices[unit].is_mute = fault == "mute"
        self.devices[unit].refusal = 4 if fault == "refuse" else None
        faulty = self.state.faulty - {unit} | ({unit} if fault else set())
        self.state = replace(self.state, faulty=faulty)

    def use_watch(self):
        """Starts it, and later asks it for a fault or ends it. It runs beside all other steps."""
        if self.watch is None:
            self.history.append("watch")
            pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
            self.watch = subprocess.Popen([MERIT, "watch", self.fleet.folder], **pipes)
            self.url, self.token = self.watch.stderr.readline().split()[1].split("#token=")
        elif self.state.suspended or not self.state.answering or self.random.random() < 0.3:
            self.end_watch()
        else:
            side = self.random.sample(FIRST_UNITS, 2)
            self.history.append(("page", side))
            count = self.fleet.record()["events_so_far"]
            body = json.dumps({"do": "partition", "units": side}).encode()
            key = {"Authorization": f"Bearer {self.token}"}
            eventually(lambda: http(self.url + "events", body, **key)[0] == 202, "the dashboard")
            eventually(lambda: self.fleet.record()["events_so_far"] > count, "the event")
            self.settle_on([state for _, state in model.ctl(self.state, "partition", *side)])

    def end_watch(self):
        if self.watch is not None:
            self.history.append("end of watch")
            self.watch.send_signal(signal.SIGINT)
            errors = self.watch.communicate(timeout=120)[1]
            assert self.watch.returncode == 0, errors
            self.watch = None
            self.settle_on([self.state])

    def kill_play(self):
        """Even so it leaves no pause and no fault behind."""
        if not self.state.in_fleet:
            return
        unit = self.random.choice(sorted(self.state.in_fleet))
        how = self.random.choice([signal.SIGKILL, signal.SIGINT])
        self.history.append(("play with a pause of", unit, how))
        pause = f'{{ at = 0.3, do = "pause", unit = "{unit}", seconds = 600 }}]'
        script = SCRIPT.replace("0.8", "600").rstrip("]\n") + ", " + pause
        (self.folder / "long.toml").write_text(script)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        play = subprocess.Popen(
            [MERIT, "play", self.fleet.folder, self.folder / "long.toml"], **quiet
        )
        try:
            eventually(lambda: self.fleet.agents()[unit].is_suspended, "the pause")
        finally:
            play.send_signal(how)
            assert play.wait(120) != 0
        watchers = {self.watch.pid} if self.watch else set()
        eventually(lambda: not self.fleet.record().get("playing"), "the clean-up")
        eventually(lambda: set(self.fleet.commands()) <= watchers, "its end")
        self.settle_on([replace(self.state, faults=model.Faults(), load_mw=model.PLAYED_LOAD_MW)])

    def init_again(self):
        options = ["--local", "--force", "--out", self.fleet.folder]
        done = merit("init", self.folder / "fleet.toml", *options, check=False)
        self.history.append(("init --force", done.returncode, done.stderr))
        state = self.state
        assert done.returncode == 0 or state.plants
        fresh = model.State(state.holds, frozenset(FIRST_UNITS), state.plants, faulty=state.faulty)
        self.settle_on([fresh if done.returncode == 0 else model.down(state)[0][1]])
        if done.returncode == 0:
            # The new fleet knows nothing of what the old one left on.
            for device in self.devices.values():
                assert device.output_mw < 4 or "may still be producing" in done.stderr
                device.set_setpoint(0)

    # --- checking ---

    def check_status(self):
        state = self.state
        done = self.fleet.merit("status", "--json", check=False)
        assert done.returncode == (0 if state.answering else 1), done.stderr
        status = json.loads(done.stdout)
        assert status["asked"]["load_mw"] == state.load_mw
        told = {(one["kind"], one["unit"]) for one in status["differences"]}
        for unit in status["units"]:
            name = unit["id"]
            word = "answering" if name in state.answering else "not answering"
            assert unit["agent"] == (word if name in state.alive else "stopped"), unit
            assert (unit["state"] == "active") == (name in state.in_fleet), unit
            assert (unit["state"] == "paused") == (name in state.suspended), unit
            assert unit["asked"] == state.asked(name), unit
            is_missing = name not in state.alive and state.asked(name) == "active"
            assert (("stopped", name) in told) == is_missing, status["differences"]
            assert (("not answering", name) in told) == (name in state.suspended)
        if state.answering:
            eventually(self.status_matches_agents_and_devices, "status to match")

    def status_matches_agents_and_devices(self):
        status = self.fleet.status()
        told = {one["unit"] for one in status["differences"] if one["kind"] == "faults"}
        stale = {
            unit for unit in self.state.answering if self.has_other_faults(unit, self.ask(unit))
        }
        for unit in status["units"]:
            device = self.devices.get(unit["id"])
            if device is None or unit["id"] not in self.state.answering:
                continue
            refuses = device.refusal and unit["id"] in self.state.in_fleet
            condition = "silent" if device.is_mute else "refusing" if refuses else "ok"
            if (
                unit["plant_condition"] != condition
                or abs(unit["measured_mw"] - device.output_mw) > 45
            ):
                return False
        return told == stale

    def finish(self):
        """With all mended, the fleet meets the load that was last asked for, and then all stops."""
        for unit in self.devices:
            self.set_device(unit, None)
        self.check_status()
        mends = [("ctl", "mend", *pair) for pair in sorted(self.state.faults.cuts)]
        for command in [("up",), ("ctl", "heal"), *mends]:
            self.run(command)
            assert self.history[-1][1] == (0,)
        load_mw = self.state.load_mw or LOAD_MW

        def is_balanced():
            outputs = {unit: self.ask(unit).setpoint_mw for unit in self.state.units}
            outputs.update({unit: device.output_mw for unit, device in self.devices.items()})
            status = self.fleet.status()
            errors = (
                sum(outputs.values()) - load_mw,
                status["generation_mw"] - load_mw,
                status["max_error_mw"],
            )
            return max(map(abs, errors)) < 0.5 and not status["differences"]

        eventually(is_balanced, f"the fleet to make {load_mw} MW")
        self.end_watch()
        self.run(("down",))
        assert self.history[-1][1] == (0,)
        assert all(device.output_mw == 0 for device in self.devices.values())
        assert not self.fleet.agents() and not self.fleet.commands()

    def close(self):
        if self.watch is not None:
            self.watch.kill()
            self.watch.wait()
        for agent in self.fleet.agents().values():
            os.kill(agent.pid, signal.SIGKILL)
        for device in self.devices.values():
            device.stop()


def walk(seed):
    """Returns the story of a failure, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        one = Walk(seed, Path(folder))
        try:
            one.run(("up",))
            for _ in range(STEPS):
                one.step()
            one.finish()
        except Exception:
            steps = "\n".join(map(str, one.history))
            status = one.fleet.merit("status", check=False).stdout
            return f"seed {seed}\n{steps}\n{traceback.format_exc()}\n{status}"
        finally:
            one.close()
    return None


def main(first_seed, count, jobs):
    failures = 0
    with ProcessPoolExecutor(jobs) as pool:
        for story in filter(None, pool.map(walk, range(first_seed, first_seed + count))):
            failures += 1
            print(story, flush=True)
    print(f"{count - failures} passed, {failures} failed")
    return failures > 0


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    sys.exit(main(*map(int, sys.argv[1:])))
