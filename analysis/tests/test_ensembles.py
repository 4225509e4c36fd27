"""Runs that share random numbers stay known as such in copies, pickles and other processes."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import warnings

import pytest

import z2surf

COPIES = {"copy": copy.copy, "deepcopy": copy.deepcopy}
COPIES |= {"pickle": lambda x: pickle.loads(pickle.dumps(x))}
COPIES |= {"pickle 0": lambda x: pickle.loads(pickle.dumps(x, 0))}
SHARED = "has the seed of"


@pytest.fixture(scope="module")
def runs(simulator):
    """Two of one seed whose bins do not line up, and one of another seed."""
    given = {"update_algorithm": "CF", "run_iterations": 200, "run_bin": 2, "run_replicas": 2}
    changes = [{"run_seed": 51}, {"run_seed": 51, "run_thermalization": 210}, {"run_seed": 52}]
    return [simulator.run(f"seeds{i}", [4] * 3, 0.6, **given, **c) for i, c in enumerate(changes)]


def derived(directory):
    return 2 * z2surf.load(directory).theta() ** 2


@pytest.mark.parametrize(
    ("get", "how"),
    [(z2surf.load, how) for how in COPIES] + [(derived, how) for how in list(COPIES)[:3]],
)
def test_a_copy_keeps_its_run_in_use(get, how, runs):
    held = COPIES[how](COPIES[how](get(runs[0])))
    z2surf.load(runs[2])  # any warning is an error here
    with pytest.warns(UserWarning, match=f"{SHARED} .*seeds0"):
        z2surf.load(runs[1])
    del held
    z2surf.load(runs[1])


@pytest.mark.parametrize("get", [z2surf.load, derived])
def test_pickles_made_apart_warn_when_they_meet(get, runs):
    first, second, independent = (pickle.dumps(get(run)) for run in runs)
    held = [pickle.loads(each) for each in (first, first, independent)]
    with pytest.warns(UserWarning, match=f"seeds1 {SHARED} .*seeds0"):
        held.append(pickle.loads(second))
    held.append(copy.deepcopy(held))  # and copies do not repeat it


def pickled(directory):
    return pickle.dumps((z2surf.load(directory), derived(directory)))


def warnings_on_meeting(pickles):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        held = [pickle.loads(each) for each in pickles]
    return len(held), [str(each.message) for each in seen if each.category is UserWarning]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_worker_processes_pass_it_on_in_both_directions(method, runs):
    with multiprocessing.get_context(method).Pool(1) as pool:
        for get in (z2surf.load, derived):
            held = pool.apply(get, runs[:1])
            with pytest.warns(UserWarning, match=SHARED):
                pool.apply_async(get, runs[1:2]).get(120)
            del held
        count, (said,) = pool.apply(warnings_on_meeting, [[pickled(run) for run in runs]])
    assert count == 3
    assert SHARED in said


def test_unpickling_shows_a_warning_that_would_be_an_error(runs):
    """An exception there would hang a pool."""
    pickles = [pickle.dumps(derived(run)) for run in runs[:2]]
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("error")
        first, second = map(pickle.loads, pickles)
    assert first.names != second.names
    assert [SHARED in str(each.message) for each in seen] == [True]


def test_the_names_of_an_obs_unpickle_without_this_package(runs):
    names = derived(runs[0]).names
    script = """
import importlib.util, pickle, sys
assert not importlib.util.find_spec("z2surf")
print(pickle.load(sys.stdin.buffer))
"""
    command = [sys.executable, "-I", "-S", "-c", script]
    done = subprocess.run(command, input=pickle.dumps(names), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str(names)
