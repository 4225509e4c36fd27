#!/usr/bin/env bash
# One run for each value of a variable: here, one after the other, or as a Slurm job array.
# The same command again continues what is unfinished. See docs/campaigns.md.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

usage() {
  cat <<'END'
Usage: scan.sh [--slurm 'SBATCH OPTIONS'] CONFIG VARIABLE VALUE... [--set KEY=VALUE]...

VARIABLE is L0, L (all extents), Ls (all but L0), beta, or any key, such as update.patch.
A point runs in OUTPUT-VARIABLE_VALUE, where OUTPUT is run.output, with a seed of its own.

Environment: Z2SURF (the program), Z2SURF_RANKS (default 1, or Slurm's tasks) and
Z2SURF_LAUNCHER (which gets "-n RANKS"; default mpirun, or srun in a Slurm job array).
END
}

parse_arguments() {
  if [[ ${1:-} == --help || ${1:-} == -h ]]; then
    usage
    exit 0
  fi
  if [[ ${1:-} == --slurm ]] && (($# > 1)); then
    use_slurm=1
    read -ra sbatch_options <<<"$2"
    shift 2
  fi
  (($# >= 3)) || refuse "$(usage)"
  settings=("$1") variable=$2
  shift 2
  while (($#)) && [[ $1 != --* ]]; do
    [[ " ${values[*]:-} " != *" $1 "* ]] || refuse "the value $1 is given twice."
    values+=("$1")
    shift
  done
  ((${#values[@]})) || refuse "$variable needs at least one value."
  settings+=("$@")
}

# The override that gives the variable a value.
override_for() {
  local extents mu
  case $variable in
  L0 | L | Ls)
    IFS=', ' read -ra extents <<<"${extent//[][]/}"
    for mu in "${!extents[@]}"; do
      case $variable/$mu in L0/0 | L/* | Ls/[1-9]) extents[mu]=$1 ;; esac
    done
    (IFS=, && echo "lattice.extent=[${extents[*]}]")
    ;;
  beta) echo "lattice.beta=$1" ;;
  *) echo "$variable=$1" ;;
  esac
}

# Sets `overrides`, and `arguments` for z2surf. With a common seed the points would be correlated.
# A point's seed does not depend on its place in the list, so that values can be added later.
select_point() {
  local name=${variable##*.}_$1 override
  overrides=("run.output=${output%/}-$name" "run.seed=$(cksum <<<"$seed $name" | cut -d' ' -f1)"
    "$(override_for "$1")")
  arguments=("${settings[@]}")
  for override in "${overrides[@]}"; do
    arguments+=(--set "$override")
  done
}

submit() {
  local value points=()
  for value in "${values[@]}"; do
    select_point "$value"
    points+=(--point "$(printf '%s\n' "${overrides[@]}")")
  done
  Z2SURF=$z2surf sbatch --array="0-$((${#values[@]} - 1))" \
    ${sbatch_options[@]+"${sbatch_options[@]}"} "$root/jobs/run.sbatch" "${points[@]}" \
    "${settings[@]}"
}

# z2surf exits with 0 when a signal stops it, so the scan has to notice the signal itself.
run_here() {
  local value launcher=() pid='' stopped=0 interrupted status
  if [[ ${Z2SURF_LAUNCHER:-} || ${Z2SURF_RANKS:-1} != 1 ]]; then
    local text=${Z2SURF_LAUNCHER:-mpirun}
    read -ra launcher <<<"${text% -n} -n ${Z2SURF_RANKS:-1}"
  fi
  trap 'stopped=1 interrupted=1; kill -USR1 "$pid" 2>/dev/null || true' INT TERM USR1
  for value in "${values[@]}"; do
    select_point "$value"
    ((!stopped)) || break
    ${launcher[@]+"${launcher[@]}"} "$z2surf" run "${arguments[@]}" &
    pid=$! interrupted=1
    while ((interrupted)); do
      interrupted=0 status=0
      wait "$pid" || status=$?
    done
    pid=''
    ((stopped || status == 0)) || exit "$status"
    echo
  done
  if ((stopped)); then
    echo "scan.sh: stopped. The same command continues the scan."
    exit 3
  fi
  "$z2surf" status -- "${directories[@]}"
}

z2surf=${Z2SURF:-$(command -v z2surf || own_program z2surf)}
use_slurm=0 sbatch_options=() values=() directories=()
parse_arguments "$@"
command -v "$z2surf" >/dev/null || refuse "there is no $z2surf; set Z2SURF to the program."
[[ $variable =~ ^(L0|L|Ls|beta|.+\..+)$ ]] ||
  refuse "cannot scan over '$variable': use L0, L, Ls, beta or a key such as update.patch."

output=$("$z2surf" check "${settings[@]}" --get run.output)
extent=$("$z2surf" check "${settings[@]}" --get lattice.extent)
seed=$("$z2surf" check "${settings[@]}" --get run.seed)
# This refuses a bad value before any point starts.
for value in "${values[@]}"; do
  select_point "$value"
  directories+=("$("$z2surf" check "${arguments[@]}" --get run.output)")
done
if ((use_slurm)); then submit; else run_here; fi
