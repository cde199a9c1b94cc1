"""The medium-voltage tree: which nodes it joins, its junctions, and where its transformers stand."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import scipy

from ..zoning.circles import nearest_inside
from .layout import Layout

# A junction is not worth building to save less line than this.
JUNCTION_SAVES_M = 0.5
TURN = complex(0.5, math.sqrt(3) / 2)


def neighbours(places: Sequence[complex]) -> list[tuple[int, int]]:
    """Pairs of places that a shortest tree might join: the sides of the Delaunay triangles."""
    if len(places) <= 6:
        return [(a, b) for b in range(len(places)) for a in range(b)]
    xy = np.array([(place.real, place.imag) for place in places])
    # A millimetre's shake, always the same, parts places that coincide or lie in a row.
    xy += np.random.default_rng(0).uniform(-1e-3, 1e-3, xy.shape) - xy.mean(axis=0)
    triangles = scipy.spatial.Delaunay(xy)
    sides = np.concatenate([triangles.simplices[:, pair] for pair in ([0, 1], [1, 2], [0, 2])])
    sides = np.concatenate([sides, triangles.coplanar[:, [0, 2]]])
    return [(a, b) for a, b in np.unique(np.sort(sides), axis=0).tolist()]


def spanning_tree(places: Sequence[complex]) -> list[tuple[int, int]]:
    if len(places) <= 30:
        return _prim(places)
    pairs = neighbours(places)
    lengths = [abs(places[a] - places[b]) + 1 for a, b in pairs]  # SciPy takes a zero for no line
    graph = scipy.sparse.coo_array((lengths, tuple(np.array(pairs).T)), shape=(len(places),) * 2)
    tree = scipy.sparse.csgraph.minimum_spanning_tree(graph).tocoo()
    return list(zip(tree.row.tolist(), tree.col.tolist(), strict=True))


def _prim(places: Sequence[complex]) -> list[tuple[int, int]]:
    """For a few places this is many times quicker than triangulating them."""
    outside = {node: (abs(place - places[0]), 0) for node, place in enumerate(places) if node}
    lines = []
    while outside:
        node = min(outside, key=outside.__getitem__)
        lines.append((outside.pop(node)[1], node))
        outside = {other: min(way, (abs(places[other] - places[node]), node)) for other, way in outside.items()}
    return lines


def fermat_point(a: complex, b: complex, c: complex) -> complex:
    """The place from which the lines to three others are shortest together: they meet there at 120 degrees."""
    for corner, u, v in ((a, b - a, c - a), (b, a - b, c - b), (c, a - c, b - c)):
        if (u.conjugate() * v).real <= -0.5 * abs(u) * abs(v):
            return corner
    if ((b - a).conjugate() * (c - a)).imag < 0:
        b, c = c, b
    apex = c + (b - c) * TURN
    towards = (a - apex) / abs(a - apex)
    return apex + 2 * (((apex + b + c) / 3 - apex).conjugate() * towards).real * towards


def improve(layout: Layout, nodes: Iterable[int], rounds: int = 2, enough: float = 0.0) -> None:
    """Improve these MV nodes, then those next to any that gained more than `enough`, and so on."""
    for _ in range(rounds):
        following: dict[int, None] = {}
        for node in nodes:
            before, links = layout.cost, layout.links[node]
            if node != layout.source and not layout.children[node]:
                tidy_junction(layout, node)
            if len(layout.links[node]) > (1 if layout.children[node] or node == layout.source else 3):
                _branch(layout, node)
            if layout.children[node]:
                _slide(layout, node)
            if layout.cost < before - enough or links != layout.links[node]:
                following |= dict.fromkeys(links + layout.links[node])
        nodes = following


def tidy_junction(layout: Layout, node: int) -> None:
    """Remove a junction that serves nothing, or put it where its lines are shortest."""
    links, at = layout.links[node], layout.at
    if len(links) == 1:
        layout.delete(node)
        if links[0] != layout.source and not layout.children[links[0]]:
            tidy_junction(layout, links[0])
    elif len(links) == 2:
        layout.delete(node)
        layout.link(*links)
    elif len(links) == 3:
        place = fermat_point(at[links[0]], at[links[1]], at[links[2]])
        nearest = min(links, key=lambda other: abs(at[other] - place))
        if sum([abs(at[other] - at[nearest]) - abs(at[other] - place) for other in links]) < JUNCTION_SAVES_M / 2:
            layout.delete(node)
            for other in links:
                if other != nearest:
                    layout.link(nearest, other)
        elif abs(place - at[node]) > 1e-3:
            layout.move(node, place)


def _branch(layout: Layout, node: int) -> None:
    """Where two lines leave a node at under 120 degrees, they are shorter by way of a junction."""
    at, links, here = layout.at, layout.links[node], layout.at[node]
    best, saving_m = None, JUNCTION_SAVES_M
    for index, a in enumerate(links):
        for b in links[:index]:
            place = fermat_point(here, at[a], at[b])
            if place != here:
                direct_m = abs(at[a] - here) + abs(at[b] - here)
                saved_m = direct_m - abs(place - here) - abs(place - at[a]) - abs(place - at[b])
                if saved_m > saving_m:
                    best, saving_m = (a, b, place), saved_m
    if best:
        a, b, place = best
        junction = layout.add(place)
        layout.unlink(node, a)
        layout.unlink(node, b)
        for other in (node, a, b):
            layout.link(junction, other)
        tidy_junction(layout, junction)


def _slide(layout: Layout, hub: int, steps: int = 4) -> None:
    """Move a transformer towards the place where its lines cost least, by Weiszfeld's iteration within its room.

    The nearest line is treated exactly, as the plain iteration sticks where a transformer stands on a zone.
    """
    pulls, room, place = layout.pulls(hub), layout.room(hub), layout.at[hub]
    cost = sum([price * abs(end - place) for end, price in pulls])
    for _ in range(steps):
        total, weighted, near, near_price, near_m = 0.0, 0j, place, 0.0, math.inf
        for end, price in pulls:
            length_m = abs(end - place) + 1e-3
            total += price / length_m
            weighted += price / length_m * end
            if length_m < near_m:
                near, near_price, near_m = end, price, length_m
        target, others = near, total - near_price / near_m
        if len(pulls) > 1 and others > 0:
            away = (weighted - total * near) / others
            if abs(away) * others > near_price:
                target += away * (1 - near_price / (others * abs(away)))
        gain = 0.0
        for aim in (target, weighted / total):
            if (trial := nearest_inside(aim, room)) is not None:
                gain = cost - sum([price * abs(end - trial) for end, price in pulls])
                if gain > 0:
                    place, cost = trial, cost - gain
                    break
        if gain < 0.2 * layout.rules.lv_per_m:
            break
    if place != layout.at[hub]:
        layout.move(hub, place)


def path_between(layout: Layout, start: int, end: int, max_nodes: int = 300) -> list[int]:
    """The nodes on the way from one MV node to another; none if more than `max_nodes` must be visited to find them."""
    came_from, queue = {start: start}, [start]
    for node in queue:
        if node == end:
            path = [end]
            while path[-1] != start:
                path.append(came_from[path[-1]])
            return path
        if len(queue) < max_nodes:
            for other in layout.links[node]:
                if other not in came_from:
                    came_from[other] = node
                    queue.append(other)
    return []


def open_hub(layout: Layout, zone: int, near: Iterable[int], reach_m: float) -> int:
    """A new MV node within `reach_m` of a zone, teed off the nearest line at one of the nodes `near`."""
    at, here = layout.at, layout.at[zone]
    options = []
    for a in near:
        options.append((abs(at[a] - here), a, a, 0.0))
        for b in layout.links[a]:
            if line := at[b] - at[a]:
                share = ((here - at[a]) / line).real
                if 0 < share < 1:
                    options.append((abs(at[a] + share * line - here), a, b, share))
    distance_m, a, b, share = min(options)
    tee = layout.add(at[a] + share * (at[b] - at[a]))
    layout.link(tee, a)
    if a != b:
        layout.unlink(a, b)
        layout.link(tee, b)
    if distance_m <= reach_m:
        return tee
    hub = layout.add(here + (at[tee] - here) * reach_m / distance_m)
    layout.link(hub, tee)
    return hub
