"""One simulated crew: where it is, what it is doing, and what it has done."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Protocol

from ..domain.events import UnitStatus
from ..domain.places import Location
from ..domain.region import Vehicle
from ..travel import Travel
from ..travel.lines import Line
from ..travel.pace import Manner


class Advised(Protocol):
    """A stop, from a route in the state or in a published plan."""

    @property
    def action(self) -> str: ...
    @property
    def patient(self) -> str: ...
    @property
    def hospital(self) -> str | None: ...
    @property
    def assists(self) -> bool: ...


class Shown(Protocol):
    """A unit as the planners knew it."""

    @property
    def status(self) -> str: ...
    @property
    def patient(self) -> str | None: ...


@dataclass(slots=True)
class Visit:
    """What became of one patient, in log time. `finished` is when the crew was done with them.

    `unit` is the first on scene. `ready` is when the work there can end, and `left` says that it has.
    With `passed_on`, it ended while another crew was on its way, so the call is still open.
    """

    patient: str
    unit: str
    reached: float
    delivered: float | None = None
    hospital: str | None = None
    finished: float | None = None
    ready: float = 0.0
    left: bool = False
    passed_on: bool = False


@dataclass(slots=True)
class Job:
    """One crew's part in one call, as a dispatch system logs it. `map_min` is the drive there by the map."""

    unit: str
    patient: str
    dispatched: float
    en_route: float
    map_min: float
    on_scene: float | None = None
    left_scene: float | None = None
    at_hospital: float | None = None
    available: float | None = None


@dataclass
class Drive:
    travel: Travel
    manner: Manner
    start: Location
    end: Location
    starts: float
    ends: float

    def position(self, at: float) -> Location:
        if at >= self.ends:
            return self.end
        if at <= self.starts:
            return self.start
        return self._line.at((at - self.starts) / (self.ends - self.starts))

    @cached_property
    def _line(self) -> Line:
        return Line(self.travel.path(self.start, self.end))


@dataclass(slots=True)
class Crew:
    """The instants are infinite while they do not apply. `minutes` and `driven` are totals by status."""

    vehicle: Vehicle
    place: Location
    since: float
    site: str | None
    status: UnitStatus = "available"
    patient: str | None = None
    aboard: list[str] = field(default_factory=list)
    drive: Drive | None = None
    bound_for: str | None = None
    lost: bool = False  # the roads have changed since it set off
    on_shift: bool = True

    stops: Sequence[Advised] = ()
    post: str | None = None
    heard: bool = True  # the advice allows for its last report
    waits_for: str | None = None
    rests_until: float = 0.0
    alerted: float = 0.0
    reached: set[str] = field(default_factory=set)
    jobs: dict[str, Job] = field(default_factory=dict)

    thinks: float = inf
    turns_out: float = inf
    works_until: float = inf
    gives_up: float = inf
    shift_changes: float = inf

    minutes: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    driven: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    diversions: int = 0

    @property
    def on_job(self) -> bool:
        return self.status not in ("available", "out_of_service")

    @property
    def at_work(self) -> bool:
        """On a job, and not stranded by it."""
        return self.on_job and (self.drive is not None or self.works_until < inf)

    @property
    def on_duty(self) -> bool:
        """Past the end of its shift, a crew still sees through the call that it is driving to."""
        return self.on_shift or self.status == "en_route"

    def next_at(self) -> float:
        arrives = inf if self.drive is None else self.drive.ends
        return min(arrives, self.thinks, self.turns_out, self.works_until, self.gives_up, self.shift_changes)

    def halt(self, at: float) -> None:
        if self.drive is not None:
            self.driven[self.status] += max(at - self.drive.starts, 0.0) / 60
            self.place, self.drive = self.drive.position(at), None

    def become(self, status: UnitStatus, patient: str | None, at: float) -> None:
        self.minutes[self.status] += (at - self.since) / 60
        self.status, self.patient, self.since = status, patient, at
