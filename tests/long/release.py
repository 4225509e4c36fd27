"""Times this build's rounds beside another's, in turns, on cases that cover every kind of step.

tests/long/release.py OTHER_Z2SURF [TURNS]
"""

import json
import os
import statistics
import subprocess
import sys

CONFINED = "--beta=0.73107 --set=weight.form=axis --set=weight.string_tension=0.044"
CASES = [
    "--extent=128,128,128",
    "--extent=64,64,64 --kernel=portable",
    f"--extent=6,512,512 {CONFINED}",
    "--extent=16,16,16,16 --beta=0.42",
    "--extent=64,64,64 --algorithm=cluster --sweeps=0",
    *(f"--extent={n},64,64 --patch=8 {CONFINED}" for n in (6, 12, 24)),
    *(f"--extent={n},512,512 --patch=8 {CONFINED}" for n in (8, 24)),
    f"--extent=8,64,64 {CONFINED}",
    f"--extent=12,64,64 --patch=2 --algorithm=A1nr {CONFINED}",
    "--extent=8,8,8 --patch=2 --algorithm=A2",
    "--extent=8,8,8 --algorithm=A2nr",
    "--extent=8,8,8,8 --beta=0.42 --patch=2",
]


def seconds_per_round(program, case):
    words = [program, "bench", "--kernel=auto", "--no-baseline", "--json", "--seconds=0.15"]
    printed = subprocess.run([*words, *case.split()], capture_output=True, check=True).stdout
    return json.loads(printed)["kernels"][0]["seconds_per_round"]


def main(other, turns="5"):
    print("this build's time / the other's: median (range)")
    for case in CASES:
        ratios = [
            seconds_per_round(os.environ["Z2SURF"], case) / seconds_per_round(other, case)
            for _ in range(int(turns))
        ]
        spread = f"({min(ratios):.2f} to {max(ratios):.2f})"
        print(f"{statistics.median(ratios):.3f} {spread}  {case.replace(CONFINED, 'confined')}")


if __name__ == "__main__":
    main(*sys.argv[1:])
