"""One report of progress, shared among the parts of a job."""

import itertools
from collections.abc import Callable

Progress = Callable[[float, float], None]  # given what is done, and the total


def parts(progress: Progress | None, *weights: float) -> list[Progress | None]:
    """A report for each part, which fills its weight's share of the whole and never goes back."""
    if progress is None:
        return [None] * len(weights)
    reached = 0.0

    def part(start: float, weight: float) -> Progress:
        def report(done: float, total: float) -> None:
            nonlocal reached
            reached = max(reached, start + weight * min(done / total, 1))
            progress(reached, sum(weights))

        return report

    return list(map(part, itertools.accumulate(weights, initial=0.0), weights))


def open_ended(progress: Progress | None, usual: float) -> Callable[[], None]:
    """To call after each of an unknown number of pieces. The `usual` number fills two thirds."""
    pieces = itertools.count(1)

    def tick() -> None:
        if progress:
            done = next(pieces)
            progress(done, max(1.5 * usual, done + usual / 2))

    return tick
