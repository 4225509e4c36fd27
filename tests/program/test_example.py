"""A measurement and a result are one file each. tests/example adds two of both to the program."""

import json
import re
import shutil

import numpy as np
import pytest

import harness
import z2surf as package
from harness import ROOT
from stored import contents, manual, segments, settings, truncate

PLAIN = harness.BINARY
CUBES = {"update__algorithm": "CF", "lattice__beta": 0.7}


@pytest.fixture(autouse=True)
def example(monkeypatch):
    monkeypatch.setattr(harness, "BINARY", PLAIN.parent / "tests" / "example" / "z2surf-example")


def values(entries):
    return np.array([[entry["value"], entry["error"]] for entry in entries]).T


def test_the_manual_shows_these_files():
    shown = re.findall(r"```c\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(), re.S)
    for text, layer in zip(shown, ("measure", "results"), strict=True):
        assert text in (ROOT / "tests" / "example" / layer / "layers.c").read_text()


@pytest.mark.parametrize("extent", [[3, 70, 4], [3, 4, 2, 5]])
def test_it_sees_the_field_on_any_ranks(z2surf, extent):
    z2surf.run(settings(1, lattice__extent=extent, update__algorithm="A1"), ranks=3)
    field = manual.read_field(z2surf.directory / "run", 0)
    names, bins = manual.read_series(z2surf.directory / "run", 0)
    counted = [bins[0, names.index(f"layer_occupation/{x}")] for x in range(3)]
    assert counted == [field[:, x].sum() for x in range(3)]
    assert bins[0, names.index("layer_plaquettes")] == field[:, 0].size


def test_results_reach_both_summaries_and_python(z2surf):
    summary = z2surf.run(settings(6000, run__bin=None, run__replicas=2, **CUBES))
    run = package.load(z2surf.directory / "run")
    text = z2surf("summary", "run").stdout
    for key, label, shape in (("layer_occupation", "layer_3", (4,)), ("map", "map_0", (6, 5))):
        value, error = values(summary[key])
        assert np.all(abs(value - summary["theta"]["value"]) < 0.02 + 4 * error)
        assert re.search(rf"^  {label} +0\.\d+\(\d+\)", text, re.M)
        block = run.block(key)
        assert block.shape == shape
        assert [each.value for each in block.flat] == pytest.approx(value, rel=1e-12)
    first = run.block("layer_occupation")[0]
    first.gamma_method()
    assert first.dvalue == pytest.approx(summary["layer_occupation"][0]["error"], rel=1e-9)


@pytest.mark.parametrize("target", ["layer_occupation.2", "map.7"])
def test_an_entry_can_be_a_target(z2surf, target):
    more = {"run__target": target, "run__relative_error": 0.02, "run__replicas": 2, **CUBES}
    summary = z2surf.run(settings(None, **more), ranks=2)
    key, index = target.split(".")
    assert summary["target"]["reached"]
    assert summary["target"]["error"] == summary[key][int(index)]["error"]
    assert 0.005 < summary["target"]["relative_error"] <= 0.02
    beyond = z2surf("check", "run.cfg", "--set", f"run.target={key}.30", expect=2)
    assert "fewer entries" in beyond.stderr


def test_coarse_bins_survive_jobs_on_any_ranks(z2surf):
    more = {"run__replicas": 2, "run__bin": 1, **CUBES}
    straight = z2surf.run(settings(200, **more), "straight")
    for iterations, ranks in ((7, 1), (45, 2), (47, 4), (200, 3)):
        summary = z2surf.run(settings(iterations, **more), ranks=ranks)
    assert summary["map"] == straight["map"]
    assert contents(z2surf.directory / "run") == contents(z2surf.directory / "straight")
    z2surf("verify", "run")

    truncate(segments(z2surf.directory / "run")[1])
    z2surf("repair", "run")
    z2surf("verify", "run")
    repaired = values(z2surf.summary()["map"])[0]
    assert not np.array_equal(repaired, values(summary["map"])[0])
    block = package.load(z2surf.directory / "run").block("map")
    assert [each.value for each in block.flat] == pytest.approx(repaired, rel=1e-12)


def test_a_run_that_is_older_than_a_measurement_goes_on_without_it(z2surf):
    z2surf.spawn([PLAIN, "run", z2surf.write(settings(100))]).wait()
    shutil.copytree(z2surf.directory / "run", z2surf.directory / "plain")
    summary = z2surf.run(settings(200), ranks=2)
    z2surf.spawn([PLAIN, "run", z2surf.write(settings(200), "plain")]).wait()
    expected = json.loads((z2surf.directory / "plain" / "summary.json").read_text())
    assert [summary[key] for key in ("layer_occupation", "map")] == [None, None]
    assert all(summary[key] == expected[key] for key in ("state_checksum", "theta", "G"))
    assert any("so it has no layer_occupation" in text for text in summary["warnings"])
