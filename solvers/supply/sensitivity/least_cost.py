"""A load's least cost at other prices, from what has been worked out so far: as an ideal plant, or as built."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ....core.components import PUMPING_MEASURES
from ..benders.design import GAP, WORKING_GAP
from ..benders.sizer import Sizer, in_threads
from ..costs import Costs
from ..design import Design
from ..problem import Load, Record, Sizes
from ..pumps import fit

if TYPE_CHECKING:
    from ..rules.plant import Candidate, Simulator

# A load, the costs to size it at, and the published design to start from with the multiple of its land.
Case = tuple[Load, Costs, Design, float]


class IdealCosts:
    def __init__(self, sizer: Sizer) -> None:
        self.sizer = sizer
        self.settled: set[tuple[Load, Costs]] = set()  # whose bounds are as close as a published design's

    @property
    def knowledge(self) -> int:
        """Grows whenever an answer may have changed."""
        return len(self.sizer.pool.cuts)

    def refine(self, cases: Sequence[Case], gap: float) -> None:
        off_grid = [(load, costs) for load, costs, *_ in cases if not costs.on_grid]
        self.sizer.tighten([one for one in off_grid if not self._bounds_meet(*one, gap)], gap)
        self.settled.update(off_grid if gap <= GAP else ())

    def _bounds_meet(self, load: Load, costs: Costs, gap: float) -> bool:
        question = ("bounds meet", load, costs, gap)
        return bool(self.sizer.recalled(question, lambda: self.sizer.designer.bracket(load, costs, gap)[2] is None))

    def cost(self, load: Load, costs: Costs, pump_minimum: bool) -> float:
        """Infinite where the pool holds no system for it."""
        question, answer = ("cost", load, costs, pump_minimum), partial(self._cost, load, costs, pump_minimum)
        if (load, costs) in self.settled and (final := self.sizer.recalled(question, answer, is_final=True)) < inf:
            return final
        return self.sizer.recalled(question, answer)

    def floor(self, load: Load, costs: Costs) -> float:
        """At most the cost with the pump minimum, and far quicker to find."""
        if costs.on_grid:
            return self.cost(load, costs, pump_minimum=True)
        return self.sizer.estimate(load, costs)

    def _cost(self, load: Load, costs: Costs, pump_minimum: bool) -> float:
        designer = self.sizer.designer
        if costs.on_grid:
            design = designer.design(load, costs)
            return design.annual_cost if isinstance(design, Design) else inf
        if pump_minimum:
            return designer.best_known(load, costs)
        low, high, _ = designer.bracket(load, costs, WORKING_GAP)
        return (low + high.cost) / 2 if high else inf


class BuiltCosts:
    """What a plant does depends on no price, so every one that a search has found to work serves all other prices."""

    def __init__(self, record: Record) -> None:
        self.record, self.knowledge = record, 0
        self.simulators: dict[tuple[Load, bool], Simulator] = {}
        self.tables: dict[tuple[Load, bool], tuple[int, dict[str, np.ndarray]]] = {}

    def refine(self, cases: Sequence[Case], gap: float) -> None:
        by_load: dict[tuple[Load, bool], list[Case]] = {}
        for case in cases:
            by_load.setdefault((case[0], case[1].on_grid), []).append(case)
        slowest_first = sorted(by_load.values(), key=lambda own: -len(own[0][0].sites))
        in_threads(BuiltCosts._search, slowest_first, self)
        self.knowledge += len(cases)

    def _search(self, cases: Sequence[Case]) -> None:
        """All of one load, so that no other thread has a hand in what it finds."""
        # These start numba, which checking a study must not wait for.
        from ..rules.catalogue import ladders
        from ..rules.plant import Candidate, Simulator, candidate_of
        from ..rules.search import Search

        for load, costs, design, land in cases:
            key = load, costs.on_grid
            first = key not in self.simulators
            simulator = self.simulators[key] = self.simulators.get(key) or Simulator(self.record, load, costs)
            start = candidate_of(design)
            start = Candidate(
                Sizes(*np.multiply(start.sizes, land)), tuple(np.multiply(start.class_kw, land)), start[2]
            )
            if first and land == 1:
                simulator.near_limits(candidate_of(design))
            cost, cheapest = self._cheapest(load, costs)
            search = Search(simulator, costs, ladders(self.record, load, costs, start.class_kw))
            if first or cost == inf:
                search.from_scratch(start)
            else:
                search.from_near(cheapest)

    def cost(self, load: Load, costs: Costs, pump_minimum: bool = True) -> float:
        return self._cheapest(load, costs)[0]

    floor = cost

    def _cheapest(self, load: Load, costs: Costs) -> tuple[float, "Candidate"]:
        assert costs.as_built is not None
        plants, prices = self._plants((load, costs.on_grid)), costs.as_built
        cost = (
            costs.array_costs(plants["pv_kw"])
            + (costs.battery_per_kwh + prices.wear(plants["battery_life_years"])) * plants["battery_kwh"]
            + costs.generator_per_kw * plants["generator_kw"]
            + costs.pumping_cost(plants["pump_capacity_kw"], plants["new_wells"], plants["drilled_m"])
            + prices.litre * plants["fuel_litres"]
            + costs.grid_price * plants["grid_kwh"]
            + prices.lost_load_per_kwh * plants["short_kwh"]
        )
        for size, choice in zip(Sizes._fields, costs.choices, strict=True):
            allowed = (plants[size] >= choice.min) & (plants[size] <= choice.max)
            cost[~(allowed | ((plants[size] == 0) & choice.may_omit))] = inf
        if (least := float(cost.min(initial=inf))) == inf:
            return inf, None  # pyright: ignore[reportReturnType]
        return least, min(plants["candidate"][cost == least])  # the same of equals, whatever was simulated first

    def _plants(self, key: tuple[Load, bool]) -> dict[str, np.ndarray]:
        """Its table, with any plants added that its simulator has been asked for since."""
        simulator, (seen, table) = self.simulators[key], self.tables.get(key, (0, {}))
        if not table or seen < len(simulator.asked):
            new = _table(simulator, seen)
            table = {name: np.concatenate([table[name], new[name]]) for name in table} or new
            self.tables[key] = len(simulator.asked), table
        return table


def _table(simulator: "Simulator", start: int) -> dict[str, np.ndarray]:
    """The quantities of every plant from the place `start` on that has kept the limits, as columns."""
    from ..rules.plant import Outcome

    kept = {plant: one for plant, one in islice(simulator.asked.items(), start, None) if one and one.within_limits}
    names = (*Sizes._fields, *Outcome._fields)
    rows = np.reshape([(*candidate.sizes, *outcome) for candidate, outcome in kept.items()], (-1, len(names)))
    table = dict(zip(names, rows.T, strict=True)) | {name: np.zeros(len(kept)) for name in PUMPING_MEASURES}
    class_kw = np.reshape([candidate.class_kw for candidate in kept], (len(kept), len(simulator.load.kwh_per_mm)))
    for site in simulator.load.sites:
        fitted = fit(site, class_kw[:, site.pump_class], simulator.costs)
        for name in PUMPING_MEASURES:
            table[name] += getattr(fitted, name)
    return table | {"candidate": np.fromiter(kept, dtype=object, count=len(kept))}
