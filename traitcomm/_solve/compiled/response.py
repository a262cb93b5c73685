"""Stages of the steady-state solver (see `_solve/steady/`)."""

import math

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector, kernel
from traitcomm._solve.compiled.lanes import WIDTH, filled, load, store, total
from traitcomm._solve.compiled.programs import run

_RARE = 1e-100  # recruits that stand in for none
_DIFFERENCE = 3e-7  # along a unit vector, whose entries are about a tenth


@Stage
def per_recruit(
    given: Vector, before: Matrix, some: Vector, numbers: Matrix, reach: Ints, groups: int
) -> None:
    """Each spectrum is found for one recruit, so that an absent group tells if it can invade."""
    for group in range(groups):
        some[group] = given[group] if abs(given[group]) > _RARE else _RARE
        factor = 1 / given[group] if given[group] > 0 else 0.0
        _rescale(before[group], factor, numbers[group], reach[group])


@Stage
def for_some_recruits(some: Vector, numbers: Matrix, reach: Ints, groups: int) -> None:
    for group in range(groups):
        _rescale(numbers[group], some[group], numbers[group], reach[group])


@Stage
def replace(
    recruitment: Vector, given: Vector, some: Vector, replacement: Vector,
    numbers: Matrix, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """How many recruits each recruit leaves. The stand-ins then go."""
    for group in range(groups):
        replacement[group] = recruitment[group] / some[group]
        if some[group] != given[group]:
            _rescale(numbers[group], given[group] / some[group], numbers[group], reach[group])


@Stage
def solve_by_gcr(
    respond: Ints, environment: Vector, response: Vector, terms: Matrix, size: int,
    directions: Matrix, images: Matrix, known: Ints, krylov_size: int, goal: Vector, halted: Ints,
) -> None:  # fmt: skip
    """Generalised conjugate residuals: GMRES that keeps its directions for later right-hand sides.

    SciPy's would return to Python for every product, which costs more than the product. The rows
    of `terms` are those of `steady.derivative.Terms`.
    """
    at, response_at, unit, own, weight = terms[0], terms[1], terms[2], terms[3], terms[4]
    remainder, solution = terms[5], terms[6]
    length, stalled = math.sqrt(_dot(remainder, remainder, size)), False
    for k in range(krylov_size):
        direction, image = directions[k], images[k]
        if k == known[0]:
            if halted[0] or not length > goal[0]:
                break
            # After a step that gained little, the remainder is nearly a known direction.
            source, factor = (images[k - 1], 1.0) if stalled else (remainder, 1 / length)
            _rescale(source, factor, direction, size)
            for j in range(0, size, WIDTH):
                moved = _DIFFERENCE * load(unit, j) * load(direction, j)
                store(environment, j, load(at, j) + moved)
            run(respond)
            for j in range(0, size, WIDTH):
                slope = (load(response, j) - load(response_at, j)) * (1 / _DIFFERENCE)
                store(image, j, load(own, j) * load(direction, j) - load(weight, j) * slope)
            for earlier in range(k):
                overlap = _dot(images[earlier], image, size)
                _add(image, -overlap, images[earlier], size)
                _add(direction, -overlap, directions[earlier], size)
            inverse = 1 / math.sqrt(_dot(image, image, size))
            _rescale(image, inverse, image, size)
            _rescale(direction, inverse, direction, size)
        share = _dot(image, remainder, size)
        _add(solution, share, direction, size)
        _add(remainder, -share, image, size)
        before, length = length, math.sqrt(_dot(remainder, remainder, size))
        stalled = k == known[0] and length > 0.9 * before
        known[0] = max(known[0], k + 1)


@kernel
def _dot(a: Vector, b: Vector, size: int) -> float:
    products = filled(0.0)
    for j in range(0, size, WIDTH):
        products = products + load(a, j) * load(b, j)
    return total(products)


@kernel
def _add(target: Vector, factor: float, source: Vector, size: int) -> None:
    for j in range(0, size, WIDTH):
        store(target, j, load(target, j) + factor * load(source, j))


@kernel
def _rescale(source: Vector, factor: float, target: Vector, size: int) -> None:
    for j in range(0, size, WIDTH):
        store(target, j, factor * load(source, j))
