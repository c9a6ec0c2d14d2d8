"""The worth of an idle unit, by the table that `goldenhour learn` has made."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..compiled import kernel
from ..coverage.models import Floats, Ints
from ..domain.learned import LearnedTable
from ..travel import Minutes, Travel
from .demand import demand_of
from .outlook import Outlook, World


class Valuation:
    """A table laid over a map, whose `minutes` have a row for each place and a column for each point.

    Learning and the live policy both value a fleet here.
    """

    def __init__(self, table: LearnedTable, places: Sequence[str], minutes: Minutes) -> None:
        rings = sorted(table.rings, key=lambda ring: ring.within_min)
        # [point, place]: the first ring that holds the place, or one more than the last.
        self.rings = np.searchsorted([ring.within_min for ring in rings], minutes.T).astype(np.uint8, "C")
        self._next = np.zeros((len(rings), max(len(ring.worth) for ring in rings) + 1))
        for row, ring in zip(self._next, rings, strict=True):
            row[: len(ring.worth)] = ring.worth
        own = {site.id: site.worth for site in table.sites}
        self._own = np.array([own.get(name, 0.0) for name in places])

    def gains(self, counts: Ints, shares: Floats) -> Floats:
        """For each row of `counts`, the units posted by place: what one more is worth at each place."""
        gains = np.tile(self._own, (len(counts), 1))
        _add_rings(gains, np.ascontiguousarray(counts), self.rings, self._next, shares)
        return gains


@kernel
def _add_rings(gains: Floats, counts: Ints, rings: NDArray[np.uint8], worth: Floats, shares: Floats) -> None:
    """`worth` is by ring, and by the units that are already inside it."""
    width, most = worth.shape[0], worth.shape[1] - 1
    staffed, units = np.empty(counts.shape[1], np.uint32), np.empty(width + 1, np.int64)
    outwards = np.zeros(width + 1)
    for row in range(len(counts)):
        posts = 0
        for place in range(counts.shape[1]):
            if counts[row, place]:
                staffed[posts] = place
                posts += 1
        for point in range(len(rings)):
            for ring in range(width + 1):
                units[ring] = 0
            inside = 0
            for number in range(posts):
                units[rings[point, staffed[number]]] += counts[row, staffed[number]]
            for ring in range(width):
                inside += units[ring]
                outwards[ring] = shares[point] * worth[ring, min(inside, most)]
            for ring in range(width - 1, 0, -1):
                outwards[ring - 1] += outwards[ring]
            for place in range(counts.shape[1]):
                gains[row, place] += outwards[rings[point, place]]


def load_kernel() -> None:
    """Compile it, or read it from disk, before any clock starts."""
    none = np.zeros((0, 1))
    _add_rings(none, none.astype(np.int64), none.astype(np.uint8), np.zeros((1, 1)), np.zeros(0))


class Learned:
    def __init__(self, world: World, travel: Travel) -> None:
        self._demand = demand_of(world)
        self._valuation = Valuation(
            world.region.learned_table(), list(self._demand.places), self._demand.minutes(travel)
        )

    def worth(self, outlook: Outlook, posts: Sequence[int | None], asked: Sequence[int]) -> Minutes:
        places = np.arange(len(self._demand.places))
        counts = np.bincount(np.array([p for p in posts if p is not None], np.int64), minlength=len(places))
        own = np.array([-1 if (post := posts[number]) is None else post for number in asked])
        return self._valuation.gains(counts - (places == own[:, None]), self._demand.shares_at(outlook.now))
