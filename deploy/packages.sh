# shellcheck shell=bash disable=SC2034
# The distribution's packages that Merit needs, and how to install them. Sourced by scripts.

build_packages=(
  g++ cmake ninja-build pkg-config
  libzmq3-dev libprotobuf-dev protobuf-compiler libmicrohttpd-dev libspdlog-dev libfmt-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libeigen3-dev libjs-dygraphs cppzmq-dev
  libmodbus-dev libzip-dev zlib1g-dev libexpat1-dev libuchardet-dev libcctz-dev tzdata
  coinor-libclp-dev
)
test_packages=(libgtest-dev libgmock-dev python3-venv spin)

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Ubuntu 22.04 lacks three of them. There the header of cppzmq comes with libzmq3-dev. Of toml++ and
# dygraphs the build reads only headers and a script, so a newer release's copies do.
is_present() {
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed* ]] ||
    [[ $1 == cppzmq-dev && -f /usr/include/zmq.hpp ]] || [[ -d $root/build/borrowed/$1 ]]
}

is_offered() {
  [[ $(LC_ALL=C apt-cache policy "$1") == *'Candidate: '[0-9]* ]]
}

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so these packages are assumed to be there: $*" >&2
    return
  fi
  local missing=() offered=() borrowed=() package as_root=()
  for package in "$@"; do
    is_present "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    as_root=(sudo)
  fi
  echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  for package in "${missing[@]}"; do
    case $package in
      cppzmq-dev) is_offered "$package" || continue ;;
      libtomlplusplus-dev | libjs-dygraphs) is_offered "$package" || { borrowed+=("$package") && continue; } ;;
    esac
    offered+=("$package")
  done
  ((${#borrowed[@]} == 0)) || "$root/deploy/borrow-packages.sh" "$root/build/borrowed" "${borrowed[@]}"
  ((${#offered[@]} == 0)) || "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${offered[@]}" >&2
}

# install_python FOLDER REQUIREMENTS: into a virtual environment, so it needs no root.
install_python() {
  if ! cmp -s "$2" "$1/${2##*/}"; then
    echo "Installing with pip into $1: $(grep -v '^#' "$2" | cut -d = -f 1 | uniq | xargs)" >&2
    /usr/bin/python3 -m venv "$1"
    "$1/bin/pip" install --quiet --no-compile --disable-pip-version-check --requirement "$2" >&2
    cp "$2" "$1"
  fi
}
