#!/usr/bin/env bash
# Repeats the studies of Korzec and Wolff, arXiv:1212.2875, and ends in a report.
#
#   jobs/reproduce.sh [--effort X] [--cores N] [--output DIR] [--only PATTERN] [--autocorrelation]
#
#   --effort X         scales the work, so errors fall like 1/sqrt(X). Default 1.
#   --cores N          the ranks that share the runs. Default: all cores of this machine.
#   --output DIR       default runs/paper; the report is DIR/report/index.html
#   --only PATTERN     advances only the runs whose name matches, such as 'string-*'
#   --autocorrelation  adds the runs with short bins that show tau_int against L
#
# Ctrl-C, TERM or USR1 stops it with checkpoints and status 3. Call it again to go on, with a higher
# effort to extend the runs. No run is ever shortened. Z2SURF and Z2SURF_ANALYZE name the programs,
# and Z2SURF_LAUNCHER replaces mpirun.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

# These are the aims of effort 1. A string ends on the paper's error of E0.
# The other runs have fixed bins, for their autocorrelation times.
plan() {
  cat <<'TABLE'
string       28 relative_error 1.55e-4
string       26 relative_error 1.41e-4
string       24 relative_error 1.34e-4
string       22 relative_error 1.26e-4
string       20 relative_error 1.14e-4
string       18 relative_error 1.00e-4
string       16 relative_error 0.89e-4
string       14 relative_error 0.81e-4
string       12 relative_error 0.74e-4
string       10 relative_error 0.72e-4
string        8 relative_error 0.75e-4
string        6 relative_error 0.93e-4
critical    128 iterations    5000 bin    2
critical     96 iterations    8000 bin    2
critical     64 iterations   20000 bin    4
critical     48 iterations   90000 bin   10
critical     40 iterations   75000 bin   10
critical     32 iterations  120000 bin   20
critical     24 iterations  300000 bin  100
critical     16 iterations  900000 bin  200
critical     12 iterations 1300000 bin  500
critical      8 iterations 2500000 bin 1000
critical      6 iterations 4000000 bin 1000
tau-cluster 128 iterations    4000 bin    1
tau-cluster  64 iterations   10000 bin    1
tau-cluster  32 iterations   25000 bin    1
tau-cluster  16 iterations   50000 bin    1
tau-cluster   8 iterations  100000 bin    1
tau-a2nr     16 iterations   20000 bin    1
tau-a2nr     12 iterations   10000 bin    1
tau-a2nr      8 iterations   10000 bin    1
tau-a2nr      6 iterations   10000 bin    1
TABLE
}

# Every run has a seed of its own.
settings() {
  local study=$1 size=$2 seed length="thermalization = 300; bin = $3;"
  case $study in
  string)
    seed=$((1000 + size)) length=
    echo "lattice = { extent = [$size, 64, 64]; beta = 0.73107; };"
    echo 'update = { algorithm = "snake"; };'
    ;;
  critical)
    seed=$((2000 + size))
    echo "lattice = { extent = [$size, $size, $size]; beta = 0.76141346; };"
    echo 'update = { algorithm = "cluster"; };'
    ;;
  tau-cluster)
    seed=$((4000 + size))
    echo "lattice = { extent = [$size, $size, $size]; beta = 0.76141346; };"
    echo 'update = { algorithm = "cluster"; sweeps = 0; };'
    ;;
  tau-a2nr)
    seed=$((3000 + size))
    echo "lattice = { extent = [$size, $size, $size]; beta = 0.76141346; };"
    echo 'update = { algorithm = "A2nr"; patch = 2; };'
    echo "weight = { form = \"constant\"; c = $(LC_ALL=C awk "BEGIN { print (8 / $size)^2 }"); };"
    ;;
  esac
  echo "run = { seed = $seed; replicas = 1; $length };"
}

# The snake chooses its rows for the error of effort 1, to which a later call may extend the run.
fix_rows() {
  local update
  update=$("$Z2SURF" check "$1" --set "run.relative_error=$2" --set "run.output=$1.unused" |
    grep '^update')
  sed -i "s/^update.*/$update/" "$1"
}

# Whole bins, at least 50, and no fewer iterations than an earlier call asked of this run.
scaled_iterations() {
  local record=$1 iterations=$2 bin=$3 earlier=0
  [[ ! -s $record ]] || earlier=$(<"$record")
  LC_ALL=C awk -v effort="$effort" -v n="$iterations" -v bin="$bin" -v earlier="$earlier" 'BEGIN {
    bins = int(effort * n / bin + 0.5)
    wanted = bin * (bins > 50 ? bins : 50)
    printf "%.0f\n", (wanted > earlier ? wanted : earlier)
  }'
}

# Beyond 1%, an error would be met before the run is long enough to judge it.
scaled_error() {
  LC_ALL=C awk -v effort="$effort" -v error="$1" 'BEGIN {
    error /= sqrt(effort)
    printf "%.3g\n", (error < 0.01 ? error : 0.01)
  }'
}

# Adds a run to the words of the scan.
add_run() {
  local study=$1 size=$2 key=$3 aim=$4 bin=${6:-}
  local name=$study-$size
  local stem=$output/jobs/$name
  if [[ $key == iterations ]]; then
    aim=$(scaled_iterations "$stem.iterations" "$aim" "$bin")
    echo "$aim" >"$stem.iterations"
  else
    aim=$(scaled_error "$aim")
  fi
  # A run keeps the settings with which it was begun.
  if [[ ! -s $stem.cfg || ! -e $output/runs/$name ]]; then
    settings "$study" "$size" "$bin" >"$stem.cfg"
    [[ $study != string ]] || fix_rows "$stem.cfg" "$4"
  fi
  [[ -e $stem.log ]] || ln -sf "../runs/$name/run.log" "$stem.log" || true
  words+=("$stem.cfg" "run.output=$output/runs/$name" "run.$key=$aim")
}

effort=1 cores=$(nproc) output=runs/paper only='*' autocorrelation=0
while (($#)); do
  case $1 in
  --effort | --cores | --output | --only)
    [[ -n ${2:-} ]] || refuse "$1 needs a value"
    printf -v "${1#--}" %s "$2"
    shift
    ;;
  --autocorrelation) autocorrelation=1 ;;
  -h | --help) usage && exit ;;
  *) refuse "there is no option '$1'; see --help" ;;
  esac
  shift
done
require_number --effort "$effort"
require_count --cores "$cores"

rows=()
while read -r study size aim; do
  # shellcheck disable=SC2053 # it is a pattern
  if [[ $study-$size == $only && ($study != tau-* || $autocorrelation == 1) ]]; then
    rows+=("$study $size $aim")
  fi
done < <(plan)
((${#rows[@]})) || refuse "no run matches '$only'; names are like string-24 and critical-48"

find_programs
mkdir -p -- "$output/jobs" "$output/runs"
output=$(cd -- "$output" && pwd)
words=() status=0
for row in "${rows[@]}"; do
  # shellcheck disable=SC2086 # a row is a list of words
  add_run $row
done
allow_any_machine
run_scan "$Z2SURF" "$cores" --runs "${words[@]}" </dev/null || status=$?
((status == 0)) || exit $((status == 3 ? 3 : 1))
cd "$output"
"$Z2SURF_ANALYZE" report runs/* -o "$output/report"
