# shellcheck shell=bash disable=SC2034
# The distribution's packages that Merit needs, and how to install them. Sourced by scripts.

build_packages=(
  g++ cmake ninja-build pkg-config
  libzmq3-dev libprotobuf-dev protobuf-compiler libmicrohttpd-dev libspdlog-dev libfmt-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libeigen3-dev libjs-dygraphs cppzmq-dev
  libmodbus-dev
)
test_packages=(libgtest-dev libgmock-dev python3-venv spin)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so these packages are assumed to be there: $*" >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    # Ubuntu 22.04 has no such package: its header comes with libzmq3-dev.
    if [[ $package == cppzmq-dev && -f /usr/include/zmq.hpp ]]; then
      continue
    fi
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
  if [[ -z $(apt-cache show cppzmq-dev 2>/dev/null) ]]; then
    mapfile -t missing < <(printf '%s\n' "${missing[@]}" | grep -vx cppzmq-dev)
  fi
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# install_python FOLDER REQUIREMENTS: into a virtual environment, so it needs no root.
install_python() {
  if ! cmp -s "$2" "$1/${2##*/}"; then
    echo "Installing with pip into $1: $(grep -v '^#' "$2" | cut -d = -f 1 | uniq | xargs)" >&2
    /usr/bin/python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2" >&2
    cp "$2" "$1"
  fi
}
