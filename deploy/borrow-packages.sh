#!/usr/bin/env bash
# Unpacks packages that Ubuntu 22.04 lacks, each into FOLDER/PACKAGE. They are those of Ubuntu 24.04,
# from the same mirror and under the same keys. Nothing is installed, and apt's own lists stay as they are.
# usage: borrow-packages.sh FOLDER PACKAGE...
set -euo pipefail
folder=${1:?usage: borrow-packages.sh FOLDER PACKAGE...}
shift

# shellcheck disable=SC2016  # apt fills this in, not the shell
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Release: jammy' 'Component: universe' | sed -n 1p)
if [[ -z $mirror ]]; then
  echo "apt has no package $*. Merit needs Debian 12, or Ubuntu 22.04 with 'universe', or newer." >&2
  exit 1
fi

mkdir -p "$folder"
work=$(mktemp -d "$(realpath "$folder")/part.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial nothing
echo "deb $mirror noble universe" >sources.list
# The system's hooks and pins are for its own lists, and the hooks may need root.
printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >apt.conf
apt=(apt-get -qq -c apt.conf -o "Dir::Etc::SourceList=$work/sources.list"
  -o "Dir::Etc::SourceParts=$work/nothing" -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work"
  -o Dir::Etc::Preferences=/dev/null -o "Dir::Etc::PreferencesParts=$work/nothing"
  -o Acquire::Languages=none)

echo "Unpacking from Ubuntu 24.04 into $folder: $*" >&2
if ! "${apt[@]}" update --error-on=any || ! "${apt[@]}" download "$@"; then
  echo "Ubuntu 22.04 lacks $*, and they could not be had from noble at $mirror." >&2
  echo "Fetch those of Ubuntu 24.04, and unpack each with: dpkg-deb -x FILE $folder/PACKAGE" >&2
  exit 1
fi
for package in "$@"; do
  dpkg-deb -x "$package"_*.deb "$package"
  mv -T "$package" "../$package"
done
