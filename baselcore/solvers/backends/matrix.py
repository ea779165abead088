"""Build a constraint matrix from blocks of entries."""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from baselcore.risk import Array

Matrix: TypeAlias = Array | sparse.csr_array

_MAX_DENSE_CELLS = 200_000  # a small matrix is built quickest as a dense one, but a large one wastes memory


class Entries(NamedTuple):
    """Some entries. The three parts broadcast together, as in `matrix[rows, columns] = values`."""

    rows: Array | int
    columns: Array | int
    values: Array | float

    def moved(self, down: int, right: int) -> "Entries":
        return Entries(self.rows + down, self.columns + right, self.values)


def assemble(shape: tuple[int, int], blocks: list[Entries]) -> Matrix:
    """Return the matrix that holds these blocks of entries, which must not overlap."""
    if shape[0] * shape[1] <= _MAX_DENSE_CELLS:
        matrix = np.zeros(shape)
        for block in blocks:
            matrix[block.rows, block.columns] = block.values
        return matrix
    expanded = (np.broadcast_arrays(*block) for block in blocks)
    rows, columns, values = (np.concatenate(parts, axis=None) for parts in zip(*expanded, strict=True))
    kept = values != 0
    return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape)


def dense(matrix: Matrix) -> Array:
    return np.ascontiguousarray(matrix) if isinstance(matrix, np.ndarray) else matrix.toarray()


def by_rows(matrix: Matrix) -> tuple[Array, Array, Array]:
    """Return the matrix in compressed sparse row form: the rows' starts, the columns and the values."""
    if not isinstance(matrix, np.ndarray):
        return matrix.indptr[:-1], matrix.indices, matrix.data
    rows, columns = np.nonzero(matrix)  # several times quicker than building a sparse matrix
    return np.searchsorted(rows, np.arange(len(matrix))), columns, matrix[rows, columns]
