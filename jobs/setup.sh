#!/usr/bin/env bash
# Installs what the build, the tests and the linters need, and makes the Python environment .venv.
# Packages are installed on Debian 12, as root or through sudo. Elsewhere it names what is missing.
#
#   jobs/setup.sh [--to-run]     --to-run leaves out what only the tests and the linters need
#
# Z2SURF_VENV puts the environment in another place.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${Z2SURF_VENV:-$root/.venv}

debian_packages=(
  build-essential meson ninja-build pkg-config python3 python3-venv
  openmpi-bin libopenmpi-dev libhdf5-openmpi-dev
  libconfig-dev librandom123-dev libgsl-dev libjansson-dev
)
debian_test_packages=(
  git hdf5-tools libcmocka-dev clang clang-format clang-tidy libclang-rt-14-dev shellcheck
)
# The linters are pinned to a release series, because each new one brings new rules.
python_test_packages=(pytest pytest-xdist 'numpy>=2' h5py 'ruff~=0.17.8' 'mypy~=2.5.0')

die() {
  echo "setup: $*" >&2
  exit 1
}

is_debian_12() {
  grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

install_debian_packages() {
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  for package in "${debian_packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "no sudo; as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  echo "setup: installing ${missing[*]}"
  # One unreachable third-party source makes the update fail, but not the installation.
  "${apt[@]}" update || echo "setup: some package lists could not be updated" >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

has_header() {
  # shellcheck disable=SC2086 # CPPFLAGS is a list of words
  echo "#include <$1>" | "${CC:-cc}" ${CPPFLAGS:-} -E - >/dev/null 2>&1
}

has_parallel_hdf5() {
  command -v h5pcc >/dev/null || pkg-config --exists hdf5-openmpi 2>/dev/null ||
    pkg-config --exists hdf5-mpich 2>/dev/null
}

report_missing() {
  local name needed=() optional=()
  for name in "${CC:-cc}" meson ninja pkg-config mpicc; do
    command -v "$name" >/dev/null || needed+=("$name")
  done
  for name in gsl libconfig jansson; do
    pkg-config --exists "$name" 2>/dev/null || needed+=("$name (with headers)")
  done
  has_parallel_hdf5 || needed+=("parallel HDF5")
  has_header Random123/philox.h || needed+=(Random123)
  pkg-config --exists cmocka 2>/dev/null || optional+=(cmocka)
  for name in mpirun h5dump clang clang-format clang-tidy shellcheck; do
    command -v "$name" >/dev/null || optional+=("$name")
  done
  ((${#optional[@]} == 0)) || printf 'setup: missing for the tests: %s\n' "${optional[@]}" >&2
  ((${#needed[@]})) || return 0
  printf 'setup: missing for the build: %s\n' "${needed[@]}" >&2
  die "this is not Debian 12: install these, or load their modules, and run this script again"
}

make_environment() {
  local wanted stamp=$venv/z2surf-installed$1
  local packages=("${python_packages[@]}" --editable "$root/analysis")
  wanted="${packages[*]} $(cksum <"$root/analysis/pyproject.toml")"
  if [[ -x $venv/bin/python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then
    return
  fi
  echo "setup: installing Python packages in $venv"
  python3 -m venv "$venv" || die "the tests and the analysis need Python 3 with its venv module"
  "$venv/bin/python" -m pip install --quiet "${packages[@]}"
  echo "$wanted" >"$stamp"
}

python_packages=()
if (($# == 0)); then
  debian_packages+=("${debian_test_packages[@]}")
  python_packages=("${python_test_packages[@]}")
elif [[ $* != --to-run ]]; then
  die "the only option is --to-run"
fi
if is_debian_12; then
  install_debian_packages
else
  report_missing
fi
make_environment "${1:-}"
echo "setup: done"
