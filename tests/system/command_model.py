"""What each command must do to a deployment, as plain functions on a plain state.

Each returns the pairs of exit status and next state that are allowed. There is more than one only
where the outcome rests on timing, or on what a fleet under `hold` happens to know.
"""

from dataclasses import dataclass, replace

OWNER = "1"
PLAYED_LOAD_MW = 350
ANY = None  # as an exit status: the driver checks it against the devices instead


@dataclass(frozen=True)
class Faults:
    cuts: frozenset = frozenset()
    partitions: frozenset = frozenset()
    loss: float = 0

    def between(self, sender, listener):
        """The loss, and whether each of the two directions is cut."""
        is_split = any((sender in side) != (listener in side) for side in self.partitions)
        there, back = ((sender, listener) in self.cuts, (listener, sender) in self.cuts)
        return self.loss, there or is_split, back or is_split

    def after(self, action, *words):
        if action == "cut":
            return replace(self, cuts=self.cuts | {words})
        if action == "mend":
            return replace(self, cuts=self.cuts - {words})
        if action == "partition":
            return replace(self, partitions=self.partitions | {frozenset(words)})
        if action == "heal":
            return replace(self, partitions=frozenset())
        return replace(self, loss=float(words[0].removeprefix("loss=")))


@dataclass(frozen=True)
class State:
    holds: bool
    units: frozenset
    plants: frozenset
    # What is so.
    alive: frozenset = frozenset()
    suspended: frozenset = frozenset()
    dormant: frozenset = frozenset()
    faulty: frozenset = frozenset()  # units whose devices are mute or refuse
    # What was asked for.
    is_down: bool = False
    left: frozenset = frozenset()
    crashed: frozenset = frozenset()
    paused: frozenset = frozenset()
    tripped: frozenset = frozenset()
    load_mw: float | None = None
    faults: Faults = Faults()
    after_play: Faults | None = None

    @property
    def answering(self):
        return self.alive - self.suspended

    @property
    def in_fleet(self):
        return self.answering - self.dormant

    def asked(self, unit):
        if self.is_down or unit in self.left:
            return "left"
        return "crashed" if unit in self.crashed else "active"

    def without(self, units):
        return replace(
            self,
            alive=self.alive - units,
            suspended=self.suspended - units,
            dormant=self.dormant - units,
        )

    def asking(self, units, **absence):
        lists = {name: getattr(self, name) - units for name in ("left", "crashed", "paused")}
        lists.update({name: lists[name] | units for name in absence})
        return replace(self, tripped=self.tripped - units if absence else self.tripped, **lists)


def bring_up(state, units, kills=False):
    started = units if kills else units - state.alive
    resumed = state.suspended & units - started
    state = replace(state, suspended=state.suspended - units)
    done = replace(
        state.asking(units),
        is_down=False,
        alive=state.alive | units,
        dormant=state.dormant - units,
        tripped=state.tripped - units,
    )
    if started & state.faulty:
        kept = state.asking(units - started).without(started)
        kept = replace(
            kept.asking(started & state.paused), tripped=done.tripped | state.tripped & started
        )
        # Whether dormant units were woken first depends on how the device fails.
        return [(1, kept), (1, replace(kept, dormant=kept.dormant - units))]
    if units & state.faulty:
        # A unit that was not driving its device has not found out yet.
        return [(1, done)] + [(0, done)] * (units & state.faulty <= resumed | state.dormant)
    return [(0, done)]


def up(state):
    return bring_up(state, state.units)


def down(state):
    stopped = State(state.holds, state.units, state.plants, faulty=state.faulty, is_down=True)
    return [(ANY if state.plants else 0, stopped)]


def sync(state):
    if state.is_down:
        return [(1, state)]
    missing = state.units - state.left - state.crashed - state.paused - state.in_fleet
    return bring_up(state, missing) if missing else [(0, state)]


def add(state, unit):
    if state.after_play:
        return [(1, state)]
    grown = replace(state, units=state.units | {unit})
    if not state.alive:
        return [(0, grown)]
    # Which four units become its neighbours is not modelled.
    return [(0, replace(grown, alive=state.alive | {unit}))] + [(1, state)] * bool(state.suspended)


def set_load(state, mw):
    done = replace(state, load_mw=float(mw))
    if state.after_play or not state.in_fleet:
        return [(1, state)]
    if not state.holds or OWNER in state.in_fleet:
        return [(0, done)]
    if OWNER not in state.left | state.tripped:
        return [(1, state)]
    # Under hold, the others may never have heard that the owner is gone.
    return [(0, done), (1, state), (1, replace(state, load_mw=state.load_mw or "reported"))]


