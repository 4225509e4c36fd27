"""A snake's run is the same however jobs divide it, and survives what befalls it."""

import numpy as np
import pytest

from agreement import assert_agreement, estimates, exact
from grades import lattice, warnings_of
from stored import CURRENT, contents, datasets, fault, flip_bit, manual, segments
from test_invariance import assert_same, kernels


def short(extent, iterations=12, **more):
    """Its bins do not end with its jobs. Write update__levels for update.levels."""
    beta = 0.68 if len(extent) == 3 else 0.38
    settings = lattice(extent, beta, "snake", thermalization=6, iterations=iterations, bin=5)
    return settings | {"run.replicas": 1} | {k.replace("__", "."): v for k, v in more.items()}


def field(run):
    """By replica, bank, component, layer, place and word."""
    return datasets(run / CURRENT)["field"]


def first_state(z2surf, settings, name, ranks=1):
    """A job that finds the stop file stores round 0, and no more."""
    (z2surf.directory / name).mkdir()
    (z2surf.directory / name / "STOP").touch()
    z2surf("run", z2surf.write(settings, name), ranks=ranks)
    assert not datasets(z2surf.directory / name / CURRENT)["replicas/round"].any()
    z2surf("verify", name)
    return z2surf.directory / name


@pytest.mark.parametrize(
    ("settings", "ranks"),
    [
        # The last rank has an odd number of layers; and 3 ranks are one more than 5 layers can use.
        (short([11, 8, 5], update__levels=2, update__banks=2, run__start="hot"), [2, 4]),
        (short([5, 9, 9], run__generator="philox"), [3]),
        (short([7, 3, 4, 3], update__levels=2, run__start="hot"), [3]),
        (short([4, 6, 6], run__replicas=2), [4]),
        # Patches that are too large for the cache take the layers in another order.
        (short([9, 40, 30], 2, weight__reach=3, update__levels=2, run__start="hot"), [2]),
        (short([7, 10, 10, 10], 2, weight__reach=1, run__start="hot"), [2]),
    ],
)
def test_any_ranks_and_kernels_give_the_same_bits(z2surf, settings, ranks):
    jobs = [(count, {}) for count in ranks] + [(1, {"job.kernel": k}) for k in kernels(z2surf)[1:]]
    assert_same(z2surf, settings, jobs)


@pytest.mark.parametrize(
    "more",
    [
        {"extent": [6, 7, 6], "update__banks": 2, "update__levels": 2},
        {"extent": [4, 3, 3, 4], "run__replicas": 2},
    ],
)
def test_a_killed_run_resumes_on_other_ranks_and_kernels(z2surf, more):
    run = z2surf.directory / "run"
    z2surf("run", z2surf.write(short(iterations=7, **more)))
    config = z2surf.write(short(iterations=23, **more))
    assert z2surf("run", config, env=fault(run, "kill", 3), expect=None).returncode == -9
    z2surf("run", z2surf.write(short(iterations=23, job__kernel="portable", **more)), ranks=2)
    z2surf("run", z2surf.write(short(iterations=23, **more), "whole"))
    assert contents(run) == contents(z2surf.directory / "whole")
    z2surf("verify", run, ranks=3)


def test_thermalisation_can_be_interrupted(z2surf):
    """The links' constants come from counts that span the two jobs."""
    settings = short([4, 6, 5], run__thermalization=16)
    run = z2surf.directory / "run"
    config = z2surf.write(settings | {"job.checkpoint_every": "0.000001s"})
    rounds = 0
    while rounds <= 8:
        z2surf("run", config, env=fault(run, "kill", 45), expect=-9, timeout=20)
        rounds = datasets(run / CURRENT)["replicas/round"][0]
    assert rounds < 16
    z2surf("run", z2surf.write(settings))
    z2surf("run", z2surf.write(settings, "whole"))
    assert contents(run) == contents(z2surf.directory / "whole")


@pytest.mark.parametrize("extent", [[4, 5, 6], [4, 3, 2, 3]])
def test_verify_notices_a_damaged_field(z2surf, extent):
    settings = short(extent, update__banks=2)
    z2surf("run", z2surf.write(settings))
    run = z2surf.directory / "run"
    expected = contents(run)
    flip_bit(run / CURRENT, "field")
    assert "damaged" in z2surf("verify", run, expect=1).stderr
    z2surf("run", "run.cfg")  # from the previous checkpoint
    assert contents(run) == expected


