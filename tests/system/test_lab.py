"""Three lab hosts, each a network namespace with a real sshd. The coordinator has a fourth."""

import json
import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from harness import BUILD, Deployment, call, eventually, require, serve
from laws import LOSSY_CRASH, law, manual_law

HOSTS = (1, 2, 3)
MOST_LOGINS = 10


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
            # A login then runs none of this machine's start-up files, and a cheap key exchange.
            f"SetEnv HOME={self.folder}\nKexAlgorithms curve25519-sha256\n"
            # Logins beyond what Merit promises are dropped for certain, and not at random.
            f"MaxStartups {MOST_LOGINS}\n"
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

    def hosts_file(self, third="", shares_home=False):
        """The third host's table ends with `third`."""
        text = ""
        for host in HOSTS:
            home = "shared" if shares_home else host
            jump = ', "-J", "root@10.77.0.1"' if host == 3 and "tunnel" in third else ""
            text += (
                f'[[host]]\nssh = "root@10.77.0.{host}"\nfolder = "{self.folder}/it\'s {home}"\n'
                f'ssh_options = ["-F", "{self.folder}/ssh_config"{jump}]\n'
            )
        (self.folder / "hosts.toml").write_text(text + third)
        return self.folder / "hosts.toml"

    def unblock(self, host):
        call(*self.on(host), "nft", "delete table inet cut")

    def block(self, host, sources, verdict="drop"):
        rule = f"type filter hook input priority 0; ip saddr {{ {sources} }} {verdict};"
        call(*self.on(host), "nft", f"table inet cut {{ chain input {{ {rule} }}; }}")

    def processes(self):
        return [call("ip", "netns", "pids", name).stdout.split() for name in self.made[1:]]


@pytest.fixture
def lab(tmp_path, background):
    has_tools = all(shutil.which(tool) for tool in ("ip", "nft", "curl", "ssh", "/usr/sbin/sshd"))
    require(has_tools and os.geteuid() == 0, "root, iproute2, nftables, curl and OpenSSH")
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
    lab.unblock(3)
    fleet.settles_at(31417.058)

    fleet.merit("down")
    eventually(lambda: [len(pids) for pids in lab.processes()] == [1, 1, 1], "only sshd to remain")


@pytest.mark.parametrize("language", ["python", "compiled"])
def test_a_law_is_carried_to_the_hosts(language, lab, deploy):
    path = manual_law(lab.folder) if language == "python" else BUILD / "bin/starter.so"
    hosts = lab.hosts_file(f'python = "{sys.executable}"')
    fleet = deploy(*LOSSY_CRASH, *law(path), "--hosts", hosts, prefix=lab.on(0))
    assert len(list((lab.folder / "it's 3").rglob(path.name))) == 5
    assert json.loads(fleet.merit("play", "--json").stdout)["max_error_mw"] < 0.1


def test_a_host_without_python_is_named_before_anything_starts(lab, deploy):
    hosts = lab.hosts_file('python = "~/no such/python"')
    options = [*law(manual_law(lab.folder)), "--hosts", hosts]
    said = deploy(*LOSSY_CRASH, *options, up=None, prefix=lab.on(0)).fails("up")["text"]
    assert "10.77.0.3" in said and "needs Python" in said and "10.77.0.2" not in said
    eventually(lambda: [len(pids) for pids in lab.processes()] == [1, 1, 1], "only sshd to remain")


def test_a_tunnel_that_dies_is_noticed_and_opened_again(lab, deploy, background):
    lab.block(3, "10.77.0.100")
    fleet = deploy("demo", "--hosts", lab.hosts_file("tunnel = true"), prefix=lab.on(0))
    fleet.settles_at(32256.754)
    _, base, _ = serve(background, "watch", fleet.folder, prefix=lab.on(0))

    def page():
        fetch = call(*lab.on(0), "curl", "--silent", "--noproxy", "*", base + "state")
        return json.loads(fetch.stdout)

    def third_host():
        return {(unit["state"], unit["agent"]) for unit in page().get("units", [])[2::3]}

    eventually(lambda: third_host() == {("active", "answering")}, "the dashboard")
    # Only a keep-alive can find this out: the open connections fall silent for good.
    logins = call(*lab.on(3), "ss", "-Htn", "state", "established", "sport = :22").stdout
    ports = ", ".join(line.split()[3].rpartition(":")[2] for line in logins.splitlines())
    for chain, rule in (
        ("old", f"tcp dport 22 tcp sport {{ {ports} }} drop"),
        ("ssh", "tcp dport 22 tcp flags == syn reject with tcp reset"),
    ):
        hook = f"type filter hook input priority 0; {rule};"
        call(*lab.on(3), "nft", f"table inet cut {{ chain {chain} {{ {hook} }}; }}")
    eventually(lambda: third_host() == {("unknown", "unreachable")}, "the dead tunnel")
    assert fleet.status()["units"][2]["agent"] == "unreachable"
    assert "unreachable" in fleet.fails("ctl", "crash", 3)["text"]
    call(*lab.on(3), "nft", "delete chain inet cut ssh")
    eventually(lambda: third_host() == {("active", "answering")}, "a new tunnel")
    assert page()["events"] == []


