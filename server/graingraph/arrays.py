"""Names for the arrays that pass between modules. All are C-contiguous.

The annotation after each type gives its element and its number of dimensions, from which
`engine.structs` lays out a field.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats = Annotated[NDArray[np.float32], np.float32, 1]
Floats2D = Annotated[NDArray[np.float32], np.float32, 2]
Doubles = Annotated[NDArray[np.float64], np.float64, 1]
Ints = Annotated[NDArray[np.int32], np.int32, 1]
Ints2D = Annotated[NDArray[np.int32], np.int32, 2]
Longs = Annotated[NDArray[np.int64], np.int64, 1]
Longs2D = Annotated[NDArray[np.int64], np.int64, 2]
Flags = Annotated[NDArray[np.bool_], np.bool_, 1]
