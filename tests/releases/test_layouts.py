"""Python's layout for runs that store none is the one that the program gives them."""

import json

import h5py

from releases.test_releases import each_pinned, results, unpack
from stored import CURRENT
from z2surf.runs import older_layouts
from z2surf.runs.checkpoint import settings_of
from z2surf.runs.hdf import texts


def by_name(layout):
    return layout | {"blocks": sorted(layout["blocks"], key=lambda block: block["name"])}


@each_pinned
def test_the_frozen_layout_is_the_programs(z2surf, pinned):
    run = unpack(pinned, z2surf.directory)
    with h5py.File(run / CURRENT) as before:
        if before.attrs["format"] > older_layouts.LAST_FORMAT:
            expected = json.loads(texts(before, "layout")[0])
        else:
            expected = older_layouts.layout(settings_of(before), texts(before, "columns"))
    stored = results(run / "summary.json")
    more = [f"--set=run.iterations={stored['iterations'] + 1}"]
    if stored["settings"]["run"].get("relative_error"):  # or it may have nothing left to do
        more.append("--set=run.relative_error=1e-5")
    z2surf("run", pinned / "run.cfg", "--set=run.output=run", *more)
    with h5py.File(run / CURRENT) as after:
        assert by_name(json.loads(texts(after, "layout")[0])) == by_name(expected)
