"""Where things are, what is closed, and how a file describes travel."""

from collections.abc import Sequence
from math import cos, hypot, inf, radians
from typing import Literal

from .record import Amount, Count, Id, Number, Positive, Record, Spread, Text

_HEIGHT_M = 2.6
METRES_A_DEGREE = 111_195.0
PLANAR_METRES_A_MINUTE = 600.0  # a plane has no metres, so its distances are judged by driving time


class Location(Record, frozen=True):
    """`lat` and `lon` in degrees, `x` and `y` on a plane, or an `index` into a supplied matrix."""

    lat: Number | None = None
    lon: Number | None = None
    x: Number | None = None
    y: Number | None = None
    index: Count | None = None

    def __post_init__(self) -> None:
        if (self.lat is None) != (self.lon is None) or (self.x is None) != (self.y is None):
            raise ValueError("a location needs both lat and lon, or both x and y")
        if self.lat is None and self.x is None and self.index is None:
            raise ValueError("a location needs lat and lon, or x and y")
        if self.lat is not None and not -90 <= self.lat <= 90:
            raise ValueError("lat must be between -90 and 90; are lat and lon swapped?")
        if self.lon is not None and not -180 <= self.lon <= 180:
            raise ValueError("lon must be between -180 and 180")

    @property
    def east(self) -> float:
        """The longitude, or x."""
        return self.lon if self.lon is not None else self.x or 0.0

    @property
    def north(self) -> float:
        """The latitude, or y."""
        return self.lat if self.lat is not None else self.y or 0.0


def is_about_the_place(flag: str) -> bool:
    """Whether a sender's flag doubts where the patient is, rather than how they are."""
    return any(word in flag for word in ("location", "coordinates", "address"))


def metres_between(here: Location, there: Location, metres_a_unit: float = 1.0) -> float:
    """Good within a region. Two places known only by index are the same, or infinitely far apart."""
    if here.lat is not None and there.lat is not None:
        east = (here.east - there.east + 180) % 360 - 180
        return METRES_A_DEGREE * hypot(east * cos(radians(here.lat)), here.north - there.north)
    if here.x is not None and there.x is not None:
        return metres_a_unit * hypot(here.x - there.x, (here.y or 0.0) - (there.y or 0.0))
    return 0.0 if here.index is not None and here.index == there.index else inf


def flat(places: Sequence[Location], near: Location) -> list[complex]:
    """On a map that is true to shape round `near`, in no particular unit."""
    squeeze = cos(radians(near.lat or 0.0))
    return [complex((p.lon or p.x or 0.0) * squeeze, p.lat or p.y or 0.0) for p in places]


class Closure(Record, frozen=True):
    """A `road` closes the street nearest each point, both ways.

    An `area` closes every street within `radius_m` of one point, or inside a polygon of three or more.
    """

    id: Id
    points: tuple[Location, ...]
    kind: Literal["road", "area"] = "road"
    radius_m: Amount = 0.0
    reason: Text = ""

    def __post_init__(self) -> None:
        if not self.points:
            raise ValueError("a closure needs at least one point")
        if self.kind == "area" and len(self.points) < 3 and not self.radius_m:
            raise ValueError("an area needs radius_m, or three or more points")


class TravelSpec(Record, frozen=True):
    """The `travel` object of a scenario, a coverage problem or a region."""

    kind: Literal["planar", "great_circle", "matrix", "roads", "osrm"]
    units_per_min: Positive = 1.0
    speed_kmh: Positive = 40.0
    detour: Positive = 1.0
    minutes: tuple[tuple[Amount | None, ...], ...] = ()
    locations: tuple[Location, ...] = ()
    path: str | None = None
    url: str | None = None
    speed_by_hour: tuple[Positive, ...] = ()
    off_road_kmh: Positive = 15.0
    max_off_road_m: Amount = 5000.0
    profile: Id = "driving"
    table_limit: Count = 100
    timeout_s: Positive = 2.0
    siren_speed: Positive = 1.0
    quiet_speed: Positive = 1.0
    carrying_speed: Positive | None = None
    slow_start_min: Amount = 0.0
    siren_spread: Spread = 0.0
    quiet_spread: Spread = 0.0
    turn_round_min: Amount = 0.0
    obey_turn_restrictions: bool = True
    vehicle_height_m: Positive = _HEIGHT_M

    def __post_init__(self) -> None:
        if len(self.speed_by_hour) not in (0, 24):
            raise ValueError(f"speed_by_hour needs 24 factors, from midnight, not {len(self.speed_by_hour)}")
        if self.kind != "roads" and (not self.obey_turn_restrictions or self.vehicle_height_m != _HEIGHT_M):
            raise ValueError(
                "obey_turn_restrictions and vehicle_height_m have an effect only on kind 'roads'"
            )
        if self.table_limit < 1:
            raise ValueError("table_limit must be at least 1")
