"""`z2surf bench` reports consistent figures. Their sizes are no matter for a test."""

import json
import math
import platform
from pathlib import Path

import pytest


def test_the_figures_of_two_ranks_add_up(z2surf, tmp_path):
    options = ["--extent", "64,64,32", "--sweeps", "2", "--rounds", "30", "--io", tmp_path]
    report = json.loads(z2surf("bench", *options, "--no-baseline", "--json", ranks=2).stdout)
    assert (report["ranks"], report["extent"], report["baseline"]) == (2, [64, 64, 32], None)
    assert report["kernels"][-1]["kernel"] == "portable"
    for timing in report["kernels"]:
        seconds, phases = timing["seconds_per_round"], timing["phases"]
        assert timing["flips_per_second"] * seconds == pytest.approx(2 * 64 * 64 * 32)
        limit = timing["generator_limit"]
        assert timing["generator_share"] * limit == pytest.approx(timing["flips_per_second"])
        assert phases.pop("io") == pytest.approx(timing["checkpoint_seconds"] * seconds / 600)
        assert sum(phases.values()) == pytest.approx(seconds)
        used = {name for name, time in phases.items() if time > 0}
        assert used == {"cubes", "halo", "reduction", "worm", "broadcast"}
    assert not list(tmp_path.glob("z2surf-bench-*"))


def test_the_snake_is_timed_in_rounds_and_in_whole_sweeps(z2surf, tmp_path):
    options = ["--algorithm", "snake", "--extent", "8,12,10", "--reach", "4", "--rounds", "3"]
    options += ["--no-baseline", "--kernel", "auto"]
    report = json.loads(z2surf("bench", *options, "--io", tmp_path, "--json", ranks=2).stdout)
    snake, (timing,) = report["snake"], report["kernels"]
    seconds, phases = timing["seconds_per_round"], timing["phases"]
    flips = 8 * 12 * 10 * snake["lanes"] * snake["sweeps"]
    assert timing["flips_per_second"] * seconds == pytest.approx(flips)
    assert (report["grid"], snake["reach"], timing["generator_limit"]) == ([2, 1, 1], 4, None)
    assert timing["whole_sweeps"] > 0
    assert phases.pop("io") > 0
    assert sum(phases.values()) == pytest.approx(seconds)
    used = {name for name, time in phases.items() if time > 0}
    assert used == {"cubes", "halo", "reduction", "ladders"}
    table = z2surf("bench", *options).stdout
    assert f"{snake['stations']} stations in {snake['lanes']} lanes" in table
    assert "whole, ns" in table


def product(*cells):
    """The bounds of the product of numbers that were rounded for printing."""
    errors = [0.51 * 10 ** -len(cell.partition(".")[2]) for cell in cells]
    return [
        math.prod(max(0, float(cell) + sign * e) for cell, e in zip(cells, errors, strict=True))
        for sign in (-1, 1)
    ]


@pytest.mark.parametrize("generator", ["ars", "philox"])
def test_the_generator_alone_is_shown_as_the_limit(z2surf, generator):
    options = ["--extent", "16,16,16", "--rounds", "2", "--set", f"run.generator={generator}"]
    table = z2surf("bench", *options, "--kernel", "portable").stdout
    assert f"with the generator {generator}" in table
    row = next(line for line in table.splitlines() if line.startswith("portable"))
    _, _, cost, gain, _, alone, limit = row.split()
    # Both products are the baseline's cost. How much rounding hides depends on the machine's load.
    (low, high), (other_low, other_high) = product(cost, gain), product(alone, limit)
    assert max(low, other_low) <= min(high, other_high)


def test_every_kernel_of_this_processor_is_offered(z2surf):
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs = {"avx512": {"avx512f", "avx512bw", "aes"}, "avx2": {"avx2", "bmi2"}}
    names = [name for name in needs if needs[name] <= flags]
    names += ["neon"] * (platform.machine() == "aarch64") + ["portable"]
    report = z2surf("bench", "--extent", "8,8,8", "--rounds", "1", "--no-baseline", "--json").stdout
    assert [timing["kernel"] for timing in json.loads(report)["kernels"]] == names


def test_the_table_has_the_baseline_and_the_phases_of_the_algorithm(z2surf):
    options = ["--extent", "48,48,48", "--algorithm", "cluster", "--kernel", "portable"]
    table = z2surf("bench", *options, "--rounds", "2").stdout
    rows = {line.split()[0] for line in table.splitlines() if line}
    assert {"portable", "baseline", "cubes", "labels", "merge"} <= rows
    assert "worm" not in rows


@pytest.mark.parametrize(
    ("options", "word"),
    [(["--extent", "8,8"], "extent"), (["--seconds", "soon"], "soon"), (["--patch", "3"], "even")],
)
def test_a_wrong_option_is_named(z2surf, options, word):
    assert word in z2surf("bench", *options, expect=2).stderr
