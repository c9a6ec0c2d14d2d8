"""A region as its journal leaves it. Only `apply` changes it."""

from collections import Counter, OrderedDict
from collections.abc import Iterable
from itertools import compress
from math import inf
from operator import is_not
from typing import Literal

from .events import Roster, UnitStatus
from .places import Closure, Location, metres_between
from .plan import Stop
from .record import Priority, Record, Triage
from .region import Site
from .scenario import Hospital, ObjectiveKind

Stage = Literal["waiting", "planned", "en_route", "on_scene", "on_board"]


class OpenPatient(Record, frozen=True):
    """`told_at` holds when each field was last reported, so that a late report undoes nothing newer.

    A report from before `reused_at` is about an earlier patient with the same id. `doubts` are flags that
    `apply` raised. `cleared` lists the crews that have been and gone; with `seen_to`, one of them could
    have closed the call. `former_units` had charge of the patient before, oldest first.
    """

    id: str
    call: str
    received: float = 0.0
    location: Location | None = None
    address: str = ""
    priority: Priority = "emergency"
    triage: Triage | None = None
    rule: str = ""
    transport: bool | None = None
    skills: tuple[str, ...] = ()
    specialities: tuple[str, ...] = ()
    ride_alone: bool = False
    scene_min: float | None = None
    reach_within_min: float | None = None
    deliver_within_min: float | None = None
    notes: str = ""
    flags: tuple[str, ...] = ()
    maybe_same_as: str | None = None
    pinned_unit: str | None = None
    hospital: str | None = None
    left_on_scene: bool = False
    skills_waived: bool = False
    reused_at: float = 0.0
    units: int = 1
    grade: str | None = None
    doubts: tuple[str, ...] = ()
    reached_at: float | None = None
    cleared: tuple[str, ...] = ()
    seen_to: bool = False
    former_units: tuple[str, ...] = ()
    stood_down: tuple[str, ...] = ()
    booked_for: float = 0.0
    told_at: dict[str, float] = {}  # noqa: RUF012 - msgspec copies empty defaults

    @property
    def is_booked(self) -> bool:
        """An emergency is wanted now, whatever was booked."""
        return self.booked_for > self.received and self.priority != "emergency"

    @property
    def wanted_at(self) -> float:
        """Targets count from this."""
        return self.booked_for if self.is_booked else self.received

    @property
    def may_ride(self) -> bool:
        """Until someone says otherwise, a patient is expected to need a hospital."""
        return self.transport is not False

    @property
    def skills_needed(self) -> tuple[str, ...]:
        return () if self.skills_waived else self.skills

    @property
    def needs_crew(self) -> bool:
        """Someone marked dead or expectant gets a unit only if a dispatcher pins one."""
        return self.location is not None and (self.triage != "black" or self.pinned_unit is not None)

    def was_left_by(self, unit: str) -> bool:
        return unit in self.cleared or f"left {unit}" in self.told_at


class ClosedPatient(Record, frozen=True):
    """Enough to tell a late report of a closed call from a new call that reuses its id.

    `unseen` marks a cancellation of a call that had not been reported.
    """

    id: str
    call: str
    at: float = 0.0
    place_hash: int = 0
    unseen: bool = False
    merged_into: str | None = None


class Cancelled(Record, frozen=True):
    """A patient whose cancellation or merge can still be undone."""

    patient: OpenPatient
    at: float = 0.0


class Ward(Record, frozen=True):
    """What is known of a hospital beyond its record. An `old` count binds nobody.

    `not_offered` are the priorities for which it reported no bed, while it had some for others. That says
    whom it takes, more than how full it is, and so does not grow old.
    """

    id: str
    closed_by: tuple[str, ...] = ()
    by_priority: dict[Priority, int] = {}  # noqa: RUF012 - msgspec copies empty defaults
    old: bool = False
    not_offered: tuple[Priority, ...] = ()


class PastMove(Record, frozen=True):
    at: float = 0.0
    leaving: str = ""


