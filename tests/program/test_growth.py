"""Runs with other columns, settings and defaults than this program's."""

import pytest

import z2surf as package
from stored import CURRENT, datasets, edit_json, flip_bit, keep_columns, settings, snapshot


@pytest.fixture
def run(z2surf):
    z2surf.run(settings(100))
    return z2surf.directory / "run"


def test_columns_are_found_by_name(z2surf, run):
    keep_columns(run, lambda names: names[::-1])
    continued, straight = z2surf.run(settings(200), ranks=2), z2surf.run(settings(200), "straight")
    assert continued | {"settings": None} == straight | {"settings": None}
    assert package.load(run).theta().value == pytest.approx(straight["theta"]["value"], rel=1e-12)


@pytest.mark.parametrize(
    ("column", "key", "method"), [("vacuum_area", "theta", "theta"), ("sector_2", "R", "R")]
)
def test_a_run_that_lacks_a_column_lacks_its_results_and_says_so(z2surf, run, column, key, method):
    keep_columns(run, lambda names: [name for name in names if name != column])
    continued, straight = z2surf.run(settings(200)), z2surf.run(settings(200), "straight")
    assert straight[key] is not None
    assert continued[key] is None
    assert any(f"does not store the column {column}" in text for text in continued["warnings"])
    assert all(continued[each] == straight[each] for each in ("state_checksum", "G", "acceptance"))
    with pytest.raises(package.RunError, match=column.removesuffix("_2")):
        getattr(package.load(run), method)()


def test_a_later_programs_column_is_read_past_and_not_continued(z2surf, run):
    expected = z2surf.summary()
    keep_columns(run, lambda names: ["later", *names])
    listed = {"numerator": "area", "denominator": "rounds", "offset": 1.0, "slope": 2.0}
    edit_json(run / CURRENT, "observables", lambda known: known.update(newcomer=listed))
    before = snapshot(run)
    assert z2surf.summary() == expected
    refusal = z2surf("run", z2surf.write(settings(200)), expect=1).stderr
    assert "column later" in refusal
    assert "newer z2surf" in refusal
    assert snapshot(run) == before
    loaded = package.load(run)
    area, rounds = (loaded.bins(name)[0].sum() for name in ("area", "rounds"))
    assert "newcomer" in loaded.observables
    assert loaded.newcomer().value == pytest.approx(1 + 2 * area / rounds)


def test_a_later_programs_setting_is_refused_without_falling_back(z2surf, run):
    edit_json(run / CURRENT, "settings", lambda stored: stored["job"].update(harmless=1))
    assert z2surf.summary()["iterations"] == 100
    edit_json(run / CURRENT, "settings", lambda stored: stored["update"].update(later=1))
    for command in (["run", "run.cfg"], ["summary", run]):
        assert "the setting update.later" in z2surf(*command, expect=1).stderr


def test_a_run_keeps_the_defaults_that_it_started_with(z2surf):
    """The stored run says that its seed and algorithm were defaults, as if these had changed."""
    given = settings(30, run__seed=5)
    z2surf.run(given)
    path = z2surf.directory / "run" / CURRENT
    bare = given | {"run.seed": None, "update.algorithm": None, "run.iterations": 60}
    assert "by default" in z2surf("run", z2surf.write(bare), expect=2).stderr
    edit_json(path, "defaulted", lambda keys: keys.extend(["run.seed", "update.algorithm"]))
    z2surf.run(given | {"run.iterations": 45})
    assert b"run.seed" in datasets(path)["defaulted"]
    straight = z2surf.run(given | {"run.iterations": 60}, "straight")
    assert z2surf.run(bare)["state_checksum"] == straight["state_checksum"]
    z2surf("run", z2surf.write(bare | {"weight.c": 2}), expect=2)


@pytest.mark.parametrize("dataset", ["replicas/open_bin", "columns", "settings"])
def test_python_falls_back_as_the_program_does(z2surf, run, dataset):
    earlier = z2surf.summary()
    z2surf.run(settings(200))
    flip_bit(run / CURRENT, dataset)
    assert z2surf.summary()["theta"] == earlier["theta"]
    with pytest.warns(UserWarning, match="Falling back"):
        theta = package.load(run).theta()
    assert theta.value == pytest.approx(earlier["theta"]["value"], rel=1e-12)
