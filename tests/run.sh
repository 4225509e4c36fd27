#!/usr/bin/env bash
# Builds the program and runs the unit tests, the whole-program tests and those of the analysis.
#
#   tests/run.sh [--sanitize] [PYTEST_OPTION...]
#
# --sanitize builds with AddressSanitizer and UBSan, and leaves out the tests of pure Python.
# Z2SURF_BUILD names the build directory, and Z2SURF_VENV the environment from jobs/setup.sh,
# which is called first.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

python=${Z2SURF_VENV:-.venv}/bin/python
jobs/setup.sh
root=$PWD
# shellcheck source=jobs/programs.sh
source jobs/programs.sh # for the conda environment, if there is one

if [[ ${1:-} == --sanitize ]]; then
  shift
  build=${Z2SURF_BUILD:-build-sanitize}
  mkdir -p "$build"
  object=$(realpath "$build")/keep_modules.o
  [[ -f $object ]] || "${CC:-cc}" -c tests/keep_modules.c -o "$object"
  options=(-Doptimization=1 -Ddebug=true "-Db_sanitize=address,undefined" -Db_lundef=false
    "-Dc_link_args=['$object']")
  suites=(tests/program tests/releases)
  export LSAN_OPTIONS="suppressions='$PWD/tests/leaks.supp':print_suppressions=0"
  export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
  export Z2SURF_SANITIZED=1
else
  build=${Z2SURF_BUILD:-build}
  options=()
  suites=(tests)
fi

set -a
# shellcheck source=tests/mpi.env
source tests/mpi.env
set +a

[[ -f $build/build.ninja ]] || meson setup "$build" "${options[@]}"
meson compile -C "$build"
meson test -C "$build" --print-errorlogs

Z2SURF=$(realpath "$build")/z2surf
export Z2SURF
"$python" -m pytest -n auto --maxprocesses 8 "${suites[@]}" "$@"
if [[ -z ${Z2SURF_SANITIZED:-} ]]; then
  # Status 5 means that the caller's options selected no test here.
  "$python" -m pytest -n auto --maxprocesses 8 analysis "$@" || (($? == 5 && $# > 0))
fi
