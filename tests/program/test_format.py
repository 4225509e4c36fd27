"""The files are what docs/files.md says, whatever the grid."""

import json
import re
import shutil
import time

import h5py
import numpy as np
import pytest

from harness import ROOT, Program
from stored import (
    CURRENT,
    checksum,
    contents,
    datasets,
    fault,
    manual,
    segments,
    settings,
    snapshot,
)


def boundary(field, dimension):
    """For each direction, the links that lie on an odd number of occupied plaquettes."""
    planes = [(mu, nu) for mu in range(dimension) for nu in range(mu + 1, dimension)]
    links = np.zeros((dimension, *field.shape[1:]), dtype=field.dtype)
    for plaquettes, (mu, nu) in zip(field, planes, strict=True):
        links[mu] ^= plaquettes ^ np.roll(plaquettes, 1, nu)
        links[nu] ^= plaquettes ^ np.roll(plaquettes, 1, mu)
    return links


@pytest.mark.parametrize(("extent", "beta"), [([3, 8, 70], 0.7), ([3, 4, 2, 8], 0.5)])
def test_the_manuals_example_reads_field_and_series(z2surf, extent, beta):
    given = settings(200, lattice__extent=extent, lattice__beta=beta, update__algorithm="A1")
    summary = z2surf.run(given | {"update.shifts": 1000, "weight.form": "constant"})
    run = z2surf.directory / "run"
    stored, field = datasets(run / CURRENT), manual.read_field(run, 0)
    assert 0.02 < field.mean() < 0.5
    lines = np.zeros((len(extent), *extent), dtype=field.dtype)
    for end in ("replicas/u", "replicas/v"):
        lines[(0, slice(None), *stored[end][0][1:])] ^= 1
    assert np.array_equal(boundary(field, len(extent)), lines)

    names, bins = manual.read_series(run, 0)
    iterations = bins[:, names.index("rounds")] / stored["rounds_per_iteration"]
    assert iterations.tolist() == [3] * 66 + [2]
    assert manual.theta(run) == pytest.approx(summary["theta"]["value"], rel=1e-12)


def test_layout_and_provenance(z2surf):
    run = z2surf.directory / "run"
    before = time.time()
    z2surf("run", z2surf.write(settings(10, job__kernel="portable")))
    summary = z2surf.run(settings(20, job__grid=[1, 2, 1]), ranks=2)
    stored = datasets(run / CURRENT)

    page = (ROOT / "docs" / "files.md").read_text()
    tables = page[page.index("## The checkpoint") : page.index("### Columns")]
    documented = re.findall(r"`([\w/]+)`", " ".join(re.findall(r"^\| (.*?) \|", tables, re.M)))
    assert sorted(documented) == sorted([*stored, *datasets(segments(run)[0])])

    with h5py.File(run / CURRENT, "r") as file:
        assert (file.attrs["format"], summary["format"]) == (3, 1)
        assert file["replicas/open_bin"].attrs["checksum"] == checksum(stored["replicas/open_bin"])
    assert json.loads(stored["settings"]) == summary["settings"]
    assert stored["jobs/ranks"].tolist() == [1, 2]
    assert stored["jobs/grid"].tolist() == [[1, 1, 1], [1, 2, 1]]
    assert stored["jobs/kernel"][0] == b"portable"
    times = [before, *np.column_stack([stored["jobs/started"], stored["jobs/saved"]]).flat]
    assert times == sorted(times)
    version = z2surf("--version").stdout
    for name in ("jobs/version", "jobs/commit"):
        assert stored[name][1]
        assert stored[name][1].decode() in version
    if shutil.which("h5dump"):
        assert "vacuum_area" in z2surf.spawn(["h5dump", run / CURRENT]).wait().stdout


@pytest.mark.parametrize(
    ("more", "ranks"),
    [
        ({"run__replicas": 7, "update__patch": 2}, 3),
        # Several pieces a rank, and a histogram that takes several writes.
        ({"lattice__extent": [2, 1030, 1030], "update__algorithm": "A1", "run__bin": 1}, 2),
    ],
)
def test_files_do_not_depend_on_the_ranks(z2surf, more, ranks):
    more = {"run__thermalization": 0} | more
    z2surf("run", z2surf.write(settings(7, **more), "alone"))
    z2surf("run", z2surf.write(settings(4, **more)), ranks=ranks)
    z2surf("run", z2surf.write(settings(7, **more)), ranks=2)
    assert contents(z2surf.directory / "run") == contents(z2surf.directory / "alone")


def test_a_newer_format_is_refused_without_falling_back(z2surf):
    run = z2surf.directory / "run"
    z2surf("run", z2surf.write(settings(10)))
    with h5py.File(run / CURRENT, "r+") as file:
        file.attrs["format"] = 4
    before = snapshot(run)
    for command in (["run", "run.cfg"], ["summary", run], ["verify", run]):
        assert re.search("has format 4.*newer z2surf", z2surf(*command, expect=1).stderr)
    assert "has format 4" in z2surf("status", run, expect=3).stdout
    assert snapshot(run) == before


def test_only_rank_0_reads_the_tables_of_all_replicas(z2surf: Program) -> None:
    """The smallest of them has a word for each replica."""
    replicas, run = 1024, z2surf.directory / "run"
    more = {"run__replicas": replicas, "update__algorithm": "CF", "run__thermalization": 0}
    z2surf("run", z2surf.write(settings(3, **more)))
    largest = []
    for rank in (0, 1):
        config = z2surf.write(settings(6 + rank, **more))
        job = z2surf("run", config, ranks=2, env=fault(run, "count", rank=rank))
        largest.append(max(map(int, re.findall(r"^read: (\d+)$", job.stderr, re.MULTILINE))))
    assert largest[1] < 8 * replicas <= largest[0]
