"""Hundreds of days at once, in a plainer world than the simulator's and far faster.

The nearest free unit answers, and a freed one drives to the site where it is worth most, less the drive.
All the days have their calls at the same minutes, but each has its own places and jobs.
"""

from typing import NamedTuple

import numpy as np

from ..coverage.models import Floats, Ints
from ..coverage.workload import WEEK_HOURS
from ..domain.learned import LearnedTable
from ..policies.demand import ByTravel
from ..policies.learned import Valuation
from ..policies.move_ups import calls_ahead
from .town import LEGS, Jobs, Town

_NOWHERE = -1
_BUSY_MIN = 1e6  # so that a free unit comes before any busy one


class Fleet(NamedTuple):
    """[day, unit on duty]. A unit sets off along its `way` of nodes when it is free."""

    free_at: Floats
    post: Ints
    drive_min: Floats
    way: Ints


class Outcome(NamedTuple):
    """Of one call, by day. `cost` includes the driving to sites since the last."""

    cost: Floats
    late: Floats
    kind: Ints


class Rehearsal:
    """With no table, freed units go home."""

    def __init__(self, town: Town, days: int, dice: np.random.Generator) -> None:
        self._town, self._dice, self._days = town, dice, days
        self._arrivals, self._price = town.arrivals(dice), town.world.settings.coverage.drive_cost
        self._units = np.zeros(0, np.int64)
        self._valuations: ByTravel[Valuation] | None = None
        self.now = self._began = next(self._arrivals)
        self.fleet = self._at_home(self._units, days)
        self._hour = -1

    @property
    def elapsed_min(self) -> float:
        return self.now - self._began

    def follow(self, table: LearnedTable) -> None:
        demand = self._town.demand
        self._valuations = ByTravel(lambda travel: Valuation(table, [*demand.places], demand.minutes(travel)))

    @property
    def valuation(self) -> Valuation:
        assert self._valuations is not None
        return self._valuations(self._town.travel_in(self._hour))

    def fork(self, ways: int) -> None:
        """Each day becomes so many in a row, which will all meet the same calls."""
        self.fleet = Fleet._make(each.repeat(ways, axis=0) for each in self.fleet)

    def keep(self, rows: Ints) -> None:
        self.fleet = Fleet._make(each[rows] for each in self.fleet)

    def next_call(self) -> Outcome:
        self.now = next(self._arrivals)
        if (hour := int(self.now // 60) % WEEK_HOURS) != self._hour:
            self._begin(hour)
        driven = self._post_freed()
        answered = self._answer()
        return answered._replace(cost=answered.cost + self._price * driven)

    def nodes(self) -> Ints:
        """Where each unit is, or will be when it is free."""
        fleet = self.fleet
        done = np.clip((self.now - fleet.free_at) / np.maximum(fleet.drive_min, 1e-6), 0, 1)
        steps = np.rint(done * LEGS).astype(np.intp)
        return np.take_along_axis(fleet.way, steps[..., None], axis=2)[..., 0]

    def counts(self, rows: Ints) -> Ints:
        """[row, place]: the units posted there."""
        width = self._town.first_point + 1
        cells = self.fleet.post[rows] % width + width * np.arange(len(rows))[:, None]
        return np.bincount(cells.ravel(), minlength=width * len(rows)).reshape(-1, width)[:, :-1]

    def merits(self, rows: Ints, origins: Ints) -> Floats:
        """[row, site]: what a unit with no post would be worth there, less its drive."""
        counts, room = self.counts(rows), self._town.room
        worth = self.calls_ahead * self.valuation.gains(counts, self.shares)[:, : len(room)]
        return np.where(counts[:, : len(room)] < room, worth - self._prices[origins], -np.inf)

    def send(self, rows: Ints, units: Ints, origins: Ints, posts: Ints) -> Floats:
        """From the time that each came free. Gives the minutes of the drives."""
        fleet, town = self.fleet, self._town
        fleet.post[rows, units], fleet.way[rows, units] = posts, town.ways(origins, posts)
        fleet.drive_min[rows, units] = drives = self._quiet.of(town.map_min[origins, posts])
        return drives

    def recall(self, rows: Ints, units: Ints) -> Ints:
        """Takes idle units off their posts, and gives the nodes where they now are."""
        origins = self.nodes()[rows, units]
        self.fleet.post[rows, units], self.fleet.free_at[rows, units] = _NOWHERE, self.now
        return np.asarray(origins)

    def _begin(self, hour: int) -> None:
        town, self._hour = self._town, hour
        on_duty = np.flatnonzero(town.on_duty[hour])
        staying, coming = np.isin(self._units, on_duty), np.setdiff1d(on_duty, self._units)
        both = zip(self.fleet, self._at_home(coming, len(self.fleet.post)), strict=True)
        self.fleet = Fleet._make(np.concatenate([old[:, staying], new], axis=1) for old, new in both)
        self._units = np.append(self._units[staying], coming)
        self.calls_ahead = calls_ahead(town.world, len(on_duty), hour % 24)
        self.shares = town.shares_in(hour)
        self._quiet, self._sirens, self._carrying = (
            town.pace(hour, m) for m in ("quiet", "sirens", "carrying")
        )
        self._prices = self._price * self._quiet.of(town.map_min[:, : len(town.room)])

    def _at_home(self, units: Ints, days: int) -> Fleet:
        way = np.tile(self._town.homes[units][:, None], (days, 1, LEGS + 1))
        shape = days, len(units)
        return Fleet(np.full(shape, self.now), np.full(shape, _NOWHERE), np.zeros(shape), way)

    def _post_freed(self) -> Floats:
        fleet = self.fleet
        freed, driven = (fleet.post == _NOWHERE) & (fleet.free_at <= self.now), np.zeros(len(fleet.post))
        while len(rows := np.flatnonzero(freed.any(axis=1))):
            units = np.where(freed[rows], fleet.free_at[rows], np.inf).argmin(axis=1)
            origins, posts = fleet.way[rows, units, 0], self._town.homes[self._units[units]]
            if self._valuations is not None:
                merits = self.merits(rows, origins)
                posts = np.where(np.isfinite(merits).any(axis=1), merits.argmax(axis=1), posts)
            driven[rows] += self.send(rows, units, origins, posts)
            freed[rows, units] = False
        return driven

    def _answer(self) -> Outcome:
        town, fleet, dice = self._town, self.fleet, self._dice
        rows, ways = np.arange(len(fleet.post)), len(fleet.post) // self._days
        scenes = town.first_point + dice.choice(len(self.shares), self._days, p=self.shares).repeat(ways)
        drawn = dice.integers(len(town.jobs.kind), size=self._days).repeat(ways)
        jobs = Jobs._make(column[drawn] for column in town.jobs)

        waits, far = np.maximum(fleet.free_at - self.now, 0.0), town.map_min[self.nodes(), scenes[:, None]]
        units = (far + _BUSY_MIN * waits).argmin(axis=1)
        waits, far = waits[rows, units], far[rows, units]
        drives = np.where(jobs.sirens, self._sirens.of(far), self._quiet.of(far))
        ends = np.where(jobs.carried, town.hospital[scenes], scenes)
        handovers = np.where(np.isnan(jobs.handover_min), town.handover_min[scenes], jobs.handover_min)
        onward = jobs.carried * (self._carrying.of(town.map_min[scenes, ends]) + handovers)
        fleet.free_at[rows, units] = self.now + waits + jobs.driven * drives + jobs.minutes + onward
        fleet.post[rows, units], fleet.way[rows, units] = _NOWHERE, ends[:, None]
        return Outcome(*town.outcome(jobs.kind, waits + drives), jobs.kind)
