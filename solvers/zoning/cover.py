"""As few circles as practical, each item wholly inside one.

Centres are tried on a triangular lattice. A sweep picks a first cover, and a local search that weights the items
left uncovered then takes circles away for as long as it can close the gap.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from ...core.geodesy import Places
from .circles import enclosing

Indices = NDArray[np.intp]
SIXTY_DEGREES = complex(0.5, math.sqrt(3) / 2)
# Shapes cut along the lattice fit a circle exactly; this much less lets them fit in spite of rounding.
SNUG = 1 - 1e-6
# Lattice sides to a radius, by the number of items: a finer lattice finds fewer circles, but takes longer.
LATTICE_DIVISIONS = ((2000, 12), (30_000, 6), (math.inf, 3))
MAX_STEPS = 30_000


def tree_of(places: Places) -> scipy.spatial.KDTree:
    return scipy.spatial.KDTree(np.column_stack([places.real, places.imag]))


def cover(items: Sequence[Places], radius_m: float, steps_per_circle: int = 100) -> tuple[Places, list[Indices]]:
    """The circles' centres, and for each item (its corners, which must fit one circle) the circles that hold it."""
    centres, holds = _candidates(items, radius_m)
    honeycomb = _on_honeycomb(centres, radius_m)
    graph = scipy.sparse.bmat([[None, holds], [holds.T, None]])
    _, labels = scipy.sparse.csgraph.connected_components(graph, directed=False)
    order = np.lexsort(([item.real.min() for item in items], [item.imag.min() for item in items], labels[: len(items)]))
    parts = [_Part(holds, rows, honeycomb) for rows in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)]
    open_circles = sum(len(part.best) for part in parts if len(part.best) > part.fewest)
    steps = min(steps_per_circle, MAX_STEPS / max(open_circles, 1))
    chosen = np.concatenate([part.search(int(steps * len(part.best))) for part in parts])
    kept = holds[:, chosen]
    return centres[chosen], np.split(kept.indices.astype(np.intp), kept.indptr[1:-1])


def _candidates(items: Sequence[Places], radius_m: float) -> tuple[Places, scipy.sparse.csr_array]:
    """Centres worth trying, and which items (rows) each one (column) holds."""
    circles = [enclosing(item.tolist()) for item in items]
    middles, sizes = np.array([c for c, _ in circles]), np.array([r for _, r in circles])
    divisions = next(count for max_items, count in LATTICE_DIVISIONS if len(items) <= max_items)
    centres = np.concatenate(
        [_lattice_near(middles, radius_m * SNUG / divisions, divisions + 1), _tight(items, middles, sizes, radius_m)]
    )
    tree = tree_of(centres)
    rows = []
    for item, middle, size in zip(items, middles, sizes, strict=True):
        reach = math.sqrt(max(radius_m**2 - size**2, 0.0)) + 1e-6
        near = np.array(tree.query_ball_point((middle.real, middle.imag), reach, return_sorted=True), dtype=np.int32)
        rows.append(near[np.abs(centres[near, None] - item).max(axis=1) <= radius_m])
    starts = np.cumsum([0, *map(len, rows)])
    holds = scipy.sparse.csr_array(
        (np.ones(starts[-1], bool), np.concatenate(rows), starts), shape=(len(items), len(centres))
    )
    return centres, holds


def _lattice_near(places: Places, side_m: float, rings: int) -> Places:
    """Lattice points within so many sides of any of the places, found as whole-number pairs held in complexes."""
    up = np.round(places.imag / (side_m * SIXTY_DEGREES.imag))
    nearest = np.unique(np.round(places.real / side_m - up / 2) + 1j * up)
    span = range(-2 * rings, 2 * rings + 1)
    offsets = np.array([complex(i, j) for i in span for j in span if abs(i + j * SIXTY_DEGREES) <= rings])
    blocks = [np.unique(nearest[start : start + 2000, None] + offsets) for start in range(0, len(nearest), 2000)]
    pairs = np.unique(np.concatenate(blocks))
    return side_m * (pairs.real + pairs.imag * SIXTY_DEGREES)


def _on_honeycomb(centres: Places, radius_m: float) -> NDArray[np.bool_]:
    """Which centres belong to the hexagonal pattern that covers unbroken land with fewest circles."""
    up = centres.imag / (radius_m * SNUG * SIXTY_DEGREES.imag)
    thirds = (centres.real / (radius_m * SNUG) - 1.5 * up) / 3
    return np.abs(up - up.round()) + np.abs(thirds - thirds.round()) < 1e-6


