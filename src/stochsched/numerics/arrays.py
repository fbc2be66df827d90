"""Array types, and the tolerance under which two numbers are a tie."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# Relative, so that rounding noise decides no tie in any unit of time.
TIE = 1e-11
