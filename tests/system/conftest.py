"""Fixtures for the tests that use Merit together with other real programs."""

import fcntl
import os
import shutil
import subprocess
import uuid

import pytest
from harness import BUILD, ROOT, Deployment, call, merit, require
from plants import Plants


@pytest.fixture
def deploy(tmp_path):
    """Writes and starts a deployment, and takes it down after the test."""
    made = []

    def make(scenario, *options, up=(), prefix=()):
        deployment = Deployment(tmp_path / f"fleet {len(made)}", prefix)
        merit("init", scenario, "--out", deployment.folder, *options)
        made.append(deployment)
        if up is not None:
            deployment.merit("up", *up)
        return deployment

    yield make
    for deployment in made:
        deployment.merit("down", check=False)


@pytest.fixture
def plants(tmp_path):
    made = Plants(tmp_path)
    yield made
    for device in made:
        device.stop()


@pytest.fixture
def background():
    """Starts programs that are killed after the test."""
    started = []

    def start(*command, **options):
        started.append(subprocess.Popen([str(word) for word in command], text=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def pytest_configure(config):
    config.addinivalue_line("markers", "alone: no other test runs beside it")


@pytest.fixture(autouse=True)
def turn(request):
    """Fifteen containers need the machine, or Docker's health checks time out."""
    is_alone = request.node.get_closest_marker("alone") is not None
    with (BUILD / "tests.gate").open("w") as gate, (BUILD / "tests.lock").open("w") as lock:
        # Who waits for the machine holds the gate, so that others cannot keep coming.
        fcntl.flock(gate, fcntl.LOCK_EX)
        fcntl.flock(lock, fcntl.LOCK_EX if is_alone else fcntl.LOCK_SH)
        fcntl.flock(gate, fcntl.LOCK_UN)
        yield
        fcntl.flock(lock, fcntl.LOCK_UN)


@pytest.fixture(scope="session")
def base_image():
    """MERIT_BASE_IMAGE, or else one made for this run."""
    has_docker = shutil.which("docker") and call("docker", "info", check=False).returncode == 0
    require(has_docker, "a Docker engine")
    if image := os.environ.get("MERIT_BASE_IMAGE"):
        yield image
        return
    require(shutil.which("debootstrap") and os.geteuid() == 0, "MERIT_BASE_IMAGE, or debootstrap")
    image = f"merit-test-base:{uuid.uuid4().hex[:8]}"
    call(ROOT / "deploy/make-base-image.sh", image, timeout=900)
    yield image
    call("docker", "image", "rm", image, check=False)
