"""Shifts and their breaks, by the local clock."""

from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from math import inf
from typing import NamedTuple
from zoneinfo import ZoneInfo

from .record import WEEKDAYS
from .region import Vehicle

DAY_MIN = 1440
_USUAL_BREAK_FROM_MIN, _USUAL_WINDOW_MIN = 12 * 60, 120


class Spell(NamedTuple):
    """A stretch of time on shift, or off it. Its ends are infinite where nothing changes."""

    on: bool
    since: float
    until: float


def hours_of(vehicle: Vehicle) -> tuple[float, float]:
    """When a shift starts after midnight, and how long it is, in minutes. With no times, a whole day."""
    start, end = vehicle.shift_start_min, vehicle.shift_end_min
    if start is None or end is None:
        return 0.0, DAY_MIN
    return start % DAY_MIN, (end - start) % DAY_MIN or DAY_MIN


def unit_hours_of(vehicles: Iterable[Vehicle]) -> float:
    """In a week."""
    return sum(hours_of(unit)[1] * (len(set(unit.days)) or len(WEEKDAYS)) for unit in vehicles) / 60


def is_weekly(vehicles: Iterable[Vehicle]) -> bool:
    """Whether rows are a week's shifts, so that several may be one ambulance."""
    return any(0 < len(set(vehicle.days)) < len(WEEKDAYS) for vehicle in vehicles)


def always_on(vehicle: Vehicle) -> bool:
    return hours_of(vehicle)[1] == DAY_MIN and len(set(vehicle.days)) in (0, len(WEEKDAYS))


def spell_at(vehicle: Vehicle, zone: ZoneInfo, at: float) -> Spell:
    """Shifts that run into each other are one spell."""
    if always_on(vehicle):
        return Spell(True, -inf, inf)
    spells: list[tuple[float, float]] = []
    for start, end in _shifts_around(vehicle, zone, at):
        spells.append((spells.pop()[0] if spells and spells[-1][1] >= start else start, end))
    ended = -inf
    for start, end in spells:
        if at < end:
            return Spell(True, start, end) if start <= at else Spell(False, ended, start)
        ended = end
    return Spell(False, ended, inf)


def break_window(vehicle: Vehicle, zone: ZoneInfo, at: float) -> tuple[float, float]:
    """The latest window to have opened. One that is not stated opens two fifths of the way into the shift."""
    start, length = hours_of(vehicle)
    opens = vehicle.break_from_min
    if opens is None:
        opens = _USUAL_BREAK_FROM_MIN if vehicle.shift_start_min is None else start + 0.4 * length
    closes = vehicle.break_until_min
    wide = _USUAL_WINDOW_MIN if closes is None else (closes - opens) % DAY_MIN
    today = _midnight(zone, at)
    openings = ((today + timedelta(days=day, minutes=opens % DAY_MIN)).timestamp() for day in (0, -1))
    opened = next(instant for instant in openings if instant <= at)
    return opened, opened + 60 * wide


def _shifts_around(vehicle: Vehicle, zone: ZoneInfo, at: float) -> Iterator[tuple[float, float]]:
    start, length = hours_of(vehicle)
    today, reach = _midnight(zone, at), len(WEEKDAYS) + 1 if vehicle.days else 2
    for day in range(-reach, reach + 1):
        begins = today + timedelta(days=day, minutes=start)
        if not vehicle.days or WEEKDAYS[begins.weekday()] in vehicle.days:
            yield begins.timestamp(), (begins + timedelta(minutes=length)).timestamp()


def _midnight(zone: ZoneInfo, at: float) -> datetime:
    return datetime.combine(datetime.fromtimestamp(at, zone).date(), time(), zone)


def week_of(vehicle: Vehicle) -> list[bool]:
    """Whether it is on shift half way through each hour of the week, from Monday's midnight."""
    start, length = hours_of(vehicle)
    starts = [
        DAY_MIN * number + start for number, day in enumerate(WEEKDAYS) if day in (vehicle.days or WEEKDAYS)
    ]
    week_min = DAY_MIN * len(WEEKDAYS)
    return [any((minute - each) % week_min < length for each in starts) for minute in range(30, week_min, 60)]


def most_on_duty(vehicles: Iterable[Vehicle]) -> int:
    return max(map(sum, zip(*map(week_of, vehicles), strict=True)), default=0)
