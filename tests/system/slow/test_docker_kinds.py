"""The testbed under engines that map users, each in namespaces apart from the host's engine."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import MERIT, Deployment, call, eventually, require

ROOTLESS = "/usr/share/docker.io/contrib/dockerd-rootless.sh"
AS_NOBODY = ("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups")
# A /run of its own hides the host's engine. The shell stays as long as its input does.
NAMESPACES = """ip link set lo up && mount -t tmpfs -o mode=1777 none /run
printf 'nobody:200000:65536\\nnogroup:200000:65536\\n' >/run/ids && echo {} >/run/daemon.json
mount --bind /run/ids /etc/subuid && mount --bind /run/ids /etc/subgid
mknod -m 666 /run/tun c 10 200 && mount --bind /run/tun /dev/net/tun
echo ready; read -r _"""


@pytest.fixture(params=["userns", "rootless"])
def engine(request, background):
    """A folder of its user's, and the words that run a command as that user, beside the engine."""
    require(os.geteuid() == 0 and shutil.which("dockerd"), "root and dockerd")
    has_tools = all(map(shutil.which, (ROOTLESS, "rootlesskit", "slirp4netns", "newuidmap")))
    require(has_tools or request.param == "userns", "rootlesskit, slirp4netns and uidmap")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    holder = background("unshare", "--net", "--mount", "sh", "-ec", NAMESPACES, **pipes)
    assert holder.stdout.readline() == "ready\n"
    with tempfile.TemporaryDirectory() as home:
        prefix = ("nsenter", f"--target={holder.pid}", "--net", "--mount")
        daemon = ("dockerd", "--userns-remap=nobody:nogroup")
        if request.param == "rootless":
            shutil.chown(home, "nobody")
            prefix += (*AS_NOBODY, "env", f"HOME={home}", f"XDG_RUNTIME_DIR={home}")
            prefix += (f"DOCKER_HOST=unix://{home}/docker.sock",)
            daemon = (ROOTLESS,)
        os.chmod(home, 0o755)
        options = ("--config-file=/run/daemon.json", f"--data-root={home}/data", "-s", "vfs")
        process = background(*prefix, *daemon, *options)
        try:
            info = eventually(
                lambda: (
                    call(*prefix, "docker", "system", "df", check=False).returncode == 0
                    and call(*prefix, "docker", "info").stdout
                ),
                "the engine",
            )
            assert request.param in info
            yield Path(home), prefix
        finally:
            process.terminate()
            process.wait(120)


def test_containers_read_their_keys_and_write_the_record(base_image, engine):
    home, prefix = engine
    call("docker", "save", "--output", home / "base.tar", base_image)
    (home / "base.tar").chmod(0o644)
    call(*prefix, "docker", "load", "--input", home / "base.tar")
    fleet = Deployment(home / "fleet", (*prefix, "env", "MERIT_TOKEN=sesame"))
    call(*prefix, MERIT, "init", "one-crash", "--compose", "--out", fleet.folder)
    try:
        dashboard = fleet.merit("up", "--base-image", base_image, "--coordinator").stdout
        fleet.settles_at(4400)
        post = ["curl", "--silent", "--fail", "--noproxy", "*", "--oauth2-bearer", "sesame"]
        post += ["--data", '{"do": "load", "mw": 300}', dashboard.split()[5] + "events"]
        eventually(lambda: call(*prefix, *post, check=False).returncode == 0, "the dashboard")
        eventually(lambda: fleet.status()["asked"]["load_mw"] == 300, "the record")
        fleet.merit("ctl", "restart", 1)
        fleet.settles_at(3225)
    finally:
        fleet.merit("down")
    assert call(*prefix, "docker", "ps", "--all", "--quiet").stdout == ""
