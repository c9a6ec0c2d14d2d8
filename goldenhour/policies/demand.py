"""Where and when calls are expected, from the region's history alone."""

from collections.abc import Callable
from functools import lru_cache
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from ..coverage.demand import demand_from
from ..domain.places import flat
from ..domain.region import Site
from ..travel import Minutes, Travel
from .rhythm import period_of, shares_by_period
from .world import World

T = TypeVar("T")

POINTS = 200
_PRIOR_CALLS_AN_HOUR = 5.0  # so that a short history does not make an hour look dead


class ByTravel(Generic[T]):
    """Works something out once for each travel, and again when its times stop or start being estimates."""

    def __init__(self, work_out: Callable[[Travel], T]) -> None:
        self._work_out = work_out
        self._known: WeakKeyDictionary[Travel, tuple[str | None, T]] = WeakKeyDictionary()

    def __call__(self, travel: Travel) -> T:
        known = self._known.get(travel)
        if known is None or known[0] != travel.notice:
            value = self._work_out(travel)
            known = self._known[travel] = travel.notice, value
        return known[1]


class Demand:
    """`places` are where a unit may stand, by id: the sites in order, and then the hospitals."""

    def __init__(self, world: World) -> None:
        region, settings = world.region, world.settings.coverage
        sites = region.sites or [Site(each.id, each.location) for each in region.hospitals]
        points = demand_from(region.history, sites=sites, max_points=POINTS)
        self.points = [point.location for point in points if point.location is not None]
        seen = np.array([point.weight for point in points])
        self.shares: Minutes = seen / (seen.sum() or 1.0)
        # A quiet district has more calls to come than a few days of history show.
        self._even, self._zone = settings.even_share, world.zone
        self.planning_shares = self._evened(self.shares)
        by_period = self._by_period(world) if settings.by_hour else None
        self._planning_by_period = None if by_period is None else self._evened(by_period)
        self.places = {site.id: site.location for site in region.sites}
        self.places |= {each.id: each.location for each in region.hospitals if each.id not in self.places}
        self.row = {name: number for number, name in enumerate(self.places)}

        hours = [world.hour(call.received) for call in region.history if call.received and settings.by_hour]
        counts = np.bincount(np.array(hours, np.int64), minlength=24) + _PRIOR_CALLS_AN_HOUR
        counts = np.roll(counts, 1) + 2 * counts + np.roll(counts, -1)
        self.busyness: list[float] = (counts / counts.mean()).tolist()
        self.minutes = ByTravel(self._minutes)

    def shares_at(self, instant: float) -> Minutes:
        """The planning shares for this time of the week."""
        if self._planning_by_period is None:
            return self.planning_shares
        shares: Minutes = self._planning_by_period[period_of(instant, self._zone)]
        return shares

    def _evened(self, shares: Minutes) -> Minutes:
        return (1 - self._even) * shares + self._even / max(len(self.points), 1)

    def _by_period(self, world: World) -> Minutes | None:
        calls = [(c.received, c.location) for c in world.region.history if c.received and c.location]
        if len(calls) < POINTS or (self.points[0].lat is None and self.points[0].x is None):
            return None
        points, places = (
            np.array(flat(each, self.points[0])).view(np.float64).reshape(-1, 2)
            for each in (self.points, [place for _, place in calls])
        )
        _, nearest = KDTree(points).query(places)
        periods = np.array([period_of(received, world.zone) for received, _ in calls])
        return shares_by_period(periods, nearest, self.shares)

    def _minutes(self, travel: Travel) -> Minutes:
        """A row for each place and a column for each point, with sirens."""
        return travel.driving("sirens").matrix(list(self.places.values()), self.points)


demand_of = lru_cache(32)(Demand)
