"""Setting a build up. What Ubuntu 22.04 lacks comes from a mirror laid out as Ubuntu's are."""

import hashlib
import os
import shutil

import pytest
from harness import ROOT, call, require

LACKING = {
    "libtomlplusplus-dev": "usr/include/toml++/toml.h",
    "libjs-dygraphs": "usr/share/javascript/dygraphs/dygraph.min.js",
}


def size_and_hash(path):
    return path.stat().st_size, hashlib.sha256(path.read_bytes()).hexdigest()


def publish(mirror, suite, files):
    """A package for each of `files`, in the component `universe`."""
    entries = []
    for package, file in files.items():
        tree = mirror / "trees" / package
        control = f"Package: {package}\nVersion: 1\nArchitecture: all\nDescription: a stand-in\n"
        for path, text in ((tree / "DEBIAN/control", control), (tree / file, suite)):
            path.parent.mkdir(parents=True)
            path.write_text(text)
        call("dpkg-deb", "--build", tree, mirror / f"{package}.deb")
        size, digest = size_and_hash(mirror / f"{package}.deb")
        entries.append(f"{control}Filename: {package}.deb\nSize: {size}\nSHA256: {digest}\n")
    architecture = call("dpkg", "--print-architecture").stdout.strip()
    index = f"universe/binary-{architecture}/Packages"
    folder = mirror / "dists" / suite
    (folder / index).parent.mkdir(parents=True)
    (folder / index).write_text("\n".join(entries))
    size, digest = size_and_hash(folder / index)
    (folder / "Release").write_text(
        f"Codename: {suite}\nComponents: universe\nArchitectures: {architecture}\n"
        f"Date: Thu, 21 Apr 2022 00:00:00 UTC\nSHA256:\n {digest} {size} {index}\n"
    )


@pytest.fixture
def install(tmp_path):
    """Runs the bootstrap's installer in a copy of the source, as on a bare Ubuntu 22.04."""
    require(shutil.which("apt-get") and os.geteuid() == 0, "apt-get, and root")
    ignored = shutil.ignore_patterns("build*", ".git", "results", "testbed")
    shutil.copytree(ROOT, tmp_path / "the source", ignore=ignored)
    publish(tmp_path / "mirror", "jammy", {"other": "usr/other"})
    publish(tmp_path / "mirror", "noble", LACKING)
    system = tmp_path / "system"
    for folder in ("etc/apt/apt.conf.d", "var/lib/apt/lists", "var/cache/apt", "var/lib/dpkg"):
        (system / folder).mkdir(parents=True)
    (system / "var/lib/dpkg/status").touch()
    (system / "etc/apt/preferences").write_text(
        "Package: *\nPin: release n=noble\nPin-Priority: -1"
    )

    def run(settings):
        line = f"deb [trusted=yes] file:{tmp_path}/mirror jammy universe\n"
        (system / "etc/apt/sources.list").write_text(line)
        (system / "apt.conf").write_text(f'Dir "{system}";\n{settings}')
        own = {"APT_CONFIG": system / "apt.conf", "DPKG_ADMINDIR": system / "var/lib/dpkg"}
        script = f'set -euo pipefail; source "$0"; install_missing {" ".join(LACKING)}'
        installer = tmp_path / "the source/deploy/packages.sh"
        return call("bash", "-c", script, installer, env={**os.environ, **own}, check=False)

    return run


def test_what_ubuntu_22_04_lacks_is_borrowed_and_the_build_finds_it(install, tmp_path):
    unsigned = 'Acquire::AllowInsecureRepositories "1"; APT::Get::AllowUnauthenticated "1";'
    done = install(unsigned)
    assert done.returncode == 0, done.stderr
    assert install(unsigned).stderr == ""
    assert not list((tmp_path / "system").rglob("*noble*"))

    build = tmp_path / "the source/build"
    options = ["-DMERIT_TESTS=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_tomlplusplus=ON"]
    call("cmake", "-S", build.parent, "-B", build, "-G", "Ninja", *options)
    commands = call("ninja", "-C", build, "-t", "commands").stdout
    assert "borrowed/libtomlplusplus-dev/usr/include" in commands
    assert "borrowed/libjs-dygraphs/" + LACKING["libjs-dygraphs"] in commands


def test_nothing_is_borrowed_that_the_systems_keys_do_not_vouch_for(install, tmp_path):
    done = install("")
    assert done.returncode == 1 and "not signed" in done.stderr
    assert "unpack each with: dpkg-deb -x" in done.stderr
    assert not list((tmp_path / "the source/build/borrowed").iterdir())


def test_configuring_again_changes_no_command_so_nothing_is_built_twice(tmp_path):
    def commands():
        call("cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", "-DMERIT_TESTS=OFF")
        return call("ninja", "-C", tmp_path, "-t", "commands").stdout.splitlines()

    assert commands() == commands()
