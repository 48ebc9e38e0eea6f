"""A real Slurm of one node, in a network namespace that has only loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

from harness import MERIT, call, eventually, require

CONFIGURATION = """
ClusterName=merit
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=101
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=3
PartitionName=main Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self):
        programs = ["munged", "slurmctld", "slurmd", "sbatch", "ip"]
        require(os.geteuid() == 0 and all(map(shutil.which, programs)), "root, Slurm and munge")
        # A socket's path must be short.
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-", dir="/tmp"))
        self.folder.chmod(0o755)
        self.namespace = f"merit-slurm-{uuid.uuid4().hex[:8]}"
        self.prefix = ["nsenter", f"--net=/run/netns/{self.namespace}"]
        self.prefix += ["env", f"SLURM_CONF={self.folder}/slurm.conf"]
        self.daemons = []

    def start(self):
        folder = self.folder
        host = socket.gethostname().split(".")[0]
        (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
        # No control group is used, but under v2 slurmd would ask systemd for one.
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (folder / "spool").mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        call("ip", "netns", "add", self.namespace)
        self.call("ip", "link", "set", "lo", "up")
        # Slurm's lookups find nothing on a host whose only address is 127.0.0.1.
        self.call("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        self.spawn("munged", "-Ff", *(f"--{k}={folder}/munge.{end}" for k, end in files.items()))
        eventually((folder / "munge.socket").exists, "munge")
        self.spawn("slurmctld", "-D")
        self.spawn("slurmd", "-D")
        eventually(lambda: "idle" in self.call("sinfo", check=False).stdout, "an idle node")

    def stop(self):
        if len(self.daemons) == 3:
            self.call("scancel", "--me", "--signal=KILL", "--full", check=False)
            self.call("scancel", "--me", check=False)
            eventually(lambda: not self.call("squeue", "-h", check=False).stdout, "no jobs")
        for daemon in reversed(self.daemons):
            daemon.kill()
            daemon.wait()
        call("ip", "netns", "delete", self.namespace, check=False)
        shutil.rmtree(self.folder)

    def spawn(self, *command):
        with (self.folder / f"{command[0]}.log").open("w") as log:
            self.daemons.append(subprocess.Popen([*self.prefix, *command], stdout=log, stderr=log))

    def call(self, *command, **options):
        return call(*self.prefix, *command, **options)

    def merit(self, *arguments, **options):
        return self.call(MERIT, *arguments, **options)

    def running(self):
        """The tasks, as scancel names them."""
        return self.call("squeue", "-h", "--array", "--states=RUNNING", "-o%i").stdout.split()
