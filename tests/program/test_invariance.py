"""A chain, and every result, depends on the settings alone, and not on how jobs run it."""

import json
import math

import pytest

from agreement import run_settings


def kernels(z2surf):
    """Those that the program can run here, which under emulation need not be the host's."""
    report = z2surf("bench", "--extent", "8,8,8", "--rounds", "1", "--no-baseline", "--json").stdout
    return [timing["kernel"] for timing in json.loads(report)["kernels"]]


def short_run(extent, algorithm, patch="all", weight="adaptive", iterations=24):
    beta = 0.76 if len(extent) == 3 else 0.42
    return run_settings(extent, beta, algorithm, patch, weight, iterations) | {
        "run.thermalization": 8,
        "run.iterations": iterations,
        "run.bin": 1,
    }


def results(summary):
    """Everything but the settings that name the directory and describe the job."""
    del summary["settings"]["job"], summary["settings"]["run"]["output"]
    assert summary["complete"]
    return summary


def assert_same(z2surf, settings, jobs):
    """Each job is a number of ranks with settings of its own."""
    expected = results(z2surf.run(settings))
    for index, (ranks, job) in enumerate(jobs):
        found = results(z2surf.run(settings | job, f"job{index}", ranks=ranks))
        assert found["state_checksum"] == expected["state_checksum"], (ranks, job)
        assert found == expected, (ranks, job)


def on_grids(*grids):
    return [(math.prod(grid), {"job.grid": grid}) for grid in grids]


@pytest.mark.parametrize(
    ("extent", "algorithm"),
    [((9, 10, 7), "A2"), ((8, 6, 10), "cluster"), ((4, 5, 3, 6), "A1nr")],
)
def test_any_number_of_ranks(z2surf, extent, algorithm):
    assert_same(z2surf, short_run(extent, algorithm), [(ranks, {}) for ranks in (2, 3, 5, 8)])


@pytest.mark.parametrize(
    ("extent", "algorithm", "grids"),
    [
        # Direction 0 spans three words; it is cut between words, and inside them.
        ((131, 4, 5), "A1", [(2, 1, 1), (5, 1, 1), (1, 2, 2)]),
        # One layer a rank, in each direction.
        ((3, 4, 5), "A2nr", [(3, 1, 1), (1, 4, 1), (1, 1, 5)]),
        # Lines shorter than a word, on a plane that is wider than the worm's window.
        ((4, 150, 135), "A1nr", [(2, 2, 1), (1, 1, 3)]),
        ((2, 2, 2), "CF", [(2, 2, 2)]),
        ((3, 70, 4), "cluster", [(3, 1, 1), (1, 3, 1), (1, 1, 4), (2, 2, 1)]),
        # Clusters along the blocks' edges, which take several passes between neighbours.
        ((24, 20, 22), "cluster", [(2, 2, 2), (1, 3, 3)]),
        ((3, 4, 2, 5), "A2", [(3, 1, 1, 1), (1, 2, 2, 1), (2, 1, 1, 2)]),
        ((66, 3, 4, 3), "CF", [(2, 1, 2, 1), (1, 2, 1, 2)]),
    ],
)
def test_any_grid(z2surf, extent, algorithm, grids):
    assert_same(z2surf, short_run(extent, algorithm), on_grids(*grids))


@pytest.mark.parametrize(
    ("extent", "algorithm", "patch"),
    [
        ((130, 19, 6), "A1", "all"),
        ((5, 33, 18), "A2nr", "all"),
        ((24, 12, 11), "A1", 8),
        ((81, 7, 10), "A1", 4),
        ((6, 5, 7, 6), "A1", 4),
        ((7, 6, 9), "A2nr", 2),
        ((12, 17, 9), "cluster", None),
        ((6, 9, 4, 5), "A2", "all"),
        ((5, 4, 6, 5), "A1nr", 4),
    ],
)
@pytest.mark.parametrize("generator", ["ars", "philox"])
def test_any_kernel(z2surf, extent, algorithm, patch, generator):
    jobs = [(1, {"job.kernel": kernel}) for kernel in kernels(z2surf)]
    assert_same(z2surf, short_run(extent, algorithm, patch) | {"run.generator": generator}, jobs)


@pytest.mark.parametrize(
    ("patch", "jobs"),
    [(4, [(2, {}), (3, {})]), ("all", [(3, {}), (4, {"job.grid": (1, 2, 1)})])],
)
def test_replicas_on_any_ranks(z2surf, patch, jobs):
    assert_same(z2surf, short_run((6, 8, 5), "A2", patch) | {"run.replicas": 3}, jobs)


@pytest.mark.parametrize(
    ("extent", "algorithm", "patch", "replicas"),
    [
        ((67, 6, 5), "A2nr", "all", 1),
        ((6, 9, 8), "A1", 4, 3),
        ((7, 6, 8), "cluster", None, 1),
        ((4, 3, 5, 4), "A2", "all", 1),
    ],
)
def test_split_and_resumed_on_other_ranks(z2surf, extent, algorithm, patch, replicas):
    settings = short_run(extent, algorithm, patch) | {"run.replicas": replicas, "run.bin": 2}
    # The first job ends inside a bin.
    first = z2surf.run(
        settings | {"run.iterations": 11, "job.kernel": "portable"}, "split", ranks=3
    )
    resumed = results(z2surf.run(settings, "split", ranks=2))
    assert first["iterations"] == 11
    assert first["state_checksum"] != resumed["state_checksum"]
    assert resumed == results(z2surf.run(settings))


@pytest.mark.parametrize(("algorithm", "patch"), [("A1", "all"), ("A2", 2), ("cluster", None)])
def test_seeds_and_replicas_have_streams_of_their_own(z2surf, algorithm, patch):
    settings = short_run((8, 8, 8), algorithm, patch, iterations=200)
    seeds = [1, 2, 1 + 2**32, 1 + 2**63]
    runs = [z2surf.run(settings | {"run.seed": seed}, f"seed{seed}") for seed in seeds]
    assert len({run["state_checksum"] for run in runs}) == len(seeds)

    # Θ of a pair of replicas is that of the first if the second repeats it.
    pair = z2surf.run(settings | {"run.replicas": 2}, "pair")
    values = [run["theta"]["value"] for run in [*runs, pair]]
    if algorithm == "cluster":
        # All visits count here, so the second replica's own Θ follows from the mean.
        values.append(2 * values[-1] - values[0])
    assert len({round(value, 12) for value in values}) == len(values)
