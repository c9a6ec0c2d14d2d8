"""What it is worth to have an idle unit at each site, in minutes saved on the next call."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from ..coverage import Scorer
from ..coverage.regions import model_from
from ..domain.region import Delay
from ..travel import Minutes, Travel
from .appraisal import chance_price
from .demand import ByTravel, demand_of
from .outlook import Outlook, World

_RINGS_TO_R1 = 16
_OUTER_RINGS = 8
_BLUR = 0.1  # of r1: a drive that just makes it on paper is often late on the road
_UNLIKELY, _LIKELY = 0.02, 0.75
_DRAWS = 4000

Small = NDArray[np.float32]


class Readiness(Protocol):
    def worth(self, outlook: Outlook, posts: Sequence[int | None], asked: Sequence[int]) -> Minutes:
        """A row for each unit `asked` about: its worth at each place, while the others keep their posts."""


@lru_cache(32)
def readiness_of(world: World) -> ByTravel[Readiness]:
    model = world.settings.coverage.model
    if model == "dsm":
        return ByTravel(lambda travel: _DoubleStandard(world, travel))
    if model == "learned":
        from .learned import Learned  # Numba

        return ByTravel(lambda travel: _DoubleStandard(world, travel, Learned(world, travel)))
    if model in ("ertm", "off"):
        return ByTravel(lambda travel: _DoubleStandard(world, travel, _ExpectedResponse(world, travel)))
    return ByTravel(lambda travel: _Classic(world, travel))


def _late_price(world: World) -> float:
    return (1 + world.settings.coverage.late_cost) * (model_from(world.settings).r1_min or 1.0)


class _DoubleStandard:
    """A floor, so that no district is traded away: everyone within r2, and the share alpha within r1.

    Above it comes another objective, or else the model's own: the share with two units within r1.
    A standard that too few units are free to meet is priced, so that nobody drives far for very little.
    """

    def __init__(self, world: World, travel: Travel, above: Readiness | None = None) -> None:
        self._demand, model = demand_of(world), model_from(world.settings, "dsm")
        self._near = _by_point(self._demand.minutes(travel) <= (model.r1_min or 0.0))
        quietly = travel.matrix(list(self._demand.places.values()), self._demand.points)
        self._reach = _by_point(quietly <= (model.r2_min or 0.0))  # r2 is the urgent target
        self._alike = np.full(len(self._reach), 1 / max(len(self._reach), 1), np.float32)
        self._alpha, self._above, settings = world.settings.coverage.alpha, above, world.settings.coverage
        self._floor_price = settings.floor_cost * _late_price(world)
        # A second unit matters when the first is taken.
        self._twice_price = settings.taken_share * _late_price(world)

    def worth(self, outlook: Outlook, posts: Sequence[int | None], asked: Sequence[int]) -> Minutes:
        from .worths import gained  # late, since a service should not wait for the compiler to load

        shares = self._demand.shares_at(outlook.now).astype(np.float32)
        counted = [post for post in posts if post is not None]
        counted += [place for place, chance in _coming_free(outlook) if chance > _LIKELY]
        units = np.bincount(np.array(counted, np.int64), minlength=self._near.shape[1]).astype(np.float32)
        own = _own(posts, asked)

        def gains(within: Small, shares: Small, others: int) -> Small:
            found = np.zeros((len(own), len(units) + 1), np.float32)
            gained(within, within @ units, shares, own, others, found)
            return found

        first = gains(self._near, shares, 0)
        short = np.maximum(self._alpha - shares.sum() + first[:, -1:], 0.0)
        reached = gains(self._reach, self._alike, 0)[:, :-1]  # each district counts alike
        floor: Minutes = self._floor_price * (reached + np.minimum(first[:, :-1], short))
        if self._above is not None:
            return floor + self._above.worth(outlook, posts, asked)
        return floor + self._twice_price * gains(self._near, shares, 1)[:, :-1]


def _by_point(by_place: NDArray[np.bool_]) -> Small:
    return np.ascontiguousarray(by_place.T, np.float32)


def _own(posts: Sequence[int | None], asked: Sequence[int]) -> NDArray[np.int64]:
    return np.array([-1 if (post := posts[number]) is None else post for number in asked], np.int64)


class _Classic:
    """A model as `cover` scores it. A call left uncovered is taken to be a late one."""

    def __init__(self, world: World, travel: Travel) -> None:
        demand, settings = demand_of(world), world.settings.coverage
        model = replace(model_from(world.settings), busy_fraction=settings.taken_share)
        self._scorer = Scorer(model, demand.minutes(travel), demand.planning_shares)
        self._scale = 1.0 if model.minimises else _late_price(world)

    def worth(self, outlook: Outlook, posts: Sequence[int | None], asked: Sequence[int]) -> Minutes:
        places = np.arange(len(self._scorer.minutes))
        counts = np.bincount(np.array([p for p in posts if p is not None], np.int64), minlength=len(places))
        gains = {post: self._scorer.gains(counts - (places == post)) for post in {posts[n] for n in asked}}
        return self._scale * np.array([gains[posts[number]] for number in asked])


def _chance_late(world: World, drives: Minutes, r1_min: float) -> Minutes:
    """For an emergency that is expected to take each of these drives."""
    settings, dice = world.settings, np.random.default_rng(0)
    pressing = [*(name for name in settings.grades if settings.priority_of(name) == "emergency"), "emergency"]
    handling = next((settings.handling[name] for name in pressing if name in settings.handling), Delay())
    spreads = np.array([handling.spread, settings.turnout_spread, settings.travel.siren_spread])[:, None]
    if not spreads.any():
        blurred: Minutes = (1 + np.tanh((drives - r1_min) / (2 * _BLUR * r1_min))) / 2
        return blurred
    luck = np.exp(spreads * dice.standard_normal((3, _DRAWS)) - spreads**2 / 2)
    lost = handling.mean_min * (luck[0] - 1) + settings.turnout_min * (luck[1] - 1)
    chances: Minutes = (np.outer(drives, luck[2]) + lost > r1_min).mean(axis=1)
    return chances


class _ExpectedResponse:
    """The expected response model, with a price on lateness, that also counts on units about to come free.

    Rings of driving time are drawn round each demand point. A caller pays for a ring if every unit
    inside it has been taken, so a unit is worth what is still paid from its own ring outwards.
    """

    def __init__(self, world: World, travel: Travel) -> None:
        demand, self._settings = demand_of(world), world.settings.coverage
        minutes, r1_min = demand.minutes(travel), model_from(world.settings).r1_min or 1.0
        farthest = float(minutes.max(initial=2.5 * r1_min, where=np.isfinite(minutes)))
        inner = np.arange(int(1.5 * _RINGS_TO_R1)) * r1_min / _RINGS_TO_R1
        radii = np.concatenate([inner, np.geomspace(1.5 * r1_min, farthest, _OUTER_RINGS)])
        late = _chance_late(world, radii, r1_min)
        cost = (
            radii
            + np.maximum(radii - r1_min, 0.0)
            + (self._settings.late_cost * r1_min + chance_price(world.settings)) * late
        )
        self._prices, self._demand = np.diff(cost, append=cost[-1]).astype(np.float32), demand
        self._rings = np.ascontiguousarray(np.searchsorted((radii[1:] + radii[:-1]) / 2, minutes).T, np.uint8)

    def worth(self, outlook: Outlook, posts: Sequence[int | None], asked: Sequence[int]) -> Minutes:
        from .worths import by_rings

        taken, absent = self._settings.taken_share, [1.0] * self._rings.shape[1]
        for post in posts:
            if post is not None:
                absent[post] *= taken
        for place, chance in _coming_free(outlook):
            absent[place] *= 1 - (1 - taken) * chance
        shares = self._demand.shares_at(outlook.now).astype(np.float32)
        found = np.zeros((len(asked) + 1, len(absent)), np.float32)
        own = _own(posts, asked)
        by_rings(self._rings, self._prices, shares, np.array(absent, np.float32), own, taken, found)
        return found[:-1].astype(np.float64)


@lru_cache(1)  # a search asks at each step
def _coming_free(outlook: Outlook) -> list[tuple[int, float]]:
    """Crews handing over with no next job: where, and how likely to be free in time to count."""
    row, ahead_min = demand_of(outlook.world).row, outlook.settings.coverage.look_ahead_min
    chances = (
        (row[unit.hospital], outlook.chance_free(unit, ahead_min))
        for unit in outlook.state.units.values()
        if unit.status == "at_hospital"
        and outlook.counts_on(unit)
        and not unit.route
        and unit.hospital in row
        and outlook.duty_left_min(unit) > ahead_min
    )
    return [(place, chance) for place, chance in chances if chance > _UNLIKELY]
