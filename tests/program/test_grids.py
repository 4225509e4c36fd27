"""Runs the property test of random models on random grids, chain/test_chain.c, on real ranks."""

import pytest

from harness import BINARY, LAUNCHER

PROPERTIES = BINARY.parent / "tests" / "test_chain_chain"


@pytest.mark.parametrize(("ranks", "trials"), [(2, 240), (3, 90), (8, 45)])
def test_random_grids_give_the_chain_of_one_rank(z2surf, ranks, trials):
    job = z2surf.spawn([*LAUNCHER, "-n", ranks, PROPERTIES], env={"Z2SURF_TRIALS": str(trials)})
    job.wait()
    assert (job.stdout + job.stderr).count("[  PASSED  ] 1 test") == ranks
