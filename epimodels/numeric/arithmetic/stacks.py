"""Linear algebra in floats on a stack of matrices, where a bad one spoils only its own result."""

from contextlib import suppress
from typing import Any

import numpy as np


def solved(matrices: Any, sides: Any) -> Any:
    """The solution of each linear system, or NaN where it has none. The sides are matrices too."""
    if np.isfinite(matrices).all():
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(matrices, sides)
    regular = orientation(matrices) != 0
    result = np.full(sides.shape, np.nan, dtype=np.result_type(matrices, sides))
    result[regular] = np.linalg.solve(matrices[regular], sides[regular])
    return result


def solved_for(matrices: Any, vectors: Any) -> Any:
    """The same for a vector to each matrix, or one for all."""
    return solved(matrices, np.broadcast_to(vectors, matrices.shape[:-1])[..., None])[..., 0]


def orientation(matrices: Any) -> Any:
    """The sign of each determinant, or 0 where an entry is not finite."""
    finite = np.isfinite(matrices).all(axis=(-2, -1), keepdims=True)
    return np.linalg.slogdet(np.where(finite, matrices, 0))[0]


def spectra(matrices: Any) -> Any:
    """The eigenvalues of each matrix by falling real part, or NaN where an entry is not finite."""
    finite = np.isfinite(matrices).all(axis=(-2, -1))
    result = np.full(matrices.shape[:-1], np.nan, dtype=complex)
    result[finite] = -np.sort(-np.linalg.eigvals(matrices[finite]))
    return result