class Unit(Record, frozen=True):
    """`status`, `patient`, `hospital` and `site` are as the crew reported; `route` and `post` are advice.

    `advised_at` is when its next job last changed. `doubted` is a position that it cannot have reached.
    """

    id: str
    location: Location
    home: str = ""  # a borrowed unit has none
    seats: int = 1
    skills: tuple[str, ...] = ()
    status: UnitStatus = "available"
    since: float = 0.0
    status_at: float = 0.0
    position_at: float = 0.0
    heading: Location | None = None
    patient: str | None = None
    hospital: str | None = None
    site: str | None = None
    on_board: tuple[str, ...] = ()
    route: tuple[Stop, ...] = ()
    version: int = 0
    redirects: int = 0
    post: str | None = None
    moves: tuple[PastMove, ...] = ()
    advised_at: float = 0.0
    lapse: Literal["unanswered", "silent"] | None = None
    lapsed_at: float = 0.0
    doubted: Location | None = None
    doubted_at: float = 0.0
    signed_on_at: float = 0.0
    break_at: float = 0.0
    break_until: float = 0.0
    break_owed_min: float = 0.0
    break_reported: bool = False
    borrowed: bool = False
    lender: str = ""
    until: float | None = None
    leaving: bool = False

    @property
    def heard_at(self) -> float:
        return max(self.status_at, self.position_at)

    @property
    def uncommitted(self) -> bool:
        """Whether it could set off for anyone now."""
        return self.status in ("available", "en_route") and not self.attending and not self.on_board

    @property
    def assisting(self) -> str | None:
        """The patient for whom it is, or is advised to be, a further crew. That stop is always first."""
        return self.route[0].patient if self.route and self.route[0].assists else None

    @property
    def idle(self) -> bool:
        return self.status == "available" and not self.route and not self.on_board

    @property
    def attending(self) -> str | None:
        """The patient of the first stop, once the crew has reported being on the way to it, or there."""
        if self.status in ("en_route", "on_scene") and self.route:
            first = self.route[0]
            if first.patient == self.patient and first.action != "dropoff":
                return self.patient
        return None

    @property
    def settled(self) -> bool:
        """Whether it has no work but what the crew has set out on, and a bed for all whom it will carry."""
        route, riders = self.route, len(self.on_board)
        if self.attending and route[0].action == "pickup":
            route, riders = route[1:], riders + 1
        return len(route) == riders and all(stop.hospital and not stop.no_bed for stop in route)


class Change(Record, frozen=True):
    kind: str
    patient: str | None = None
    unit: str | None = None
    hospital: str | None = None
    detail: str = ""


class Revision(Record, frozen=True):
    """Who changed the plan, why, and how."""

    number: int = 0
    at: float = 0.0
    source: str = ""
    reason: str = ""
    changes: tuple[Change, ...] = ()


