"""Runs instances of a user's law for Merit, which is at the other end of descriptor 3.

A frame is two counts, then that many doubles, then that many bytes of texts with NUL between them.
Its first number is its kind. python_law.cpp writes the requests and reads the answers.
"""

from __future__ import annotations

import sys

# With -c the working directory comes first, where a file named like a module would hide that.
sys.path[:] = [folder for folder in sys.path if folder]

import ast
import contextlib
import linecache
import math
import os
import select
import signal
import struct
import threading
import traceback
import types
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

LINE = 3
LOAD, CREATE, STEP, DESTROY = range(4)
DONE, FAILED, ASK = range(3)
COST, MARGINAL, SUPPLY, PROX = range(4)
SEND, RECORD, OFFER_TOKEN = range(3)
SPEAKER, LISTENER, JOINED, GONE, HEARD, FRESH = (1 << bit for bit in range(6))
NEEDS = {"two-way links": 1, "strictly convex costs": 2}
COUNTS = struct.Struct("II")

incoming = open(LINE, "rb", closefd=False)  # noqa: SIM115


def read_frame() -> tuple[list[float], bytes]:
    head = incoming.read(COUNTS.size)
    if not head:
        sys.exit(0)
    count, size = COUNTS.unpack(head)
    return array("d", incoming.read(8 * count)).tolist(), incoming.read(size) if size else b""


def write_frame(numbers: Sequence[float], texts: Sequence[str] = ()) -> None:
    tail = "\0".join(texts).encode(errors="backslashreplace") if texts else b""
    frame = COUNTS.pack(len(numbers), len(tail)) + array("d", numbers).tobytes() + tail
    while frame:
        frame = frame[os.write(LINE, frame) :]


class Unit:
    """Quadratic costs are worked out here, as Merit would, to spare a round trip."""

    def __init__(self, unit_id: str, numbers: list[float]) -> None:
        self.id = unit_id
        self.pmin_mw, self.pmax_mw, self.initial_mw = numbers[:3]
        self.seed = int(numbers[3])
        self._is_quadratic, self._a, self._b, self._c = numbers[4:8]

    def cost(self, p: float) -> float:
        return (self._c * p + self._b) * p + self._a if self._is_quadratic else self._ask(COST, p)

    def marginal(self, p: float) -> float:
        return 2 * self._c * p + self._b if self._is_quadratic else self._ask(MARGINAL, p)

    def supply(self, price: float) -> float:
        if self._is_quadratic and self._c > 0:
            return self._clamp((price - self._b) / (2 * self._c))
        return self._ask(SUPPLY, price)

    def prox(self, y: float, q: float) -> float:
        if not q >= 0:
            raise ValueError(f"prox needs a q of 0 or more, not {q}")
        if self._is_quadratic:
            return self._clamp((y - q * self._b) / (1 + q * (2 * self._c)))
        return self._ask(PROX, y, q)

    def _clamp(self, p: float) -> float:
        return self.pmin_mw if p < self.pmin_mw else self.pmax_mw if p > self.pmax_mw else p

    def _ask(self, function: int, x: float, q: float = 0) -> float:
        write_frame([ASK, function, x, q])
        return read_frame()[0][0]


