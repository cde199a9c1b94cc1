"""A network as it would be built: every straight stretch of line, from the source outwards, in ground metres."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ...core.geodesy import Floats, Plane
from .layout import NOWHERE
from .terrain import Terrain
from .wiring import Wiring, fresh_name

STEMS = {"grid": "grid", "transformer": "T", "junction": "J"}


class Inside(NamedTuple):
    """A zone's fields, each with its share of the land and the field that feeds it, or NOWHERE for the zone's point.

    A field comes after the one that feeds it. `drop_per_kw` is what these lines add to the drop.
    """

    names: Sequence[str]
    places: Sequence[complex]
    shares: Sequence[float]
    upstream: Sequence[int]
    drop_per_kw: float = 0.0


class Node(NamedTuple):
    """`is_lv` is of the line into it. It draws `share` of the load of `zone`."""

    kind: str
    place: complex
    upstream: int
    is_lv: bool
    zone: int = 0
    share: float = 0.0
    name: str = ""


@dataclass(frozen=True, eq=False)
class Circuit:
    """Each node comes after the one upstream of it. Arrays have a row for each node, or for the line into it."""

    nodes: list[Node]
    plane: Plane

    @classmethod
    def joining(cls, wiring: Wiring, terrain: Terrain, plane: Plane, insides: Sequence[Inside] = ()) -> "Circuit":
        network, circuit = wiring.network, cls([], plane)
        hubs, numbers, taps = set(network.transformers), {}, {}
        for node in wiring.order[network.has_source :]:
            place, above, is_zone = network.places[node], wiring.upstream[node], node < network.zones
            if above == NOWHERE:
                start, route = NOWHERE, (place,)
            elif network.has_source and above == network.zones:
                route = terrain.from_grid(place)
                if route[0] not in taps:
                    taps[route[0]] = circuit._add(Node("grid", route[0], NOWHERE, False))
                start = taps[route[0]]
            else:
                start, route = numbers[above], terrain.route(network.places[above], place)
            kind = "zone" if is_zone else "transformer" if node in hubs else "junction"
            end = Node(kind, place, start, is_zone, node * is_zone, float(is_zone and not insides))
            numbers[node] = circuit._add(end, route[1:-1])
        for zone, inside in enumerate(insides):
            circuit._add_fields(numbers[zone], inside, terrain)
        return circuit

    @classmethod
    def apart(cls, places: Sequence[complex], terrain: Terrain, plane: Plane, insides: Sequence[Inside]) -> "Circuit":
        """Only the lines inside zones, each fed at its own point."""
        circuit = cls([], plane)
        for zone, (place, inside) in enumerate(zip(places, insides, strict=True)):
            circuit._add_fields(circuit._add(Node("zone", place, NOWHERE, True, zone)), inside, terrain)
        return circuit

    def _add(self, node: Node, bends: Sequence[complex] = ()) -> int:
        for place in bends:
            node = node._replace(upstream=self._add(Node("junction", place, node.upstream, node.is_lv, node.zone)))
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _add_fields(self, point: int, inside: Inside, terrain: Terrain) -> None:
        numbers, zone = {NOWHERE: point}, self.nodes[point].zone
        for field, (name, place, share, above) in enumerate(zip(*inside[:4], strict=True)):
            route = terrain.route(self.nodes[numbers[above]].place, place)
            numbers[field] = self._add(Node("field", place, numbers[above], True, zone, share, name), route[1:-1])

    @cached_property
    def _columns(self) -> dict[str, Any]:
        return dict(zip(Node._fields, map(np.array, zip(*self.nodes, strict=True)), strict=True))

    def column(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    @cached_property
    def length_m(self) -> Floats:
        places, upstream = self.column("place"), self.column("upstream")
        return self.plane.ground_m(places, np.where(upstream == NOWHERE, places, places[upstream]))

    @cached_property
    def in_feeder(self) -> NDArray[np.int64]:
        """The line before each in its feeder; NOWHERE for the first, which leaves a source or steps down to LV."""
        upstream, is_lv = self.column("upstream"), self.column("is_lv")
        goes_on = (upstream != NOWHERE) & (upstream[upstream] != NOWHERE) & (is_lv[upstream] == is_lv)
        return np.where(goes_on, upstream, NOWHERE)

    @cached_property
    def heads(self) -> NDArray[np.int64]:
        """The first line of each line's feeder."""
        numbers = np.arange(len(self.nodes))
        return self.along_feeder(np.where(self.in_feeder == NOWHERE, numbers, 0.0)).round().astype(np.int64)

    def drawn(self, of_zone: Floats) -> Floats:
        """Each node's part of a quantity that goes with the zones' load."""
        return (of_zone[self.column("zone")].T * self.column("share")).T

    def served(self, of_node: Floats) -> Floats:
        """For each node, the sum over itself and all beyond."""
        return self._sums[0].solve(of_node)

    def along(self, of_line: Floats) -> Floats:
        """For each node, the sum over the lines between it and the source."""
        return self._sums[0].solve(of_line, trans="T")

    def along_feeder(self, of_line: Floats) -> Floats:
        return self._sums[1].solve(of_line, trans="T")

    @cached_property
    def _sums(self) -> list[Any]:
        """Each such sum is a triangular system: a node's is its own value plus its neighbours' sums."""
        count, found = len(self.nodes), []
        for upstream in (self.column("upstream"), self.in_feeder):
            (fed,) = np.nonzero(upstream != NOWHERE)
            links = scipy.sparse.csc_array((np.ones(len(fed)), (upstream[fed], fed)), shape=(count, count))
            system = scipy.sparse.eye_array(count, format="csc") - links
            found.append(scipy.sparse.linalg.splu(system, "NATURAL", diag_pivot_thresh=0))
        return found

    def stepped_down(self, of_line: Floats) -> Floats:
        """For each transformer, the sum over the LV lines that leave it."""
        total, leaving = np.zeros_like(of_line), self._leaves_transformer
        np.add.at(total, self.column("upstream")[leaving], of_line[leaving])
        return total

    @cached_property
    def _leaves_transformer(self) -> NDArray[np.bool_]:
        upstream, is_lv = self.column("upstream"), self.column("is_lv")
        return is_lv & (upstream != NOWHERE) & ~is_lv[upstream]

    def shares(self, weight: Floats, of_line: Floats, of_transformer: Floats) -> Floats:
        """Each zone's part of what lines and transformers have: each is divided among the zones that it serves."""
        own, leaving = self.drawn(weight), self._leaves_transformer
        served, hubs = self.served(own), self.column("upstream")[leaving]
        per_weight = of_line / served
        per_weight[leaving] += of_transformer[hubs] / self.stepped_down(served)[hubs]
        return np.bincount(self.column("zone"), own * self.along(per_weight), len(weight)).astype(float)

    def names(self, zones: Sequence[str], taken: set[str]) -> list[str]:
        """Zones keep their ids; other nodes get names that are not yet `taken`, which then are."""

        def name(node: Node) -> str:
            if node.kind == "zone":
                return zones[node.zone]
            stem = STEMS.get(node.kind) or f"{zones[node.zone]}: {node.name}"
            return fresh_name(stem, taken, bare=node.kind in ("grid", "field"))

        return [name(node) for node in self.nodes]
