"""Travel on roads: off the road to the nearest street, along the streets, and off the road again."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, groupby, product
from math import inf
from pathlib import Path

import numpy as np

from ...domain.places import Closure, Location, TravelSpec
from ..base import Minutes, Travel
from ..remembered import PLACES_KEPT, Remembered
from .access import Gate, OpenStreets, Stand
from .closures import Shut, shut_by
from .drawing import draw
from .load import load
from .nearby import Foothold, StreetIndex
from .network import Floats
from .search import prepare

_STANDS_KEPT = 4 * PLACES_KEPT
_CLOSURES_KEPT = 256
_PATHS_KEPT, _LINKS_KEPT, _SIDES_KEPT = 1500, 20_000, 32
_CELLS_AT_ONCE = 1_500_000
_NO_GATE = [Gate(0, inf, 0.0, 0.0)]


class Map:
    """What stays the same whatever is closed."""

    def __init__(self, path: Path, spec: TravelSpec) -> None:
        self.spec = spec
        self.network, _, self.graph, self.hierarchy, self.notice = load(path, spec)
        self.index = StreetIndex(self.network)
        self.footholds = lru_cache(_STANDS_KEPT)(self._footholds)
        self.shut_by = lru_cache(_CLOSURES_KEPT)(self._shut_by)
        self.along_arc = lru_cache(_LINKS_KEPT)(self._along_arc)

    def _footholds(self, point: complex) -> tuple[Foothold | None, Foothold | None]:
        return self.index.ways_in_and_out(point, self.spec.max_off_road_m)

    def _shut_by(self, closure: Closure) -> Shut:
        return shut_by(closure, self.network, self.index)

    def _along_arc(self, arc: int) -> list[Location]:
        backwards, link = divmod(arc, len(self.network.tail))
        ends = self.network.first.item(link), self.network.last.item(link)
        return self.network.line(*ends)[:: -1 if backwards else 1]

    @cached_property
    def lines(self) -> list[list[Location]]:
        return draw(self.network)


class Roads(Remembered):
    def __init__(
        self, street_map: Map, closures: frozenset[Closure] = frozenset(), all_open: Travel | None = None
    ) -> None:
        super().__init__()
        self._map, self._all_open = street_map, all_open
        network, spec = street_map.network, street_map.spec
        shuts = {closure: street_map.shut_by(closure) for closure in closures}
        self._idle_closures = sorted(closure.id for closure, shut in shuts.items() if not shut.stretches)
        self._open = streets = OpenStreets(
            network,
            street_map.graph,
            street_map.index,
            list(shuts.values()),
            spec.off_road_kmh,
            spec.max_off_road_m,
        )
        self._search = prepare(street_map.graph, street_map.hierarchy, streets.forward, streets.backward)

        # Not a method: a cache that held `self` would keep a dropped view's table alive.
        @lru_cache(_STANDS_KEPT)
        def stands(place: Location) -> tuple[Stand, Stand]:
            """As an origin, and as a destination."""
            point = network.plane.point(place)
            way_in, way_out = street_map.footholds(point)
            reached = streets.stand(point, way_in)
            return reached if way_out == way_in else streets.stand(point, way_out), reached

        @lru_cache(_SIDES_KEPT)  # the hospitals and the sites are asked about again and again
        def side(places: tuple[Location, ...], arriving: bool) -> _Side:
            return _Side([stands(place)[arriving] for place in places], arriving)

        self._side = side
        self._paths: dict[tuple[Location, Location], list[Location]] = {}

    def _closing(self, closures: frozenset[Closure]) -> Travel:
        return Roads(self._map, closures, self)

    def _find(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        ends = self._side(tuple(destinations), True)
        rows = max(1, _CELLS_AT_ONCE // len(destinations))
        parts = [
            self._between(self._side(tuple(origins[first : first + rows]), False), ends)
            for first in range(0, len(origins), rows)
        ]
        minutes = parts[0] if len(parts) == 1 else np.vstack(parts)
        if self._all_open:  # the liberties allowed near a closure must not make it a short cut
            np.maximum(minutes, self._all_open.matrix(origins, destinations), out=minutes)
        return minutes

    def _between(self, starts: "_Side", ends: "_Side") -> Minutes:
        to_entries = starts.best(self._search.table(starts.nodes, ends.nodes))
        minutes = ends.best(np.ascontiguousarray(to_entries.T)).T
        for row, column, direct, _ in self._along_one_link(starts, ends):
            if direct < minutes.item(row, column):
                minutes[row, column] = direct
        return np.minimum(self._map.graph.driven(minutes), self._off_road(starts, ends), out=minutes)

    def _along_one_link(
        self, starts: "_Side", ends: "_Side"
    ) -> Iterator[tuple[int, int, float, tuple[float, float]]]:
        """Row, column, minutes and both marks, for the pairs that need pass no junction."""
        for spot in sorted(starts.spots.keys() & ends.spots.keys()):
            for (row, start), (column, end) in product(starts.spots[spot], ends.spots[spot]):
                minutes = (start.metres + end.metres) * self._open.off_road_min_per_m
                mark = start.mark if spot == end.link else end.mark
                if mark != end.mark:
                    minutes += self._open.stretch_min(spot, mark, end.mark)
                    minutes += self._map.graph.setting_off_min(spot, mark)
                yield row, column, minutes, (mark, end.mark)

    def _off_road(self, starts: "_Side", ends: "_Side") -> Minutes:
        """Places nearer to each other than one of them is to a street need no street."""
        metres = np.abs(starts.points[:, None] - ends.points)
        near = (metres <= np.maximum(starts.gaps_m[:, None], ends.gaps_m)) | (metres == 0)
        return np.where(near, metres * self._open.off_road_min_per_m, inf)

    def path(self, origin: Location, destination: Location) -> list[Location]:
        """The latest are kept, since each published plan draws most of the last one's legs again."""
        if (known := self._paths.get((origin, destination))) is None:
            if len(self._paths) >= _PATHS_KEPT:
                self._paths = {}
            known = self._paths[origin, destination] = self._path(origin, destination)
        return list(known)

    def _path(self, origin: Location, destination: Location) -> list[Location]:
        start, end = self._side((origin,), False), self._side((destination,), True)
        best = inf
        driven: list[Location] = []
        for _, _, minutes, marks in self._along_one_link(start, end):
            if minutes < best:
                best, driven = minutes, self._map.network.line(*marks)
        between = self._search.table(start.nodes, end.nodes).tolist()
        minutes, leave, enter = min(
            (leave.minutes + between[row][column] + enter.minutes, leave, enter)
            for leave, row in zip(start.gates, start.seats, strict=True)
            for enter, column in zip(end.gates, end.seats, strict=True)
        )
        if minutes < best:
            best, driven = minutes, self._through(leave, enter)
        if self._off_road(start, end) <= self._map.graph.driven(np.array([best])):
            driven = []
        return [origin, *[place for place, _ in groupby([origin, *driven, destination])][1:-1], destination]

    def _through(self, leave: Gate, enter: Gate) -> list[Location]:
        network = self._map.network
        driven = network.line(leave.place_mark, leave.junction_mark)
        for arc in self._map.graph.arcs(self._search.arcs(leave.node, enter.node)):
            driven += self._map.along_arc(arc)
        return driven + network.line(enter.junction_mark, enter.place_mark)

    @property
    def knows_streets(self) -> bool:
        return True

    def streets(self) -> list[list[Location]]:
        return [list(line) for line in self._map.lines]

    def closed_streets(self, closure: Closure) -> list[list[Location]]:
        return [self._map.network.line(start, end) for _, start, end in self._map.shut_by(closure).stretches]

    @property
    def notice(self) -> str | None:
        idle = self._idle_closures and f"These closures touch no street: {', '.join(self._idle_closures)}."
        return f"{self._map.notice} {idle or ''}".strip() or None


