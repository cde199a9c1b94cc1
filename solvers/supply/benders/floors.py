"""What each branch of the master costs at least, by the duals of solves already made.

Those duals say what each of the model's arguments is worth in fuel. They bound the cost of any load at any price of PV,
and still do once the pool has grown (weak duality). So most PV tiers are ruled out without a solve of their own.
"""

from collections import defaultdict, deque

import numpy as np

from ..costs import Branch, Costs
from ..problem import Load, ModelData, Sizes, Vector
from ..pumps import well_steps
from .cuts import NEGLIGIBLE

REMEMBERED = 32  # solves at each set of prices
SIZES = slice(len(Sizes._fields))  # they come first among the arguments


class Floors:
    def __init__(self, data: ModelData) -> None:
        self.data, self.classes = data, data.columns["pump_max_kw"]
        self.worths: dict[tuple, deque[Vector]] = defaultdict(lambda: deque(maxlen=REMEMBERED))

    def learn(self, load: Load, costs: Costs, branch: Branch, reduced_costs: list[float]) -> None:
        """From a solve of the cuts alone, with a reduced cost for each argument."""
        worth = np.negative(reduced_costs)
        worth[SIZES] += branch.per_unit
        self.worths[_all_but_pv(load, costs, branch)].append(worth)

    def of(self, load: Load, costs: Costs) -> list[tuple[float, Branch]]:
        """Each branch with its floor, lowest first."""
        branches = costs.branches
        floors = np.array([branch.floor for branch in branches])
        if branches and (known := self.worths.get(_all_but_pv(load, costs, branches[0]))):
            worth = np.array(known)  # by solve and argument
            prices, least, most = np.array([(b.per_unit, b.min_sizes, b.max_sizes) for b in branches]).swapaxes(0, 1)
            plant = _lowest(prices - worth[:, None, SIZES], least, most).sum(axis=2)  # by solve and branch
            demands = self.data.arguments(Sizes(), load)
            demands[self.classes] = 0
            by_duals = (plant + (self._wells(load, costs, worth) - worth @ demands)[:, None]).max(axis=0)
            floors = np.maximum(floors, by_duals + [branch.fixed for branch in branches])
        return sorted(zip(floors.tolist(), branches, strict=True), key=lambda pair: pair[0])

    def _wells(self, load: Load, costs: Costs, worth: Vector) -> Vector:
        """By solve, the least that the classes' wells can cost beyond what their power is worth."""
        total = np.zeros(len(worth))
        if self.data.pump_capped:
            needed_kw = self.data.least_kw(load)
            for place, kw, steps in zip(self.classes, needed_kw, well_steps(load, needed_kw, costs), strict=True):
                power = _lowest(-worth[:, place, None], kw if self.data.pumps_sized else 0.0, steps.class_kw)
                total += (power + steps.annual_cost).min(axis=1) if len(steps.class_kw) else -np.inf
        return total


def _lowest(price: Vector, least: Vector | float, most: Vector) -> Vector:
    """Of price times amount, for any amount between the two."""
    return price * np.where(price < -NEGLIGIBLE, most, least)


def _all_but_pv(load: Load, costs: Costs, branch: Branch) -> tuple[float, ...]:
    return *branch.per_unit[1:], costs.fuel_per_kwh, load.delivered
