"""The source is in one-way layers, and no files call each other in a circle."""

import graphlib
import json
import re
import subprocess
from pathlib import Path

from harness import BINARY, ROOT

LAYERS = re.findall(r"'(\w+)'", (ROOT / "src" / "meson.build").read_text().partition("]")[0])
HEADERS = ROOT / "include" / "z2surf"
# The one layer that may know a library.
OWNERS = {"hdf5.h": "store", "libconfig.h": "settings"}


def layer_of(path):
    return path.relative_to(HEADERS if path.is_relative_to(HEADERS) else ROOT / "src").parts[0]


def sources():
    return [path for top in (ROOT / "src", HEADERS) for path in top.glob("*/**/*.[chd]*")]


def test_the_folders_are_the_layers():
    for top in (ROOT / "src", HEADERS):
        assert {path.name for path in top.iterdir()} - {"meson.build", "catalogue.def"} <= set(
            LAYERS
        )
    assert {path.parent.name for path in ROOT.glob("tests/*/test_*.c")} <= set(LAYERS)
    page = (ROOT / "docs" / "architecture.md").read_text()
    assert re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE) == LAYERS


def test_includes_lead_only_to_lower_layers():
    for path in sources():
        layer, text = layer_of(path), path.read_text()
        for name in re.findall(r'^#include "(.*)"', text, re.MULTILINE):
            if name == "z2surf/catalogue.def":
                continue
            if name.startswith("z2surf/"):
                assert LAYERS.index(name.split("/")[1]) <= LAYERS.index(layer), (path, name)
            else:
                assert "/" not in name, f"{path} reaches for the private header {name}"
        for name in re.findall(r"^#include <(.*)>", text, re.MULTILINE):
            assert OWNERS.get(name, layer) == layer, (path, name)


def symbols(object_file, option):
    listing = subprocess.run(["nm", option, "-gP", object_file], capture_output=True, check=True)
    return {line.split()[0] for line in listing.stdout.splitlines()}


def test_calls_form_no_circle_and_lead_only_to_lower_layers():
    defined, needed = {}, {}
    for entry in json.loads((BINARY.parent / "compile_commands.json").read_text()):
        source = Path(entry["directory"], entry["file"]).resolve()
        if source.is_relative_to(ROOT / "src"):
            output = Path(entry["directory"], entry["output"])
            defined |= dict.fromkeys(symbols(output, "--defined-only"), source)
            needed.setdefault(source, set()).update(symbols(output, "--undefined-only"))
    calls = {
        path: {defined[s] for s in own if s in defined} - {path} for path, own in needed.items()
    }
    assert sum(map(len, calls.values())) > len(calls) > len(LAYERS)
    for path, called in calls.items():
        for other in called:
            assert LAYERS.index(layer_of(other)) <= LAYERS.index(layer_of(path)), (path, other)
    graphlib.TopologicalSorter(calls).prepare()  # raises CycleError, which names the files