def set_fault(state, action, *words):
    faults = state.faults.after(action, *words)
    done = replace(
        state, faults=faults, after_play=state.after_play and state.after_play.after(action, *words)
    )

    def is_concerned(unit):
        is_an_end = action in ("cut", "mend") and unit in words
        return (
            is_an_end
            or action in ("heal", "network")
            or any(
                faults.between(unit, other) != state.faults.between(unit, other)
                for other in state.units - {unit}
            )
        )

    if not any(is_concerned(unit) for unit in state.suspended):
        return [(0, done)]
    undoes = action in ("heal", "mend") or words == ("loss=0",)
    # An added unit is not everybody's neighbour.
    return [(1, done if undoes else state)] + [(0, done)] * (len(state.units) > 5)


def act_on_unit(state, action, unit, *words):
    one = frozenset({unit})
    is_in = unit in state.in_fleet
    if action == "trip":
        return [(0, state if is_in else replace(state, tripped=state.tripped | one))]
    if action == "restart" or (action == "join" and not is_in and unit not in state.suspended):
        return bring_up(state, one, kills=True)
    if action == "leave" and is_in:
        return [(ANY if unit in state.plants else 0, state.without(one).asking(one, left=True))]
    if action == "pause" and is_in:
        return [(0, replace(state.asking(one, paused=True), suspended=state.suspended | one))]
    if action != "crash":
        return [(2, state)]
    crashed = state.asking(one, crashed=True)
    if unit in state.dormant:
        return [(2, state)]
    if unit not in state.alive:
        # A unit that has left may be made to crash, and its neighbours may still say that it left.
        return [(0, crashed)] + [(2, state)] * (unit not in state.left)
    if not words:
        return [(0, crashed.without(one))]
    return [(0, replace(crashed, dormant=state.dormant | one))] if is_in else [(1, state)]


def ctl(state, action, *words):
    if not state.answering and (state.is_down or action not in ("join", "restart")):
        return [(1, state)]
    if action == "load":
        return set_load(state, *words)
    if action in ("cut", "mend", "partition", "heal", "network"):
        return set_fault(state, action, *words)
    return act_on_unit(state, action, *words)


def end_pause(state, unit):
    if unit not in state.paused:
        return [(1, state)]
    one = frozenset({unit})
    return [(0, replace(state.asking(one), suspended=state.suspended - one))]


def begin_play(state):
    if not state.answering or state.after_play:
        return [(1, state)]
    return [(0, replace(state, faults=Faults(), after_play=Faults(), load_mw=PLAYED_LOAD_MW))]


def end_play(state):
    if not state.after_play:
        return [(1, state)]
    done = replace(state, faults=state.after_play, after_play=None)
    if not state.in_fleet:
        return [(0, done), (1, done)]
    return [(0, done)] + [(1, done)] * bool(state.suspended)


def phases_of(command):
    """Other commands may come between the two halves of a pause or of a play."""
    name, *words = command
    if name == "play":
        return [begin_play, end_play]
    if name == "status":
        return [lambda state: [(0 if state.answering else 1, state)]]
    simple = {"up": up, "down": down, "sync": sync, "add": add, "ctl": ctl}
    phases = [lambda state: simple.get(name, lambda same, *_: [(0, same)])(state, *words)]
    if words[:1] == ["pause"]:
        phases.append(lambda state: end_pause(state, words[1]))
    return phases


def outcomes(state, commands):
    """Every allowed (exit statuses, state) of commands that run at the same time."""
    found = set()

    def explore(now, pending, statuses):
        if not any(pending):
            found.add((statuses, now))
        for i, phases in enumerate(pending):
            for status, after in phases[0](now) if phases else ():
                rest = [] if status in (1, 2) else phases[1:]
                explore(
                    after,
                    [*pending[:i], rest, *pending[i + 1 :]],
                    (*statuses[:i], status, *statuses[i + 1 :]),
                )

    explore(state, [phases_of(command) for command in commands], (0,) * len(commands))
    names = [command[0] for command in commands]
    if "down" in names and len(names) > 1:
        # It makes the other command give up, wherever that is.
        statuses = tuple(ANY if name == "down" else 1 for name in names)
        found |= {(statuses, down(after)[0][1]) for _, after in list(found) + [((), state)]}
    if "status" in names:
        # It takes no turn, so it may see the other command halfway.
        i = names.index("status")
        found |= {((*was[:i], other, *was[i + 1 :]), now) for was, now in found for other in (0, 1)}
    return found
