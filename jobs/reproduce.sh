#!/usr/bin/env bash
# Repeats the studies of Korzec and Wolff, arXiv:1212.2875, and ends in a report.
#
#   jobs/reproduce.sh [--effort X] [--cores N] [--output DIR] [--only PATTERN] [--autocorrelation]
#
#   --effort X         scales the iterations, so errors fall like 1/sqrt(X). Default 1.
#   --cores N          runs side by side, each on one core. Default: all of this machine.
#   --output DIR       default runs/paper; the report is DIR/report/index.html
#   --only PATTERN     advances only the runs whose name matches, such as 'string-*'
#   --autocorrelation  adds the runs with short bins that show tau_int against L
#
# Ctrl-C, TERM or USR1 stops it with checkpoints and status 3. Call it again to go on, with a higher
# effort to extend the runs. No run is ever shortened. Z2SURF and Z2SURF_ANALYZE name the programs.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

# Iterations are those of effort 1. Bins are fixed, so that a run can be extended. The dearest runs
# come first, which leaves the cheap ones to fill the last minutes.
plan() {
  cat <<'TABLE'
string        6 thermalization  500 iterations 3300000 bin 1000
string        8 thermalization  500 iterations 2500000 bin 1000
string       10 thermalization  500 iterations 2150000 bin  500
string       12 thermalization  500 iterations 2000000 bin  500
string       14 thermalization  500 iterations 1500000 bin  500
string       16 thermalization  500 iterations 1300000 bin  500
string       18 thermalization  500 iterations 1000000 bin  250
string       20 thermalization  500 iterations  750000 bin  200
string       22 thermalization  500 iterations  600000 bin  200
string       24 thermalization  500 iterations  620000 bin  200
string       26 thermalization  500 iterations  540000 bin  200
string       28 thermalization  500 iterations  560000 bin  200
critical    128 thermalization  300 iterations    5000 bin    2
critical     96 thermalization  300 iterations    8000 bin    2
critical     64 thermalization  300 iterations   20000 bin    4
critical     48 thermalization  300 iterations   90000 bin   10
critical     40 thermalization  300 iterations   75000 bin   10
critical     32 thermalization  300 iterations  120000 bin   20
critical     24 thermalization  300 iterations  300000 bin  100
critical     16 thermalization  300 iterations  900000 bin  200
critical     12 thermalization  300 iterations 1300000 bin  500
critical      8 thermalization  300 iterations 2500000 bin 1000
critical      6 thermalization  300 iterations 4000000 bin 1000
tau-cluster 128 thermalization  300 iterations    4000 bin    1
tau-cluster  64 thermalization  300 iterations   10000 bin    1
tau-cluster  32 thermalization  300 iterations   25000 bin    1
tau-cluster  16 thermalization  300 iterations   50000 bin    1
tau-cluster   8 thermalization  300 iterations  100000 bin    1
tau-a2nr     16 thermalization  300 iterations   20000 bin    1
tau-a2nr     12 thermalization  300 iterations   10000 bin    1
tau-a2nr      8 thermalization  300 iterations   10000 bin    1
tau-a2nr      6 thermalization  300 iterations   10000 bin    1
TABLE
}

# Every run has a seed of its own.
settings() {
  local study=$1 size=$2 thermalization=$3 bin=$4 seed
  case $study in
  string)
    seed=$((1000 + size))
    echo "lattice = { extent = [$size, 64, 64]; beta = 0.73107; };"
    echo 'update = { algorithm = "A1"; patch = 8; };'
    echo 'weight = { form = "axis"; string_tension = 0.044; };'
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
  echo "run = { seed = $seed; replicas = 1; thermalization = $thermalization; bin = $bin; };"
}

# Whole bins, at least 50, and no fewer iterations than an earlier call asked of this run.
target() {
  local record=$1 iterations=$2 bin=$3 earlier=0
  [[ ! -s $record ]] || earlier=$(<"$record")
  LC_ALL=C awk -v effort="$effort" -v n="$iterations" -v bin="$bin" -v earlier="$earlier" 'BEGIN {
    bins = int(effort * n / bin + 0.5)
    wanted = bin * (bins > 50 ? bins : 50)
    printf "%.0f\n", (wanted > earlier ? wanted : earlier)
  }'
}

start() {
  local study=$1 size=$2 thermalization=$3 iterations=$4 bin=$5
  local name=$study-$size
  local stem=$output/jobs/$name
  iterations=$(target "$stem.iterations" "$iterations" "$bin")
  echo "$iterations" >"$stem.iterations"
  settings "$study" "$size" "$thermalization" "$bin" >"$stem.cfg"
  echo "$(date +%T) $name: $iterations iterations"
  "$Z2SURF" run "$stem.cfg" --set "run.output=$output/runs/$name" \
    --set "run.iterations=$iterations" </dev/null >>"$stem.log" 2>&1 &
  running[$!]=$name
  started+=("$output/runs/$name")
}

# Waits until at most this many runs are left. Polling needs no recent bash, and sees signals.
wait_for() {
  local pid
  while ((${#running[@]} > $1)); do
    sleep 0.1 || true
    for pid in "${!running[@]}"; do
      if kill -0 "$pid" 2>/dev/null; then
        continue
      elif ! wait "$pid" && ((!stopping)); then
        echo "${running[$pid]} failed; the end of $output/jobs/${running[$pid]}.log:" >&2
        tail -n 3 "$output/jobs/${running[$pid]}.log" >&2
        failed=1
      fi
      unset "running[$pid]"
    done
  done
}

stop() {
  stopping=1
  ((${#running[@]} == 0)) || kill -TERM "${!running[@]}" 2>/dev/null || true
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
while read -r study size _ thermalization _ iterations _ bin; do
  # shellcheck disable=SC2053 # it is a pattern
  if [[ $study-$size == $only && ($study != tau-* || $autocorrelation == 1) ]]; then
    rows+=("$study $size $thermalization $iterations $bin")
  fi
done < <(plan)
((${#rows[@]})) || refuse "no run matches '$only'; names are like string-24 and critical-48"

find_programs
mkdir -p -- "$output/jobs" "$output/runs"
output=$(cd -- "$output" && pwd)
running=() started=() stopping=0 failed=0
trap stop INT TERM HUP USR1
for row in "${rows[@]}"; do
  wait_for $((cores - 1))
  ((!stopping)) || break
  # shellcheck disable=SC2086 # a row is a list of words
  start $row
  ((!stopping)) || stop # for a signal during the start
done
wait_for 0
trap - INT TERM HUP USR1

((!failed)) || exit 1
if ((stopping)) || ! "$Z2SURF" status "${started[@]}" >/dev/null; then
  echo "Stopped before the end. The same command goes on from here."
  exit 3
fi
cd "$output"
"$Z2SURF_ANALYZE" report runs/* -o "$output/report"
