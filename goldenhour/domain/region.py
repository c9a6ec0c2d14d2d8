"""A region as its folder describes it, and a call log."""

from functools import cached_property
from math import inf
from typing import Annotated, Literal

import msgspec

from .decoding import suggest
from .errors import InputError
from .learned import LearnedTable
from .places import Location, TravelSpec
from .record import (
    PRIORITIES,
    Amount,
    Count,
    Crews,
    Id,
    Positive,
    Priority,
    Record,
    Seats,
    Spread,
    Text,
    Weekday,
)
from .scenario import Hospital, Objective
from .triage import TriageOverrides, TriageTables, shipped_tables
from .tuning import CoverageSettings, DispatchSettings


class Target(Record, frozen=True):
    """Minutes from the call to reaching the patient, and to delivering them.

    `counts_as` is for a service's own priority: which of the three the rules, and old clients, take it for.
    """

    reach_min: Positive | None = None
    deliver_min: Positive | None = None
    weight: Amount | None = None
    counts_as: Priority | None = None


DEFAULT_TARGETS: dict[str, Target] = {
    "emergency": Target(reach_min=8),
    "urgent": Target(reach_min=20),
    "routine": Target(reach_min=60),
}
# An own priority that does not say counts as the first of these whose target its own is within.
_COUNTS_AS_WITHIN_MIN: dict[Priority, float] = {"emergency": 18, "urgent": 120}


class Delay(Record, frozen=True):
    mean_min: Amount = 0.0
    spread: Spread = 0.0


class OtherWork(Record, frozen=True):
    """Jobs beside the log's calls: how many there are for each call, and their minutes from dispatch."""

    stood_down_share: Annotated[float, msgspec.Meta(ge=0, le=10)] = 0.0
    stood_down_min: Amount = 5.0
    other_share: Annotated[float, msgspec.Meta(ge=0, le=10)] = 0.0
    other_min: Amount = 30.0


class FileSettings(Record, frozen=True):
    """What a table cannot always say about itself. Each is worked out from the file when left out.

    `crs` names the system of projected coordinates, such as "EPSG:27700".
    """

    encoding: Id | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    crs: Id | Count | None = None


class Settings(Record, frozen=True):
    """region.json. `scene_min` is what planners expect, not what will happen."""

    id: Id
    travel: TravelSpec
    name: Text = ""
    timezone: str = "UTC"
    turnout_min: Amount = 0.0
    scene_min: Amount = 15.0
    targets: dict[Id, Target] = {}  # noqa: RUF012 - msgspec copies empty defaults
    objective: Objective = Objective()
    dispatch: DispatchSettings = DispatchSettings()
    coverage: CoverageSettings = CoverageSettings()
    max_distance_km: Positive | None = None
    files: FileSettings = FileSettings()
    version: Literal[1] = 1
    handling: dict[Id, Delay] = {}  # noqa: RUF012
    turnout_spread: Spread = 0.0
    other_work: OtherWork = OtherWork()

    def __post_init__(self) -> None:
        for name, target in self.targets.items():
            if name in PRIORITIES and target.counts_as not in (None, name):
                raise ValueError(f"targets.{name}: only a priority of your own can count as another")
            if name not in PRIORITIES and not target.counts_as and (hint := suggest(name, PRIORITIES)):
                raise ValueError(f"targets: '{name[:60]}' is not one of {', '.join(PRIORITIES)}{hint}")

    @property
    def grades(self) -> tuple[str, ...]:
        """The service's own priorities, most urgent first."""
        own = (name for name in self.targets if name not in PRIORITIES)
        return tuple(sorted(own, key=self.order))

    @property
    def reach_mins(self) -> dict[str, float]:
        """By priority, for those that have such a target."""
        return {name: at for name in (*PRIORITIES, *self.grades) if (at := self.target(name).reach_min)}

    def order(self, name: str) -> tuple[int, float]:
        """Sorts priorities, the service's own among them, most urgent first."""
        return PRIORITIES.index(self.priority_of(name)), self.target(name).reach_min or inf

    def grade_named(self, word: str) -> str | None:
        """The own priority that a word names, whatever its letter case."""
        return next((name for name in self.grades if name.casefold() == word.strip().casefold()), None)

    def priority_of(self, name: str) -> Priority:
        """Which of the three this priority is, or counts as."""
        if standard := next((each for each in PRIORITIES if each == name), None):
            return standard
        target = self.targets[name]
        within = (each for each, most in _COUNTS_AS_WITHIN_MIN.items() if (target.reach_min or inf) <= most)
        return target.counts_as or next(within, "routine")

    def target(self, priority: str) -> Target:
        return self.targets.get(priority) or DEFAULT_TARGETS[self.priority_of(priority)]

    def weight(self, priority: str) -> float:
        own = self.target(priority).weight
        return self.objective.weight_of(self.priority_of(priority)) if own is None else own


class Site(Record, frozen=True):
    """A place where idle units may wait."""

    id: Id
    location: Location
    name: Text = ""
    capacity: Count | None = None


class Vehicle(Record, frozen=True):
    """A row of ambulances.csv. A shift is in minutes after local midnight, and may cross it.

    It starts on each of its `days`, or on every day. Its break should start within the break's window.
    """

    id: Id
    home: Id
    seats: Seats = 1
    skills: tuple[Id, ...] = ()
    shift_start_min: Amount | None = None
    shift_end_min: Amount | None = None
    days: tuple[Weekday, ...] = ()
    break_min: Amount = 0.0
    break_from_min: Amount | None = None
    break_until_min: Amount | None = None


class LoggedCall(Record, frozen=True):
    """A row of a call log. `received` is Unix time.

    `transport`, `scene_min` and `handover_min` are what turned out to happen: no policy may see them.
    So are `handling_min`, from the call to dispatch, and `response_min`, to the first unit on scene.
    `grade` is the service's own name for the priority.
    """

    id: Id
    received: float | None = None
    location: Location | None = None
    priority: Priority | None = None
    transport: bool | None = None
    scene_min: Amount | None = None
    handover_min: Amount | None = None
    deliver_within_min: Positive | None = None
    notes: Text = ""
    grade: Id | None = None
    units: Crews | None = None
    handling_min: Amount | None = None
    turnout_min: Amount | None = None
    response_min: Amount | None = None
    booked_for: float | None = None

    @property
    def is_booked(self) -> bool:
        return (self.booked_for or 0.0) > (self.received or inf) and self.priority not in (None, "emergency")


Posts = dict[int, tuple[str, ...]]  # a compliance table: sites, best first, for each number of free units


class Region(msgspec.Struct, frozen=True, dict=True):
    """`folder` is where relative paths in the settings start. `notices` is what loading it assumed."""

    settings: Settings
    hospitals: tuple[Hospital, ...]
    sites: tuple[Site, ...]
    vehicles: tuple[Vehicle, ...]
    history: tuple[LoggedCall, ...] = ()
    folder: str = "."
    notices: tuple[str, ...] = ()
    triage_overrides: TriageOverrides | None = None
    posts: Posts = {}
    learned: LearnedTable | None = None

    @property
    def id(self) -> str:
        return self.settings.id

    def learned_table(self) -> LearnedTable:
        if self.learned is None:
            raise InputError(f"{self.folder}: no learned.json that can be used; `goldenhour learn` makes one")
        return self.learned

    @cached_property
    def triage(self) -> TriageTables:
        """The shipped tables with the region's changes, asking only for skills that some crew has."""
        tables = shipped_tables().overridden(self.triage_overrides or TriageOverrides())
        return tables.for_fleet({skill for vehicle in self.vehicles for skill in vehicle.skills})
