"""The 15-container testbed, disturbed with Docker's own commands."""

import json
import os
import shutil

import pytest
from harness import Deployment, call, eventually, http, optimal_cost, read_toml


@pytest.fixture
def compose(tmp_path, monkeypatch):
    """The host's own Compose, or the v2 plug-in that MERIT_COMPOSE_V2 names."""
    if program := os.environ.get("MERIT_COMPOSE_V2"):
        plugins = tmp_path / "docker/cli-plugins"
        plugins.mkdir(parents=True)
        (plugins / "docker-compose").symlink_to(program)
        monkeypatch.setenv("DOCKER_CONFIG", str(plugins.parent))
        call("docker", "compose", "version")


@pytest.mark.alone
def test_the_testbed_survives_what_docker_can_do_to_it(
    base_image, compose, deploy, tmp_path, monkeypatch
):
    monkeypatch.setenv("MERIT_TOKEN", os.urandom(8).hex())
    fleet = deploy("demo", "--compose", up=["--base-image", base_image, "--coordinator"])
    network = f"{fleet.name}_default"
    label = f"label=org.merit.fleet={fleet.name}"

    def docker(*words, unit):
        return call("docker", *words, f"{fleet.name}-unit-{unit}").stdout.strip()

    fleet.settles_at(32256.754)
    assert docker("inspect", "--format", "{{.Config.User}}", unit=1).split(":")[0] not in ("", "0")
    image = ["docker", "run", "--rm", "--entrypoint", "find", f"merit-testbed:{fleet.name}"]
    assert call(*image, "/opt", "-name", "*.key", "-o", "-name", "*.toml").stdout == ""

    docker("stop", unit=8)
    fleet.settles_at(31987.883, out=["8"])
    assert "handed the token over" in fleet.merit("logs", 8).stdout
    docker("start", unit=8)
    fleet.merit("ctl", "load", 2550)
    fleet.settles_at(31417.058)

    docker("kill", unit=3)
    fleet.settles_at(optimal_cost(tmp_path, 2550, ["3"]), out=["3"])
    fleet.merit("ctl", "restart", 3)
    docker("restart", unit=5)
    fleet.settles_at(31417.058)

    without_12 = optimal_cost(tmp_path, 2550, ["12"])
    docker("network", "disconnect", network, unit=12)
    fleet.settles_at(without_12, out=["12"])
    (advice,) = [one["advice"] for one in fleet.last["differences"] if one["unit"] == "12"]
    call(*advice.split("`")[1].split())
    fleet.settles_at(31417.058)
    docker("pause", unit=12)
    fleet.settles_at(without_12, out=["12"])
    docker("unpause", unit=12)
    fleet.settles_at(31417.058)

    base = f"http://127.0.0.1:{read_toml(fleet.folder / 'deployment.toml')['dashboard_port']}/"
    assert http(base + "state", Host="example.test")[0] == 403
    assert http(base + "metrics", Host="coordinator:8080")[0] == 200
    headers = {"Authorization": f"Bearer {os.environ['MERIT_TOKEN']}"}
    crash = json.dumps({"do": "crash", "unit": 12}).encode()
    assert http(base + "events", crash, **headers)[0] == 202
    fleet.settles_at(without_12, out=["12"])
    assert fleet.status()["units"][11]["asked"] == "crashed"

    fleet.merit("ctl", "crash", 7)
    assert http(base + "events", b'{"do": "join", "unit": 7}', **headers)[0] == 202
    eventually(lambda: "its container may be stopped" in http(base + "state")[1], "the reason")
    fleet.merit("ctl", "join", 7)

    # An agent that hangs is ended by its health check, and the coordinator gives the next its load.
    hung_since = docker("inspect", "--format", "{{.State.StartedAt}}", unit=3)
    call("docker", "exec", f"{fleet.name}-unit-3", "sh", "-c", "kill -STOP $(cat /tmp/heartbeat)")
    copy = Deployment(tmp_path / "copy")
    shutil.copytree(fleet.folder, copy.folder)
    assert "another copy" in copy.fails("down", status=2)["text"]
    eventually(
        lambda: docker("inspect", "--format", "{{.State.StartedAt}}", unit=3) != hung_since,
        "its restart",
    )
    fleet.settles_at(without_12, out=["12"])

    health = ["inspect", "--format", "{{.State.Health.Status}}"]
    eventually(lambda: docker(*health, unit=1) == "healthy", "the health check")
    (fleet.folder / "compose.yaml").write_text("[[[")
    fleet.merit("down")
    for kind in (["ps", "--all"], ["network", "ls"], ["images"]):
        assert call("docker", *kind, "--quiet", "--filter", label).stdout == ""


def test_a_folder_may_be_moved(base_image, deploy, tmp_path):
    fleet = deploy("one-crash", "--compose", up=["--base-image", base_image])
    fleet.folder = fleet.folder.rename(tmp_path / "moved")
    fleet.merit("ctl", "restart", 2)
    fleet.settles_at(4400)


def test_keys_that_a_container_cannot_read_are_named(base_image, deploy):
    fleet = deploy("one-crash", "--compose", up=None)
    (fleet.folder / "agents/unit-1").chmod(0o077)
    assert "a container cannot read" in fleet.fails("up", "--base-image", base_image)["text"]
    (fleet.folder / "agents/unit-1").chmod(0o700)