class State:
    def __init__(self, region: str) -> None:
        self.region = region
        self.revision = Revision()
        self.roster = Roster()
        self.objective: ObjectiveKind = "response"
        self.clock_speed = 1.0
        self.patients: dict[str, OpenPatient] = {}
        self.units: dict[str, Unit] = {}
        self.hospitals: dict[str, Hospital] = {}
        self.sites: dict[str, Site] = {}
        self.closures: dict[str, Closure] = {}
        self.told_at: dict[str, float] = {}
        self.wards: dict[str, Ward] = {}
        self.seen: OrderedDict[str, float] = OrderedDict()
        self.cancelled: OrderedDict[str, Cancelled] = OrderedDict()
        self.closed: OrderedDict[str, ClosedPatient] = OrderedDict()
        # Indexes, kept by the methods that put and drop.
        self.calls: dict[str, tuple[str, ...]] = {}
        self.unit_of: dict[str, str] = {}  # the crew in charge
        self.backups: dict[str, tuple[str, ...]] = {}
        self.booked: Counter[str] = Counter()
        self._unsettled: set[str] = set()

    def draft(self) -> "State":
        """A copy to plan on or try events on, without the long memory of past events."""
        twin = State.__new__(State)
        twin.seen, twin.closed, twin.cancelled = OrderedDict(), OrderedDict(), OrderedDict()
        fields = vars(twin)
        for name, value in vars(self).items():
            if name not in fields:
                fields[name] = value.copy() if isinstance(value, (dict, set)) else value
        return twin

    def unsettled(self) -> list[Unit]:
        """The few units, in a working fleet, whose routes a planner has any cause to read."""
        return [self.units[name] for name in sorted(self._unsettled)]

    def waiting(self) -> list[OpenPatient]:
        """Those who have no unit."""
        if len(self.unit_of) == len(self.patients):
            return []
        return [patient for name, patient in self.patients.items() if name not in self.unit_of]

    def changed_in(self, draft: "State") -> list[Unit]:
        """This state's units, of which a draft has another record."""
        return list(compress(self.units.values(), map(is_not, self.units.values(), draft.units.values())))

    @property
    def in_backlog(self) -> bool:
        return len(self.patients) > len(self.units)

    def minutes(self, start: float, end: float) -> float:
        """The region's minutes between two instants."""
        return (end - start) * self.clock_speed / 60

    def after(self, instant: float, minutes: float) -> float:
        return instant + minutes * 60 / self.clock_speed

    def metres(self, here: Location, there: Location) -> float:
        return metres_between(here, there, self.roster.metres_a_unit)

    def ward(self, hospital: str) -> Ward:
        return self.wards.get(hospital) or Ward(hospital)

    def counted_at(self, hospital: str) -> float:
        """When its beds were last counted. A count in the region's files dates from their opening."""
        return self.told_at.get(f"beds {hospital}") or self.told_at.get("roster", 0.0)

    def beds(self, hospital: str, priority: Priority | None = None) -> float:
        """The count that binds: of all its beds, or of those for one priority."""
        ward = self.wards.get(hospital)
        if priority is None:
            count = self.hospitals[hospital].beds
        elif ward and priority in ward.not_offered:
            return 0
        else:
            count = ward.by_priority.get(priority) if ward else None
        return inf if count is None or (ward and ward.old) else count

    def bookings(self, hospital: str, priority: Priority | None = None) -> list[tuple[Unit, Stop]]:
        return [
            (unit, stop)
            for unit in self.units.values()
            for stop in unit.route
            if stop.hospital == hospital
            and not stop.no_bed
            and priority in (None, self.patients[stop.patient].priority)
        ]

    def free_beds(self, hospital: str, priority: Priority | None = None) -> float:
        """Beds that no route has booked, and that a patient of this priority may have."""
        free = self.beds(hospital) - self.booked[hospital]
        if priority is not None and (own := self.beds(hospital, priority)) < inf:
            free = min(free, own - len(self.bookings(hospital, priority)))
        return max(free, 0)

    def crews(self, patient: str) -> list[Unit]:
        """Every unit that has the patient or a stop for them, the one in charge first."""
        names = (self.unit_of.get(patient), *self.backups.get(patient, ()))
        return [self.units[name] for name in names if name is not None]

    def stage(self, patient: str) -> Stage:
        """Of the crew in charge."""
        if patient not in self.unit_of:
            return "waiting"
        unit = self.units[self.unit_of[patient]]
        if patient in unit.on_board:
            return "on_board"
        if unit.attending != patient:
            return "planned"
        return "on_scene" if unit.status == "on_scene" else "en_route"

    def with_crew(self, patient: str) -> bool:
        return self.stage(patient) in ("on_scene", "on_board")

    def off_the_map(self, unit: Unit) -> bool:
        """Whether the crew was sent by radio to a patient who has no location yet. It is not free."""
        patient = self.patients.get(unit.patient or "")
        return unit.status == "en_route" and patient is not None and patient.location is None

    def put_patient(self, patient: OpenPatient) -> None:
        if patient.id not in self.patients:
            self.calls[patient.call] = (*self.calls.get(patient.call, ()), patient.id)
        self.patients[patient.id] = patient

    def drop_patient(self, patient: str) -> None:
        call = self.patients.pop(patient).call
        self.calls[call] = tuple(other for other in self.calls[call] if other != patient)
        if not self.calls[call]:
            del self.calls[call]

    def put_unit(self, unit: Unit) -> None:
        old = self.units.get(unit.id)
        self.units[unit.id] = unit
        same_work = old is not None and old.route is unit.route and old.on_board is unit.on_board
        if not (old and same_work and old.status is unit.status and old.patient is unit.patient):
            (self._unsettled.discard if unit.settled else self._unsettled.add)(unit.id)
        if same_work:
            return
        if old is not None:
            for patient in (*old.on_board, *(stop.patient for stop in old.route)):
                if self.unit_of.get(patient) == unit.id:
                    del self.unit_of[patient]
            self.booked.subtract(beds_taken(old.route))
            for patient in {stop.patient for stop in old.route if stop.assists}:
                self.backups[patient] = tuple(name for name in self.backups[patient] if name != unit.id)
                if not self.backups[patient]:
                    del self.backups[patient]
        led = (stop.patient for stop in unit.route if not stop.assists)
        self.unit_of.update(dict.fromkeys((*unit.on_board, *led), unit.id))
        self.booked.update(beds_taken(unit.route))
        for patient in {stop.patient for stop in unit.route if stop.assists}:
            self.backups[patient] = tuple(sorted((*self.backups.get(patient, ()), unit.id)))


def beds_taken(stops: Iterable[Stop]) -> list[str]:
    return [stop.hospital for stop in stops if stop.hospital and not stop.no_bed]
