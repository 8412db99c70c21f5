"""Array types and the constants that every model counts by."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

DAYS_PER_YEAR = 365

# Values this close count as equal, so that 300 x 0.1 MGT meets a limit of 30.
TOLERANCE = 1e-9
