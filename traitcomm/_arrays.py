"""Array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Always float64, but NumPy's stubs forget the precision in arithmetic.
FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Floats = FloatArray | float
