#!/usr/bin/env bash
# Fuzzes the settings reader with libFuzzer, AddressSanitizer and UBSan. Needs clang.
#
#   tests/fuzz/run.sh [SECONDS [DIRECTORY]]     default: 600 build-fuzz
#
# With 0 seconds it only replays the corpus.
# The corpus stays in DIRECTORY for the next call, and so does an input that fails.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
seconds=${1:-600}
mkdir -p "${2:-$root/build-fuzz}/corpus"
cd "${2:-$root/build-fuzz}"

read -ra libraries <<<"$(pkg-config --cflags --libs libconfig jansson gsl)"
clang -std=c11 -D_GNU_SOURCE -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -I "$root/include" "$root/tests/fuzz/settings.c" "$root"/src/settings/*.c \
  "$root"/src/base/{elementary,error,memory,spelling}.c "$root/src/lattice/geometry.c" \
  "$root"/src/snake/{choice,deal,images,order,patches,slab,stations,sums}.c \
  "$root"/src/{model,bins,stats,estimators,results}/*.c "$root/src/diagnosis/target.c" \
  "${libraries[@]}" -lm -o fuzz_settings

# The seeds are also the files that an input can include.
cp "$root"/tests/fuzz/seeds/*.cfg .
cp ./*.cfg corpus
for encoding in UTF-16 UTF-16BE UTF-32; do
  iconv -f UTF-8 -t "$encoding" torelon.cfg >"corpus/$encoding"
done
{
  cat four.cfg
  printf '\001%s' 'lattice.extent=[8,8,8]' update.algorithm=cluster job.grid=auto 'run.output=a b'
} >corpus/overrides

limit=-max_total_time=$seconds
((seconds > 0)) || limit=-runs=0
exec ./fuzz_settings corpus "$limit" -max_len=8192 -timeout=5 -print_final_stats=1
