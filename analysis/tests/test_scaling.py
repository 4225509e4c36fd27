"""Strong and weak scaling from made-up benchmarks."""

import json

import pytest

from z2surf import cli


@pytest.fixture
def bench(tmp_path):
    def write(ranks, extent, seconds, **more):
        phases = {"cubes": 0.8 * seconds, "halo": 0.1 * seconds, "worm": 0, "io": None}
        kernel = {"kernel": "avx2", "seconds_per_round": seconds, "flips_per_second": 1 / seconds}
        data = {"format": 1, "simulated": False, "ranks": ranks, "extent": extent, "beta": 0.76}
        data |= {"algorithm": "A1", "kernels": [kernel | {"phases": phases}]}
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        path.write_text(json.dumps(data | more))
        return path

    return write


def column(curve, key):
    return [point[key] for point in curve["points"]]


def test_curves_are_found_and_kept_apart(bench, analyze, tmp_path):
    files = [bench(4, [64] * 3, 0.5), bench(1, [64] * 3, 1.0), bench(2, [64, 64, 128], 1.25)]
    files += [bench(ranks, [64] * 3, 9 / ranks, simulated=True) for ranks in (8, 1024)]
    files.append(bench(2, [64] * 3, 7.0, algorithm="cluster"))
    results = analyze("scaling", *files, figures=True)
    strong, simulated, weak = results["curves"]
    assert [curve["kind"] for curve in results["curves"]] == ["strong", "strong", "weak"]
    assert (column(strong, "speed_up"), column(strong, "efficiency")) == ([1, 2], [1, 0.5])
    assert (column(weak, "speed_up"), column(weak, "efficiency")) == ([1, 1.6], [1, 0.8])
    assert (column(simulated, "speed_up"), column(simulated, "efficiency")) == ([1, 128], [1, 1])
    assert ["SIMULATED" in curve["label"] for curve in results["curves"]] == [False, True, False]
    assert ["cluster" in note for note in results["notes"]] == [True]
    assert len(list(tmp_path.glob("page/figures/*.pdf"))) == 2 + 4


def test_repeats_give_their_median_and_range(bench, analyze):
    files = [bench(1, [8] * 3, 1.0), *(bench(2, [8] * 3, time) for time in (5.0, 0.5, 0.625))]
    point = analyze("scaling", *files)["curves"][0]["points"][1]
    assert (point["efficiency"], point["efficiency_range"]) == (0.8, [0.1, 1])


@pytest.mark.parametrize("fault", [{"format": 2}, {"ranks": 0}, {"kernels": [{}]}, {"extent": 3}])
def test_a_bad_file_is_named(fault, bench, tmp_path, capsys):
    path = bench(1, [8] * 3, 1.0)
    path.write_text(json.dumps(json.loads(path.read_text()) | fault))
    assert cli.main(["scaling", str(path), "-o", str(tmp_path / "page")]) == 1
    assert str(path) in capsys.readouterr().err
    assert not (tmp_path / "page").exists()