class Tick:
    def __init__(self, numbers: list[float], ids: list[str]) -> None:
        self.number = int(numbers[4])
        self.seconds, self.load_mw, self.lateness, self.token = numbers[5:9]
        self.units = int(numbers[9])
        self.nominal_hz, self.trim_mw = numbers[10:12]
        self._measured = numbers[12:16]
        self.heard: dict[str, list[float]] = {}
        self.fresh: list[str] = []
        self.listeners: list[str] = []
        self._ids = ids
        self._heads: list[list[float]] = []  # flags, age and the two weights
        self._calls: list[float] = []
        self._names: list[str] = []
        at = 16
        for neighbour in ids:
            flags, end = int(numbers[at]), at + 5 + int(numbers[at + 4])
            self._heads.append(numbers[at : at + 4])
            if flags & HEARD:
                self.heard[neighbour] = numbers[at + 5 : end]
            if flags & FRESH:
                self.fresh.append(neighbour)
            if flags & LISTENER:
                self.listeners.append(neighbour)
            at = end

    def _of(self, flag: int, field: int = 0) -> dict[str, float]:
        heads = zip(self._ids, self._heads, strict=True)
        return {neighbour: head[field] for neighbour, head in heads if int(head[0]) & flag}

    def _reading(self, place: int) -> float | None:
        return None if math.isnan(self._measured[place]) else self._measured[place]

    frequency_hz = property(lambda self: self._reading(0))
    output_mw = property(lambda self: self._reading(1))
    available_mw = property(lambda self: self._reading(2))
    energy_mwh = property(lambda self: self._reading(3))
    speakers = property(lambda self: list(self._of(SPEAKER)))
    joined = property(lambda self: list(self._of(JOINED)))
    gone = property(lambda self: list(self._of(GONE)))
    age = property(lambda self: {j: int(age) for j, age in self._of(HEARD, 1).items()})
    hear_weights = property(lambda self: self._of(SPEAKER, 2))
    send_weights = property(lambda self: self._of(LISTENER, 3))

    # Merit checks these calls when the step is over, so each takes its line along.

    def send(self, values: Iterable[float], to: object = None) -> None:
        if to is not None and str(to) not in self._ids:
            raise ValueError(f"{to!r} is not a neighbour; those are {self._ids}")
        if isinstance(values, dict | set | bytes):
            raise TypeError("send takes a list of numbers; for one neighbour, add to=id")
        try:
            numbers = array("d", list(values))
        except TypeError as error:
            raise TypeError(f"send takes a flat list of numbers ({error})") from None
        place = -1 if to is None else self._ids.index(str(to))
        self._calls += (SEND, sys._getframe(1).f_lineno, place, len(numbers))
        self._calls += numbers

    def record(self, /, **values: float) -> None:
        line = sys._getframe(1).f_lineno
        for name, value in values.items():
            self._calls += (RECORD, line, len(self._names), 1, as_number(value, f"{name} is"))
            self._names.append(name.replace("\0", "\n"))

    def offer_token(self, token: float) -> None:
        line = sys._getframe(1).f_lineno
        self._calls += (OFFER_TOKEN, line, 0, 1, as_number(token, "the token is"))


def as_number(value: Any, subject: str) -> float:
    if type(value) is float:
        return value
    if not hasattr(value, "__float__") or getattr(value, "size", 1) != 1:
        raise TypeError(f"{subject} {value!r:.60}, which is not a number")
    return float(value.item() if hasattr(value, "item") else value)


class Whole(float):
    """Parameters all arrive as floats, but a count must also do in range()."""

    def __index__(self) -> int:
        return int(self)


