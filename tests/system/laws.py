"""Laws for the tests, and the case that they must all get right."""

import csv
import re

from harness import ROOT

# Ĝ at 2630 MW with a fifth of all messages lost. The unit that knows the load crashes.
LOSSY_CRASH = [
    "recovery",
    *("--set", "fleet.topology=paper-undirected", "--set", "network.loss=0.2"),
    *("--set", "event.1.at=2", "--set", "expect={max_error_mw=0.1,max_mismatch_mw=0.1}"),
]
CALM = ["demo", "--set", "event=[]", "--set", "expect={}"]


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def manual_law(folder):
    """The one that the manual opens with."""
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/laws.md").read_text(), re.DOTALL)[1]
    assert len(code.splitlines()) <= 30
    (folder / "mine.py").write_text(code)
    return folder / "mine.py"


def starter_with(folder, line, name="faulty.py"):
    """The starter, with a first line in its step. Returns the file and that line's number."""
    lines = (ROOT / "examples/laws/starter.py").read_text().splitlines()
    at = 1 + next(i for i, text in enumerate(lines) if "def step" in text)
    lines.insert(at, " " * 8 + line)
    (folder / name).write_text("\n".join(lines) + "\n")
    return folder / name, at + 1


def law(path):
    return ["--set", f"algorithm.law={path}"]
