"""Money over time, for every question. Prices are constant, the rate is real, and year 0 is the day of building."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyxirr
from numpy.typing import NDArray

from ..inputs.settings.equipment import Salvage

Flows = NDArray[np.float64]


def annuity_factor(rate: float, life_years: Any) -> Any:
    """The yearly payment that repays a capital of 1 over its life, or each of an array of lives."""
    if rate == 0:
        return 1 / life_years
    expm1: Any = np.expm1 if isinstance(life_years, np.ndarray) else math.expm1
    return rate / -expm1(-life_years * math.log1p(rate))


def yearly_charge(rate: float, life_years: float, maintenance_fraction: float = 0.0) -> float:
    """What a capital of 1 costs a year: its annuity and its maintenance."""
    return annuity_factor(rate, life_years) + maintenance_fraction


@dataclass(frozen=True)
class Purchase:
    """Capital with a life, and upkeep as a share of it each year."""

    capital: float
    life_years: float
    maintenance_fraction: float = 0.0

    def annual_cost(self, rate: float) -> float:
        return self.capital * yearly_charge(rate, self.life_years, self.maintenance_fraction)

    def outlay(self, years: int, rate: float, salvage: Salvage) -> Flows:
        """What is paid for it in years 0 to `years`, less what is left of it at the end; upkeep apart."""
        return self.capital * _outlay(self.life_years, years, rate, salvage)

    def present_cost(self, years: int, rate: float, salvage: Salvage) -> float:
        """Outlay and upkeep. With the salvage of "annuity", it is the present value of `annual_cost`."""
        flows = _outlay(self.life_years, years, rate, salvage) + self.maintenance_fraction * running(years)
        return self.capital * npv(flows, rate)


def salvage_share(salvage: Salvage, rate: float, life_years: float, unused_years: float) -> float:
    """What equipment with some life left is worth, as a share of its price."""
    if salvage == "none" or unused_years <= 0:
        return 0.0
    if salvage == "straight_line":
        return unused_years / life_years
    return annuity_factor(rate, life_years) / annuity_factor(rate, unused_years)


def _outlay(life_years: float, years: int, rate: float, salvage: Salvage) -> Flows:
    if salvage == "annuity":
        return ownership(life_years, years, rate)
    outlay = purchases(life_years, years)
    outlay[-1] -= salvage_share(salvage, rate, life_years, outlay.sum() * life_years - years)
    return outlay


def purchases(life_years: float, years: int) -> Flows:
    """Outlay in years 0 to `years` for a capital of 1, bought again at each multiple of its life before the end.

    A purchase falls in the year that its moment ends or lies in. Nothing is sold at the end.
    """
    outlay = np.zeros(years + 1)
    bought = math.ceil(years / life_years - 1e-9)
    for count in range(bought):
        outlay[math.ceil(count * life_years - 1e-9)] += 1
    return outlay


def ownership(life_years: float, years: int, rate: float) -> Flows:
    """`purchases`, with the unused life of the last purchase credited at the end.

    The credit is what the annuities of that unused life are then worth, and a purchase in mid-year bears interest to
    the year's end. So at `rate` these flows are worth exactly the annuity paid in each of the years 1 to `years`.
    """
    outlay, bought = np.zeros(years + 1), math.ceil(years / life_years - 1e-9)
    for moment in life_years * np.arange(bought):
        year = math.ceil(moment - 1e-9)
        outlay[year] += (1 + rate) ** (year - moment)
    outlay[-1] -= salvage_share("annuity", rate, life_years, bought * life_years - years)
    return outlay


def running(years: int, growth: float = 0.0) -> Flows:
    """A payment of 1 in year 1, growing by `growth` a year until `years`; nothing in year 0."""
    return np.concatenate([[0.0], (1 + growth) ** np.arange(years)])


def loan_flows(rate: float, term_years: int, years: int) -> Flows:
    """A loan of 1 as its borrower sees it: received in year 0, and repaid in equal sums over its term."""
    flows = np.zeros(years + 1)
    flows[0], flows[1 : term_years + 1] = 1.0, -annuity_factor(rate, term_years)
    return flows


def discounted(flows: Sequence[float] | Flows, rate: float) -> Flows:
    return np.asarray(flows, dtype=float) / (1 + rate) ** np.arange(len(flows))


def npv(flows: Sequence[float] | Flows, rate: float) -> float:
    return float(discounted(flows, rate).sum())


def irr(flows: Sequence[float] | Flows) -> float | None:
    """The rate above which the flows are no longer worth it, or None where there is no such rate.

    Flows that begin with a gain have none. Replacements can give NPV several roots: this is the largest, where
    NPV falls through zero for the last time.
    """
    values = np.trim_zeros(np.asarray(flows, dtype=float))
    if len(values) < 2 or values[0] > 0:
        return None
    roots = np.roots(values)
    real = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 1e-6)]
    if not len(real):
        return None
    return pyxirr.irr(values.tolist(), guess=float(real.max() - 1), silent=True)


def payback_years(flows: Sequence[float] | Flows, rate: float = 0.0) -> float | None:
    """When the running total turns positive for good, or None if it ends below zero. A `rate` discounts it."""
    total = np.cumsum(discounted(flows, rate))
    behind = np.flatnonzero(total < 0)
    if not len(behind):
        return 0.0
    last = int(behind[-1])
    if last == len(total) - 1:
        return None
    return last + float(total[last] / (total[last] - total[last + 1]))


@dataclass(frozen=True)
class Appraisal:
    npv: float
    irr: float | None
    payback_years: float | None
    discounted_payback_years: float | None


def appraise(flows: Sequence[float] | Flows, rate: float) -> Appraisal:
    """Net cash flows, year 0 first and gains positive, summed up."""
    return Appraisal(npv(flows, rate), irr(flows), payback_years(flows), payback_years(flows, rate))