def _tight(items: Sequence[Places], middles: Places, sizes: NDArray[np.float64], radius_m: float) -> Places:
    """Centres that the lattice may miss: those of large items, and of neighbours that only just fit together."""
    found = list(middles[sizes > radius_m / 2])
    if len(items) <= 30_000:
        tree = tree_of(middles)
        apart, near = (np.asarray(part)[:, 1:] for part in tree.query(tree.data, 7, distance_upper_bound=2 * radius_m))
        for first, nth in zip(*np.nonzero(np.isfinite(apart)), strict=True):
            second = int(near[first, nth])
            if apart[first, nth] + sizes[first] + sizes[second] > 1.7 * radius_m:
                centre, size = enclosing([*items[first].tolist(), *items[second].tolist()])
                if size <= radius_m:
                    found.append(centre)
    return np.array(found, dtype=complex)


class _Part:
    """Items that share no circle with any others, in the order of a sweep across them."""

    def __init__(self, holds: scipy.sparse.csr_array, rows: Indices, honeycomb: NDArray[np.bool_]) -> None:
        of_item = [holds.indices[holds.indptr[row] : holds.indptr[row + 1]] for row in rows]
        self.circles, local = np.unique(np.concatenate(of_item), return_inverse=True)
        starts = np.cumsum([0, *map(len, of_item)])
        self.of_item = np.split(local, starts[1:-1])
        self.items = np.repeat(np.arange(len(rows)), np.diff(starts))[np.argsort(local, kind="stable")]
        self.starts = np.concatenate([[0], np.cumsum(np.bincount(local))])
        self.best = self._sweep(np.zeros(len(self.circles), np.intp))
        self.fewest = self._lower_bound()
        if len(self.best) > self.fewest:
            self.best = min(self.best, self._sweep(len(rows) * honeycomb[self.circles]), key=len)

    def _held(self, circle: int) -> Indices:
        return self.items[self.starts[circle] : self.starts[circle + 1]]

    def _sweep(self, favour: Indices) -> list[int]:
        gain = np.diff(self.starts) + favour
        covered = np.zeros(len(self.of_item), bool)
        chosen = []
        for item, circles in enumerate(self.of_item):
            if not covered[item]:
                chosen.append(int(circles[gain[circles].argmax()]))
                held = self._held(chosen[-1])
                np.subtract.at(gain, np.concatenate([self.of_item[new] for new in held[~covered[held]]]), 1)
                covered[held] = True
        return chosen

    def _lower_bound(self) -> int:
        """Items of which no two share a circle need one each."""
        taken = np.zeros(len(self.circles), bool)
        count = 0
        for circles in sorted(self.of_item, key=len):
            if not taken[circles].any():
                taken[circles] = True
                count += 1
        return count

    def search(self, steps: int) -> Indices:
        if len(self.best) > self.fewest:
            self._improve(steps)
        return self.circles[self.best].astype(np.intp)

    def _improve(self, steps: int) -> None:
        chance = random.Random(0)
        chosen = np.array(self.best)
        count = np.zeros(len(self.of_item), np.intp)
        slots = np.zeros_like(count)  # summed, so that where one circle holds an item this is its slot in `chosen`
        weight = np.ones(len(count))
        gain = np.zeros(len(self.circles))
        rested = np.zeros(len(self.circles))
        for slot, circle in enumerate(self.best):
            count[self._held(circle)] += 1
            slots[self._held(circle)] += slot
        loss = np.bincount(slots[count == 1], minlength=len(chosen)).astype(float)
        bare, newest, step = np.zeros(0, np.intp), -1, 0

        def take_away(slot: int) -> Indices:
            held = self._held(chosen[slot])
            count[held] -= 1
            slots[held] -= slot
            alone = held[count[held] == 1]
            np.add.at(loss, slots[alone], weight[alone])
            loss[slot], rested[chosen[slot]] = np.inf, step
            return np.concatenate([bare, held[count[held] == 0]])

        while True:
            while not len(bare):
                self.best = chosen[np.isfinite(loss)].tolist()
                if len(self.best) == self.fewest:
                    return
                bare = take_away(int(loss.argmin()))
            if (step := step + 1 + len(bare) // 50) > steps:  # a step's time grows with the items left bare
                return
            preference = loss + rested[chosen] / (steps + 1)
            if newest >= 0:
                preference[newest] += 1e18
            newest = int(preference.argmin())
            bare = take_away(newest)
            lists = [self.of_item[item] for item in bare.tolist()]
            touched = np.concatenate(lists)
            np.add.at(gain, touched, np.repeat(weight[bare], [len(circles) for circles in lists]))
            options = lists[chance.randrange(len(lists))]
            score = gain[options] - rested[options] / (steps + 1) - 1e18 * (options == chosen[newest])
            gain[touched] = 0
            chosen[newest] = options[score.argmax()]
            rested[chosen[newest]] = step
            held = self._held(chosen[newest])
            alone = held[count[held] == 1]
            np.subtract.at(loss, slots[alone], weight[alone])
            count[held] += 1
            slots[held] += newest
            loss[newest] = weight[held[count[held] == 1]].sum()
            bare = bare[count[bare] == 0]
            weight[bare] += 1
