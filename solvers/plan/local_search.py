"""The cheapest mix of many zones: propose clusters, pick the best that do not overlap, and propose again round them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import scipy

from ...core.geodesy import Floats
from ..network.anneal import NEAREST, nearest_zones
from ..network.layout import Network
from .clusters import Choices, Cluster, Members
from .proposals import SMALL_REGION, paying_parts, round_one_transformer

ROUNDS = 3
REAL_ROUNDS = 4
# A part of a larger design costs more than its own design would, so lines are tried at these cost multipliers.
FULL_COST, LIKELY_COST, LOW_COST = 1.0, 0.8, 0.6
# Moves of one zone at a time are tried in a small region: all of them in a small cluster, else a few.
SMALL_CLUSTER = 12


def best_of_many(choices: Choices, *, whole: bool) -> dict[Cluster, float]:
    """The clusters to build, with their costs; other zones stay alone. `whole` allows a cluster of every zone."""
    return _Search(choices, whole).run()


class _Search:
    def __init__(self, choices: Choices, whole: bool) -> None:
        self.choices, self.whole, self.count = choices, whole, len(choices.alone)
        self.near = nearest_zones(choices.designs.places[: self.count], NEAREST)
        self.cost: dict[Cluster, float] = {}
        self.chosen: list[Cluster] = []
        self.owner: dict[int, Cluster] = {}
        self.share = choices.alone.copy()

    def run(self) -> dict[Cluster, float]:
        self._add(self._local())
        self._add(self._shared_parts())
        off_grid = self.share
        self._add(self._grid_parts(off_grid), screen=False)
        for _ in range(ROUNDS):
            before = self.chosen
            self._add([*self._local(), *self._neighbours(), *self._regrown(off_grid)])
            if self.chosen == before:
                break
        real: dict[Cluster, float] = {}
        for _ in range(REAL_ROUNDS):
            if unsure := [cluster for cluster in self.chosen if cluster not in real]:
                real |= self.choices.real(unsure)
                self.cost |= real
                self._choose(self.cost)
        if any(cluster not in real for cluster in self.chosen):
            self._choose(real)
        return {cluster: real[cluster] for cluster in self.chosen}

    def _add(self, clusters: Iterable[Cluster], *, screen: bool = True) -> None:
        """Cost those that might beat what their zones pay now, and what they would leave of the present clusters."""
        known = len(self.cost)
        for cluster in dict.fromkeys(clusters):
            if self._offer(cluster, self.share if screen else self.choices.alone):
                inside = set(cluster.members)
                for cut in dict.fromkeys(self.owner[zone] for zone in cluster.members if zone in self.owner):
                    if not (cut.on_grid and cluster.on_grid) and (not cut.on_grid or self.count <= SMALL_REGION):
                        rest = tuple(zone for zone in cut.members if zone not in inside)
                        self._offer(cut._replace(members=rest), self.choices.alone)
        if len(self.cost) > known:
            self._choose(self.cost)

    def _offer(self, cluster: Cluster, to_beat: Floats) -> bool:
        members = list(cluster.members)
        min_zones, max_zones = 1 if cluster.on_grid else 2, self.count if self.whole else self.count - 1
        if cluster in self.cost or not min_zones <= len(members) <= max_zones:
            return False
        if self.choices.bound(cluster, typical=True) >= to_beat[members].sum():
            return False
        self.cost[cluster] = self.choices.estimate(cluster)
        return self.cost[cluster] < to_beat[members].sum()

    def _choose(self, among: Iterable[Cluster]) -> None:
        """Set packing: the most saved by clusters that share no zone, one of them at most on the grid."""
        alone, weight = self.choices.alone, self.choices.weight
        saving = {cluster: self._saving(cluster) for cluster in among}
        useful = [cluster for cluster in saving if saving[cluster] > 0]
        self.chosen = []
        if useful:
            rows = [(*one.members, self.count) if one.on_grid else one.members for one in useful]
            starts = np.cumsum([0, *map(len, rows)])
            uses = scipy.sparse.csc_array(
                (np.ones(starts[-1]), np.concatenate(rows), starts), shape=(self.count + 1, len(useful))
            )
            result = scipy.optimize.milp(
                [-saving[cluster] for cluster in useful],
                constraints=scipy.optimize.LinearConstraint(uses, ub=1),
                integrality=np.ones(len(useful)),
                options={"node_limit": 200, "mip_rel_gap": 1e-4},
            )
            self.chosen = [cluster for cluster, taken in zip(useful, result.x, strict=True) if taken > 0.5]
        self.owner = {zone: cluster for cluster in self.chosen for zone in cluster.members}
        self.share = alone.copy()
        for cluster in self.chosen:
            members = list(cluster.members)
            self.share[members] -= saving[cluster] * weight[members] / weight[members].sum()

    def _local(self) -> Iterator[Cluster]:
        free = [zone for zone in range(self.count) if zone not in self.owner]
        return (Cluster(False, members) for members in round_one_transformer(self.choices, self.near, free))

    def _parts(self, network: Network, prize: Floats, multiplier: float) -> list[Members]:
        rules, yearly = self.choices.designs.rules, self.choices.yearly
        cheaper = replace(rules, mv_per_m=multiplier * rules.mv_per_m, lv_per_m=multiplier * rules.lv_per_m)
        return [members for _, members in paying_parts(network, prize / yearly, cheaper, rooted=network.has_source)]

    def _shared_parts(self) -> Iterator[Cluster]:
        """Parts of the regional network that pay at the cost of a kWh from plants of several sizes."""
        choices = self.choices
        sizes = np.geomspace(2 * choices.weight.mean(), choices.weight.sum(), 5)
        costs = choices.typical_generation(sizes)
        for per_kwh in (*costs / sizes, *np.diff(costs) / np.diff(sizes)):
            prize = self.share - choices.inside - per_kwh * choices.weight
            yield from (
                Cluster(False, members) for members in self._parts(choices.designs.islanded, prize, LIKELY_COST)
            )

    def _grid_parts(self, off_grid: Floats) -> Iterator[Cluster]:
        choices = self.choices
        for otherwise in (off_grid, choices.alone):
            for multiplier in (FULL_COST, LIKELY_COST, LOW_COST):
                parts = self._parts(choices.designs.connected, otherwise - choices.inside - choices.tariff, multiplier)
                yield from (Cluster(True, members) for members in parts[: 3 if self.count <= SMALL_REGION else 1])
        if choices.designs.source is None and self.count <= SMALL_REGION:
            yield from (cluster._replace(on_grid=True) for cluster in self.chosen)

    def _regrown(self, off_grid: Floats) -> Iterator[Cluster]:
        """Each cluster with MV, on its own design: with and without its neighbours, and less what does not pay."""
        choices = self.choices
        for cluster in self.chosen:
            members = list(cluster.members)
            if not cluster.on_grid and not choices.designs.of(cluster, final=False).mv_lines:
                continue
            total = choices.weight[members].sum()
            per_kwh = np.diff(choices.typical_generation(np.array([0.8, 1.0]) * total))[0] / (0.2 * total)
            otherwise = self.share.copy()
            otherwise[members] = (off_grid if cluster.on_grid else choices.alone)[members]
            prize = otherwise - choices.inside - (choices.tariff if cluster.on_grid else per_kwh * choices.weight)
            wider = {other for zone in members for other in self.near[zone] if prize[other] > 0}.union(members)
            for zones in dict.fromkeys((cluster.members, tuple(sorted(wider)))):
                network = choices.designs.of(cluster._replace(members=zones), final=False)
                for multiplier in (FULL_COST, LIKELY_COST):
                    for part in self._parts(network, prize[list(zones)], multiplier)[:2]:
                        yield cluster._replace(members=tuple(zones[index] for index in part))

    def _neighbours(self) -> Iterator[Cluster]:
        """Each cluster, and the runners-up for the grid, with a zone more or less or with the cluster beside."""
        if self.count > SMALL_REGION:
            return
        on_grid = sorted((cluster for cluster in self.cost if cluster.on_grid), key=self._saving, reverse=True)
        rivals = [one for one in on_grid if not any(_alike(one, other) for other in self.chosen)][:2]
        for cluster in (*self.chosen, *rivals):
            members = set(cluster.members)
            beside = sorted({other for zone in members for other in self.near[zone][:4]} - members)
            sets = [members.union(self.owner[zone].members) for zone in beside if zone in self.owner]
            smallest = sorted(cluster.members, key=self.choices.weight.__getitem__)
            flips = (*smallest, *beside) if len(members) <= SMALL_CLUSTER else smallest[: SMALL_CLUSTER // 2]
            sets += [members ^ {zone} for zone in flips]
            yield from (cluster._replace(members=tuple(sorted(zones))) for zones in sets)

    def _saving(self, cluster: Cluster) -> float:
        return self.choices.alone[list(cluster.members)].sum() - self.cost[cluster]


def _alike(one: Cluster, other: Cluster) -> bool:
    return one.on_grid == other.on_grid and len(set(one.members) ^ set(other.members)) <= 1
