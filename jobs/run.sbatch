#!/usr/bin/env bash
#SBATCH --job-name=z2surf
#SBATCH --open-mode=append
#
# Works on a run or a scan in one Slurm job after another, until it is complete. See
# docs/campaigns.md.
#
#   sbatch --ntasks=64 --time=12:00:00 jobs/run.sbatch CONFIG [VARIABLE VALUE...]... [--set KEY=VALUE]...
#
# A failure, scancel or the run's stop file ends the chain of jobs.
set -euo pipefail

# Load your site's modules here.

# By default srun lets the other ranks wait for a dead one until the allocation ends.
export SLURM_KILL_BAD_EXIT=${SLURM_KILL_BAD_EXIT:-1}
# After sbatch --export=NONE, srun would keep this script's modules and variables from the ranks.
export SLURM_EXPORT_ENV=ALL

finish() {
  echo "run.sbatch: $2" >&$(($1 ? 2 : 1))
  exit "$1"
}

# As in programs.sh, which Slurm's copy of this script cannot find.
split_words() {
  local piece
  pieces=()
  xargs -r printf %s <<<"$1" &>/dev/null || finish 2 "a quote is not closed in: $1"
  while IFS= read -rd '' piece; do pieces+=("$piece"); done < <(xargs -r printf '%s\0' <<<"$1")
}

