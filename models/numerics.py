"""The NumPy array types and the numerical constants that all the models share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

DAYS_PER_YEAR = 365

# Values this close are treated as equal, so that rounding error does not push 300 x 0.1 MGT over a limit of 30.
TOLERANCE = 1e-9