class Parameters(dict[str, float]):
    """Knows which the law has asked for, since one that is misspelt would change nothing."""

    def __init__(self, names: list[str], values: list[float]) -> None:
        super().__init__(
            zip(names, (Whole(v) if v.is_integer() else v for v in values), strict=True)
        )
        self.unread = set(names)

    def __getitem__(self, name: str) -> float:
        self.unread.discard(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def __getattribute__(self, method: str) -> Any:
        if method in ("items", "values", "keys", "copy", "pop", "setdefault"):
            self.unread.clear()
        return super().__getattribute__(method)

    def __iter__(self) -> Iterator[str]:
        # With this, ** and dict() go through the methods above.
        return super().__iter__()


class Program:
    """Each instance gets a module of its own, so simulated units share no more than real ones."""

    def __init__(self, path: str, source: str) -> None:
        self.path, self.source = path, source
        self.warned_of: set[str] = set()
        linecache.cache[path] = (len(source), None, source.splitlines(True), path)
        self.code = compile(source, path, "exec", dont_inherit=True)
        self.unused: Any = self.run()
        if not callable(getattr(self.unused, "step", None)):
            raise TypeError("the file must define a class Law with a method step(self, tick)")
        needs = getattr(self.unused, "needs", ())
        needs = {needs} if isinstance(needs, str) else set(needs)
        if not needs <= NEEDS.keys():
            raise ValueError(f"Law.needs may hold only {list(NEEDS)}")
        self.needs = sum(NEEDS[need] for need in needs)

    def run(self) -> Any:
        module = sys.modules["merit_law"] = types.ModuleType("merit_law")
        module.__file__ = self.path
        exec(self.code, module.__dict__)
        return getattr(module, "Law", None)

    def take_class(self) -> Any:
        law, self.unused = self.unused or self.run(), None
        return law

    def warn_of(self, unread: set[str]) -> None:
        for name in sorted(unread - self.warned_of):
            what = f"after its first step, it has not read the parameter {name!r}"
            sys.stderr.write(f"warning: {self.path}: {what}\n")
        self.warned_of |= unread

    def line_of(self, method: str) -> int:
        """For a fault that is seen only after the method: its one return, or else its def."""
        for node in ast.walk(ast.parse(self.source)):
            if isinstance(node, ast.FunctionDef) and node.name == method:
                returns = [one for one in ast.walk(node) if isinstance(one, ast.Return)]
                return returns[0].lineno if len(returns) == 1 else node.lineno
        return 0


class Instance:
    def __init__(self, program: Program, numbers: list[float], texts: list[str]) -> None:
        self.program = program
        self.unit = Unit(texts[0], numbers)
        self.ids: list[str] = []
        self.parameters = Parameters(texts[1:], numbers[8:])
        self.law = program.take_class()(self.unit, self.parameters)

    def step(self, numbers: list[float], texts: bytes) -> None:
        if texts:
            self.ids = texts.decode().split("\0")
        self.unit.pmin_mw, self.unit.pmax_mw = numbers[2:4]
        tick = Tick(numbers, self.ids)
        setpoint_mw = as_number(self.law.step(tick), "step returned")
        if not math.isfinite(setpoint_mw):
            raise ValueError(f"step returned {setpoint_mw}, which is not a finite number")
        if tick.number == 1:
            self.program.warn_of(self.parameters.unread)
        write_frame([DONE, setpoint_mw, *tick._calls], tick._names)


def report(error: BaseException, path: str, other_line: int) -> None:
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == path]
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename == path:
        lines, cause = [error.lineno or 0], error.msg
    if isinstance(error, ImportError):
        cause += f" (Python is {sys.executable}, and it does not look in the law's folder)"
    text = f"{type(error).__name__}: {cause}".removesuffix(": ").replace("\0", " ")
    write_frame([FAILED, lines[-1] if lines else other_line], [text])


def serve() -> None:
    programs: dict[float, Program] = {}
    instances: dict[float, Instance] = {}
    while True:
        numbers, texts = read_frame()
        kind, key = numbers[:2]
        program, path = None, ""
        try:
            if kind == STEP:
                program = instances[key].program
                instances[key].step(numbers, texts)
            elif kind == CREATE:
                program = programs[numbers[2]]
                instances[key] = Instance(program, numbers[3:], texts.decode().split("\0"))
                write_frame([DONE])
            elif kind == LOAD:
                path, source = texts.decode(errors="surrogateescape").split("\0", 1)
                programs[key] = Program(path, source)
                write_frame([DONE, programs[key].needs])
            else:
                del instances[key]
        except BaseException as error:
            if program is None:
                report(error, path, 0)
            else:
                report(error, program.path, program.line_of("step" if kind == STEP else "__init__"))


def end_with_merit() -> None:
    """A law that loops for ever would never see that Merit has gone."""
    poll = select.poll()
    poll.register(LINE, select.POLLRDHUP)
    poll.poll()
    # An idle runner ends by itself before this, and closes the law's files on the way.
    threading.Event().wait(1)
    os._exit(1)


def give_up(_number: int, _frame: object) -> None:
    raise TimeoutError("it took too long, and was stopped here")


if __name__ == "__main__":
    os.set_inheritable(LINE, False)
    signal.signal(signal.SIGUSR1, give_up)
    threading.Thread(target=end_with_merit, daemon=True).start()
    with contextlib.suppress(ConnectionError):
        serve()