# Before CONFIG, "--env NAME=VALUE" sets a variable that has not reached the job, and "--parts N"
# deals a scan out to the tasks of an array. A word after CONFIG that is no option makes it a scan.
read_arguments() {
  local name part=()
  while (($# > 1)) && [[ $1 == --env || $1 == --parts ]]; do
    if [[ $1 == --env ]]; then
      name=${2%%=*}
      [[ ${!name:-} ]] || export "${2?}"
    elif [[ ${SLURM_ARRAY_TASK_ID:-} ]]; then
      part=(--parts "$2" --part "$SLURM_ARRAY_TASK_ID")
    fi
    shift 2
  done
  (($#)) || finish 2 "usage: sbatch [OPTION]... run.sbatch CONFIG [VARIABLE VALUE...]... [--set KEY=VALUE]..."
  arguments=(${part[@]+"${part[@]}"} "$@")
  local operands=0
  command=run
  while (($#)); do
    case $1 in
    --set) (($# < 2)) || shift ;;
    --words | --runs) command=scan ;;
    -*) ;;
    *) operands=$((operands + 1)) ;;
    esac
    shift
  done
  ((operands < 2)) || command=scan
}

# Where Slurm has no default MPI plugin, as on Debian, a plain srun cannot start Open MPI.
choose_mpi_plugin() {
  if [[ -z ${Z2SURF_LAUNCHER:-}${SLURM_MPI_TYPE:-} && $(srun --mpi=list 2>&1) == *pmix* &&
    $(scontrol show config) =~ MpiDefault\ *=\ *(none|\(null\)) ]]; then
    export SLURM_MPI_TYPE=pmix
  fi
}

# The shell runs a trap only between commands, so the program runs in the background.
run_program() {
  "${launcher[@]}" -n "$ranks" "$z2surf" "$command" "${arguments[@]}" "$@" &
  local pid=$! interrupted=1
  trap 'interrupted=1; kill -USR1 "$pid" 2>/dev/null || true' USR1
  trap 'interrupted=1 cancelled=1; kill -USR1 "$pid" 2>/dev/null || true' TERM INT
  while ((interrupted)); do
    interrupted=0 status=0
    wait "$pid" || status=$?
  done
  trap '' USR1
  ((!cancelled)) || finish 0 "the job was cancelled."
}

# Sets `options` to those with which scan.sh submitted the first job, less any that were for that
# one alone.
first_options() {
  options=()
  split_words "${Z2SURF_FIRST_OPTIONS:-}"
  set -- ${pieces[@]+"${pieces[@]}"}
  while (($#)); do
    case $1 in
    -a | --array | -D | --chdir | --export) (($# < 2)) || shift ;;
    -a* | --array=* | -D* | --chdir=* | --export=* | -H | --hold | -W | --wait) ;;
    *) options+=("$1") ;;
    esac
    shift
  done
}

# For sites that forbid requeueing. $0 is Slurm's copy of this script.
submit_successor() {
  local limit options
  limit=$(squeue --noheader --format=%l --jobs="$job") || return
  first_options
  split_words "${Z2SURF_SBATCH_OPTIONS:-}"
  options+=(--dependency="afterany:$SLURM_JOB_ID" --time="$limit" --export=ALL
    ${SLURM_JOB_NAME:+"--job-name=$SLURM_JOB_NAME"}
    ${SLURM_JOB_PARTITION:+"--partition=$SLURM_JOB_PARTITION"}
    ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"}
    ${SLURM_JOB_QOS:+"--qos=$SLURM_JOB_QOS"}
    ${SLURM_JOB_NUM_NODES:+"--nodes=$SLURM_JOB_NUM_NODES"}
    ${SLURM_NTASKS:+"--ntasks=$SLURM_NTASKS"}
    ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"}
    ${SLURM_MEM_PER_NODE:+"--mem=$SLURM_MEM_PER_NODE"}
    ${SLURM_MEM_PER_CPU:+"--mem-per-cpu=$SLURM_MEM_PER_CPU"}
    ${SLURM_ARRAY_TASK_ID:+"--array=$SLURM_ARRAY_TASK_ID"}
    ${pieces[@]+"${pieces[@]}"})
  env -u SLURM_RESTART_COUNT -u SLURM_JOB_END_TIME Z2SURF_EARLIER_JOBS="$job_number" \
    sbatch "${options[@]}" "$0" "${all_arguments[@]}"
}

# These two return if another job should follow.
work_on_run() {
  local directory
  directory=$("$z2surf" check "${arguments[@]}" --get run.output)
  run_program
  ((status == 0)) || finish "$status" "the run failed with status $status; no job follows."
  "$z2surf" status -- "$directory" || status=$?
  ((status != 0)) || exit 0
  ((status == 3)) || finish "$status" "cannot tell whether the run is complete; no job follows."
  [[ -e $directory/checkpoint.h5 ]] || finish 1 "the run has left $directory; no job follows."
  [[ ! -e $directory/STOPPED ]] ||
    finish 0 "the stop file or an unreachable target ended the run; no job follows."
}

work_on_scan() {
  run_program --chain "$job_number"
  ((status != 3)) ||
    finish 0 "what is left is stopped, unreachable or in another job's hands; no job follows."
  ((status == 0)) || finish "$status" "the scan failed with status $status; no job follows."
  "$z2surf" scan --status "${arguments[@]}" >/dev/null || status=$?
  ((status != 0)) || exit 0
  ((status == 3)) || finish "$status" "cannot tell whether the scan is complete; no job follows."
}

all_arguments=("$@")
read_arguments "$@"
z2surf=${Z2SURF:-$(command -v z2surf || echo build/z2surf)}
launcher_text=${Z2SURF_LAUNCHER:-srun}
split_words "${launcher_text% -n}"
launcher=("${pieces[@]}")
ranks=${Z2SURF_RANKS:-${SLURM_NTASKS:-${SLURM_JOB_NUM_NODES:-1}}}
job_number=$((${Z2SURF_EARLIER_JOBS:-0} + ${SLURM_RESTART_COUNT:-0} + 1))
[[ ${SLURM_JOB_ID:-} ]] || finish 2 "submit this script with sbatch."
command -v "$z2surf" >/dev/null || finish 2 "there is no $z2surf; set Z2SURF to the program."
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

cancelled=0
choose_mpi_plugin
if [[ $command == scan ]]; then work_on_scan; else work_on_run; fi
((job_number < ${Z2SURF_MAX_JOBS:-1000})) ||
  finish 1 "the $command is incomplete after $job_number jobs, the limit in Z2SURF_MAX_JOBS."
((!cancelled)) || finish 0 "the job was cancelled."

echo "run.sbatch: requeueing after job number $job_number."
scontrol requeue "$job" && exit 0
((!cancelled)) || exit 0 # Slurm ends a job that it requeues, and may have hit scontrol too
echo "run.sbatch: submitting a new job instead."
submit_successor || finish 1 "could not continue. Submit the same command again."
