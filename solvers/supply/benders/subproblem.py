"""The subproblem: the year's LP at fixed sizes and load. Each solve gives a schedule and, from the duals, a cut."""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ..problem import Load, ModelData, Sizes, Vector
from .program import BY_HOUR, ParametricProgram

# What a kWh short counts for, in kWh of fuel. Any value gives valid cuts; a high one makes them tight.
SHORT_PRICE = 2000.0
# Solves are near if the logarithms of their arguments are. A step in PV takes most pivots, one in generator fewest.
NEARNESS, NEAR_ZERO = {"pv_kw": 4.0, "generator_kw": 0.3}, 0.1
SERIES = (*BY_HOUR, "pump_kw", "water_short_kwh")
MOVED_AT_ONCE = 500  # HiGHS sorts the columns that it is given, which for all at once takes three times as long
AT_LOWER, BASIC, AT_UPPER = range(3)
STATUS = np.array([highspy.HighsBasisStatus(code) for code in (AT_LOWER, BASIC, AT_UPPER)], dtype=object)


class Shortfall(NamedTuple):
    """The price of a kWh of power that is not made, and of one of water that is not lifted, in kWh of fuel."""

    power: float
    water: float

    @classmethod
    def for_sizing(cls, severity: float = 1.0) -> "Shortfall":
        """Water goes short only where the pumps cannot lift it, so a lack of power shows as such."""
        return cls(severity * SHORT_PRICE, 2 * severity * SHORT_PRICE)


@dataclass(frozen=True, eq=False)
class Start:
    """An optimal basis, and where it lies among the arguments.

    `bits` say of each column and then each row whether it is basic; and again, whether it is at its upper limit.
    """

    place: Vector
    shape: tuple[int, int]  # rows, columns
    bits: NDArray[np.uint8]
    made: dict[tuple[int, int], Any] = field(default_factory=dict)  # HiGHS's own form, by the program's shape

    @classmethod
    def of(cls, highs: Any, place: Vector, at_upper: NDArray[np.bool_], duals: Vector) -> "Start":
        """HiGHS's own lists of statuses take as long to read as a warm solve does."""
        shape, basic = (len(duals), len(at_upper)), highs.getBasicVariables()[1]
        is_basic = np.zeros(sum(shape), bool)
        is_basic[np.where(basic >= 0, basic, len(at_upper) - 1 - basic)] = True  # row n is given as -1 - n
        return cls(
            place, shape, np.packbits(np.concatenate([is_basic, at_upper, duals < 0])), {shape: highs.getBasis()}
        )

    @staticmethod
    def to_bytes(starts: "Sequence[Start]") -> bytes:
        """In four arrays, since hundreds of small ones are slow to read."""
        places, shapes, bits = zip(*((start.place, start.shape, start.bits) for start in starts), strict=True)
        np.savez(buffer := io.BytesIO(), places, shapes, np.concatenate(bits), np.cumsum(list(map(len, bits))))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "list[Start]":
        places, shapes, bits, ends = np.load(io.BytesIO(content), allow_pickle=False).values()
        return list(map(cls, places, map(tuple, shapes), np.split(bits, ends[:-1])))

    def basis(self, shape: tuple[int, int]) -> Any:
        """For a program of this shape. Any more classes that it has are idle at first."""
        if shape not in self.made:
            is_basic, at_upper = np.unpackbits(self.bits, count=2 * sum(self.shape)).reshape(2, -1)
            columns, rows = np.split(np.where(is_basic, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER)), [self.shape[1]])
            basis = highspy.HighsBasis()
            basis.col_status = STATUS[np.pad(columns, (0, shape[1] - len(columns)), constant_values=AT_LOWER)].tolist()
            basis.row_status = STATUS[np.pad(rows, (0, shape[0] - len(rows)), constant_values=BASIC)].tolist()
            basis.valid, basis.alien = True, False
            self.made[shape] = basis
        return self.made[shape]


@dataclass(frozen=True, eq=False)
class Operation:
    """The best way to run one system, divided by `scale`. For any arguments x, fuel is at least `cut @ x`.

    `pump_kw` (by hour) and `water_short_kwh` (by day) have a row for each pump class.
    """

    start: Start
    scale: float
    arguments: Vector
    cut: Vector
    generator_output_kw: Vector
    charge_kw: Vector
    discharge_kw: Vector
    pump_kw: Vector
    short_kw: Vector
    water_short_kwh: Vector