def test_repair_costs_the_bins_of_a_lost_segment(z2surf):
    for iterations in (100, 200):
        z2surf("run", z2surf.write(short([4, 6, 5], iterations)))
    segments(z2surf.directory / "run")[0].unlink()
    assert "is missing" in z2surf("verify", "run", expect=1).stderr
    assert "Lost: 20 bins" in z2surf("repair", "run").stdout
    z2surf("verify", "run")
    summary, whole = (z2surf.run(short([4, 6, 5], 400), name) for name in ("run", "whole"))
    assert (summary["state_checksum"], summary["lost_bins"]) == (whole["state_checksum"], 20)
    assert abs(summary["G"][1]["value"] - whole["G"][1]["value"]) < 3 * whole["G"][1]["error"]


@pytest.mark.parametrize("extent", [[6, 5, 8], [4, 3, 5, 3]])
def test_a_hot_start_fills_half_of_each_lane(z2surf, extent):
    run = first_state(z2surf, short(extent, run__start="hot", update__banks=2), "run")
    bits = np.unpackbits(field(run)[0].view(np.uint8), axis=-1).reshape(2, -1, 512)
    shares = bits.mean(1)
    assert abs(shares - 0.5).max() < 6 * 0.5 / np.sqrt(bits.shape[1])
    assert len(np.unique(np.hstack(bits), axis=1).T) == 1024


@pytest.mark.parametrize("extent", [[6, 5, 4], [4, 3, 4, 3]])
def test_a_snake_starts_from_a_snake(z2surf, extent):
    z2surf("run", z2surf.write(short(extent, run__replicas=2), "source"))
    theirs = field(z2surf.directory / "source")
    same = short(extent, run__start="source", run__replicas=3)
    assert np.array_equal(field(first_state(z2surf, same, "same")), theirs[[0, 1, 0]])
    other = short(extent, run__start="source", update__banks=2, update__levels=2)
    assert field(first_state(z2surf, other, "other", ranks=2)).any(axis=(0, 2, 3, 4)).all()


@pytest.mark.parametrize("extent", [[5, 6, 4], [4, 3, 4, 3]])
def test_a_surface_passes_through_a_snake_unchanged(z2surf, extent):
    """From cube flips into every lane, and from the vacuum's lane on to a worm."""
    z2surf("run", z2surf.write(short(extent, update__algorithm="CF", lattice__beta=1), "source"))
    first_state(z2surf, short(extent, run__start="source"), "snake", ranks=2)
    worm = first_state(z2surf, short(extent, run__start="snake", update__algorithm="A2"), "worm")
    surface = manual.read_field(z2surf.directory / "source", 0)
    assert surface.any()
    assert np.array_equal(manual.read_field(worm, 0), surface)


@pytest.mark.parametrize("extent", [[4, 5, 6], [3, 4, 3, 3]])
def test_a_worms_open_and_wrapped_surfaces_are_closed(z2surf, extent):
    source = lattice(extent, 0.9, "A2", thermalization=20, iterations=20, replicas=8)
    z2surf("run", z2surf.write(source | {"update.patch": 2, "update.levels": 2}, "source"))
    theirs = datasets(z2surf.directory / "source" / CURRENT)
    assert (theirs["replicas/u"] != theirs["replicas/v"]).any()
    assert theirs["replicas/sector"].any()
    first_state(z2surf, short(extent, run__start="source", run__replicas=8), "run")


def test_the_start_is_forgotten(z2surf):
    z2surf("run", z2surf.write(lattice([4, 3, 2], 1.0, "A2", iterations=33), "source"))
    summary = z2surf.run(lattice([4, 3, 2], 0.7, "snake", start="source", iterations=1500))
    measured = {label: pair for label, pair in estimates(summary).items() if pair[0] is not None}
    assert_agreement(measured, exact((4, 3, 2), 0.7, "A1"), theta_error=1.5e-3)


@pytest.mark.parametrize(
    ("path", "error", "more"),
    [
        ("E0", 3e-3, {"run.replicas": 2}),
        ("force.3", 4e-3, {"weight.reach": 4}),
        ("G.3", 0.01, {"run.target": "G.3"}),
        ("C.2", 0.01, {"run.target": "C.2"}),
        ("theta", 2e-3, {"run.target": "theta"}),
    ],
)
def test_it_ends_on_its_error(z2surf, path, error, more):
    summary = z2surf.run(lattice([4, 12, 12], 0.66, "snake", relative_error=error) | more)
    target = summary["target"]
    assert (summary["complete"], target["reached"], target["name"]) == (True, True, path)
    assert 0 < target["error"] <= error * abs(target["value"])
    assert not [each for each in warnings_of(summary) if path.split(".")[0] in each["affects"]]
