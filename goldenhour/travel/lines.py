"""Paths as lines on the map."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from operator import sub

from ..domain.places import METRES_A_DEGREE, Location, flat


class Line:
    """A path, measured once so that any point along it is quick to find."""

    def __init__(self, path: Sequence[Location]) -> None:
        self._path, corners = path, flat(path, path[0])
        self._marks = list(accumulate(map(abs, map(sub, corners[1:], corners)), initial=0.0))

    def at(self, share: float) -> Location:
        path, marks = self._path, self._marks
        if share >= 1 or (path[0].lat is None and path[0].x is None):
            return path[-1] if share >= 0.5 else path[0]
        mark = max(share, 0.0) * marks[-1]
        if (end := bisect_right(marks, mark)) == len(path):
            return path[-1]
        a, b, part = path[end - 1], path[end], (mark - marks[end - 1]) / (marks[end] - marks[end - 1])
        east, north = a.east + (b.east - a.east) * part, a.north + (b.north - a.north) * part
        return Location(x=east, y=north) if a.lat is None else Location(lat=north, lon=east)


def along(path: Sequence[Location], share: float) -> Location:
    """The point this share of the way along a path."""
    return Line(path).at(share)


def thinned(path: list[Location], off_m: float) -> list[Location]:
    """Without the points that add little: none left out lies more than about `off_m` from the line."""
    if len(path) < 3:
        return path
    corners, reach = flat(path, path[0]), off_m / METRES_A_DEGREE / 2
    kept, start, heading, furthest = [path[0]], corners[0], 0j, 0.0
    for number, corner in enumerate(corners):
        if heading:
            offset = (corner - start) * heading
            if abs(offset.imag) <= reach and offset.real >= furthest - reach:
                furthest = max(furthest, offset.real)
                continue
            kept.append(path[number - 1])
            start, heading = corners[number - 1], 0j
        if (furthest := abs(corner - start)) > reach:
            heading = (corner - start).conjugate() / furthest
    return [*kept, path[-1]]
