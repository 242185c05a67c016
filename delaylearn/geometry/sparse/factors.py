"""The Jacobian's triangular factors: found by SuperLU, and kept without their small entries."""

from typing import Any, NamedTuple

import numpy as np

from delaylearn.geometry.sparse.matrix import Rows, rows_of
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.compiled import kernel, summing_kernel

# Kept factors only steer the search, so dropping entries costs steps and never accuracy.
_NEGLIGIBLE = 2e-3
# Near balance the Jacobian is a positive definite matrix with scaled rows, and needs no pivoting.
# Its dense blocks are small, which suits narrow panels.
_OPTIONS = {
    "diag_pivot_thresh": 0.0,
    "relax": 1,
    "panel_size": 2,
    "options": {"SymmetricMode": True, "Equil": False},
}


class Factors(NamedTuple):
    """An approximate Jacobian: diag(pivots) (I + lower) (I + upper), with rows and columns moved.

    Unlike SuperLU's own object, it can be copied and pickled with the learner that keeps it.
    """

    pivots: Floats
    lower: Rows
    upper: Rows
    row_places: Ints
    column_places: Ints


def fill_reducing_order(pattern: Any) -> Ints:
    """An order in which to eliminate the unknowns of a positive definite sparse matrix."""
    from scipy.sparse.linalg import splu

    return np.argsort(splu(pattern.tocsc(), permc_spec="MMD_AT_PLUS_A", **_OPTIONS).perm_c)


def factorise(jacobian: Any, right: Floats) -> tuple[Floats, Factors] | None:
    """The exact solution of jacobian @ x = right, and factors to keep. None if it is singular."""
    from scipy.sparse.linalg import splu

    try:  # SuperLU works by columns, so the factors of the transpose come out by rows.
        lu = splu(jacobian.T, permc_spec="NATURAL", **_OPTIONS)
    except RuntimeError:
        return None
    pivots, lower = _off_diagonal(rows_of(lu.U))
    _, upper = _off_diagonal(rows_of(lu.L))
    places = lu.perm_c.astype(np.uint32), lu.perm_r.astype(np.uint32)
    return lu.solve(right, "T"), Factors(pivots, lower, upper, *places)


def _off_diagonal(matrix: Rows) -> tuple[Floats, Rows]:
    """The diagonal, and the other entries that matter, each divided by its row's diagonal.

    It overwrites `matrix`.
    """
    diagonal, kept = _thin_out(matrix), matrix.starts[-1]
    return diagonal, Rows(matrix.starts, matrix.columns[:kept].copy(), matrix.values[:kept].copy())


@kernel
def _thin_out(matrix: Rows) -> Floats:
    starts, columns, values = matrix
    diagonal, kept = np.zeros(len(starts) - 1), 0
    for i in range(len(diagonal)):
        first, starts[i] = starts[i], kept
        for entry in range(first, starts[i + 1]):
            if columns[entry] == i:
                diagonal[i] = values[entry]
        for entry in range(first, starts[i + 1]):
            columns[kept], values[kept] = columns[entry], values[entry] / diagonal[i]
            kept += (columns[kept] != i) & (abs(values[kept]) > _NEGLIGIBLE)
    starts[-1] = kept
    return diagonal


@summing_kernel
def substitute(factors: Factors, right: Floats, solution: Floats) -> None:
    """Fill in the solution of the approximate Jacobian's system, forwards and then backwards."""
    size = len(right)
    x = np.empty(size)
    for i in range(size):
        x[factors.row_places[i]] = right[i]
    starts, columns, values = factors.lower
    for i in range(size):
        total = x[i] / factors.pivots[i]
        for entry in range(starts[i], starts[i + 1]):
            total -= values[entry] * x[columns[entry]]
        x[i] = total
    starts, columns, values = factors.upper
    for i in range(size - 1, -1, -1):
        total = x[i]
        for entry in range(starts[i], starts[i + 1]):
            total -= values[entry] * x[columns[entry]]
        x[i] = total
    for i in range(size):
        solution[i] = x[factors.column_places[i]]
