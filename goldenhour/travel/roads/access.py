"""How a place joins the streets that are open."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from .closures import Area, Shut, Stretch
from .graph import Graph
from .nearby import Foothold, StreetIndex
from .network import Network, strong_parts, total_at

AREA_DEPTH_M = 100.0  # a crew goes this far into a closed area
_PAST_CLOSURE_M = 200.0  # and this much further off road, to reach a street that a closure has cut off
_AROUND_AREA_M = 1000.0
_POCKET_M = 1000.0  # of open street: less than this is no network of its own
_WRONG_WAY_MIN = 1.0


class Gate(NamedTuple):
    """A node of the graph through which a place is left or reached, and the minutes between the two."""

    node: int
    minutes: float
    place_mark: float
    junction_mark: float


class Stand(NamedTuple):
    """A place on the map. With no foothold it cannot be reached.

    `spots` has each foothold by its link, and by its junction if it is on one, as -1 less that junction.
    """

    point: complex
    footholds: list[Foothold]
    exits: list[Gate]
    entries: list[Gate]
    spots: list[tuple[int, Foothold]]


class OpenStreets:
    """The network under a set of closures."""

    def __init__(
        self,
        network: Network,
        graph: Graph,
        index: StreetIndex,
        shuts: Sequence[Shut],
        off_road_kmh: float,
        reach_m: float,
    ) -> None:
        self._network, self._graph, self._index, self._reach_m = network, graph, index, reach_m
        self.off_road_min_per_m = 0.06 / off_road_kmh
        self._areas: list[Area] = [shut.area for shut in shuts if shut.area]
        self._closed_roads = {stretch.link for shut in shuts if not shut.area for stretch in shut.stretches}
        self._in_areas: dict[int, list[Stretch]] = {}
        for stretch in (stretch for shut in shuts if shut.area for stretch in shut.stretches):
            self._in_areas.setdefault(stretch.link, []).append(stretch)
        self.forward, self.backward = network.link_minutes()
        self._closed = [*self._closed_roads, *self._in_areas]
        self._wrong_way = set(self._closed)
        if self._closed:
            self._close()

    def _close(self) -> None:
        network = self._network
        self.forward[self._closed] = self.backward[self._closed] = inf
        metres = network.over_links(network.metres) * np.isfinite(self.forward)
        graph = network.junctions, network.tail, network.head, self.forward, self.backward
        part = strong_parts(*graph)
        # A one-way street left with no way in or no way out may be driven slowly against its direction.
        stubs = np.flatnonzero((part[network.tail] != part[network.head]) & np.isfinite(self.forward))
        if len(stubs):
            self._wrong_way.update(stubs.tolist())
            self.backward[stubs] = metres[stubs] * self.off_road_min_per_m + _WRONG_WAY_MIN
            part = strong_parts(*graph)
        part_m = np.bincount(part[network.tail], metres, minlength=part.max() + 1)
        self._in_main = part == part_m.argmax()
        self._in_pocket = part_m[part] < _POCKET_M

    def stretch_min(self, link: int, start: float, end: float) -> float:
        """Minutes between two marks of a link, for someone who starts or stops on it."""
        if start == end:
            return 0.0
        low, high = min(start, end), max(start, end)
        if any(shut.start < high and low < shut.end for shut in self._in_areas.get(link, ())):
            return inf
        network = self._network
        against = end < start and network.one_way[link]
        if against and link not in self._wrong_way:
            return inf
        totals = network.forward_min if start < end or against else network.backward_min
        minutes = total_at(totals, high) - total_at(totals, low)
        if against or link in self._closed_roads:
            metres = total_at(network.metres, high) - total_at(network.metres, low)
            return max(minutes, metres * self.off_road_min_per_m)
        return minutes

    def stand(self, point: complex, usual: Foothold | None) -> Stand:
        """`usual` is the place's foothold when nothing is closed."""
        if usual is None or any(area.depth_m(point) > AREA_DEPTH_M for area in self._areas):
            return Stand(point, [], [], [], [])
        footholds = self._despite_closures(point, usual) if self._closed else [usual]
        stand = Stand(point, footholds, [], [], [])
        for foothold in footholds:
            metres, link, mark = foothold
            junctions = {end: junction for junction, end in self._ends(link)}
            stand.spots.append((link, foothold))
            if mark in junctions:
                stand.spots.append((-1 - junctions[int(mark)], foothold))
            off_road = metres * self.off_road_min_per_m
            ends = list(junctions)
            # From a junction, the way along its link is one of the ways through the graph.
            for end in [int(mark)] if mark in ends and not self._closed else ends:
                there = mark == end
                if (minutes := off_road + self.stretch_min(link, mark, end)) < inf:
                    minutes += 0.0 if there else self._graph.setting_off_min(link, mark)
                    for node, added in self._graph.exits(link, end, there):
                        stand.exits.append(Gate(node, minutes + added, mark, end))
                if (minutes := off_road + self.stretch_min(link, end, mark)) < inf:
                    for node in self._graph.entries(link, end, there):
                        stand.entries.append(Gate(node, minutes, mark, end))
        return stand

    def _ends(self, link: int) -> tuple[tuple[int, int], tuple[int, int]]:
        """The junction and the mark at each end."""
        network = self._network
        return (
            (network.tail.item(link), network.first.item(link)),
            (network.head.item(link), network.last.item(link)),
        )

    def _despite_closures(self, point: complex, usual: Foothold) -> list[Foothold]:
        own: Foothold | None = usual
        if self._area_at(usual):
            own = min(self._outside_areas(point, usual.metres + _AROUND_AREA_M), default=None)
        if own is None:
            return []
        junctions = self._junctions_from(own)
        if self._in_main[junctions].any():
            return [own]
        # Someone on a closed road is never given up, though its neighbouring stretches be closed too.
        marooned = own.link in self._closed_roads and self._in_pocket[junctions].all()
        for further_m in (_PAST_CLOSURE_M, self._reach_m) if marooned else (_PAST_CLOSURE_M,):
            for other in sorted(self._outside_areas(point, usual.metres + further_m)):
                ends = self._junctions_from(other)
                if self._in_main[ends].any() or (marooned and not self._in_pocket[ends].all()):
                    return [own, other]
        return [own]

    def _junctions_from(self, foothold: Foothold) -> list[int]:
        _, link, mark = foothold
        return [
            junction
            for junction, end in self._ends(link)
            if min(self.stretch_min(link, mark, end), self.stretch_min(link, end, mark)) < inf
        ]

    def _area_at(self, foothold: Foothold) -> Stretch | None:
        shuts = self._in_areas.get(foothold.link, ())
        return next((shut for shut in shuts if shut.start <= foothold.mark <= shut.end), None)

    def _outside_areas(self, point: complex, within_m: float) -> Iterator[Foothold]:
        """Footholds in reach, with those in a closed area moved along their street to its edge."""
        within_m = min(within_m, self._reach_m)
        moved = set()
        for foothold in self._index.around(point, within_m):
            shut = self._area_at(foothold)
            if shut is None:
                if self._index.can_join(foothold):
                    yield foothold
            elif shut not in moved:
                moved.add(shut)
                for mark in shut.start - 1e-6, shut.end + 1e-6:
                    if self._network.first[shut.link] < mark < self._network.last[shut.link]:
                        edge = Foothold(abs(self._network.point_at(mark) - point), shut.link, mark)
                        if edge.metres <= within_m and self._index.can_join(edge) and not self._area_at(edge):
                            yield edge
