"""Three lab hosts, each a network namespace with a real sshd. The coordinator has a fourth."""

import json
import os
import shutil
import subprocess
import sys
import uuid

import pytest
from harness import call, eventually, require

HOSTS = (1, 2, 3)


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.tag = f"merit-{uuid.uuid4().hex[:8]}"
        self.made = []

    def on(self, host):
        return ("ip", "netns", "exec", f"{self.tag}-{host}")

    def wire(self):
        for host in (0, *HOSTS):
            call("ip", "netns", "add", f"{self.tag}-{host}")
            self.made.append(f"{self.tag}-{host}")
            call(*self.on(host), "ip", "link", "set", "lo", "up")
        call(*self.on(0), "ip", "link", "add", "lab", "up", "type", "bridge")
        call(*self.on(0), "ip", "address", "add", "10.77.0.100/24", "dev", "lab")
        for host in HOSTS:
            peer = ("peer", "name", "eth0", "netns", f"{self.tag}-{host}")
            call(*self.on(0), "ip", "link", "add", f"to{host}", "type", "veth", *peer)
            call(*self.on(0), "ip", "link", "set", f"to{host}", "master", "lab", "up")
            call(*self.on(host), "ip", "address", "add", f"10.77.0.{host}/24", "dev", "eth0")
            call(*self.on(host), "ip", "link", "set", "eth0", "up")

    def serve_ssh(self, background):
        for name in ("host_key", "user_key"):
            call("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.folder / name)
        (self.folder / "sshd_config").write_text(
            f"HostKey {self.folder}/host_key\nAuthorizedKeysFile {self.folder}/user_key.pub\n"
            "StrictModes no\nPidFile none\nUsePAM yes\n"
        )
        (self.folder / "ssh_config").write_text(
            f"IdentityFile {self.folder}/user_key\nUserKnownHostsFile {self.folder}/known\n"
            "StrictHostKeyChecking accept-new\nLogLevel error\n"
        )
        # A /run of its own also hides this machine's systemd.
        script = 'mount -t tmpfs none /run && mkdir /run/sshd && exec /usr/sbin/sshd -D -f "$0"'
        for host in HOSTS:
            background(*self.on(host), "sh", "-c", script, self.folder / "sshd_config")
            eventually(lambda h=host: ":22 " in call(*self.on(h), "ss", "-ltn").stdout, "sshd")

    def hosts_file(self, third=""):
        """The third host's table ends with `third`."""
        text = ""
        for host in HOSTS:
            jump = ', "-J", "root@10.77.0.1"' if host == 3 and "tunnel" in third else ""
            text += (
                f'[[host]]\nssh = "root@10.77.0.{host}"\nfolder = "{self.folder}/it\'s {host}"\n'
                f'ssh_options = ["-F", "{self.folder}/ssh_config"{jump}]\n'
            )
        (self.folder / "hosts.toml").write_text(text + third)
        return self.folder / "hosts.toml"

    def block(self, host, sources):
        rule = f"type filter hook input priority 0; ip saddr {{ {sources} }} drop;"
        call(*self.on(host), "nft", f"table inet cut {{ chain input {{ {rule} }}; }}")

    def processes(self):
        return [call("ip", "netns", "pids", name).stdout.split() for name in self.made[1:]]


@pytest.fixture
def lab(tmp_path, background):
    has_tools = all(shutil.which(tool) for tool in ("ip", "nft", "ssh", "/usr/sbin/sshd"))
    require(has_tools and os.geteuid() == 0, "root, iproute2, nftables and OpenSSH")
    made = Lab(tmp_path)
    try:
        made.wire()
        made.serve_ssh(background)
        yield made
    finally:
        for name in made.made:
            call("ip", "netns", "delete", name)


def test_up_play_and_down_through_a_real_partition(lab, deploy):
    fleet = deploy("demo", "--hosts", lab.hosts_file(), prefix=lab.on(0))
    for host in HOSTS:
        assert len(list((lab.folder / f"it's {host}").rglob("*.key"))) == 5
    summary = json.loads(fleet.merit("play", "crash", "--json").stdout)
    assert abs(summary["cost"] - 31417.058) < 1

    lab.block(3, "10.77.0.1, 10.77.0.2")
    eventually(lambda: fleet.status()["islands"] > 1, "the partition")
    eventually(lambda: fleet.status()["mismatch_mw"] > 100, "both sides to serve the load")
    call(*lab.on(3), "nft", "delete table inet cut")
    fleet.settles_at(31417.058)

    fleet.merit("down")
    eventually(lambda: [len(pids) for pids in lab.processes()] == [1, 1, 1], "only sshd to remain")


def test_a_host_behind_a_jump_host_is_reached_through_a_tunnel(lab, deploy):
    lab.block(3, "10.77.0.100")
    fleet = deploy("demo", "--hosts", lab.hosts_file("tunnel = true"), prefix=lab.on(0))
    fleet.settles_at(32256.754)


def test_a_failure_names_its_host_and_starts_nothing(lab, deploy, background):
    listen = "import socket, sys; s = socket.create_server(('', 7401)); print(); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    background(*lab.on(2), sys.executable, "-uc", listen, **pipes).stdout.readline()
    fleet = deploy("demo", "--hosts", lab.hosts_file(), prefix=lab.on(0), up=None)
    busy = fleet.merit("up", check=False)
    assert busy.returncode == 1
    assert "root@10.77.0.2" in busy.stderr and "0.0.0.0:7401: Address already in use" in busy.stderr
    assert not list(lab.folder.rglob("agent.pid"))

    call(*lab.on(0), "ip", "route", "add", "unreachable", "10.77.0.3")
    assert "root@10.77.0.3: ssh: connect" in fleet.merit("up", check=False).stderr
