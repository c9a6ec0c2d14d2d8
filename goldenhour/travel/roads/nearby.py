"""Finding the streets near a point."""

from collections.abc import Iterator
from math import hypot, inf
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .network import Fence, Floats, Ints, Network

_SAMPLE_M = 40.0
_USUAL_M = 50.0  # most places are this near a street, and are found by one look
_MOST_SAMPLES = 2000  # of one segment, which may cross the globe if a node is misplaced
_AT_VERTEX_M = 0.02
_ON_THE_LINE_M = 0.5


class _Joining(NamedTuple):
    """A place is on a street within `on_m`; and within `lone_m`, if no other is within `others_m` more."""

    on_m: float
    lone_m: float = 0.0
    others_m: float = 0.0


_JOINING: dict[int, _Joining] = {
    Fence.NONE: _Joining(inf),
    Fence.GUESSED: _Joining(20.0, inf, 500.0),
    Fence.CARRIAGEWAY: _Joining(8.0, 20.0, 200.0),  # half of three lanes and a hard shoulder
    Fence.TUNNEL: _Joining(-inf, 5.0, 200.0),  # a house may stand right above it
}


class Foothold(NamedTuple):
    """Where a point meets a street, and how far from the point that is."""

    metres: float
    link: int
    mark: float


class StreetIndex:
    def __init__(self, network: Network) -> None:
        self._network = network
        segments = network.segments
        self._steps = np.diff(network.points)
        self._lengths = np.maximum(np.abs(self._steps), 1e-9)
        gaps = np.minimum(np.ceil(self._lengths[segments] / _SAMPLE_M), _MOST_SAMPLES).astype(np.intp)
        self._segment_of = np.repeat(segments, gaps + 1)
        count = np.arange(len(self._segment_of)) - np.repeat(np.cumsum(gaps + 1) - gaps - 1, gaps + 1)
        share = count / np.repeat(gaps, gaps + 1)
        samples = network.points[self._segment_of] + self._steps[self._segment_of] * share
        self._tree = KDTree(np.column_stack([samples.real, samples.imag]), balanced_tree=False)

    def nearest(self, point: complex, within_m: float) -> Foothold | None:
        if foothold := next(self.around(point, min(within_m, _USUAL_M)), None):
            return foothold
        sample_m = self._tree.query((point.real, point.imag))[0]
        if sample_m > within_m + _SAMPLE_M:
            return None
        foothold = next(self.around(point, sample_m + _AT_VERTEX_M))
        return foothold if foothold.metres <= within_m else None

    def ways_in_and_out(self, point: complex, within_m: float) -> tuple[Foothold | None, Foothold | None]:
        """Where a place is reached, and where it is left.

        They differ only on the very line of a tunnel: a call there is above it, but a unit is in it.
        """
        nearest = self.nearest(point, within_m)
        if nearest is None or self.can_join(nearest):
            return nearest, nearest
        way_in = self._instead_of(nearest, point, within_m)
        return way_in, nearest if nearest.metres <= _ON_THE_LINE_M else way_in

    def _instead_of(self, nearest: Foothold, point: complex, within_m: float) -> Foothold:
        """The street to use when the nearest is a motorway, bridge or tunnel that may merely pass by."""
        _, lone_m, others_m = self._joining(nearest)
        if nearest.metres <= lone_m:
            within_m = min(within_m, nearest.metres + others_m)
        radius_m, other = nearest.metres, None
        while other is None and radius_m < within_m:
            radius_m = min(within_m, 2 * radius_m + _SAMPLE_M)
            other = next(filter(self.can_join, self.around(point, radius_m)), None)
        return other or nearest

    def can_join(self, foothold: Foothold) -> bool:
        return foothold.metres <= self._joining(foothold).on_m

    def _joining(self, foothold: Foothold) -> _Joining:
        return _JOINING[self._network.fence.item(foothold.link)]

    def around(self, point: complex, within_m: float) -> Iterator[Foothold]:
        """The closest spot of each segment in reach, nearest first. A segment may come more than once."""
        # Any spot on a segment is within half a gap of a sample, measured along the segment.
        samples = self._tree.query_ball_point((point.real, point.imag), hypot(within_m, _SAMPLE_M / 2))
        if not samples:
            return
        segments = self._segment_of.take(samples)
        metres, along_m = self._project(point, segments)
        for index in np.argsort(metres, kind="stable").tolist():
            gap, segment, along = metres.item(index), segments.item(index), along_m.item(index)
            if gap > within_m:
                return
            length = self._lengths.item(segment)
            share = 0.0 if along < _AT_VERTEX_M else 1.0 if along > length - _AT_VERTEX_M else along / length
            yield Foothold(gap, self._network.link_of.item(segment), segment + share)

    def _project(self, point: complex, segments: Ints) -> tuple[Floats, Floats]:
        """How far the point is from each segment, and how far along it the closest spot lies."""
        lengths = self._lengths[segments]
        offset, heading = point - self._network.points[segments], self._steps[segments] / lengths
        along = np.minimum(np.maximum((offset * heading.conj()).real, 0), lengths)
        return np.abs(offset - heading * along), along
