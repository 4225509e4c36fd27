"""Disturbs a scan and compares it with a calm one, or times it beside another release's script.

Z2SURF=build/z2surf .venv/bin/python tests/long/scan.py kills [KILLS] [SEED]
Z2SURF=build/z2surf .venv/bin/python tests/long/scan.py shared
Z2SURF=build/z2surf .venv/bin/python tests/long/scan.py speed CHECKOUT [mixed|tiny]...
"""

import random
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))

from harness import ROOT, Program
from scans import SMALL, bits, directories, jobs_of, kill_often

# Both kinds of team, and points that end on their error or on their length.
DISTURBED = SMALL | {
    "run.thermalization": 200,
    "run.iterations": 24000,
    "run.relative_error": 1e-3,
    "run.target": "theta",
    "run.replicas": 2,
    "run.bin": 20,
}
VARIABLES = ["L", 8, 12, 32, "update.patch", "all", 4, "beta", 0.7, 0.75]

# The other release starts each point anew, which for tiny ones is quickest without a launcher.
OTHERS_RANKS = {"mixed": "2", "tiny": "1"}
TIMED = {
    "mixed": "L 8 12 16 20 24 32 beta 0.7602:0.7626:0.0004 --set run.iterations=400",
    "tiny": "L 4 run.seed 1:1000 --set run.iterations=30",
}


def folders(z2surf, *names):
    for name in names:
        (z2surf.directory / name).mkdir()
        yield z2surf.directory / name


def kills(z2surf, count=50, seed=1):
    calm, disturbed = folders(z2surf, "calm", "disturbed")
    words = [z2surf.write(DISTURBED), *VARIABLES]
    z2surf("scan", *words, cwd=calm)
    words += ["--set", "job.checkpoint_every=0.03s"]
    hits = kill_often(z2surf, words, disturbed, int(count), random.Random(int(seed)), 0.1)
    assert bits(disturbed) == bits(calm)
    teams = [ranks for run in directories(disturbed) for ranks in jobs_of(run)]
    print(f"{hits} kills met a live job; {len(teams)} teams of {sorted(set(teams))} ranks stored")
    print(f"work. All {len(directories(calm))} points have the calm scan's bits, and ended once.")


def shared(z2surf):
    calm, both = folders(z2surf, "calm", "both")
    words = ["scan", z2surf.write(DISTURBED), *VARIABLES]
    z2surf(*words, cwd=calm)
    jobs = [z2surf.start(*words, ranks=ranks, cwd=both) for ranks in (2, 3)]
    print("The jobs exited with", [job.wait(None).returncode for job in jobs])
    assert bits(both) == bits(calm)
    assert all(len(jobs_of(run)) == 1 for run in directories(both))
    print(f"All {len(directories(calm))} points have the calm scan's bits, from one job each.")


def speed(z2surf, checkout, *cases):
    """This script gets two ranks. The other's program is CHECKOUT/build/z2surf."""
    other = Path(checkout).resolve()
    for case in cases or TIMED:
        found = {}
        for root, folder in zip(
            (other, ROOT), folders(z2surf, f"{case}0", f"{case}1"), strict=True
        ):
            words = [root / "jobs/scan.sh", ROOT / "jobs/bulk.cfg", *TIMED[case].split()]
            others = {"Z2SURF_RANKS": OTHERS_RANKS[case], "Z2SURF": f"{other}/build/z2surf"}
            env = {"Z2SURF_RANKS": "2"} if root == ROOT else others
            start = time.monotonic()
            z2surf.spawn(
                [*words, "--set", "run.output=out", "--set", "run.thermalization=50"], env, folder
            ).wait(timeout=3600)
            found[root] = time.monotonic() - start, [run.name for run in directories(folder)]
        (before, expected), (now, ours) = found[other], found[ROOT]
        assert ours == expected
        print(f"{case}, {len(ours)} points: {now:.1f} s against {before:.1f} s, {now / before:.3f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory, Program(directory) as program:
        {"kills": kills, "shared": shared, "speed": speed}[sys.argv[1]](program, *sys.argv[2:])
