# shellcheck shell=bash
# Sourced by the scripts here, after they have set $root to the checkout.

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

# Builds the checkout's simulator, and sets $Z2SURF to it.
build_simulator() {
  local build=${Z2SURF_BUILD:-${root:?}/build}
  [[ -f $build/build.ninja ]] || meson setup "$build" "$root" || return
  meson compile -C "$build" z2surf:executable && Z2SURF=$build/z2surf
}

# Sets $Z2SURF and $Z2SURF_ANALYZE, unless the caller has: to the checkout's programs, else to those
# on the PATH. Without any simulator it builds one. Both are found before any time is spent.
find_programs() {
  local venv=${Z2SURF_VENV:-${root:?}/.venv} build=${Z2SURF_BUILD:-$root/build}
  : "${Z2SURF_ANALYZE:=$(command -v "$venv/bin/z2surf-analyze" || echo z2surf-analyze)}"
  command -v "$Z2SURF_ANALYZE" >/dev/null ||
    refuse "there is no $Z2SURF_ANALYZE; run jobs/setup.sh, or set Z2SURF_ANALYZE"
  : "${Z2SURF:=$(command -v "$build/z2surf" || command -v z2surf || true)}"
  [[ -n $Z2SURF ]] || build_simulator
  command -v "$Z2SURF" >/dev/null || refuse "Z2SURF names $Z2SURF, which is not a program"
  # Absolute, for scripts that change directory.
  Z2SURF=$(realpath -s "$(command -v "$Z2SURF")")
  Z2SURF_ANALYZE=$(realpath -s "$(command -v "$Z2SURF_ANALYZE")")
  export Z2SURF
}
