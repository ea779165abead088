"""A matrix from its pieces: dense while that is the quicker, and sparse once it would fill the memory."""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from baselcore.risk import Array

Matrix: TypeAlias = Array | sparse.csr_array

_MOST_DENSE_CELLS = 200_000


class Piece(NamedTuple):
    """Some entries. The three parts broadcast together, as in `matrix[rows, columns] = values`."""

    rows: Array | int
    columns: Array | int
    values: Array | float

    def moved(self, down: int, right: int) -> "Piece":
        return Piece(self.rows + down, self.columns + right, self.values)


def assemble(shape: tuple[int, int], pieces: list[Piece]) -> Matrix:
    """The pieces must not overlap."""
    if shape[0] * shape[1] <= _MOST_DENSE_CELLS:
        matrix = np.zeros(shape)
        for piece in pieces:
            matrix[piece.rows, piece.columns] = piece.values
        return matrix
    spread = (np.broadcast_arrays(*piece) for piece in pieces)
    rows, columns, values = (np.concatenate(parts, axis=None) for parts in zip(*spread, strict=True))
    kept = values != 0
    return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape)


def dense(matrix: Matrix) -> Array:
    return np.ascontiguousarray(matrix) if isinstance(matrix, np.ndarray) else matrix.toarray()


def by_rows(matrix: Matrix) -> tuple[Array, Array, Array]:
    """Where each row starts among the entries that are not zero, and those entries' columns and values."""
    if not isinstance(matrix, np.ndarray):
        return matrix.indptr[:-1], matrix.indices, matrix.data
    rows, columns = np.nonzero(matrix)  # several times quicker than building a sparse matrix
    return np.searchsorted(rows, np.arange(len(matrix))), columns, matrix[rows, columns]
