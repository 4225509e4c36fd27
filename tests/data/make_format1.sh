#!/usr/bin/env bash
# Made the stored run in format1/, and the checksum of an undisturbed run with its settings.
# Users' runs are like it, so if its test fails after a release, mend the program and not the data.
#
#   tests/data/make_format1.sh Z2SURF
set -euo pipefail
z2surf=$(realpath "$1")
data=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

for iterations in 10 22; do
  "$z2surf" run "$data/format1.cfg" --set run.output=format1 --set run.iterations=$iterations
done
"$z2surf" run "$data/format1.cfg" --set run.output=undisturbed

rm -rf "$data/format1"
mkdir "$data/format1"
cp -r format1/checkpoint.h5 format1/series "$data/format1"
python3 -c 'import json, sys
summary = json.load(sys.stdin)
print(json.dumps({"state_checksum": summary["state_checksum"], "theta": summary["theta"]["value"]}))
' <undisturbed/summary.json >"$data/format1.json"
