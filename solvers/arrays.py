"""Names for the array types that solvers pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The names are for readers: numpy's stubs lose track of element types through most arithmetic.
Floats = NDArray[Any]
Integers = NDArray[Any]
Flags = NDArray[np.bool_]
