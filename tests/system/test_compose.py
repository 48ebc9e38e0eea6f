"""The 15-container testbed, disturbed with Docker's own commands."""

import json
import os
import tomllib
import urllib.request

from harness import call, eventually, optimal_cost


def test_the_testbed_survives_what_docker_can_do_to_it(deploy, base_image, tmp_path, monkeypatch):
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
    docker("network", "connect", "--alias", "unit-12", network, unit=12)
    fleet.settles_at(31417.058)
    docker("pause", unit=12)
    fleet.settles_at(without_12, out=["12"])
    docker("unpause", unit=12)
    fleet.settles_at(31417.058)

    port = tomllib.loads((fleet.folder / "deployment.toml").read_text())["dashboard_port"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    headers = {"Authorization": f"Bearer {os.environ['MERIT_TOKEN']}"}
    crash = json.dumps({"do": "crash", "unit": 12}).encode()
    opener.open(urllib.request.Request(f"http://127.0.0.1:{port}/events", crash, headers))
    fleet.settles_at(without_12, out=["12"])

    health = ["inspect", "--format", "{{.State.Health.Status}}"]
    eventually(lambda: docker(*health, unit=1) == "healthy", "the health check")
    fleet.merit("down")
    for kind in (["ps", "--all"], ["network", "ls"], ["images"]):
        assert call("docker", *kind, "--quiet", "--filter", label).stdout == ""
