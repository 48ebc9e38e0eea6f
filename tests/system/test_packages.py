"""Merit as it is installed, with no checkout in reach."""

import json
import shutil
import uuid

from harness import BUILD, ROOT, call, require


def assert_ran_the_demo(output):
    summary = json.loads(output)
    assert summary["real_time"] and len(summary["units"]) == 15
    assert summary["max_error_mw"] < 0.1


def test_the_deb_runs_the_demo_in_a_clean_container(base_image, tmp_path):
    require(shutil.which("dpkg-shlibdeps") and shutil.which("file"), "dpkg-dev and file")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    listing = call("dpkg-deb", "--contents", package).stdout
    for path in (
        "merit-agent@.service",
        "peer.proto",
        "demo.toml",
        "completions/merit",
        "include/merit/law.h",
    ):
        assert path in listing

    # The container installs the dependencies from wherever this host would.
    proxy = call("apt-config", "dump", "--no-empty", "Acquire::http::Proxy").stdout
    (tmp_path / "proxy.conf").write_text(proxy)
    script = (
        "cp /in/proxy.conf /etc/apt/apt.conf.d/ && apt-get update >&2"
        f" && apt-get install -y --no-install-recommends /in/{package.name} >&2"
        " && grep -q ExecStart=/usr/bin/merit-agent /usr/lib/systemd/system/merit-agent@.service"
        " && cd /var/tmp && merit run demo --json"
    )
    name = f"merit-test-{uuid.uuid4().hex[:8]}"
    options = ["--rm", "--name", name, "--network", "host", "--env", "http_proxy"]
    try:
        run = ["docker", "run", *options, "--volume", f"{tmp_path}:/in:ro", base_image]
        assert_ran_the_demo(call(*run, "sh", "-c", script, timeout=900).stdout)
    finally:
        call("docker", "rm", "--force", name, check=False)


def test_a_build_installed_to_a_prefix_runs_the_demo_without_its_checkout(tmp_path):
    hide = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    hide += ['for folder in "$0" "$1"; do mount -t tmpfs none "$folder"; done; shift; exec "$@"']
    hide += [BUILD, ROOT]
    require(call(*hide, "true", check=False).returncode == 0, "mount namespaces")
    call("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert_ran_the_demo(
        call(*hide, tmp_path / "bin/merit", "run", "demo", "--json", cwd="/").stdout
    )
