#!/usr/bin/env bash
# Makes a base image for the testbed where no image registry can be reached. Needs root.
# usage: make-base-image.sh [--suite SUITE] TAG [MIRROR]
# The suite and the mirror are by default those that this Debian or Ubuntu host installs from.
set -euo pipefail
# shellcheck source=/dev/null
own_suite=$(source /etc/os-release && echo "$VERSION_CODENAME")
suite=$own_suite
if [[ ${1:-} == --suite ]]; then
  suite=${2:?--suite needs a name, such as trixie}
  shift 2
fi
tag=${1:?usage: make-base-image.sh [--suite SUITE] TAG [MIRROR]}
# shellcheck disable=SC2016  # apt fills these in, not the shell
mirror=${2:-$(apt-get indextargets --format '$(REPO_URI)' "Release: $own_suite" 'Created-By: Packages' | sed -n 1p)}
if [[ -z $mirror ]]; then
  echo "Found no mirror for $suite: run apt-get update, or name one." >&2
  exit 2
fi
if [[ -z ${http_proxy:-} ]]; then
  proxy=
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  [[ -z $proxy ]] || export http_proxy=$proxy
fi

tree=$(mktemp -d)
trap 'rm -rf --one-file-system "$tree"' EXIT
chmod 755 "$tree"
debootstrap --variant=minbase "$suite" "$tree" "$mirror" | tail -n 1
rm -rf "$tree"/var/cache/apt/archives/*.deb "$tree"/var/lib/apt/lists/* "$tree"/usr/share/{doc,locale,man}/*
tar -C "$tree" -c . | docker import --change 'LABEL org.merit.base=true' - "$tag"
