#!/usr/bin/env bash
# Starts `z2surf scan`, here or as Slurm jobs. The same command again continues what is unfinished.
#
#   jobs/scan.sh [--slurm 'SBATCH OPTIONS' [--jobs N]] [--list] CONFIG VARIABLE VALUE...
#                [VARIABLE VALUE...]... [--set KEY=VALUE]...
#
#   --slurm OPTIONS  submits an array with a job for each point, or as many as Slurm allows
#   --jobs N         submits N jobs; with 1, all points share one allocation
#   --list           prints the directories and seeds, and starts nothing
#
# VARIABLE is L0, L (all extents), Ls (all but L0), beta, or any key, such as update.patch. A VALUE
# may be a range FROM:TO:STEP, or FROM:TO in steps of 1. Several variables give every combination:
#
#   jobs/scan.sh jobs/bulk.cfg L 8 16 32 beta 0.7606:0.7622:0.0004
#
# Unless --jobs is given, job.walltime and the default of run.replicas are each point's, as in
# `z2surf run` on all ranks. See docs/campaigns.md.
#
# Environment: Z2SURF (the program), Z2SURF_RANKS (default 1, or Slurm's tasks) and
# Z2SURF_LAUNCHER (which gets "-n RANKS"; default mpirun, or srun in a submitted job).
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

# Slurm's accounting holds 64 kB of a command line.
move_long_lists_to_a_file() {
  local count=1 file
  while ((count < ${#words[@]})) && [[ ${words[count]} != --* ]]; do count=$((count + 1)); done
  local listed=("${words[@]:1:count-1}")
  (($(printf '%s\n' "${listed[@]}" | wc -c) > 16000)) || return 0
  file=scan-$(printf '%s\n' "${listed[@]}" | cksum | tr ' ' -).txt
  [[ -s $file ]] || printf '%s\n' "${listed[@]}" >"$file"
  echo "scan.sh: the jobs read their values from $file; keep it until they are done." >&2
  words=("${words[0]}" --words "$file" "${words[@]:count}")
}

submit() {
  local points limit=1001 array=() passed=() name
  points=$("$z2surf" scan --list "${words[@]}" | wc -l)
  [[ ! $(scontrol show config 2>/dev/null) =~ MaxArraySize\ *=\ *([0-9]+) ]] ||
    limit=${BASH_REMATCH[1]}
  local parts=$((${jobs:-points} < points ? ${jobs:-points} : points))
  if ((parts > limit && parts > 1)); then
    parts=$((limit > 0 ? limit : 1))
    echo "scan.sh: MaxArraySize is $limit, so the $points points go into $parts job(s)." >&2
  fi
  ((limit == 0)) || array=(--array="0-$((parts - 1))")
  # As arguments, which arrive also with --export=NONE.
  Z2SURF=$(realpath -s "$(command -v "$z2surf")")
  for name in Z2SURF Z2SURF_LAUNCHER Z2SURF_RANKS Z2SURF_MAX_JOBS Z2SURF_SBATCH_OPTIONS \
    Z2SURF_FIRST_OPTIONS; do
    [[ -z ${!name:-} ]] || passed+=(--env "$name=${!name}")
  done
  move_long_lists_to_a_file
  sbatch ${array[@]+"${array[@]}"} ${sbatch_options[@]+"${sbatch_options[@]}"} \
    "$root/jobs/run.sbatch" "${passed[@]}" --parts "$parts" "${words[@]}"
}

action=run jobs='' sbatch_options=()
while [[ ${1:-} == -* ]]; do
  case $1 in
  -h | --help) usage && exit 0 ;;
  --list) action=list ;;
  --slurm)
    [[ $action == list ]] || action=submit
    Z2SURF_FIRST_OPTIONS=${2:-}
    split_words "$Z2SURF_FIRST_OPTIONS"
    sbatch_options=(${pieces[@]+"${pieces[@]}"})
    (($# < 2)) || shift
    ;;
  --jobs)
    require_count --jobs "${2:-}"
    jobs=$2
    shift
    ;;
  *) refuse "there is no option '$1' before CONFIG; see --help" ;;
  esac
  shift
done
(($# >= 3)) || refuse "needs CONFIG VARIABLE VALUE; see --help"
[[ -z $jobs || $action != run ]] || refuse "--jobs needs --slurm"
words=("$@")
[[ $jobs ]] || words+=(--per-point)
for word; do
  [[ $word != --list ]] || action=list
done
z2surf=${Z2SURF:-$(command -v z2surf || own_program z2surf)}
command -v "$z2surf" >/dev/null || refuse "there is no $z2surf; set Z2SURF to the program."

case $action in
list) exec "$z2surf" scan --list "${words[@]}" ;;
submit) submit ;;
*) run_scan "$z2surf" "${Z2SURF_RANKS:-1}" "${words[@]}" ;;
esac
