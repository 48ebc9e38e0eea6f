"""Runs seeded random mixes of commands on real agents, and holds them to command_model.

usage: command_walk.py FIRST_SEED COUNT JOBS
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
from command_witness import Witness
from devices import Device, units_toml
from harness import MERIT, Deployment, eventually, http, merit

STEPS = 14
FIRST_UNITS = ("1", "2", "3", "4")
LOAD_MW = 500
SCRIPT = f"""duration = 0.8
load.mw = {model.PLAYED_LOAD_MW}
event = [{{ at = 0.1, do = "partition", units = [1, 3] }},
         {{ at = 0.2, do = "network", loss = 0.1 }}]
"""


class Walk(Witness):
    def __init__(self, seed, folder):
        self.random = random.Random(seed)
        self.folder = folder
        self.history = []
        self.watch = None
        has_plants = seed % 2 == 1
        devices = {unit: Device() for unit in ("2", "3") if has_plants}
        holds = has_plants or seed % 4 == 0
        text = "algorithm.tick = 0.02\n" + units_toml(4, "hold" if holds else "trip", LOAD_MW)
        for unit, device in devices.items():
            text += device.table(unit, "timeout = 1", "patience = 1.5", "ramp = 400", output=True)
        (folder / "fleet.toml").write_text(text)
        (folder / "script.toml").write_text(SCRIPT)
        fleet = Deployment(folder / "the fleet")
        merit("init", folder / "fleet.toml", "--local", "--out", fleet.folder)
        super().__init__(
            fleet, devices, model.State(holds, frozenset(FIRST_UNITS), frozenset(devices))
        )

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
    # After a failure, a killed command's guardian may still write there.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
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
