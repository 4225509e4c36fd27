#!/usr/bin/env bash
# Measures strong and weak scaling with z2surf bench, and ends in plots of both.
#
#   jobs/scaling.sh [OPTION VALUE]...
#
#   --ranks 1,2,4         default: powers of 2 up to Slurm's tasks, or to this machine's cores
#   --extent 256,256,256  the lattice of strong scaling, or "none"
#   --block 128,128,128   each rank's share in weak scaling, or "none"
#   --algorithm A1  --kernel auto  --seconds 5     as for z2surf bench
#   --repeats 1           the plots show the median and the range
#   --output DIR          default runs/scaling; the page is DIR/report/index.html
#
# Z2SURF_LAUNCHER is the command that takes "-n RANKS PROGRAM": srun in a Slurm job, else mpirun.
# In a batch job, call this script by its path: sbatch -n 256 --wrap jobs/scaling.sh.
# Z2SURF and Z2SURF_ANALYZE name the programs.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

powers_of_two() {
  local n list=1
  for ((n = 2; n < $1; n *= 2)); do list+=,$n; done
  (($1 == 1)) || list+=,$1
  echo "$list"
}

# The block times the ranks: each prime factor goes to the shortest direction, the last of equals.
weak_extent() {
  local left=$1 factor mu shortest sizes IFS=,
  read -ra sizes <<<"$block"
  for ((factor = 2; left > 1; factor++)); do
    for (( ; left % factor == 0; left /= factor)); do
      shortest=0
      for mu in "${!sizes[@]}"; do
        ((sizes[mu] > sizes[shortest])) || shortest=$mu
      done
      sizes[shortest]=$((sizes[shortest] * factor))
    done
  done
  echo "${sizes[*]}"
}

measure() {
  local count=$1 lattice=$2 repeat=$3
  local file=$output/bench/$algorithm-$kernel-${lattice//,/x}-ranks$count-$repeat.json
  [[ " ${files[*]-} " != *" $file "* ]] || return 0 # it lies on both curves
  echo "$(date +%T) $lattice on $count rank(s)"
  if "${launcher[@]}" -n "$count" "$Z2SURF" bench --extent "$lattice" --algorithm "$algorithm" \
    "${steps[@]}" --kernel "$kernel" --seconds "$seconds" --no-baseline --json </dev/null \
    >"$file.tmp"; then
    mv "$file.tmp" "$file"
    files+=("$file")
  else
    rm -f "$file.tmp"
    echo "$lattice on $count rank(s) failed, and is missing from the plots" >&2
    status=1
  fi
}

# Open MPI has one slot for each core, not for each hardware thread.
cores=$({ lscpu -p=socket,core 2>/dev/null || true; } | sort -u | grep -vc '^#' || true)
((cores > 0 && cores < $(nproc))) || cores=$(nproc)
ranks=$(powers_of_two "${SLURM_NTASKS:-$cores}")
extent=256,256,256 block=128,128,128 algorithm=A1 kernel=auto seconds=5 repeats=1
output=runs/scaling
while (($#)); do
  case $1 in
  --ranks | --extent | --block | --algorithm | --kernel | --seconds | --repeats | --output)
    [[ -n ${2:-} ]] || refuse "$1 needs a value"
    printf -v "${1#--}" %s "$2"
    shift 2
    ;;
  -h | --help) usage && exit ;;
  *) refuse "there is no option '$1'; see --help" ;;
  esac
done
IFS=', ' read -ra counts <<<"$ranks"
for count in "${counts[@]}"; do require_count --ranks "$count"; done
require_number --seconds "$seconds"
require_count --repeats "$repeats"
for lattice in "$extent" "$block"; do
  [[ $lattice =~ ^(none|[1-9][0-9]*(,[1-9][0-9]*){2,3})$ ]] ||
    refuse "'$lattice' is neither 3 or 4 extents, as in 128,128,128, nor none"
done
[[ $extent != none || $block != none ]] || refuse "--extent and --block are both none"

default_launcher=mpirun
[[ -z ${SLURM_JOB_ID:-} ]] || default_launcher=srun
choose_launcher "$default_launcher"
command -v "${launcher[0]}" >/dev/null || refuse "there is no ${launcher[0]}; set Z2SURF_LAUNCHER"
find_programs
mkdir -p -- "$output/bench"
output=$(cd -- "$output" && pwd)

# The default shifts depend on the lattice, and a weak curve must keep one schedule.
steps=(--patch all)
[[ ${algorithm^^} != A* ]] || steps+=(--shifts 64)

files=() status=0
# Repeats are outermost, so that a slow minute of the machine does not hit one point alone.
for ((repeat = 1; repeat <= repeats; repeat++)); do
  for count in "${counts[@]}"; do
    [[ $extent == none ]] || measure "$count" "$extent" "$repeat"
    [[ $block == none ]] || measure "$count" "$(weak_extent "$count")" "$repeat"
  done
done
((${#files[@]} == 0)) || "$Z2SURF_ANALYZE" scaling "${files[@]}" -o "$output/report"
exit "$status"