class _Side:
    """The origins or the destinations of a matrix. `seats` says at which of the `nodes` each gate is."""

    def __init__(self, stands: list[Stand], arriving: bool) -> None:
        own = [(stand.entries if arriving else stand.exits) or _NO_GATE for stand in stands]
        self.gates = [gate for gates in own for gate in gates]
        seats: dict[int, int] = {}
        self.seats = [seats.setdefault(gate.node, len(seats)) for gate in self.gates]
        self.nodes = np.array(list(seats))
        self._minutes = np.array([gate.minutes for gate in self.gates])[:, None]
        self._firsts = np.array([0, *accumulate(map(len, own[:-1]))])
        self.points = np.array([stand.point for stand in stands])
        # NaN, for a place that cannot be reached, fails every comparison.
        self.gaps_m = np.array([stand.footholds[0].metres if stand.footholds else np.nan for stand in stands])
        self.spots: dict[int, list[tuple[int, Foothold]]] = {}
        for number, stand in enumerate(stands):
            for spot, foothold in stand.spots:
                self.spots.setdefault(spot, []).append((number, foothold))

    def best(self, table: Floats) -> Floats:
        """From a row for each node, a row for each place, by its best gate."""
        through = table.take(self.seats, axis=0)
        through += self._minutes
        best: Floats = np.minimum.reduceat(through, self._firsts)
        return best
