"""A region as arrays, from which any number of days can be drawn.

A node is a place where a unit may stand, or else a demand point. Minutes count from a Monday's midnight.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..coverage.models import Floats, Ints, no_way_min
from ..coverage.regions import model_from
from ..coverage.workload import WEEK_HOURS
from ..domain.errors import InputError
from ..domain.region import LoggedCall
from ..domain.shifts import week_of as on_shift
from ..policies.appraisal import chance_price
from ..policies.demand import demand_of
from ..policies.world import World
from ..simulation.luck import Luck
from ..staffing.week import week_of
from ..travel import Travel
from ..travel.pace import Manner, Pace, manner_to

LEGS = 5  # of a drive, after each of which a unit is at some node

_MOST_CALLS = 3000  # of a longer history, a sample
_DRAWS = 2000
_DRIVES_MIN = np.geomspace(1, 1441, 200) - 1


class Jobs(NamedTuple):
    """A `kind` is a priority, or the last for work that no response figure counts."""

    kind: Ints
    sirens: Ints
    driven: Floats  # 0 for a crew that is stood down, whose minutes include the drive
    minutes: Floats  # of turnout, and on scene
    carried: Ints
    handover_min: Floats  # NaN where it is the hospital's own figure


class Town:
    def __init__(self, world: World, seed: int) -> None:
        region, self.world, self.demand = world.region, world, demand_of(world)
        if not region.sites or not region.vehicles:
            raise InputError(f"the region has no {'ambulances' if region.sites else 'sites'} to learn for")
        week, luck = week_of(world), Luck(world.settings, seed)
        self.notices, self.priority = week.notices, week.priority
        self.on_duty = np.array([on_shift(vehicle) for vehicle in region.vehicles]).T  # by hour of the week
        if not self.on_duty.any():
            raise InputError("no ambulance of the region is on duty for as long as an hour")
        self.homes = np.array([self.demand.row[vehicle.home] for vehicle in region.vehicles])
        self.room = np.array([np.inf if site.capacity is None else site.capacity for site in region.sites])
        self._monday = datetime(2024, 1, 1, tzinfo=world.zone).timestamp()

        nodes, quiet = [*self.demand.places.values(), *self.demand.points], world.travel.driving("quiet")
        mapped = np.vectorize(quiet.pace.reach, [float])(quiet.matrix(nodes, nodes))
        self.map_min: Floats = np.minimum(mapped, no_way_min(mapped))
        self.first_point = len(self.demand.places)
        self._ways = np.full((len(nodes), self.first_point, LEGS + 1), -1, np.int32)
        self._find_hospitals()

        calls = region.history[:: len(region.history) // _MOST_CALLS + 1]
        kinds = {_kind_of(call): call for call in calls}
        self.kinds = sorted(kinds, key=world.settings.order)
        self.jobs = Jobs(*map(np.array, zip(*self._jobs(calls, luck), strict=True)))
        self.jobs_an_hour: Floats = week.calls * len(self.jobs.kind) / len(calls)
        curves = np.array([self._curves(kinds[name], luck) for name in self.kinds])
        self._costs, self._late = np.pad(curves, ((0, 1), (0, 0), (0, 0))).transpose(1, 0, 2)
        # The live planner takes a call to weigh 1.
        weights = np.array([*map(world.settings.weight, self.kinds), 0.0])
        self._costs *= weights[:, None] / (weights[self.jobs.kind].sum() / len(calls) or 1.0)

    def shares_in(self, hour: int) -> Floats:
        return self.demand.shares_at(self._monday + 3600 * hour)

    def travel_in(self, hour: int) -> Travel:
        return self.world.travel.under((), hour % 24)

    def pace(self, hour: int, manner: Manner) -> Pace:
        return self.travel_in(hour).driving(manner).pace

    def ways(self, origins: Ints, places: Ints) -> Ints:
        """The nodes that each drive passes, with both ends."""
        new = self._ways[origins, places, 0] < 0
        if new.any():
            starts, ends, part = origins[new], places[new], np.arange(1, LEGS)[:, None] / LEGS
            # On a plane this sum is least on the straight line, at just that part of the way.
            off = self.map_min[starts, None] ** 2 / part + self.map_min.T[ends, None] ** 2 / (1 - part)
            self._ways[starts, ends] = np.column_stack([starts, off.argmin(axis=2), ends])
        return self._ways[origins, places].astype(np.int64)

    def arrivals(self, dice: np.random.Generator) -> Iterator[float]:
        """Without end, from some hour on. A call that comes when nobody is on duty is no post's doing."""
        hour, rates = int(dice.integers(WEEK_HOURS)), self.jobs_an_hour * self.on_duty.any(axis=1)
        while True:
            yield from (60 * (hour + np.sort(dice.random(dice.poisson(rates[hour % WEEK_HOURS]))))).tolist()
            hour += 1

    def outcome(self, kinds: Ints, minutes: Floats) -> tuple[Floats, Floats]:
        """The expected cost and chance of being late, if the wait for a crew and its drive take so long."""
        steps = np.minimum(np.searchsorted(_DRIVES_MIN, minutes), len(_DRIVES_MIN) - 1)
        return self._costs[kinds, steps], self._late[kinds, steps]

    def _find_hospitals(self) -> None:
        """For each node, the nearest that takes patients."""
        hospitals = self.world.region.hospitals
        taking = [each for each in hospitals if not each.diverted] or hospitals
        self.hospital, self.handover_min = np.arange(len(self.map_min)), np.zeros(len(self.map_min))
        if taking:
            rows = np.array([self.demand.row[each.id] for each in taking])
            nearest = self.map_min[:, rows].argmin(axis=1)
            self.hospital = rows[nearest]
            self.handover_min = np.array([each.handover_min for each in taking])[nearest]

    def _jobs(self, calls: tuple[LoggedCall, ...], luck: Luck) -> Iterator[tuple[float, ...]]:
        settings, uncounted = self.world.settings, len(self.kinds)
        work: list[tuple[LoggedCall, float | None, int]]
        work = [(call, None, self.kinds.index(_kind_of(call))) for call in calls]
        work += [(job, called_off_min, uncounted) for job, called_off_min in luck.other_work(calls)]
        for call, called_off_min, kind in work:
            sirens = int(manner_to(call.priority or "emergency") == "sirens")
            minutes = settings.turnout_min + luck.job_min(call, call.scene_min, settings.scene_min, True)
            handover = (
                np.nan if call.handover_min is None else luck.job_min(call, call.handover_min, 0, False)
            )
            if called_off_min is not None:
                yield kind, sirens, 0.0, called_off_min, 0, 0.0
            else:
                yield kind, sirens, 1.0, minutes, int(call.transport is not False), handover
            yield from [(uncounted, sirens, 1.0, minutes, 0, 0.0)] * ((call.units or 1) - 1)

    def _curves(self, like: LoggedCall, luck: Luck) -> tuple[Floats, Floats]:
        """A call's cost in minutes and its chance of being late, by the drive, over all its luck."""
        settings, sirens = self.world.settings, manner_to(like.priority or "emergency") == "sirens"
        calls = [LoggedCall(str(n), priority=like.priority, grade=like.grade) for n in range(_DRAWS)]
        before = [luck.handling_min(call) + luck.turnout_min(call.id, 0) for call in calls]
        minutes = np.outer(_DRIVES_MIN, [luck.drive_factor(call.id, sirens) for call in calls]) + before
        past = np.maximum(minutes - (settings.target(_kind_of(like)).reach_min or np.inf), 0.0)
        price = settings.coverage.late_cost * (model_from(settings).r1_min or 1.0) + chance_price(settings)
        late = (past > 0).mean(axis=1)
        return (minutes + past).mean(axis=1) + price * late, late


def _kind_of(call: LoggedCall) -> str:
    return call.grade or call.priority or "emergency"
