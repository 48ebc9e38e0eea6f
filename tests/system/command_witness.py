"""Holds a deployment, and what `merit` says of it, to a state of command_model.

What is really so comes from /proc, from the devices and from the agents' own sockets, never
from `merit`.
"""

import json
from dataclasses import replace

import command_model as model
from harness import eventually
from wire import telemetry_of


class Witness:
    def __init__(self, fleet, devices, state):
        self.fleet = fleet
        self.devices = devices
        self.state = state
        self.reports = {}  # of the agents, when the state was last settled on
        self.ended_trips = set()  # whose units came back; the record has them until a command looks
        self.left_on = set()  # units whose devices may have been left producing

    def ask(self, unit):
        return telemetry_of(self.fleet.folder, unit)

    def settle_on(self, states):
        """Takes the one that the processes and the record's own file bear out."""
        agents = self.fleet.agents()
        record = self.fleet.record()
        reports = {unit: self.ask(unit) for unit, agent in agents.items() if not agent.is_suspended}
        asked = {(event["do"], event.get("unit")) for event in record.get("asked", [])}

        def flaws(state):
            expected = {("leave", unit) for unit in state.left}
            expected |= {("crash", unit) for unit in state.crashed}
            ended = state.tripped & (self.ended_trips | state.in_fleet)
            kept = {unit for unit in state.tripped if unit not in ended or ("trip", unit) in asked}
            expected |= {("trip", unit) for unit in kept}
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
        self.ended_trips = best.tripped & (self.ended_trips | best.in_fleet)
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

    def check_status(self):
        state = self.state
        done = self.fleet.merit("status", "--json", check=False)
        assert done.returncode == (0 if state.answering else 1), done.stderr
        status = json.loads(done.stdout)
        assert status["asked"]["load_mw"] == state.load_mw
        trips = {one["unit"] for one in status["asked"]["events"] if one["do"] == "trip"}
        assert not trips & state.in_fleet, trips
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
