"""The share of the most urgent calls that is late in one hour, by the hypercube model."""

from collections.abc import Sequence
from functools import cache
from math import ceil, hypot

import numpy as np

from ..coverage.demand import demand_from
from ..coverage.hypercube.model import Hypercube, Steady
from ..coverage.models import Floats, Ints
from ..coverage.problem import MAX_FLEET
from ..domain.errors import InputError
from ..domain.record import PRIORITIES
from ..domain.region import Delay, LoggedCall, Settings, Site
from ..policies.outlook import World
from ..travel.pace import manner_to
from .week import Week

_POINTS = 200
_PRIOR_CALLS = 5.0  # at each point: until it has more of the counted calls, the others say where those come
_BLUR = 0.15  # of a drive, since a call is not at its point, nor a free unit always at its site
_DRAWS = 20_000
_STEPS = 200  # of driving time
_EXACT_STATES = 32
_WAITS = -np.log((np.arange(8) + 0.5) / 8)  # equally likely, as multiples of the mean


class Lateness:
    """`sites` are the possible homes, and `units` a count for each."""

    def __init__(self, world: World, week: Week) -> None:
        region, self.week = world.region, week
        self.sites = region.sites or tuple(Site(each.id, each.location) for each in region.hospitals)
        self.capacity = np.array(
            [MAX_FLEET if each.capacity is None else each.capacity for each in self.sites]
        )
        if not self.capacity.any():
            raise InputError("sites.csv: no site has room for an ambulance")
        counted = [call for call in region.history if (call.priority or "emergency") == week.priority]
        points = demand_from(region.history, max_points=_POINTS)
        weights: dict[str, float] = {name: float(name == week.priority) for name in PRIORITIES}
        own = demand_from(region.history, priority_weights=weights, max_points=_POINTS)
        every, pressing = (np.array([point.weight for point in each]) for each in (points, own))
        pressing += _PRIOR_CALLS * len(points) * every / every.sum()
        self._weights = pressing / pressing.sum()

        minutes = world.travel.driving(manner_to(week.priority)).matrix(
            [site.location for site in self.sites], [point.location for point in points if point.location]
        )
        self.cube = Hypercube(minutes, every)
        self._speeds = world.settings.travel.speed_by_hour or (1.0,) * 24
        self._reaches = _reaches(world.settings, counted, week)
        # Drives are counted in steps, the last of which is late at any hour.
        farthest = min(max(float(self._reaches[-1]) * max(self._speeds), 1e-6), self.cube.no_way_min)
        self._drives = np.append(np.linspace(0, farthest, _STEPS), np.inf)
        self._step = np.rint(np.minimum(minutes / farthest * (_STEPS - 1), _STEPS)).astype(np.int64)
        self._worth = cache(self._worth_at)

    def steady(self, units: Ints, load: float) -> Steady:
        return self.cube.estimate(units, load, _EXACT_STATES)

    def shares(self, steady: Steady, hours: Sequence[int]) -> Floats:
        """At each of these hours' speeds. A call that queues gets whichever unit next comes free."""
        fleet = int(steady.units.sum())
        if not fleet:
            return np.ones(len(hours))
        at_once, anywhere = (
            np.bincount(self._step.ravel(), (sent * self._weights).ravel(), _STEPS + 1)
            for sent in (steady.at_once(queue=True), steady.units[:, None] / fleet)
        )
        queued = 1 - at_once.sum()
        pause_min = self.week.job_min / max(fleet - steady.load * self.week.counted_share, 1e-9)

        @cache
        def late(speed: float) -> float:
            drives = self._drives / speed
            later = self._in_time(drives + pause_min * _WAITS[:, None]).mean(axis=0)
            return float(1 - at_once @ self._in_time(drives) - queued * (anywhere @ later))

        return np.clip([late(self._speeds[hour % 24]) for hour in hours], 0.0, 1.0)

    def gains(self, units: Ints, load: float, hour: int) -> Floats:
        """What one more unit at each site would take off the late share."""
        return self.cube.gains(self.steady(units, load), self._worth(self._speeds[hour % 24]))

    def floor(self) -> float:
        """The week's late share if every site always had a unit free."""
        best = [self._worth(speed)[self.capacity > 0].max(axis=0).sum() for speed in self._speeds]
        return max(1 - float(self.week.counted @ np.tile(best, 7)), 0.0)

    def ranking(self, busy: float = 0.55) -> Ints:
        """Sites in the order in which a growing fleet should fill them, as far as is ever of use."""
        peak, hour = float(self.week.load.max()), int(self.week.counted.argmax())
        most = min(int(self.capacity.sum()), ceil(3 * peak) + len(self.sites) + 8)
        units, ranked = np.zeros(len(self.sites), dtype=np.int64), list[int]()
        while len(ranked) < most:
            order = np.argsort(-self.gains(units, min(busy * (len(ranked) + 1), peak), hour))
            chosen = order[units[order] < self.capacity[order]][: len(ranked) // 40 + 1]
            units[chosen] += 1
            ranked += chosen.tolist()
        return np.array(ranked)

    def _worth_at(self, speed: float) -> Floats:
        return np.asarray(self._in_time(self._drives / speed)[self._step] * self._weights)

    def _in_time(self, minutes: Floats) -> Floats:
        return np.asarray(1 - np.searchsorted(self._reaches, minutes) / _DRAWS)


def _reaches(settings: Settings, calls: Sequence[LoggedCall], week: Week) -> Floats:
    """The longest expected drive that would still be in time, for each of many calls with their own luck."""
    dice = np.random.default_rng(0)

    def varied(mean: Floats | float, spread: Floats | float) -> Floats:
        return np.asarray(mean * dice.lognormal(-np.square(spread) / 2, spread, _DRAWS))

    names = [calls[number].grade or week.priority for number in dice.integers(len(calls), size=_DRAWS)]
    targets = {name: settings.target(name).reach_min for name in set(names)}
    if not any(targets.values()):
        raise InputError(f"region.json: targets.{week.priority} needs a reach_min, or no call can be late")
    known, travel = settings.handling, settings.travel
    delays = [known.get(name) or known.get(week.priority) or Delay() for name in names]
    left = np.array([targets[name] or 1e9 for name in names]) - varied(
        settings.turnout_min, settings.turnout_spread
    )
    left -= varied(np.array([each.mean_min for each in delays]), np.array([each.spread for each in delays]))
    spread = travel.siren_spread if manner_to(week.priority) == "sirens" else travel.quiet_spread
    return np.sort(left / varied(1.0, hypot(spread, _BLUR)))
