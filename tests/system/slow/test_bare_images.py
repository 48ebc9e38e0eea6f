"""The README's two commands, on systems that have nothing installed."""

import shutil
import uuid

import pytest
from harness import ROOT, call, require


@pytest.fixture(scope="module", params=["bookworm", "trixie"])
def bare_image(request):
    require(shutil.which("docker") and shutil.which("debootstrap"), "Docker and debootstrap")
    image = f"merit-test-bare:{uuid.uuid4().hex[:8]}"
    call(ROOT / "deploy/make-base-image.sh", "--suite", request.param, image, timeout=900)
    yield image
    call("docker", "image", "rm", image, check=False)


@pytest.mark.parametrize("command", ["run", "test"])
def test_a_readme_command_works_from_nothing(bare_image, command, tmp_path):
    call("git", "-C", ROOT, "archive", "--output", tmp_path / "merit.tar", "HEAD")
    # The container installs from wherever this host would, and trusts what this host does.
    proxy = call("apt-config", "dump", "--no-empty", "Acquire::http::Proxy").stdout
    (tmp_path / "proxy.conf").write_text(proxy)
    shutil.copy("/etc/ssl/certs/ca-certificates.crt", tmp_path)
    script = (
        "cp /in/proxy.conf /etc/apt/apt.conf.d/ && mkdir /merit && cd /merit"
        f" && tar -xf /in/merit.tar && deploy/bootstrap.sh {command}"
    )
    name = f"merit-test-{uuid.uuid4().hex[:8]}"
    options = ["--rm", "--init", "--name", name, "--network", "host", "--env", "http_proxy"]
    options += ["--env", "PIP_CERT=/in/ca-certificates.crt"]
    try:
        run = ["docker", "run", *options, "--volume", f"{tmp_path}:/in:ro", bare_image]
        output = call(*run, "sh", "-c", script, timeout=3600).stdout
    finally:
        call("docker", "rm", "--force", name, check=False)
    assert {"run": "every unit within 0.1 MW", "test": "100% tests passed"}[command] in output
