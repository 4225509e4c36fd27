#!/usr/bin/env bash
# Cross-builds the program for aarch64 and tests it under qemu: the unit tests, the releases'
# pinned runs, the bins of new runs, and the same chain on the NEON and the portable kernel.
#
#   tests/long/aarch64.sh [DIRECTORY]     default: build-aarch64
#
# It needs Debian 12 with qemu-user and gcc-aarch64-linux-gnu, and jobs/setup.sh. The arm64
# libraries come from the system's package sources, and are unpacked in DIRECTORY, without root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
mkdir -p "${1:-build-aarch64}"
work=$(realpath "${1:-build-aarch64}")
root=$work/root libraries=$work/root/usr/lib/aarch64-linux-gnu

unpack_libraries() {
  local package link apt=(apt-get -q -o APT::Architecture=arm64 -o APT::Architectures::=arm64
    -o "Dir::State::Lists=$work/apt/lists" -o "Dir::State::Status=$work/apt/status"
    -o "Dir::Cache=$work/apt" -o "Dir::Cache::Archives=$work/apt/archives" -o Debug::NoLocking=1)
  mkdir -p "$work"/apt/{lists,archives}/partial "$root"
  touch "$work/apt/status"
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends libopenmpi-dev \
    libhdf5-openmpi-dev libconfig-dev libgsl-dev libjansson-dev libcmocka-dev librandom123-dev
  for package in "$work"/apt/archives/*.deb; do
    dpkg-deb --extract "$package" "$root"
  done
  # Absolute links would lead out to this system's files.
  find "$root" -type l -lname '/*' -print0 | while IFS= read -rd '' link; do
    ln -sfn "$root$(readlink "$link")" "$link"
  done
  touch "$work/unpacked"
}

write_cross_file() {
  cat >"$work/cross.ini" <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = '$work/emulate'

[built-in options]
c_args = ['--sysroot=$root']
c_link_args = ['--sysroot=$root', '-Wl,-rpath-link,$libraries:$root/lib/aarch64-linux-gnu']

[properties]
sys_root = '$root'
pkg_config_libdir = '$libraries/pkgconfig'

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
}

# A script that runs its arguments after the given words.
write_command() {
  printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:2}")" >"$1"
  chmod +x "$1"
}

[[ -f $work/unpacked ]] || unpack_libraries
write_command "$work/emulate" qemu-aarch64 -cpu neoverse-n1 -L "$root"
write_command "$work/z2surf" "$work/emulate" "$work/build/z2surf"
write_cross_file
[[ -f $work/build/build.ninja ]] ||
  meson setup "$work/build" --werror --cross-file "$work/cross.ini" -Dmpi=ompi-c -Dhdf5=hdf5-openmpi
meson compile -C "$work/build"

set -a
# shellcheck source=tests/mpi.env
source tests/mpi.env
set +a
meson test -C "$work/build" --print-errorlogs --timeout-multiplier 10
"$work/z2surf" bench --extent 16,16,16 --rounds 1 --no-baseline | grep '^neon '
Z2SURF=$work/z2surf "${Z2SURF_VENV:-.venv}/bin/python" -m pytest -n auto tests/releases \
  tests/program/test_invariance.py tests/program/test_maths.py \
  -k 'stored_run or new_run or kernel or any_machine'
