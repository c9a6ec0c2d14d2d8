"""Everything that can stand in a region's journal. protos/goldenhour/v1/events.proto explains each field.

Instants are Unix seconds. In a report, a field left out means "no news", never "none".
"""

from itertools import compress
from operator import attrgetter
from typing import Literal

from .places import Closure, Location
from .plan import Stop
from .record import (
    PRIORITIES,
    PRIORITY_OF_TRIAGE,
    Amount,
    Count,
    Crews,
    Id,
    Positive,
    Priority,
    Record,
    Seats,
    Text,
    Triage,
)
from .region import Site, Vehicle
from .scenario import Hospital, ObjectiveKind
from .triage import Observations

FORMAT_VERSION = 2  # of journals and snapshots

UnitStatus = Literal["available", "en_route", "on_scene", "transporting", "at_hospital", "out_of_service"]
LapseKind = Literal["unanswered", "silent", "break_due", "loan_over", "beds_old"]


class Needs(Record, frozen=True, kw_only=True):
    """What is known of a patient's condition."""

    priority: Priority | None = None
    triage: Triage | None = None
    observations: Observations | None = None
    rule: Text | None = None
    transport: bool | None = None
    skills: tuple[Id, ...] = ()
    specialities: tuple[Id, ...] = ()
    ride_alone: bool | None = None
    hospital: Id | None = None
    scene_min: Amount | None = None
    reach_within_min: Positive | None = None
    deliver_within_min: Positive | None = None
    notes: Text | None = None
    flags: tuple[Text, ...] = ()
    units: Crews | None = None
    grade: Id | None = None
    booked_for: Amount | None = None

    @property
    def stated_priority(self) -> Priority | None:
        """The more urgent of the priority and the triage colour's."""
        said = [each for each in (self.priority, self.triage and PRIORITY_OF_TRIAGE[self.triage]) if each]
        return min(said, key=PRIORITIES.index, default=None)


class Casualty(Needs, frozen=True, kw_only=True):
    """One of a call's patients."""

    id: Id | None = None


class Call(Needs, frozen=True, kw_only=True):
    """A new call, or news of an open one. Its own needs hold for each patient that does not state them."""

    id: Id
    location: Location | None = None
    address: Text | None = None
    received: Amount | None = None
    patients: tuple[Casualty, ...] = ()
    maybe_same_as: Id | None = None


class Cancellation(Record, frozen=True):
    call: Id
    patient: Id | None = None
    reason: Text = ""


class UnitReport(Record, frozen=True):
    id: Id
    status: UnitStatus | Literal["on_break"] | None = None
    location: Location | None = None
    patient: Id | None = None
    hospital: Id | None = None
    site: Id | None = None
    break_min: Positive | None = None


class HospitalReport(Record, frozen=True):
    """`beds` counts those free now, and `beds_by_priority` how many of them each priority may take.

    `closed_by` says, of each status that can close the hospital, whether it does now. It stays closed while
    any does. `diverted` is the status called "traffic", except that false lifts them all.
    """

    id: Id
    beds: Count | None = None
    diverted: bool | None = None
    beds_by_priority: dict[Priority, Count] = {}  # noqa: RUF012 - msgspec copies empty defaults
    closed_by: dict[Id, bool] = {}  # noqa: RUF012


class Pin(Record, frozen=True):
    """Replaces the patient's pins: one with neither unit nor hospital unpins."""

    patient: Id
    unit: Id | None = None
    hospital: Id | None = None


class Confirmation(Record, frozen=True):
    patient: Id
    unit: Id


class Merge(Record, frozen=True):
    """`call` is the duplicate."""

    call: Id
    into: Id


class Restoration(Record, frozen=True):
    call: Id


class Relocation(Record, frozen=True):
    """The patient is somewhere else, or is to be taken over by another `unit`, whatever crews have said."""

    patient: Id
    location: Location | None = None
    address: Text | None = None
    unit: Id | None = None

    def __post_init__(self) -> None:
        if self.location is None and self.unit is None:
            raise ValueError("give a location, a unit or both")


class Break(Record, frozen=True):
    """`minutes` defaults to the region's. Zero ends a break, or withdraws one that has not begun."""

    unit: Id
    minutes: Amount | None = None


class Loan(Record, frozen=True):
    """A unit that is not in the region's files."""

    id: Id
    location: Location
    seats: Seats = 1
    skills: tuple[Id, ...] = ()
    lender: Text = ""
    until: Amount | None = None


class Removal(Record, frozen=True):
    id: Id


class Lapse(Record, frozen=True):
    """What time has done to a unit or a hospital. It is void if they reported after `as_of`."""

    kind: LapseKind
    subject: Id
    as_of: Amount = 0.0
    minutes: Amount = 0.0


class Lapses(Record, frozen=True):
    lapses: tuple[Lapse, ...] = ()


class Reopening(Record, frozen=True):
    id: Id


class Switch(Record, frozen=True):
    """`clock_speed` is how many of the region's minutes pass in a real one; only a replay changes it."""

    objective: ObjectiveKind | None = None
    clock_speed: Positive | None = None


class Roster(Record, frozen=True):
    """The part of a region's folder that `apply` needs. `version` is the format of the events that follow."""

    hospitals: tuple[Hospital, ...] = ()
    sites: tuple[Site, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    objective: ObjectiveKind = "response"
    redirect: bool = False
    version: Count = 1
    break_min: Positive = 30.0
    metres_a_unit: Positive = 1.0
    top_speed_kmh: Positive | None = None


class RouteOffer(Record, frozen=True):
    """A unit's whole new route, and the version of the old one that the planner saw."""

    unit: Id
    version: Count = 0
    stops: tuple[Stop, ...] = ()
    redirect: bool = False


class Proposal(Record, frozen=True):
    routes: tuple[RouteOffer, ...] = ()
    reason: Text = ""


class Move(Record, frozen=True):
    """`leaving` is the unit's post as the planner saw it."""

    unit: Id
    site: Id
    leaving: Id | None = None


class MoveUps(Record, frozen=True):
    moves: tuple[Move, ...] = ()
    reason: Text = ""


class Event(Record, frozen=True):
    """One fact or proposal. `at` is when it happened; `logged` is when it reached the journal."""

    id: str = ""
    region: str = ""
    at: Amount = 0.0
    by: Text = ""
    logged: Amount = 0.0
    call_reported: Call | None = None
    call_cancelled: Cancellation | None = None
    unit_reported: UnitReport | None = None
    hospital_reported: HospitalReport | None = None
    patient_pinned: Pin | None = None
    dispatch_confirmed: Confirmation | None = None
    road_closed: Closure | None = None
    road_reopened: Reopening | None = None
    settings_changed: Switch | None = None
    region_opened: Roster | None = None
    routes_proposed: Proposal | None = None
    moves_proposed: MoveUps | None = None
    unit_added: Loan | None = None
    unit_removed: Removal | None = None
    hospital_added: Hospital | None = None
    hospital_removed: Removal | None = None
    backup_sent: Confirmation | None = None
    crew_stood_down: Confirmation | None = None
    calls_merged: Merge | None = None
    call_restored: Restoration | None = None
    patient_moved: Relocation | None = None
    break_given: Break | None = None
    time_passed: Lapses | None = None

    def __post_init__(self) -> None:
        if _facts(self).count(None) != len(KINDS) - 1:
            raise ValueError(f"an event holds exactly one of {', '.join(KINDS)}")

    @property
    def kind(self) -> str:
        return next(compress(KINDS, _facts(self)))


KINDS = Event.__struct_fields__[Event.__struct_fields__.index("call_reported") :]
_facts = attrgetter(*KINDS)
