# shellcheck shell=bash
# Sourced by the scripts here, after they have set $root to the directory above theirs.

# Ends the script for a wrong call.
refuse() {
  echo "${0##*/}: $*" >&2
  exit 2
}

# Prints the comment at the top of the script.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
}

require_count() {
  [[ $2 =~ ^[1-9][0-9]{0,8}$ ]] || refuse "$1 takes a positive whole number, not '$2'"
}

require_number() {
  [[ $2 =~ ^[0-9]*\.?[0-9]+$ && $2 =~ [1-9] ]] || refuse "$1 takes a positive number, not '$2'"
}

# Sets the array `pieces` to the words of $1, in which quotes count as in a shell. Nothing in it is
# expanded or run.
split_words() {
  local piece
  pieces=()
  xargs -r printf %s <<<"$1" &>/dev/null || refuse "a quote is not closed in: $1"
  while IFS= read -rd '' piece; do pieces+=("$piece"); done < <(xargs -r printf '%s\0' <<<"$1")
}

# Sets the array `launcher` to the command that takes "-n RANKS PROGRAM". $1 is the default.
choose_launcher() {
  local text=${Z2SURF_LAUNCHER:-$1}
  split_words "${text% -n}"
  launcher=("${pieces[@]}")
}

# Open MPI otherwise refuses to start as root, or with more ranks than cores.
allow_any_machine() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
  export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  export PRTE_MCA_hwloc_default_binding_policy=none
  export OMPI_MCA_mpi_yield_when_idle=1 MPIR_CVAR_CH4_PROGRESS_THROTTLE=1
}

# run_scan PROGRAM RANKS WORD... runs `z2surf scan`, and returns its status. A signal to the script
# stops it cleanly, with status 3.
run_scan() {
  local program=$1 ranks=$2 launcher=() pid='' stopped=0 interrupted=1 status=0
  shift 2
  if [[ ${Z2SURF_LAUNCHER:-} || $ranks != 1 ]]; then
    require_count "the number of ranks" "$ranks"
    choose_launcher mpirun
    launcher+=(-n "$ranks")
  fi
  trap 'stopped=1 interrupted=1; kill -USR1 "$pid" 2>/dev/null || true' INT TERM HUP USR1
  # In the background, since the shell runs a trap only between commands.
  ${launcher[@]+"${launcher[@]}"} "$program" scan "$@" &
  pid=$!
  ((!stopped)) || kill -USR1 "$pid"
  while ((interrupted)); do
    interrupted=0 status=0
    wait "$pid" || status=$?
  done
  trap - INT TERM HUP USR1
  return $((stopped ? 3 : status))
}

# False for the scripts of an installation.
in_checkout() {
  [[ -f ${root:?}/meson.build ]]
}

conda_prefix() {
  realpath -ms "${Z2SURF_CONDA:-${root:?}/.conda}"
}

# Activates the conda environment that setup.sh has made, if it has. That needs no conda.
use_conda() {
  local prefix script
  prefix=$(conda_prefix)
  [[ -x $prefix/bin/mpicc && ${CONDA_PREFIX:-} != "$prefix" ]] || return 0
  export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH
  local options=$-
  set +u # the packages' scripts do not expect it
  for script in "$prefix"/etc/conda/activate.d/*.sh; do
    # shellcheck source=/dev/null
    [[ ! -f $script ]] || source "$script" >/dev/null
  done
  [[ $options != *u* ]] || set -u
}

# Builds the checkout's simulator, and sets $Z2SURF to it.
build_simulator() {
  local build=${Z2SURF_BUILD:-${root:?}/build}
  [[ -f $build/build.ninja ]] || meson setup "$build" "$root" || return
  meson compile -C "$build" z2surf:executable && Z2SURF=$build/z2surf
}

# Prints the program that belongs to these scripts, in their checkout or installation.
own_program() {
  if ! in_checkout; then
    realpath -ms "$root/../../bin/$1"
  elif [[ $1 == z2surf ]]; then
    echo "${Z2SURF_BUILD:-$root/build}/$1"
  else
    echo "${Z2SURF_VENV:-$root/.venv}/bin/$1"
  fi
}

# Sets $Z2SURF and $Z2SURF_ANALYZE, unless the caller has: to the scripts' own programs, else to
# those on the PATH. Without any simulator it builds one. Both are found before any time is spent.
find_programs() {
  local remedy="install the Python package"
  ! in_checkout || remedy="run jobs/setup.sh"
  : "${Z2SURF_ANALYZE:=$(command -v "$(own_program z2surf-analyze)" || echo z2surf-analyze)}"
  command -v "$Z2SURF_ANALYZE" >/dev/null ||
    refuse "there is no $Z2SURF_ANALYZE; $remedy, or set Z2SURF_ANALYZE"
  : "${Z2SURF:=$(command -v "$(own_program z2surf)" || command -v z2surf || true)}"
  [[ -n $Z2SURF ]] || ! in_checkout || build_simulator
  command -v "$Z2SURF" >/dev/null || refuse "there is no program ${Z2SURF:-z2surf}; set Z2SURF"
  # Absolute, for scripts that change directory.
  Z2SURF=$(realpath -s "$(command -v "$Z2SURF")")
  Z2SURF_ANALYZE=$(realpath -s "$(command -v "$Z2SURF_ANALYZE")")
  export Z2SURF
}

use_conda
# By default srun lets the other ranks wait for a dead one until the allocation ends.
export SLURM_KILL_BAD_EXIT=${SLURM_KILL_BAD_EXIT:-1}