class Subproblem:
    """One HiGHS instance. It releases the GIL while it works."""

    def __init__(self, data: ModelData, program: ParametricProgram) -> None:
        self.data, self.program = data, program
        self.highs: Any = program.matrices.highs()
        # The model is well scaled and has nothing to presolve. With Devex pricing these halve a warm solve.
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self.shortfall: Shortfall | None = None
        self.lower, self.upper = program.matrices.lower, program.matrices.upper  # as HiGHS has them
        self.moving_rows = np.flatnonzero(np.diff(program.row_slopes.indptr)).astype(np.int32)
        self.nearness = np.array([NEARNESS.get(name, 1.0) for name, places in data.columns.items() for _ in places])

    def solve(self, sizes: Sizes, load: Load, shortfall: Shortfall, starts: Sequence[Start] = ()) -> Operation:
        """The simplex sets out from the nearest of `starts`."""
        scale, program = self.data.scale(load), self.program
        arguments = self.data.arguments(sizes, load) / scale
        if shortfall != self.shortfall:
            for name, price in (("short_kw", shortfall.power), ("water_short_kwh", shortfall.water)):
                columns = program.read[name][program.read[name] >= 0].astype(np.int32)
                self.highs.changeColsCost(len(columns), columns, np.full(len(columns), price))
            self.shortfall = shortfall
        upper = self._move_limits(arguments)
        place = np.log(arguments + NEAR_ZERO) * self.nearness
        if starts := [start for start in starts if start.shape[1] <= len(upper)]:  # none with more classes
            nearest = min(starts, key=lambda start: np.abs(start.place - place).sum())
            self.highs.setBasis(nearest.basis(program.matrices.rows.shape))
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.highs.clearSolver()
            self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS could not solve the hourly model: {self.highs.getModelStatus().name}")
        solution = self.highs.getSolution()
        values, reduced_costs, duals = map(_vector, (solution.col_value, solution.col_dual, solution.row_dual))
        # A positive reduced cost is the dual of a column's lower bound, and a negative one of its upper bound.
        cut = (
            program.row_slopes.sum_of_rows(duals)
            + program.lower_slopes.sum_of_rows(np.maximum(reduced_costs, 0))
            + program.upper_slopes.sum_of_rows(np.minimum(reduced_costs, 0))
        )
        start = Start.of(self.highs, place, (values >= upper) & (reduced_costs <= 0), duals)
        values = np.append(np.maximum(values, 0), 0.0)  # column -1 is zero
        series = {name: values[program.read[name]] for name in SERIES}
        return Operation(start, scale, arguments, self._lifted(cut, load), **series)

    def _lifted(self, cut: Vector, load: Load) -> Vector:
        """An idle class's duals say little. Those of a busy class with the same crops are just as valid for it."""
        first = self.data.first_alike
        busy = {first[c]: c for c, kwh in enumerate(load.kwh_per_mm) if kwh}
        alike = [c if kwh else busy.get(first[c], first[c]) for c, kwh in enumerate(load.kwh_per_mm)]
        for places in self.data.class_columns:
            cut[places] = cut[places[alike]]
        return cut

    def _move_limits(self, arguments: Vector) -> Vector:
        """Returns the columns' upper limits."""
        program, base, rows = self.program, self.program.matrices, self.moving_rows
        lower, upper = base.lower + program.lower_slopes @ arguments, base.upper + program.upper_slopes @ arguments
        moved = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        for columns in np.split(moved, range(MOVED_AT_ONCE, len(moved), MOVED_AT_ONCE)):
            self.highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns])
        self.lower, self.upper = lower, upper
        shift = (program.row_slopes @ arguments)[rows]
        self.highs.changeRowsBounds(len(rows), rows, base.row_lower[rows] + shift, base.row_upper[rows] + shift)
        return upper


def _vector(values: list[float]) -> Vector:
    """Several times as quick as NumPy's own ways."""
    return np.frombuffer(struct.pack(f"{len(values)}d", *values))
