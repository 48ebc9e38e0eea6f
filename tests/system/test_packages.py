"""Merit as it is installed, with no checkout in reach."""

import json
import os
import shlex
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
    for path in ("merit-agent@.service", "peer.proto", "demo.toml", "completions/merit"):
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


def test_a_clone_installed_to_a_prefix_runs_the_demo(tmp_path):
    # Without a compiler cache this is a second full build.
    require((ROOT / ".git").exists() and shutil.which("ccache"), "a git checkout and ccache")
    clone, prefix = tmp_path / "clone", tmp_path / "prefix"
    call("git", "clone", "--quiet", ROOT.as_uri(), clone)
    options = ["-DMERIT_TESTS=OFF", *shlex.split(os.environ.get("MERIT_CMAKE_ARGS", ""))]
    call("cmake", "-S", clone, "-B", clone / "build", "-G", "Ninja", *options)
    environment = {**os.environ, "CCACHE_BASEDIR": str(clone)}
    call("cmake", "--build", clone / "build", timeout=1800, env=environment)
    call("cmake", "--install", clone / "build", "--prefix", prefix)
    shutil.rmtree(clone)
    assert_ran_the_demo(call(prefix / "bin/merit", "run", "demo", "--json", cwd="/").stdout)
