"""The time to open saved mizer models, and what each further term adds to a run.

Further files to open may be given as arguments.
"""

import functools
import sys
from pathlib import Path

from timing import best_time, best_times

import traitcomm as tc

SAVED = Path(__file__).parents[1] / "tests" / "reference" / "saved"
TERMS = (
    "plain",
    "by-hand",
    "logistic-unsated",
    "mixture-diffusing",
    "full-kernel",
    "three-resources",
)


def main() -> None:
    for path in (SAVED / "by-hand-3.2.rds", *map(Path, sys.argv[1:])):
        print(f"Open {path.name}: {best_time(functools.partial(tc.load_scenario, path)):.3f} s")
    cases = [
        tc.load_scenario(SAVED / f"{name}-3.2.rds", {"run.years": 2000, "run.save_every": 100})
        for name in TERMS
    ]
    times = best_times([functools.partial(tc.simulate, case) for case in cases])
    for name, time in zip(TERMS, times, strict=True):
        print(f"Run {name}: {time / times[0]:.2f} times plain")


if __name__ == "__main__":
    main()
