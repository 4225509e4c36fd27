#!/usr/bin/env bash
# Installs what the build, the tests and the linters need, and makes the Python environment .venv.
# On Debian 12 it installs packages, as root or through sudo. Otherwise it uses what the machine has,
# or else makes the conda-forge environment .conda with micromamba, mamba or conda.
#
#   jobs/setup.sh [--to-run]     --to-run leaves out what only the tests and the linters need
#
# Z2SURF_VENV puts the Python environment in another place. Z2SURF_CONDA does so for the conda
# environment, and asks for one on any machine.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"
venv=${Z2SURF_VENV:-$root/.venv}

debian_packages=(
  build-essential meson ninja-build pkg-config python3 python3-venv
  openmpi-bin libopenmpi-dev libhdf5-openmpi-dev
  libconfig-dev libgsl-dev libjansson-dev
)
debian_test_packages=(
  git hdf5-tools libcmocka-dev librandom123-dev
  clang clang-format clang-tidy libclang-rt-14-dev shellcheck
)
# The linters are pinned to a release series, because each new one brings new rules.
python_test_packages=(pytest pytest-xdist 'numpy>=2' h5py flit_core 'ruff~=0.17.8' 'mypy~=2.5.0')

die() {
  echo "setup: $*" >&2
  exit 1
}

is_debian_12() {
  grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

# Fails if packages are missing and this user may not install them.
install_debian_packages() {
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  for package in "${debian_packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    # Trying sudo without the right to it would ask for a password, and be reported.
    command -v sudo >/dev/null || return 1
    sudo -n true 2>/dev/null || [[ " $(id -nG) " == *" sudo "* ]] || return 1
    apt=(sudo "${apt[@]}")
  fi
  echo "setup: installing ${missing[*]}"
  # One unreachable third-party source makes the update fail, but not the installation.
  "${apt[@]}" update || echo "setup: some package lists could not be updated" >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
}

has_parallel_hdf5() {
  command -v h5pcc >/dev/null || pkg-config --exists hdf5-openmpi 2>/dev/null ||
    pkg-config --exists hdf5-mpich 2>/dev/null
}

# Prints what the build, and unless --to-run is given the tests, cannot do without.
missing_needs() {
  local name
  for name in "${CC:-cc}" meson ninja pkg-config mpicc; do
    command -v "$name" >/dev/null || echo "$name"
  done
  for name in gsl libconfig jansson ${test_libraries[@]+"${test_libraries[@]}"}; do
    pkg-config --exists "$name" 2>/dev/null || echo "$name (with headers)"
  done
  has_parallel_hdf5 || echo "parallel HDF5"
  python3 -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
    echo "Python 3.11 or later, with venv"
}

# Fails if there is no program that could.
make_conda_environment() {
  local tool prefix output create
  prefix=$(conda_prefix)
  for tool in micromamba "${MAMBA_EXE:-mamba}" mamba "${CONDA_EXE:-conda}" conda; do
    command -v "$tool" >/dev/null || continue
    case ${tool##*/} in
    micromamba) create=(create --yes) ;;
    mamba) create=(env create --yes) ;;
    *) create=(env create) ;; # conda asks nothing here, and its older versions refuse --yes
    esac
    echo "setup: making the conda-forge environment $prefix"
    # Not --quiet, under which mamba and micromamba keep even their errors to themselves.
    output=$("$tool" "${create[@]}" --prefix "$prefix" --file "$root/environment.yml" 2>&1) || {
      tail -n 40 <<<"$output" >&2
      die "$tool could not make $prefix, for the reason above. Remove what is there, and try again."
    }
    use_conda
    return 0
  done
  return 1
}

provide_libraries() {
  local missing
  if [[ ${Z2SURF_CONDA:-} ]]; then
    [[ -x $(conda_prefix)/bin/mpicc ]] || make_conda_environment ||
      die "Z2SURF_CONDA needs micromamba, mamba or conda on the PATH"
  elif [[ ! -x ${CONDA_PREFIX:-/nowhere}/bin/mpicc ]]; then # no such environment is active
    is_debian_12 && install_debian_packages && return
    [[ -z $(missing_needs) ]] || make_conda_environment || true
  fi
  missing=$(missing_needs)
  [[ -z $missing ]] || die "these are missing: ${missing//$'\n'/; }.
Install them or load their modules, or put micromamba, mamba or conda on the PATH and this script
will fetch them from conda-forge. See docs/building.md."
}

make_environment() {
  local wanted stamp=$venv/z2surf-installed$1
  local packages=(${python_packages[@]+"${python_packages[@]}"} --editable "$root/analysis")
  wanted="${packages[*]} $(cksum <"$root/analysis/pyproject.toml")"
  if [[ -x $venv/bin/python && -f $stamp && $(<"$stamp") == "$wanted" ]]; then
    return
  fi
  echo "setup: installing Python packages in $venv"
  python3 -m venv "$venv" || die "the tests and the analysis need Python 3 with its venv module"
  "$venv/bin/python" -m pip install --quiet "${packages[@]}"
  echo "$wanted" >"$stamp"
}

python_packages=() test_libraries=()
if (($# == 0)); then
  debian_packages+=("${debian_test_packages[@]}")
  python_packages=("${python_test_packages[@]}") test_libraries=(cmocka)
elif [[ $* != --to-run ]]; then
  die "the only option is --to-run"
fi
provide_libraries
make_environment "${1:-}"
echo "setup: done"
