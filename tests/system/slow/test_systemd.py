"""Two lab hosts that share their homes, each a container with a real systemd and sshd."""

import os
import uuid

import pytest
from harness import BUILD, call, eventually
from laws import law, manual_law

DOCKERFILE = """FROM {base}
RUN apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \\
    --no-install-recommends systemd dbus libpam-systemd openssh-server procps python3 \\
    && useradd -m lab
STOPSIGNAL SIGRTMIN+3
# systemd hands out credentials by mounts, which must propagate.
CMD mount -o remount,rw /sys/fs/cgroup; mount --make-rshared /; exec /lib/systemd/systemd
"""
HOSTS = (1, 2)


class Hosts:
    def __init__(self, folder, image):
        self.folder, self.image = folder, image
        self.tag = f"merit-test-{uuid.uuid4().hex[:8]}"
        self.subnet = f"10.79.{os.getpid() % 250}"

    def create(self):
        call("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.folder / "key")
        call("docker", "network", "create", "--subnet", f"{self.subnet}.0/24", self.tag)
        for host in HOSTS:
            options = [
                "--name",
                f"{self.tag}-{host}",
                "--hostname",
                f"lab{host}",
                "--tmpfs",
                "/run",
            ]
            options += ["--network", self.tag, "--ip", self.address(host), "--cgroupns", "private"]
            options += ["--cap-add", "SYS_ADMIN", "--security-opt", "apparmor=unconfined"]
            call("docker", "run", "--detach", *options, "-v", f"{self.tag}:/home", self.image)
            for home in ("/root", "/home/lab"):
                key = (self.folder / "key.pub").read_text()
                self.run(host, f"mkdir -p {home}/.ssh; echo '{key}' >{home}/.ssh/authorized_keys")
            self.await_boot(host)

    def remove(self):
        call("docker", "rm", "--force", *(f"{self.tag}-{host}" for host in HOSTS), check=False)
        for kind in ("network", "volume"):
            call("docker", kind, "rm", self.tag, check=False)

    def address(self, host):
        return f"{self.subnet}.{10 + host}"

    def run(self, host, script, **options):
        return call("docker", "exec", f"{self.tag}-{host}", "sh", "-c", script, **options).stdout

    def await_boot(self, host):
        state = "systemctl is-system-running"
        eventually(
            lambda: self.run(host, state, check=False).strip() in ("running", "degraded"), "it"
        )

    def reboot(self, host):
        call("docker", "restart", "--time", 60, f"{self.tag}-{host}")
        self.await_boot(host)

    def agents(self, host, name=""):
        return self.run(host, f"pgrep -f '{name}/agent[.]toml'", check=False).split()

    def crash_again_and_again(self, host, name):
        for _ in range(7):
            (pid,) = eventually(lambda: self.agents(host, name), "systemd to restart it")
            self.run(host, f"kill -ABRT {pid}")
            eventually(lambda gone=pid: gone not in self.agents(host, name), "its end")

    def file(self, user):
        options = ["-i", f"{self.folder}/key", "-o", f"UserKnownHostsFile={self.folder}/known"]
        options += ["-o", "StrictHostKeyChecking=accept-new"]
        tables = (
            f'[[host]]\nssh = "{user}@{self.address(host)}"\nssh_options = {options}\n'
            'folder = "it\'s 100% $mine"\n'
            for host in HOSTS
        )
        (self.folder / "hosts.toml").write_text("".join(tables))
        return self.folder / "hosts.toml"


@pytest.fixture(scope="module")
def systemd_image(base_image):
    image = f"merit-test-systemd:{uuid.uuid4().hex[:8]}"
    build = ["docker", "build", "--network", "host", "--build-arg", "http_proxy", "--tag", image]
    call(*build, "-", input=DOCKERFILE.format(base=base_image), timeout=900)
    yield image
    call("docker", "image", "rm", image, check=False)


@pytest.fixture
def hosts(systemd_image, tmp_path):
    made = Hosts(tmp_path, systemd_image)
    try:
        made.create()
        yield made
    finally:
        made.remove()


@pytest.mark.parametrize("user", ["root", "lab"])
def test_agents_survive_a_crash_loop_and_a_reboot(hosts, deploy, user):
    for host in HOSTS:
        hosts.run(host, "loginctl enable-linger lab")
    fleet = deploy("one-crash", "--hosts", hosts.file(user))
    assert fleet.name in hosts.run(1, f"cat /proc/{hosts.agents(1)[0]}/cgroup")
    fleet.merit("ctl", "load", 300)
    hosts.crash_again_and_again(1, "unit-1")
    for _ in range(6):
        fleet.merit("ctl", "restart", 2)
    fleet.settles_at(3225)

    fleet.merit("ctl", "crash", 3)
    hosts.reboot(1)
    # Unit 3 was asked to crash, and units 2 and 4 are the other host's.
    fleet.settles_at(3300, out=["3"])
    assert len(hosts.agents(1)) == 1
    fleet.merit("ctl", "pause", 2, 0.5)
    fleet.merit("ctl", "leave", 4)
    fleet.merit("down")
    hosts.reboot(2)
    for host in HOSTS:
        assert not hosts.agents(host)
        assert not hosts.run(host, f"find /etc /home /run -name '{fleet.name}-*.service'")


def test_a_service_runs_a_law_with_the_python_that_was_checked(hosts, deploy, tmp_path):
    mine = manual_law(tmp_path)
    mine.write_text("import sys\nassert '100%' in sys.executable\n" + mine.read_text())
    for host in HOSTS:
        hosts.run(host, "mkdir '/root/100% \"own\"' && ln -s /usr/bin/python3 /root/100*/")
    file = hosts.file("root")
    file.write_text(
        file.read_text().replace("folder =", "python = '100% \"own\"/python3'\nfolder =")
    )
    fleet = deploy("one-crash", "--hosts", file, *law(mine))
    fleet.merit("ctl", "leave", 4)
    hosts.reboot(1)
    fleet.settles_at(4533.333, out=["4"])


def test_down_finds_agents_whichever_way_linger_has_changed(hosts, deploy):
    hosts.run(1, "loginctl enable-linger lab")
    fleet = deploy("one-crash", "--hosts", hosts.file("lab"))
    # A login keeps the user's services alive once the user no longer lingers.
    ssh = ["-i", hosts.folder / "key", "-o", f"UserKnownHostsFile={hosts.folder}/known"]
    call("ssh", *ssh, f"lab@{hosts.address(1)}", "setsid -f sleep 600 >/dev/null 2>&1")
    hosts.run(1, "loginctl disable-linger lab")
    hosts.run(2, "loginctl enable-linger lab")
    assert [len(hosts.agents(host)) for host in HOSTS] == [2, 2]
    fleet.merit("down")
    assert [hosts.agents(host) for host in HOSTS] == [[], []]


@pytest.mark.parametrize("security", [[], ["--plaintext"]])
def test_the_installed_unit_survives_them_too(hosts, deploy, tmp_path, security):
    fleet = deploy("one-crash", "--hosts", hosts.file("root"), *security)
    fleet.merit("down")
    # The bundle that `up` has left there stands in for the package's program.
    call("cmake", "--install", BUILD, "--prefix", "/usr", env={**os.environ, "DESTDIR": tmp_path})
    unit = tmp_path / "usr/lib/systemd/system/merit-agent@.service"
    for host, units in ((1, "unit-1 unit-3"), (2, "unit-2 unit-4")):
        call("docker", "cp", unit, f"{hosts.tag}-{host}:/usr/lib/systemd/system/")
        hosts.run(
            host,
            "cp -rL /root/it*/*/programs/* /usr/bin/ && chmod -R a+rX /usr/bin/lib /usr/bin/merit-*"
            " && cp -r /root/it*/*/agents /etc/merit"
            f" && for unit in {units}; do systemctl enable --now merit-agent@$unit; done",
        )
    try:
        eventually(lambda: fleet.merit("status", check=False).returncode == 0, "the agents")
    finally:
        print(hosts.run(1, "journalctl --lines 12 --unit 'merit-agent@*'"))
    fleet.settles_at(4400)
    hosts.crash_again_and_again(1, "unit-1.service")
    hosts.reboot(2)
    fleet.settles_at(4400)
