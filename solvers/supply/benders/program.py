"""The subproblem's matrices, in which the sizes and the load only move limits."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...linear import Compiled, Matrices, Sparse, compile_model
from ..problem import ModelData

BY_HOUR = ("generator_output_kw", "charge_kw", "discharge_kw", "short_kw")
BY_CLASS = ("pump_kw", "irrigation_kwh", "soil_kwh", "water_short_kwh")  # all the variables that a class has
SLOPES = ("row_slopes", "lower_slopes", "upper_slopes")


@dataclass(frozen=True, eq=False)
class ParametricProgram:
    """An LP whose limits are `slopes @ arguments`: those of its rows, and the lower and upper ones of its columns.

    `read` gives the column of each member of a variable, or -1 for one that is always zero.
    """

    matrices: Matrices
    row_slopes: Sparse
    lower_slopes: Sparse
    upper_slopes: Sparse
    read: dict[str, NDArray[np.int64]]

    @classmethod
    def of(cls, compiled: Compiled, arguments: Sequence[Any], read: dict[str, Any]) -> "ParametricProgram":
        """Move the variables `arguments` to the right-hand side. `read` has arrays of variables, or of None.

        A row left with one variable, such as a capacity limit, becomes a bound on it, which leaves a quarter of the
        supply model's rows. A variable has one bound on each side, so any further limit stays a row.
        """
        from scipy import sparse

        full, given = compiled.matrices, compiled.columns(arguments)
        limits = np.concatenate([full.row_lower, full.row_upper, full.lower, full.upper, [full.offset]])
        if limits[np.isfinite(limits)].any():
            raise ValueError("A constraint or bound holds a constant, so the cuts would not scale with the load.")
        free = np.delete(np.arange(len(full.cost)), given[given >= 0])
        all_rows = full.rows.to_scipy()
        rows, lower, upper = sparse.csr_array(all_rows[:, free]), full.lower[free], full.upper[free]
        slopes = sparse.csr_array(all_rows[:, given] @ sparse.diags_array(np.where(given >= 0, -1.0, 0.0)))

        single = np.flatnonzero((np.diff(rows.indptr) == 1) & (full.row_lower != full.row_upper))
        column, factor = rows.indices[rows.indptr[single]], rows.data[rows.indptr[single]]
        limit_slopes = sparse.csr_array(sparse.diags_array(1 / factor) @ slopes[single])
        is_upper = np.isfinite(full.row_upper[single]) == (factor > 0)
        never_negative = (limit_slopes.toarray() >= 0).all(axis=1)
        # A row may take the place of the variable's own bound only if it is at least as tight.
        as_upper = _first_of_each(column, is_upper & np.isinf(upper[column]))
        as_lower = _first_of_each(column, ~is_upper & (np.isinf(lower[column]) | never_negative))
        upper[column[as_upper]], lower[column[as_lower]] = 0, 0
        kept = np.delete(np.arange(len(full.row_lower)), single[np.concatenate([as_lower, as_upper])])

        def bound_slopes(chosen: NDArray[np.int64]) -> Sparse:
            placing = sparse.csr_array((np.ones(len(chosen)), (column[chosen], chosen)), (len(free), len(single)))
            return Sparse.of(placing @ limit_slopes)

        def columns(variables: Any) -> NDArray[np.int64]:
            found = compiled.columns(np.ravel(variables))
            return np.where(found >= 0, np.searchsorted(free, found), -1).reshape(np.shape(variables))

        matrices = replace(full, cost=full.cost[free], integer=full.integer[free], lower=lower, upper=upper)
        row_lower, row_upper = full.row_lower[kept], full.row_upper[kept]
        matrices = replace(matrices, rows=Sparse.of(rows[kept]), row_lower=row_lower, row_upper=row_upper)
        moving = Sparse.of(slopes[kept]), bound_slopes(as_lower), bound_slopes(as_upper)
        return cls(matrices, *moving, {name: columns(variables) for name, variables in read.items()})

    def to_bytes(self) -> bytes:
        arrays = {**vars(self.matrices), **{name: getattr(self, name) for name in SLOPES}, **self.read}
        for name in ("rows", *SLOPES):
            matrix = arrays.pop(name)
            arrays |= {f"{name}.{part.name}": getattr(matrix, part.name) for part in fields(Sparse)}
        np.savez(buffer := io.BytesIO(), **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "ParametricProgram":
        kept: dict[str, Any] = dict(np.load(io.BytesIO(content), allow_pickle=False))
        for name in ("rows", *SLOPES):
            data, indices, indptr, shape = (kept[f"{name}.{part.name}"] for part in fields(Sparse))
            kept[name] = Sparse(data, indices, indptr, tuple(shape))
        matrices = Matrices(**{field.name: kept[field.name] for field in fields(Matrices) if field.name != "offset"})
        return cls(matrices, *(kept[name] for name in SLOPES), read={name: kept[name] for name in BY_HOUR + BY_CLASS})


def _first_of_each(column: NDArray[Any], eligible: NDArray[np.bool_]) -> NDArray[np.int64]:
    """The place of the first eligible row of each column."""
    places = np.flatnonzero(eligible)
    return places[np.unique(column[places], return_index=True)[1]]


def least_fuel_program(data: ModelData) -> ParametricProgram:
    """With only the first class of each set of crops, which is all that a zone or a farm needs."""
    from pyomo.common.gc_manager import PauseGC

    from ..model import add_least_fuel, argument_variables, operation

    with PauseGC():
        m = operation(data, sorted(set(data.first_alike)))
        add_least_fuel(m)
        compiled = compile_model(m)
    read: dict[str, Any] = {name: np.full(data.hours, None) for name in BY_HOUR}
    for name in BY_CLASS:
        read[name] = np.full((len(data.balances), data.hours if name == "pump_kw" else len(data.days)), None)
    for name, variables in read.items():
        for index, variable in m.component(name).items():
            variables[index] = variable
    return ParametricProgram.of(compiled, argument_variables(m, data), read)


def with_all_classes(program: ParametricProgram, data: ModelData) -> ParametricProgram:
    """`least_fuel_program` with its other classes, each a copy of the first one that has its crops."""
    for new, first in enumerate(data.first_alike):
        if new != first:
            program = _with_copy(program, data, first, new)
    return program


def _with_copy(program: ParametricProgram, data: ModelData, first: int, new: int) -> ParametricProgram:
    """The copy has its own columns, rows and arguments, and joins the original in the rows that others have too."""
    from scipy import sparse

    old, read = program.matrices, {name: columns.copy() for name, columns in program.read.items()}
    columns = np.setdiff1d(np.concatenate([read[name][first] for name in BY_CLASS]), -1)
    for name in BY_CLASS:
        read[name][new] = np.where(read[name][first] < 0, -1, len(old.cost) + columns.searchsorted(read[name][first]))
    old_rows = old.rows.to_scipy()
    entries = sparse.csr_array(old_rows[:, columns])
    is_shared = np.diff(entries.indptr) < np.diff(old.rows.indptr)  # the row has other columns too
    rows = np.flatnonzero(~is_shared)
    blocks = [[old_rows, sparse.diags_array(is_shared.astype(float)) @ entries], [None, entries[rows]]]
    copied = {"row_lower": rows, "row_upper": rows} | dict.fromkeys(("cost", "lower", "upper", "integer"), columns)
    longer = {name: np.append(getattr(old, name), getattr(old, name)[own]) for name, own in copied.items()}
    matrices = replace(old, rows=Sparse.of(sparse.block_array(blocks)), **longer)
    swapped = np.concatenate(list(data.columns.values()))  # the arguments, with the two classes' exchanged
    for places in data.class_columns:
        swapped[places[[first, new]]] = places[[new, first]]
    slopes = zip((getattr(program, name).to_scipy() for name in SLOPES), (rows, columns, columns), strict=True)
    return ParametricProgram(
        matrices, *(Sparse.of(sparse.vstack([one, one[own][:, swapped]])) for one, own in slopes), read=read
    )
