"""From loose street segments to a network: strays dropped, and runs between junctions joined."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..straight import arc_km
from .network import Flags, Floats, Ints, Network, Plane, strong_parts

# A part with no road to the largest is a real island, not a flaw in the map, if it is big and stands apart.
_ISLAND_ROAD_M = 10_000.0
_ISLAND_SHARE = 0.2
_ISLAND_GAP_M = 500.0


class Segments(NamedTuple):
    """What a reader gives: nodes, and straight pieces of street whose minutes are infinite where barred."""

    lat: Floats
    lon: Floats
    start: Ints
    end: Ints
    forward_min: Floats
    backward_min: Floats
    rank: NDArray[np.int8]
    fence: NDArray[np.int8]
    private: Flags

    def only(self, keep: Flags) -> "Segments":
        return Segments._make([self.lat, self.lon, *(column[keep] for column in self[2:])])


def segment_metres(lat: Floats, lon: Floats, start: Ints, end: Ints) -> Floats:
    nodes = np.radians([lat, lon])
    return arc_km(nodes[:, start], nodes[:, end]) * 1000


def build_network(segments: Segments, junctions: Sequence[int] = ()) -> Network | None:
    """None if there is no street to drive on. Links end at `junctions`, as well as where streets meet."""
    segments = segments.only(segments.start != segments.end)
    if not len(segments.start):
        return None
    return _join(_turn_one_ways(_drop_strays(segments)), junctions)


def _drop_strays(segments: Segments) -> Segments:
    """Keep only streets that can be both reached and left, so that nobody is placed on any other."""
    lat, lon, start, end, forward, backward, *_ = segments
    part = strong_parts(len(lat), start, end, forward, backward)
    inner = part[start] == part[end]
    if not inner.any():
        return segments
    length = np.bincount(part[start[inner]], segment_metres(lat, lon, start, end)[inner] + 1e-6)
    main = length.argmax()
    kept = [main]
    big = np.flatnonzero(length >= min(_ISLAND_ROAD_M, _ISLAND_SHARE * length[main]))
    if len(big) > 1:
        points = Plane(lat[part == main], lon[part == main]).points(lat, lon)
        flat = np.column_stack([points.real, points.imag])
        mainland = KDTree(flat[part == main])
        kept += [label for label in big if np.median(mainland.query(flat[part == label])[0]) > _ISLAND_GAP_M]
    return segments.only(inner & np.isin(part[start], kept))


def _turn_one_ways(segments: Segments) -> Segments:
    turn = np.isinf(segments.forward_min)
    return segments._replace(
        start=np.where(turn, segments.end, segments.start),
        end=np.where(turn, segments.start, segments.end),
        forward_min=np.where(turn, segments.backward_min, segments.forward_min),
        backward_min=np.where(turn, np.inf, segments.backward_min),
    )


def _onward(segments: Segments, junctions: Sequence[int]) -> Ints:
    """For each step, the step that must follow it, or -1 at a junction.

    Step 2n drives segment n from its start, and step 2n + 1 drives it from its end.
    """
    leaves = np.column_stack([segments.start, segments.end]).ravel()
    by_node = np.argsort(leaves, kind="stable")
    plain = by_node[np.bincount(leaves)[leaves[by_node]] == 2]
    one, other = plain[0::2], plain[1::2]
    one_way = np.isinf(segments.backward_min)
    alike = ~np.isin(leaves[one], junctions)
    for kind in one_way, segments.fence, segments.private:
        alike &= kind[one // 2] == kind[other // 2]
    alike &= ~one_way[one // 2] | (one % 2 != other % 2)
    one, other = one[alike], other[alike]
    onward = np.full(len(leaves), -1)
    onward[one ^ 1], onward[other ^ 1] = other, one
    return onward


def _runs(segments: Segments, junctions: Sequence[int]) -> tuple[Ints, Ints]:
    """Steps that cover each segment once, link after link, and where in them each link begins."""
    following = _onward(segments, junctions)
    every = np.arange(len(following))
    allowed = (every % 2 == 0) | np.isfinite(segments.backward_min)[every // 2]
    from_junction = every[allowed & (following[every ^ 1] < 0)]
    onward = following.tolist()
    done = bytearray(len(segments.start))
    steps: list[int] = []
    begins = []
    for step in [*from_junction.tolist(), *range(0, len(onward), 2)]:  # what is left at the end are rings
        if not done[step // 2]:
            begins.append(len(steps))
            while step >= 0 and not done[step // 2]:
                done[step // 2] = True
                steps.append(step)
                step = onward[step]
    return np.array(steps), np.array(begins)


def _join(segments: Segments, junctions: Sequence[int]) -> Network:
    steps, begins = _runs(segments, junctions)
    segment, against = steps // 2, steps % 2 == 1
    start, end = segments.start[segment], segments.end[segment]
    ahead, back = segments.forward_min[segment], segments.backward_min[segment]
    nodes = np.insert(np.where(against, start, end), begins, np.where(against, end, start)[begins])
    first = begins + np.arange(len(begins))
    last = np.append(first[1:], len(nodes)) - 1
    tail, head = np.unique(nodes[np.append(first, last)], return_inverse=True)[1].reshape(2, -1)

    def running(minutes: Floats) -> Floats:
        return np.cumsum(np.insert(np.where(np.isinf(minutes), 0.0, minutes), begins, 0.0))

    return Network(
        tail=tail,
        head=head,
        first=first,
        last=last,
        one_way=np.isinf(back[begins]),
        rank=np.minimum.reduceat(segments.rank[segment], begins),
        fence=segments.fence[segment[begins]],
        private=segments.private[segment[begins]],
        node=nodes,
        lat=segments.lat[nodes],
        lon=segments.lon[nodes],
        forward_min=running(np.where(against, back, ahead)),
        backward_min=running(np.where(against, ahead, back)),
    )
