"""Runs the commands of the README and the tutorials as they are written."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from harness import BUILD, ROOT, call, merit


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/own-law.md", "docs/ramps.md"]
)
def test_every_command_works(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    # The bootstrap script is what runs this test.
    script = "".join(block for block in blocks if "bootstrap.sh" not in block)
    assert "merit " in script
    path = os.pathsep.join([str(BUILD / "bin"), str(Path(sys.executable).parent), os.defpath])
    call("bash", "-e", "-c", script, cwd=tmp_path, env={**os.environ, "PATH": path})
    for named in re.findall(r"`([\w/-]+/[\w-]+\.(?:svg|html|csv))`", (ROOT / page).read_text()):
        assert (tmp_path / named).exists()


def test_every_command_has_help_and_a_version():
    commands = re.findall(r"^  ([a-z]+)  ", merit("--help").stdout, re.MULTILINE)
    assert len(commands) == 21
    manual = (ROOT / "docs/scenarios.md").read_text()
    for command in commands:
        assert f"merit {command}" in merit(command, "--help").stdout
        assert merit(command, "--version").stdout == merit("--version").stdout
        assert f"`merit {command}" in manual
