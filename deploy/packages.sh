# shellcheck shell=bash disable=SC2034
# The distribution's packages that Merit needs, and how to install them. Sourced by scripts.

build_packages=(
  g++ cmake ninja-build pkg-config
  libzmq3-dev libprotobuf-dev protobuf-compiler libboost-dev libspdlog-dev libfmt-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libeigen3-dev libjs-dygraphs cppzmq-dev
)
test_packages=(libgtest-dev libgmock-dev)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so these packages are assumed to be there: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    as_root=(sudo)
  fi
  echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
