"""The cut pool: all that the subproblems solved so far have shown."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..design import Mix
from ..problem import ModelData, Vector
from .subproblem import Operation

NEGLIGIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class Flows:
    """How a trial point was run, by hour: the battery (charging is positive), and the pumps of these `classes`.

    The repair needs a class's pumping only to leave room for it beside others, so a model of one class keeps none.
    """

    battery_kw: NDArray[np.float32]
    classes: NDArray[np.int64]
    pump_kw: NDArray[np.float32]


@dataclass
class CutPool:
    """A cut and a trial point for each solve. A trial point is the model's arguments, then the generator's kWh.

    `flows` has the trial points' ids as its keys, in the same order. An id is a hash, the same in any pool.
    """

    cuts: list[Vector] = field(default_factory=list)
    trial_points: list[Vector] = field(default_factory=list)
    flows: dict[str, Flows] = field(default_factory=dict)

    def copy(self) -> "CutPool":
        return CutPool(self.cuts[:], self.trial_points[:], dict(self.flows))

    def extend(self, other: "CutPool", start: int = 0) -> None:
        """Take over what another pool holds from its place `start` on."""
        for cut, point, name in list(zip(other.cuts, other.trial_points, other.flows, strict=True))[start:]:
            self._append(name, cut, point, other.flows[name])

    def _append(self, name: str, cut: Vector, point: Vector, flows: Flows) -> None:
        if name not in self.flows:
            self.cuts.append(cut)
            self.trial_points.append(point)
            self.flows[name] = flows

    def add(self, data: ModelData, operation: Operation) -> None:
        """A shortfall of power is what a larger generator would have made, so the trial point gets that generator."""
        generated_kw = operation.generator_output_kw + operation.short_kw
        generated_kw[generated_kw < NEGLIGIBLE] = 0
        point = np.append(operation.arguments, generated_kw.sum() / data.years)
        point[data.columns["generator_kw"]] = generated_kw.max()
        point[data.columns["pump_capacity_kw"]] = 0  # the classes' own powers say what it used
        classes = np.flatnonzero(operation.pump_kw.any(axis=1) & (len(data.balances) > 1))
        battery_kw = (operation.charge_kw - operation.discharge_kw).astype(np.float32)
        flows = Flows(battery_kw, classes, operation.pump_kw[classes].astype(np.float32))
        content = b"".join(part.tobytes() for part in (operation.cut, point, battery_kw, flows.pump_kw))
        self._append(hashlib.sha256(content).hexdigest()[:16], operation.cut, point, flows)


def strongest(data: ModelData, cuts: Vector, arguments: Vector) -> Vector:
    """Each cut at its highest for these arguments: every class takes the best terms of any class with its crops.

    Once a solve has put a price on each hour's power, the classes no longer depend on each other, and those with the
    same crops face the same problem. So the duals of one are valid for all, and a cut stands for a family of cuts.
    """
    # By cut, the class that takes the terms, and the class that gives them.
    terms = sum(cuts[:, None, places] * arguments[places, None] for places in data.class_columns)
    giver = np.where(np.equal.outer(data.first_alike, data.first_alike), terms, -np.inf).argmax(axis=2)
    found = cuts.copy()
    for places in data.class_columns:
        found[:, places] = np.take_along_axis(cuts[:, places], giver, axis=1)
    return found


def mixed(data: ModelData, flows: Mapping[str, Flows], mix: Mix) -> tuple[Vector, Vector]:
    """A mix's battery flow, and the pumping of each class, by hour."""
    battery_kw, pump_kw = np.zeros(data.hours), np.zeros((len(data.balances), data.hours))
    for name, weight in mix:
        battery_kw += np.float64(weight) * flows[name].battery_kw
        pump_kw[flows[name].classes] += np.float64(weight) * flows[name].pump_kw
    return battery_kw, pump_kw
