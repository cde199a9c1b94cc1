"""From the LP's sizes to the cheapest nearby ones at which the pump minimum is kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import exp, inf

from ..costs import Branch, Choice, Costs
from ..design import Design
from ..problem import Load, ModelData, Sizes, Vector
from ..pumps import pumps_cost
from .operation import ROUNDING, Operator, Tactic

# The search stops once it is this close to the cost before the pump minimum.
CLOSE_ENOUGH = 2e-4
# Steps in the logarithms of the sizes; two trade the others for generator. Then the same, finer.
MOVES = (
    Sizes(pv_kw=0.02),
    Sizes(generator_kw=0.06),
    Sizes(battery_kwh=0.2),
    Sizes(pv_kw=0.012, generator_kw=-0.04),
    Sizes(battery_kwh=0.3, generator_kw=-0.03),
    Sizes(pump_capacity_kw=0.05),
)
SCALES = (1, 0.3)
GENERATOR_SCAN = (0.03, 0.06, 0.1, 0.15, 0.2, 0.3)
MAX_TRIALS = 200
# A part of the system that is less than this share of its cost may as well be left out.
NEGLIGIBLE_SHARE = 0.005
# Where the LP's sizes give no plan, each of these sets is enlarged in turn, by shares between these two.
ENLARGED = (("generator_kw",), ("pv_kw",), ("pv_kw", "battery_kwh"), ("pv_kw", "pump_capacity_kw"))
GROWTH_STEP, MAX_GROWTH = 0.002, 1e3
# Inverter power to add for lifting weak hours, as shares of the pump's minimum.
LIFTING_INVERTERS = (0.03, 0.08, 0.15, 0.22, 0.3, 0.45, 0.7, 1.0)
Planned = dict[tuple[Sizes, Tactic], float]  # the generator's kWh a year, which depends on no price


@dataclass(frozen=True)
class Trial:
    cost: float
    sizes: Sizes
    generated_kwh: float
    tactic: Tactic


def repair(
    data: ModelData,
    load: Load,
    costs: Costs,
    relaxed: Design,
    solved: tuple[Vector, Vector],
    branch: Branch,
    cuts: Vector,
    planned: Planned | None = None,
) -> Design | None:
    """The design that keeps the pump minimum, or None if none was found. Pumps may grow within the branch's wells.

    `planned` has the years that were planned from the same start at other prices, and is added to.
    """
    start, own_costs = relaxed, costs
    if data.pumps_sized:
        class_kw = tuple(max(kw, costs.min_kw(load)) if kw else 0.0 for kw in relaxed.class_kw)
        capacity_kw = load.delivered * sum(class_kw)
        headroom = min((top / kw for kw, top in zip(class_kw, branch.class_max_kw, strict=True) if kw), default=1.0)
        start = replace(relaxed, sizes=relaxed.sizes._replace(pump_capacity_kw=capacity_kw), class_kw=class_kw)
        own_costs = costs.with_choice("pump_capacity_kw", Choice(False, capacity_kw, capacity_kw * headroom))
    operator = Operator(data, load, costs, start, solved)
    search = Search(operator, own_costs, cuts, {} if planned is None else planned)
    trial = search.best(start.sizes, costs.annual_cost(relaxed.sizes, relaxed.generated_kwh))
    if trial is None:
        return None
    class_kw, plant = operator.class_kw(trial.sizes), trial.sizes._replace(pump_capacity_kw=0.0)
    operator.run(trial.sizes, trial.tactic)
    return replace(
        start,
        sizes=trial.sizes,
        generated_kwh=trial.generated_kwh,
        annual_cost=costs.annual_cost(plant, trial.generated_kwh) + pumps_cost(load, class_kw, costs),
        class_kw=class_kw,
        fuel_litres=trial.generated_kwh * costs.litres_per_kwh,
        generator_hours=float((operator.plan.generator_kw > ROUNDING).sum()) / data.years,
        tactic=int(trial.tactic),
    )


class Search:
    def __init__(self, operator: Operator, costs: Costs, cuts: Vector, planned: Planned) -> None:
        self.operator, self.costs, self.cuts, self.planned = operator, costs, cuts, planned
        self.tried: dict[tuple[Sizes, Tactic], Trial] = {}
        self.max_trials = 0

    def best(self, start: Sizes, relaxed_cost: float) -> Trial | None:
        """The cheapest system found near `start`, or None if none can run the pump."""
        best = self._search(start, relaxed_cost, [])
        # The battery as backup can save most of the cost, but can also lead the search astray: try without it and with.
        if start.generator_kw == 0 and best.cost > relaxed_cost * (1 + NEGLIGIBLE_SHARE):
            best = _cheapest(best, self._search(start, relaxed_cost, [Tactic.BATTERY_AS_BACKUP]))
        return best if best.cost < inf else None

    def _search(self, start: Sizes, relaxed_cost: float, further: list[Tactic]) -> Trial:
        """One search, with the usual tactics and those `further`. Its cost is infinite if it finds no plan."""
        target, tactics = relaxed_cost * (1 + CLOSE_ENOUGH), _tactics(start, further)
        best = _cheapest(*(self._trial(start, tactic) for tactic in tactics))
        if best.cost == inf:
            for enlarged in ENLARGED:
                for tactic in tactics:
                    if best.cost > target:
                        best = self._grow(best, start, enlarged, tactic)
        # Lifting is planned for one pump. Several classes may do better with the LP's own flows, made larger.
        is_shared = len(self.operator.classes) > 1
        lifting = [Tactic.LIFT_WEAK_HOURS, Tactic.AS_SOLVED] if is_shared else [Tactic.LIFT_WEAK_HOURS]
        best = self._with_more_battery(best, start, lifting + further, relaxed_cost)
        if best.cost == inf:
            return best
        return self._without_negligible(self._pattern_search(self._without_negligible(best), tactics, target))

    def _with_more_battery(self, best: Trial, start: Sizes, tactics: list[Tactic], relaxed_cost: float) -> Trial:
        """With no generator, a small array cannot start the pump under cloud unless a battery helps it."""
        battery, inverter_kw_per_kwh = self.costs.choice("battery_kwh"), self.operator.data.storage.inverter_kw_per_kwh
        for share in LIFTING_INVERTERS if start.generator_kw == 0 and battery.max else ():
            if best.cost > relaxed_cost * (1 + NEGLIGIBLE_SHARE):
                battery_kwh = start.battery_kwh + share * self.operator.pump_min_kw / inverter_kw_per_kwh
                larger = start._replace(battery_kwh=max(battery_kwh, battery.min))
                for tactic in tactics:
                    best = self._grow(best, larger, ("pv_kw",), tactic)
        return best

    def _trial(self, sizes: Sizes, tactic: Tactic) -> Trial:
        if (sizes, tactic) not in self.tried:
            if (generated_kwh := self.planned.get((sizes, tactic))) is None:
                generated_kwh = self.planned[sizes, tactic] = self.operator.run(sizes, tactic)
            cost = inf if generated_kwh == inf else self.costs.annual_cost(sizes, generated_kwh)
            self.tried[sizes, tactic] = Trial(cost, sizes, generated_kwh, tactic)
        return self.tried[sizes, tactic]

    def _cannot_beat(self, best: Trial, sizes: Sizes) -> bool:
        """By the cuts, these sizes cost no less even without the minimum. That spares planning most years."""
        load = replace(self.operator.load, pump_max_kw=self.operator.class_kw(sizes))
        least_kwh = (self.cuts @ self.operator.data.arguments(sizes, load)).max(initial=0.0)
        return self.costs.annual_cost(sizes, least_kwh) >= best.cost

    def _better(self, best: Trial, sizes: Sizes, tactic: Tactic) -> Trial:
        return best if self._cannot_beat(best, sizes) else _cheapest(best, self._trial(sizes, tactic))

    def _without_negligible(self, best: Trial) -> Trial:
        """Within the solver's gap a very small battery or array can remain, where none at all is as cheap."""
        for size in Sizes._fields:
            without = best.sizes._replace(**{size: 0.0})
            negligible = self.costs.annual_cost(without, best.generated_kwh) > best.cost * (1 - NEGLIGIBLE_SHARE)
            if negligible and self.costs.choice(size).allows(0):
                trial = self._trial(without, best.tactic)
                best = trial if trial.cost <= best.cost * (1 + CLOSE_ENOUGH / 2) else best
        return best

    def _pattern_search(self, best: Trial, tactics: list[Tactic], target: float) -> Trial:
        """Cost is jagged in the generator's size, so that is scanned first."""
        self.max_trials = len(self.tried) + MAX_TRIALS
        if best.cost > target:
            best = _cheapest(best, *(self._moved(best, Sizes(generator_kw=step), 1) for step in GENERATOR_SCAN))
        for scale in SCALES:
            before = None
            while before is None or best.cost < before.cost * (1 - CLOSE_ENOUGH / 2):
                before = best
                for move in MOVES:
                    best = self._descend(best, move, scale, target)
                if best.sizes.battery_kwh:
                    best = _cheapest(best, *(self._trial(best.sizes, tactic) for tactic in tactics))
        return best

    def _descend(self, best: Trial, move: Sizes, scale: float, target: float) -> Trial:
        """Step forward, or else back, for as long as that is cheaper."""
        start = best
        for length in (scale, -scale):
            while best.cost > target and len(self.tried) < self.max_trials:
                trial = self._moved(best, move, length)
                if trial.cost >= best.cost:
                    break
                best = trial
            if best is not start:
                break
        return best

    def _moved(self, origin: Trial, move: Sizes, length: float) -> Trial:
        """Each size times e to its step, if that is cheaper. What is not built stays so."""
        steps = zip(origin.sizes, move, self.costs.choices, strict=True)
        sizes = [
            min(max(size * exp(length * step), choice.min), choice.max) if size else 0.0 for size, step, choice in steps
        ]
        return self._better(origin, Sizes(*sizes), origin.tactic)

    def _grow(self, best: Trial, start: Sizes, enlarged: Sequence[str], tactic: Tactic) -> Trial:
        """Some sizes enlarged by the least that gives a plan, if that is cheaper than `best`."""
        data = self.operator.data
        typical_kw = max(self.operator.pump_min_kw, data.demand_kwh(self.operator.load) / 8760)

        def grown(share: float) -> Sizes:
            sizes = start._asdict()
            for size in enlarged:
                choice = self.costs.choice(size)
                sizes[size] = min(max(sizes[size] + share * max(sizes[size], typical_kw), choice.min), choice.max)
            return Sizes(**sizes)

        def is_enough(share: float) -> bool:
            """It gives a plan, or is too dear to go on."""
            return self._cannot_beat(best, sizes := grown(share)) or self._trial(sizes, tactic).cost < inf

        failed, share = 0.0, 10 * ROUNDING
        while not is_enough(share):
            if share >= MAX_GROWTH:
                return best
            failed, share = share, min(max(share * 4, GROWTH_STEP), MAX_GROWTH)
        return self._better(best, grown(_bisect(failed, share, GROWTH_STEP, is_enough)), tactic)


def _tactics(sizes: Sizes, further: list[Tactic]) -> list[Tactic]:
    if sizes.battery_kwh == 0:
        return [Tactic.AS_SOLVED]
    lifting = [] if sizes.generator_kw else [Tactic.LIFT_WEAK_HOURS, Tactic.LIFT_FROM_RESERVE]
    return [Tactic.AS_SOLVED, Tactic.CHARGE_AT_DAWN, *lifting, *further]


def _cheapest(*trials: Trial) -> Trial:
    return min(trials, key=lambda trial: trial.cost)


def _bisect(low: float, high: float, step: float, holds: Callable[[float], bool]) -> float:
    """The least value at which something holds, taking it to hold at `high`."""
    while high - low > step * (1 + low):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
