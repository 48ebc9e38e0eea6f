#!/usr/bin/env bash
# Builds the first release's two programs from the git history, into FOLDER/build/bin.
# usage: build-first-release.sh FOLDER
set -euo pipefail
folder=${1:?usage: build-first-release.sh FOLDER}
mkdir -p "$folder"
# Tests that run side by side each ask for it.
exec 9>"$folder.lock"
flock 9
if [[ ! -f $folder/CMakeLists.txt ]]; then
  git -C "$(dirname "${BASH_SOURCE[0]}")/../.." archive 90a21b4 | tar -C "$folder" -x
  # As quickly as can be: its agents spend their time in the libraries.
  if command -v clang++ >/dev/null; then
    printf '#include <%s>\n' algorithm chrono cmath filesystem fstream functional future map \
      optional random sstream string variant vector >"$folder/common.hpp"
    clang++ -std=c++20 -fpch-instantiate-templates "$folder/common.hpp" -o "$folder/common.pch"
    export CXX=clang++ CXXFLAGS="-std=c++20 -include-pch '$folder/common.pch'"
  fi
  cmake -S "$folder" -B "$folder/build" -G Ninja --log-level=WARNING -DMERIT_TESTS=OFF \
    -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
fi
cmake --build "$folder/build" --parallel "$(nproc)"
