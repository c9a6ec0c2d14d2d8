"""The worth of an idle unit, by the table that `goldenhour learn` has made."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..domain.learned import LearnedTable
from ..travel import Minutes, Travel
from .demand import demand_of
from .outlook import Outlook, World

Values = NDArray[np.float32]


class Valuation:
    """A table laid over a map. `minutes` has a row for each place, sites first, and a column for each point.

    A cell is one ring round one point. Learning and the live policy both value a fleet here.
    """

    def __init__(self, table: LearnedTable, places: Sequence[str], minutes: Minutes) -> None:
        radii = np.array([ring.within_min for ring in table.rings])
        self.inside: Values = (minutes[:, None] <= radii[:, None]).reshape(len(places), -1).astype(np.float32)
        self.depth = max(len(ring.worth) for ring in table.rings)
        self._next = np.zeros((len(radii), self.depth + 1), np.float32)  # by the units already inside
        for row, ring in zip(self._next, table.rings, strict=True):
            row[: len(ring.worth)] = ring.worth
        self._rows = np.repeat(np.arange(len(radii)) * (self.depth + 1), minutes.shape[1])
        own = {site.id: site.worth for site in table.sites}
        self._own = np.array([own.get(name, 0.0) for name in places], np.float32)

    def gains(self, counts: Values, shares: Values) -> Values:
        """For each row of `counts`, the units posted by place: what one more is worth at each place."""
        inside = np.minimum(counts @ self.inside, self.depth).astype(np.intp)
        cells = self._next.take(inside + self._rows) * np.tile(shares, len(self._next))
        gains: Values = cells @ self.inside.T + self._own
        return gains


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
        others = (counts - (places == own[:, None])).astype(np.float32)
        shares = self._demand.shares_at(outlook.now).astype(np.float32)
        return self._valuation.gains(others, shares).astype(np.float64)
