#!/usr/bin/env bash
# Runs the kernel's unit tests on its builds for AVX-512 and VAES, on a processor that has only AVX2
# and AES-NI. SIMDe (Debian: libsimde-dev) and wide_vectors.h emulate the missing instructions.
# qemu 7.2 cannot serve: it has no AVX-512, and its VAES gets the upper half of a vector wrong.
#
#   tests/long/wide_vectors.sh [DIRECTORY]     default: build-wide
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
kernel=$root/src/cubes/kernel
mkdir -p "${1:-$root/build-wide}"
cd "${1:-$root/build-wide}"

plain=(mpicc -std=gnu11 -O1 -D_GNU_SOURCE -I "$root/include" -Wno-psabi)
# Without forced inlining, the emulated code compiles in seconds.
compile=("${plain[@]}" -mavx2 -mbmi2 -maes -D__SANITIZE_ADDRESS__ -c)
emulated=(-include "$root/tests/long/wide_vectors.h")
declare -A aes_layers=([portable]='tables aes' [avx2]='shuffles aes vaes' [avx512]='aes vaes')

for vector in portable avx2 avx512; do
  flags=("-DBUILD_${vector^^}" "${emulated[@]}")
  for source in cubes lanes patch small_patch; do
    "${compile[@]}" "${flags[@]}" "$kernel/$source.c" -o "${source}_$vector.o"
  done
  for aes in ${aes_layers[$vector]}; do
    [[ $vector != avx512 ]] || flags+=(-UNARROWER_KERNEL "-DNARROWER_KERNEL=kernel_avx2_$aes")
    "${compile[@]}" "${flags[@]}" "-DBUILD_X86_${aes^^}" "-DAES_NAME=\"$aes\"" \
      "-DKERNEL=kernel_${vector}_$aes" "$kernel/build.c" -o "build_${vector}_$aes.o"
  done
done
"${compile[@]}" "${emulated[@]}" -DHAVE_X86_KERNELS "$kernel/select.c"
"${plain[@]}" -c "$root"/src/random/*.c "$root"/src/lattice/{block,field,geometry,grid}.c \
  "$root/src/base/memory.c"

for test in random/test_stream cubes/test_kernel cubes/test_lanes cubes/test_patch; do
  "${plain[@]}" "$root/tests/$test.c" ./*.o -lcmocka -lm -o "${test#*/}"
  "./${test#*/}" | tee "${test#*/}.log"
done
for build in 'avx512 with vaes' 'avx512 with aes' 'avx2 with vaes'; do
  grep -qx "$build" test_stream.log || { echo "$build was not tested." >&2 && exit 1; }
done
