"""A Pyomo model as matrices, handed to HiGHS in one piece: far quicker than Pyomo's row-by-row interfaces."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import highspy
import numpy as np
import scipy
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def quiet_highs() -> highspy.Highs:
    """A solver that prints nothing and uses one thread, so that its results repeat."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


@dataclass(frozen=True, eq=False)
class Sparse:
    """A matrix as compressed rows, laid out as SciPy's. That is slow to import, and a model once built needs none."""

    data: Vector
    indices: NDArray[np.int32]
    indptr: NDArray[np.int32]
    shape: tuple[int, int]

    @classmethod
    def of(cls, matrix: Any) -> Sparse:
        """Of a NumPy array, or one of SciPy's."""
        if isinstance(matrix, np.ndarray):
            rows, indices = np.nonzero(matrix)
            data, indptr = matrix[rows, indices], np.searchsorted(rows, np.arange(len(matrix) + 1))
        else:
            matrix = matrix.tocsr()
            data, indices, indptr = matrix.data, matrix.indices, matrix.indptr
        return cls(data.astype(float), indices.astype(np.int32), indptr.astype(np.int32), matrix.shape)

    def to_scipy(self) -> scipy.sparse.csr_array:
        return scipy.sparse.csr_array((self.data, self.indices, self.indptr), self.shape)

    @cached_property
    def _row_of_entry(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.indptr))

    def __matmul__(self, vector: Vector) -> NDArray[Any]:
        return np.bincount(self._row_of_entry, self.data * vector[self.indices], self.shape[0])

    def sum_of_rows(self, weights: Vector) -> NDArray[Any]:
        return np.bincount(self.indices, self.data * weights[self._row_of_entry], self.shape[1])


@dataclass(frozen=True, eq=False)
class Matrices:
    """Minimise `cost @ x + offset` with `row_lower <= rows @ x <= row_upper` and `lower <= x <= upper`."""

    cost: Vector
    rows: Sparse
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    offset: float = 0.0

    def highs(self) -> highspy.Highs:
        """A new solver, loaded with this problem."""
        highs = quiet_highs()
        status = highs.passModel(
            len(self.cost),
            len(self.row_lower),
            len(self.rows.data),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            self.offset,
            self.cost,
            self.lower,
            self.upper,
            self.row_lower,
            self.row_upper,
            self.rows.indptr,
            self.rows.indices,
            self.rows.data,
            self.integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model")
        return highs


@dataclass(frozen=True, eq=False)
class Compiled:
    """A model's matrices, and the Pyomo variable of each column."""

    matrices: Matrices
    variables: list[Any]
    column_of: dict[int, int]

    def columns(self, variables: Iterable[Any]) -> NDArray[np.int64]:
        """The column of each variable; -1 for one that is fixed or appears nowhere."""
        return np.array([self.column_of.get(id(variable), -1) for variable in variables], dtype=np.int64)

    def values(self, variable: Any, solution: Vector) -> Vector:
        """A Pyomo variable's values in a solution, in the order of its index."""
        members = list(variable.values())
        columns = self.columns(members)
        return np.where(columns >= 0, solution[columns], [member.value or 0.0 for member in members])


def compile_model(model: Any) -> Compiled:
    """The matrices of a linear Pyomo model with one objective to minimise."""
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

    form: Any = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    side = np.array([row.bound_type for row in form.rows])
    limit = np.asarray(form.rhs, dtype=float)
    bounds = np.array([variable.bounds for variable in form.columns], dtype=float)
    matrices = Matrices(
        cost=form.c.toarray()[0].astype(float),
        rows=Sparse.of(form.A),
        row_lower=np.where(side <= 0, limit, -np.inf),
        row_upper=np.where(side >= 0, limit, np.inf),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([not variable.is_continuous() for variable in form.columns]),
        offset=float(form.c_offset[0]),
    )
    return Compiled(matrices, form.columns, {id(variable): column for column, variable in enumerate(form.columns)})
