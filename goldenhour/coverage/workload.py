"""How often a region's calls come and how long each keeps a crew, from its history."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ..domain.errors import InputError
from ..domain.region import LoggedCall, Region
from ..domain.shifts import DAY_MIN
from ..travel import Travel
from ..travel.pace import manner_to
from .hypercube.model import Hypercube
from .models import Floats, Ints

WEEK_HOURS = 168
_SILENCE = 30  # usual gaps between calls: after so many, and over a day, the log has a hole
_MOST_JOBS = 3000  # that are timed; a longer history is sampled


class Arrivals(NamedTuple):
    """Hours of the week count from Monday 00:00, local time."""

    calls: list[LoggedCall]  # those with a time
    hours: Ints  # each one's hour of the week
    watched: Floats  # for how many hours the history saw each hour of the week
    holes: int
    scale: float  # all the calls for each that has a time

    def per_hour(self, hours_of_day: Collection[int] | None = None) -> float:
        """Hours with no call take the whole history's rate, as they take its places."""
        chosen = np.isin(np.arange(WEEK_HOURS) % 24, list(hours_of_day or range(24)))
        chosen |= not chosen[self.hours].any()
        return float(self.scale * chosen[self.hours].sum() / self.watched[chosen].sum())


def arrivals_of(region: Region) -> Arrivals:
    zone = ZoneInfo(region.settings.timezone)
    calls = [call for call in region.history if call.received is not None]
    times = np.array([call.received for call in calls])
    moments = np.unique(times)
    if len(moments) < 2:
        cause = "has no times, in a column such as `received`" if region.history else "is missing or empty"
        cause = "has calls at only one time" if calls else cause
        raise InputError(f"the rate of calls is unknown: history.csv {cause}")
    gaps = np.diff(moments)
    holes = np.flatnonzero(gaps > max(_SILENCE * np.median(gaps), 60 * DAY_MIN))

    def hour_of_week(instant: float) -> int:
        local = datetime.fromtimestamp(instant, zone)
        return 24 * local.weekday() + local.hour

    watched = np.zeros(WEEK_HOURS)
    for stretch in np.split(moments, holes + 1):
        local = datetime.fromtimestamp(stretch[0], zone)
        start = local.replace(minute=0, second=0, microsecond=0).timestamp()
        np.add.at(watched, [hour_of_week(at) for at in np.arange(start, stretch[-1] + 1, 3600).tolist()], 1)
    hours = np.array([hour_of_week(at) for at in times.tolist()])
    return Arrivals(calls, hours, watched, len(holes), len(region.history) / len(calls))


class Jobs(NamedTuple):
    minutes: Floats  # of each crew's job, from being sent until it is free
    per_call: float  # with second crews, and the region's other work


def jobs_of(region: Region, travel: Travel, calls_per_hour: float) -> Jobs:
    """What the history leaves out is the region's figure. Of a call's several crews, one transports."""
    settings, located = region.settings, [call for call in region.history if call.location]
    calls = located[:: len(located) // _MOST_JOBS + 1]
    speed = float(np.mean(settings.travel.speed_by_hour or 1.0))
    at_scene = np.array(
        [
            _logged(call.turnout_min, settings.turnout_min) + _logged(call.scene_min, settings.scene_min)
            for call in calls
        ]
    )
    onward, crews = _to_hospital(region, travel, calls, speed), np.array([call.units or 1 for call in calls])
    load = calls_per_hour * (crews * at_scene + onward).mean() / 60
    drives, work = _to_scene(region, travel, calls, load) / speed, settings.other_work
    parts = [
        at_scene + drives + onward,
        np.repeat(at_scene + drives, crews - 1),
        np.full(round(work.stood_down_share * len(calls)), work.stood_down_min),
        np.full(round(work.other_share * len(calls)), settings.turnout_min + drives.mean() + work.other_min),
    ]
    return Jobs(np.concatenate(parts), sum(map(len, parts)) / len(calls))


def _logged(minutes: float | None, expected: float) -> float:
    """A time of over a day is a record that nobody closed."""
    return expected if minutes is None or minutes > DAY_MIN else minutes


def _to_hospital(region: Region, travel: Travel, calls: Sequence[LoggedCall], speed: float) -> Floats:
    hospitals = [each for each in region.hospitals if not each.diverted] or list(region.hospitals)
    if not hospitals:
        return np.zeros(len(calls))
    places = [call.location for call in calls if call.location]
    drives = travel.driving("carrying").matrix(places, [each.location for each in hospitals])
    handovers = [
        _logged(call.handover_min, hospitals[nearest].handover_min)
        for call, nearest in zip(calls, drives.argmin(axis=1).tolist(), strict=True)
    ]
    minutes = np.nan_to_num(drives.min(axis=1), posinf=0.0) / speed + handovers
    return np.where([call.transport is False for call in calls], 0.0, minutes)


def _to_scene(region: Region, travel: Travel, calls: Sequence[LoggedCall], load: float) -> Floats:
    """From the nearest free unit of a fleet that is spread with the calls, and about half busy."""
    homes = [each.location for each in region.sites or region.hospitals]
    places = [call.location for call in calls if call.location]
    sirens, quiet = (travel.driving(manner).matrix(homes, places) for manner in ("sirens", "quiet"))
    pressing = [manner_to(call.priority or "emergency") == "sirens" for call in calls]
    drives = np.where(pressing, sirens, quiet)
    spread = np.sqrt(np.bincount(sirens.argmin(axis=0), minlength=len(homes))).cumsum()
    units = np.diff(np.rint(spread / spread[-1] * (2 * load + 2)), prepend=0).astype(np.int64)
    taken = Hypercube(sirens, np.ones(len(calls))).estimate(units, max(load, 1e-9)).taken
    return np.asarray((taken * np.nan_to_num(drives, posinf=0.0)).sum(axis=0) / taken.sum(axis=0))
