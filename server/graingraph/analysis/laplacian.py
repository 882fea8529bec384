"""The eigenvectors that spectral clustering works on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def lowest_eigenpairs(affinity: NDArray[Any], wanted: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The `wanted` smallest eigenvalues of I − D^-½ A D^-½, and their eigenvectors as columns."""
    from scipy.linalg import eigh

    scale = 1 / np.sqrt(affinity.sum(axis=1))
    laplacian = np.eye(len(scale), dtype=affinity.dtype) - scale[:, None] * affinity * scale
    try:
        values, vectors = eigh(laplacian, subset_by_index=(0, wanted - 1), check_finite=False)
    except np.linalg.LinAlgError:
        values = np.empty(0)
    if len(values) < wanted:
        # The fast solver can give up on many equal eigenvalues, as identical frames have.
        values, vectors = np.linalg.eigh(laplacian)
    return values[:wanted], vectors[:, :wanted]
