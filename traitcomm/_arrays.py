"""Array types, and a way to allocate them."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Always float64, but NumPy's stubs forget the precision in arithmetic.
FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Floats = FloatArray | float


def empty_together(shapes: Sequence[tuple[int, ...]]) -> list[FloatArray]:
    """Arrays in one allocation. The system gives that in large pages, or from memory just freed;
    page faults in separate ones would take a third of a run's time."""
    ends = list(accumulate(map(math.prod, shapes)))
    parts = np.split(np.empty(ends[-1]), ends[:-1]) if ends else []
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