def test_many_units_on_a_shared_home_take_few_logins(lab, deploy, tmp_path):
    rows = "".join(f"{unit},0,10,0.01,0,100\n" for unit in range(45))
    (tmp_path / "units.csv").write_text("id,a,b,c,pmin,pmax\n" + rows)
    options = ["--load", 900, "--set", "algorithm.tick=0.1"]
    hosts = lab.hosts_file("tunnel = true", shares_home=True)
    fleet = deploy(tmp_path / "units.csv", "--hosts", hosts, *options, prefix=lab.on(0))
    assert len(list((lab.folder / "it's shared").glob("*/bundle-*"))) == 1
    events = ", ".join(f'{{ at = 0, do = "crash", unit = {unit} }}' for unit in range(3, 45))
    (tmp_path / "script.toml").write_text(f"duration = 0.5\nevent = [{events}]")
    fleet.merit("play", tmp_path / "script.toml")
    assert [unit["agent"] for unit in fleet.status()["units"]] == ["answering"] * 3 + [
        "stopped"
    ] * 42

    copy = Deployment(tmp_path / "copy", lab.on(0))
    shutil.copytree(fleet.folder, copy.folder)
    assert "another copy" in copy.fails("down", status=2)["text"]


def test_down_names_a_host_that_it_could_not_stop(lab, deploy):
    fleet = deploy("one-crash", "--hosts", lab.hosts_file(), prefix=lab.on(0))
    lab.block(2, "10.77.0.100", "reject")
    failed = fleet.fails("down")
    assert [(one["kind"], one["unit"]) for one in failed["differences"]] == [("unreachable", "2")]
    assert list(Deployment(lab.folder).agents()) == ["2"]
    lab.unblock(2)
    fleet.merit("down")
    assert not Deployment(lab.folder).agents()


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


def test_links_form_and_last_at_a_round_trip_of_two_seconds(lab, deploy, background, tmp_path):
    ends = [f"{lab.tag}-{host}" for host in (1, 2)]
    script = Path(__file__).with_name("long_link.py")
    assert background(sys.executable, script, *ends, 1, stdout=subprocess.PIPE).stdout.readline()
    # The coordinator keeps its own short way to both.
    for host in (1, 2):
        call(*lab.on(0), "ip", "route", "add", f"10.78.0.{host}", "via", f"10.77.0.{host}")
    (tmp_path / "far.toml").write_text(
        "".join(
            f'[[host]]\nssh = "root@10.77.0.{host}"\naddress = "10.78.0.{host}"\n'
            f'folder = "{tmp_path}/{host}"\nssh_options = ["-F", "{lab.folder}/ssh_config"]\n'
            for host in (1, 2)
        )
    )
    hosts = ["--hosts", tmp_path / "far.toml"]
    # `up` returns only once every link has formed.
    deploy("one-crash", *hosts, prefix=lab.on(0)).merit("down")
    # TCP can stall for a round trip or two, so for links to last the silence must be longer.
    fleet = deploy("one-crash", *hosts, "--set", "algorithm.silence=6", prefix=lab.on(0))
    whole_since = []

    def has_lasted():
        status = fleet.status()
        if status["islands"] > 1 or any(unit["links_down"] for unit in status["units"]):
            whole_since.clear()
            return False
        whole_since.append(status["units"][0]["ticks"])
        return whole_since[-1] - whole_since[0] > 1000

    eventually(has_lasted, "every link to last for five round trips")
