#!/usr/bin/env bash
# Sets up, builds, and runs two small lattices of arXiv:1212.2875 on 2 ranks, in about a minute.
# It prints the results beside the published ones, and makes a report.
#
#   jobs/demo.sh [DIR]     DIR receives the runs and the report. Default: runs/demo, in the checkout
#                          or, for an installed script, in the working directory.
#
# Z2SURF names a program to use in place of building one, and Z2SURF_LAUNCHER replaces mpirun.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  usage
  exit
fi
[[ $# -le 1 && ${1:-} != -* ]] || refuse "takes one directory at most; see --help"
output=${1:-runs/demo}
! in_checkout || output=${1:-$root/runs/demo}

mkdir -p "$output"
log=$output/demo.log
: >"$log"

# Shows a step's output only if it fails.
quietly() {
  echo "$1"
  shift
  "$@" >>"$log" 2>&1 || {
    tail -n 30 "$log" >&2
    exit 1
  }
}

if in_checkout; then
  [[ -n ${Z2SURF:-} && -n ${Z2SURF_ANALYZE:-$(command -v z2surf-analyze)} ]] ||
    quietly "Setting up; the first time this takes a few minutes" "$root/jobs/setup.sh" --to-run
  use_conda
  [[ -n ${Z2SURF:-} ]] || quietly "Building" build_simulator
fi
find_programs

allow_any_machine
choose_launcher mpirun

# The time limit only matters on a slow machine, where a second call goes on with the run.
simulate() {
  local name=$1
  cat >"$output/$name.cfg"
  "${launcher[@]}" -n 2 "$Z2SURF" run "$output/$name.cfg" --set "run.output=$output/$name" \
    --set job.walltime=45s </dev/null | tee -a "$log" |
    sed -un '/^Starting \|^Continuing \|^Stopped \|^ *[0-9.]*% /p'
}

# The paper's own schedule at the critical point, with one replica on each rank.
simulate critical <<'SETTINGS'
lattice = { extent = [6, 6, 6]; beta = 0.76141346; };
update = { algorithm = "A2nr"; patch = 2; };
weight = { form = "constant"; c = 1.7778; };
run = { iterations = 60000; replicas = 2; };
SETTINGS

# A closed string in the confined phase. Each rank has a replica.
simulate string <<'SETTINGS'
lattice = { extent = [8, 64, 64]; beta = 0.73107; };
update = { algorithm = "A1"; patch = "auto"; };
weight = { form = "axis"; string_tension = 0.044; };
run = { iterations = 60000; replicas = 2; seed = 2; };
SETTINGS

python3 - "$output" <<'PYTHON'
import json, math, pathlib, sys

critical, string = (
    json.loads(pathlib.Path(sys.argv[1], name, "summary.json").read_text())
    for name in ("critical", "string")
)
wrapping = critical["R"] or [None] * 4
rows = [
    ("6x6x6", "Theta", critical["theta"], 0.33751, 2e-5),
    ("6x6x6", "R_0", wrapping[0], 0.23194, 15e-5),
    ("6x6x6", "R_1", wrapping[1], 0.38290, 10e-5),
    ("6x6x6", "R_2", wrapping[2], 0.29937, 11e-5),
    ("6x6x6", "R_3", wrapping[3], 0.08579, 6e-5),
    ("8x64x64", "E0", string["E0"], 0.279241, 21e-6),
]
print(f"\n{'lattice':16}{'this run':24}{'published':24}difference")
for lattice, name, ours, value, error in rows:
    found, difference = "too few data", ""
    if ours:
        found = f"{ours['value']:.6f} +- {ours['error']:.6f}"
        difference = f"{(ours['value'] - value) / math.hypot(ours['error'], error):+.1f} sigma"
    print(f"{lattice:9}{name:7}{found:24}{value:.6f} +- {error:.6f}    {difference}")
print()
PYTHON

quietly "Writing the report" "$Z2SURF_ANALYZE" report "$output/critical" "$output/string" \
  --include-unfinished -o "$output/report"
echo "The report is $output/report/index.html"
