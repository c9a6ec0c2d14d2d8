"""Simulated crews and hospitals, for `simulate` and for `replay` into a running system.

They work in the log's own Unix time, and know only what real crews would: the advice they were last
given, what they hear on the radio, and what they find on scene.

    crews = Crews(world, calls, seed=0)
    while not crews.finished:
        now = min(crews.next_at(), the next call's time)
        send(call_event(call))                # for each call that has come in
        send(crews.due(now) + crews.positions(now))
        crews.follow(latest_plan, now)        # or `advise`, a unit at a time

- `advise` hands one unit its stops and post; `follow` does so for every unit in a published plan.
  The advice may be stale. A crew skips what is done or what another crew has reached, waits while another
  is driving to its patient, and does not turn round on advice from before its own last report.
- `next_at` is when something next happens (infinite if nothing will), and `due` gives the reports up to
  a time: unit statuses that name their patient, shifts as `out_of_service` and `available`, and bed counts.
  Call `due(now)` before `advise` or `positions` at that time. Events have no id or region, and `at` is
  log time.
- `positions` gives a GPS report for each moving unit; in a large fleet, every two minutes or if polled.
  A crew names its site on getting there.
- `set_closures` changes the roads. `add_call` tells the truth about one more patient, or a changed location;
  a stop for a patient that they were never told of is ignored.
- `visits` holds one `Visit` for each patient reached, and `jobs` a `Job` for each time that a crew set off.
  `finished` says that no crew has work in hand.

A crew with no post goes home. It finishes its job before going off shift. With a patient on board and no
hospital advised for `PATIENCE_MIN`, it goes to the nearest that is not diverting. A back-up stays until the
crew in charge is done. A crew on a break sets off only for an emergency.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

from msgspec.structs import replace

from ..domain.events import Call, Cancellation, Event, UnitReport, UnitStatus
from ..domain.live_plan import LivePlan
from ..domain.places import Closure, Location
from ..domain.region import LoggedCall, Vehicle
from ..domain.scenario import Hospital
from ..domain.shifts import spell_at
from ..policies.outlook import World
from ..policies.world import LARGE_FLEET
from ..travel import Travel
from ..travel.pace import Manner, manner_to
from .agenda import Agenda
from .crew import Advised, Crew, Drive, Job, Shown, Visit
from .luck import Luck
from .wards import Wards

PATIENCE_MIN = 15.0
_TAKING_OVER_S = 180.0  # what a crew needs with a patient whom another has reached
_LOOK_ROUND_S = 60.0
_GPS_EVERY_S = 120.0
_LONGEST_WAIT_S = 7200.0  # of a back-up, for a crew to take charge


def call_event(call: LoggedCall, at: float | None = None, handling_min: float = 0.0) -> Event:
    """The call as a call-taker would report it, without what only turned out later."""
    at = (call.received or 0.0) if at is None else at
    report = Call(
        id=call.id,
        location=call.location,
        received=at,
        priority=call.priority,
        deliver_within_min=call.deliver_within_min,
        notes=call.notes or None,
        units=call.units,
        grade=call.grade,
        booked_for=call.booked_for if call.is_booked else None,
    )
    return Event(at=at + 60 * handling_min, by="call log", call_reported=report)


class Crews:
    """`start` is when the crews begin, by default at the first call. `seed` fills the log's gaps."""

    def __init__(
        self,
        world: World,
        calls: Iterable[LoggedCall],
        seed: int = 0,
        start: float | None = None,
        slower: float = 1.0,
    ) -> None:
        self._world, self._luck = world, Luck(world.settings, seed, slower)
        self._calls = {call.id: call for call in calls}
        if start is None:
            start = min((c.received for c in self._calls.values() if c.received is not None), default=0.0)
        region = world.region
        self._hospitals = {hospital.id: hospital for hospital in region.hospitals}
        self._places = {each.id: each.location for each in region.hospitals}
        self._places |= {each.id: each.location for each in region.sites}
        self._closures: tuple[Closure, ...] = ()
        self._reports: list[Event] = []
        self._now, self._located_at = start, -inf
        self.wards = Wards(region.hospitals, seed)
        self.visits: dict[str, Visit] = {}
        self.units = {v.id: Crew(v, self._places[v.home], since=start, site=v.home) for v in region.vehicles}
        self.jobs: list[Job] = []
        self.false_alarms: set[str] = set()  # called off, at the latest as a crew pulls up
        for name in world.rostered:
            self.units[name].shift_changes = start
        self._agenda, self._alerts = Agenda(), Counter[str]()
        self._waiting: dict[str, Crew] = {}  # for another crew to give up their patient
        self._confused: list[Crew] = []  # by news that came with no time of its own
        for crew in self.units.values():
            self._agenda.update(crew)

    def advise(
        self,
        unit_id: str,
        stops: Sequence[Advised],
        post: str | None,
        now: float,
        shown: Shown | None = None,
        break_until: float = 0.0,
    ) -> None:
        """`shown` is the unit as the plan shows it. Without it the advice is taken to be current."""
        if (crew := self.units.get(unit_id)) is None:
            return
        heard = shown is None or (shown.status, shown.patient) == (crew.status, crew.patient)
        if (stops, post, heard, break_until > now) != (
            crew.stops,
            crew.post,
            crew.heard,
            crew.rests_until > now,
        ):
            crew.stops, crew.post, crew.heard, crew.rests_until = stops, post, heard, break_until
            self._think(crew, max(now, self._now))

    def _think(self, crew: Crew, at: float) -> None:
        crew.thinks = min(crew.thinks, at)
        self._agenda.update(crew)

    def follow(self, plan: LivePlan, now: float) -> None:
        routes = {route.ambulance: route.stops for route in plan.routes}
        for each in plan.hospitals:
            self._hospitals.setdefault(each.id, Hospital(each.id, each.location))
        for name in self.units.keys() - {unit.id for unit in plan.units}:
            del self.units[name]
            self._agenda.drop(name)
            self._waiting.pop(name, None)
        for unit in plan.units:
            if unit.id not in self.units:
                self.units[unit.id] = Crew(Vehicle(unit.id, unit.home, unit.seats), unit.location, now, None)
                self._agenda.update(self.units[unit.id])
            rests_until = now + (unit.break_until - plan.at) * plan.clock_speed if unit.break_until else 0.0
            self.advise(unit.id, routes.get(unit.id, ()), unit.post, now, unit, rests_until)
        for patient in plan.patients:
            call = self._calls.get(patient.id)
            if call and patient.priority != call.priority:
                self._calls[call.id] = replace(call, priority=patient.priority)

    def add_call(self, call: LoggedCall) -> None:
        if call.id not in self.visits:
            self._calls[call.id] = call
            for crew in self.units.values():
                if any(stop.patient == call.id for stop in crew.stops):
                    self._confused.append(crew)

    def set_closures(self, closures: Iterable[Closure]) -> None:
        """Crews that are driving find a new way, or stop, when `due` is next called."""
        if (closures := tuple(closures)) != self._closures:
            self._closures = closures
            for crew in self.units.values():
                crew.lost = True
                self._confused.append(crew)

    def next_at(self) -> float:
        soonest = -inf if self._confused else self._agenda.first()[0]
        return max(min(self.wards.next_at(), soonest), self._now)

    @property
    def finished(self) -> bool:
        return not self._confused and not any(
            c.on_job or c.turns_out < inf or c.thinks not in (inf, c.rests_until) for c in self.units.values()
        )

    def due(self, now: float) -> list[Event]:
        for crew in self._confused:
            if crew.vehicle.id in self.units:
                self._think(crew, now)
        self._confused.clear()
        while True:
            (at, name), freed = self._agenda.first(), self.wards.next_at()
            if min(at, freed) > now or min(at, freed) == inf:
                break
            if freed <= at:
                self._reports.append(self.wards.discharge())
            else:
                self._step(self.units[name], at)
        self._now = max(self._now, now)
        reports, self._reports = self._reports, []
        return reports

    def positions(self, now: float, free_only: bool = False, polled: Iterable[str] = ()) -> list[Event]:
        if len(self.units) <= LARGE_FLEET:
            asked: Iterable[str] = self.units
        elif now >= self._located_at + _GPS_EVERY_S:
            self._located_at, asked = now, self.units
        else:
            asked = polled
        return [
            Event(at=now, by=name, unit_reported=UnitReport(name, location=drive.position(now)))
            for name in asked
            if (drive := self.units[name].drive)
            and now > drive.starts
            and not (free_only and self.units[name].on_job)
        ]

    def _step(self, crew: Crew, at: float) -> None:
        if crew.shift_changes <= at:
            crew.on_shift, _, crew.shift_changes = spell_at(crew.vehicle, self._world.zone, at)
        if crew.drive is not None and crew.drive.ends <= at:
            self._arrive(crew, at)
        if crew.works_until <= at:
            self._finish(crew, at)
        crew.thinks = inf
        if crew.works_until == inf:
            self._choose(crew, at)
        if crew.rests_until > at:
            crew.thinks = crew.rests_until
        self._agenda.update(crew)
        self._waiting.pop(crew.vehicle.id, None)
        for other in self._waiting.values():
            if not self._taken(other.waits_for or "", other):
                self._think(other, at)
        if crew.waits_for is not None:
            self._waiting[crew.vehicle.id] = crew

    def _arrive(self, crew: Crew, at: float) -> None:
        crew.halt(at)
        if crew.status == "available":
            crew.site = crew.bound_for
            self._report(crew, at, "available", site=crew.site)
            return
        assert crew.patient is not None
        call = self._calls[crew.patient]
        if crew.status == "transporting":
            hospital = self._hospitals[crew.bound_for or ""]
            crew.aboard.remove(call.id)
            self.visits[call.id].delivered, self.visits[call.id].hospital = at, hospital.id
            crew.works_until = at + 60 * self._luck.job_min(
                call, call.handover_min, hospital.handover_min, False
            )
            self._report(crew, at, "at_hospital", call.id, hospital.id)
            self._reports += self.wards.admit(hospital.id, call.id, at)
        elif call.id in self.false_alarms:
            del self._calls[call.id]
            self._reports.append(Event(at=at, by="call log", call_cancelled=Cancellation(call.id)))
        elif (visit := self.visits.get(call.id)) is None:
            begins = max(at, call.booked_for or at) if call.is_booked else at
            crew.works_until = begins + 60 * self._luck.job_min(
                call, call.scene_min, self._world.settings.scene_min, True
            )
            self.visits[call.id] = Visit(call.id, crew.vehicle.id, at, ready=crew.works_until)
            self._report(crew, at, "on_scene", call.id)
        elif getattr(self._next_stop(crew), "patient", None) == call.id:
            crew.works_until = at + _LOOK_ROUND_S if visit.left else max(visit.ready, at + _TAKING_OVER_S)
            self._report(crew, at, "on_scene", call.id)

    def _finish(self, crew: Crew, at: float) -> None:
        name, crew.works_until = crew.patient or "", inf
        visit = self.visits[name]
        if crew.status != "on_scene":
            visit.finished = at
        elif not visit.left:
            if self._assists(crew, name) and at < visit.ready + _LONGEST_WAIT_S:
                crew.works_until = at + _LOOK_ROUND_S
                return
            carries = self._calls[name].transport is not False and bool(self._hospitals)
            if carries and not crew.vehicle.seats:
                self._report(crew, at, "available", name)
                return
            visit.left = True
            if carries:
                crew.aboard.append(name)
                stop = self._next_stop(crew)
                if stop is None or stop.patient != name or not self._set_off(crew, at, name, stop.hospital):
                    self._report(crew, at, "transporting", name)
                return
            visit.finished = at
            visit.passed_on = any(crew.status == "en_route" for crew in self._with(name))
        self._report(crew, at, "available", name)

    @staticmethod
    def _assists(crew: Crew, patient: str) -> bool:
        return any(stop.assists and stop.patient == patient for stop in crew.stops[:1])

    def _next_stop(self, crew: Crew) -> Advised | None:
        for stop in crew.stops:
            if stop.action == "dropoff":
                if stop.patient in crew.aboard and stop.hospital in self._hospitals:
                    return stop
            elif len(crew.aboard) < max(crew.vehicle.seats, 1) and crew.on_duty and self._wanted(crew, stop):
                call = self._calls.get(stop.patient)
                if call is not None and call.location is not None:
                    return stop
        return None

    def _wanted(self, crew: Crew, stop: Advised) -> bool:
        """Whether there is still something for this crew to do there."""
        if (visit := self.visits.get(stop.patient)) is None:
            return True
        if stop.patient in crew.reached:
            return False
        if visit.left or stop.assists:
            return visit.passed_on or not visit.left
        there = (other for other in self._with(stop.patient) if other.status == "on_scene")
        return all(self._assists(other, stop.patient) for other in there)

    def _with(self, patient: str) -> list[Crew]:
        return [crew for crew in self.units.values() if crew.patient == patient]

    def _taken(self, patient: str, asker: Crew) -> bool:
        """Whether another crew is driving to take charge of the patient, and means to carry on."""
        for crew in self._with(patient):
            if crew.status == "en_route" and crew is not asker and crew.drive:
                going = not crew.heard or getattr(self._next_stop(crew), "patient", None) == patient
                if going and not self._assists(crew, patient):
                    return True
        return False

    def _choose(self, crew: Crew, at: float) -> None:
        """Carry on, or set off for whatever the advice now puts first."""
        stop, lost, crew.lost, crew.waits_for = self._next_stop(crew), crew.lost, False, None
        if crew.status == "out_of_service":
            if not crew.on_shift:
                return
            crew.place, crew.site = self._places[crew.vehicle.home], crew.vehicle.home
            self._report(crew, at, "available", site=crew.site)
        if lost and crew.drive is not None:
            self._drive(crew, at, crew.drive.end, crew.bound_for, crew.drive.manner)
        visit = self.visits.get(crew.patient or "")
        still_wanted = crew.status == "transporting" or visit is None or self._assists(crew, visit.patient)
        if crew.on_job and crew.drive is not None and still_wanted and not crew.heard:
            return
        if stop is not None and not (stop.hospital or stop.assists) and self._taken(stop.patient, crew):
            crew.waits_for, stop = stop.patient, None
        resting = crew.status == "available" and crew.rests_until > at and crew.on_shift
        if resting and (stop is None or (self._calls[stop.patient].priority or "emergency") != "emergency"):
            crew.halt(at)
            crew.turns_out = inf
            return
        if stop is not None and crew.status == "available" and not crew.aboard:
            if crew.turns_out == inf:
                crew.halt(at)
                self._alerts[stop.patient] += 1
                crew.alerted = at
                crew.turns_out = at + 60 * self._luck.turnout_min(stop.patient, self._alerts[stop.patient])
            if crew.turns_out > at:
                return
        if stop is None and crew.turns_out < inf and crew.status == "available":
            self._report(crew, at, "available")  # it was about to set off, and says that it has not
        crew.turns_out = inf
        if stop is not None and self._set_off(crew, at, stop.patient, stop.hospital):
            return
        if crew.aboard:
            self._wait_for_hospital(crew, at)
        else:
            self._stand_by(crew, at)

    def _set_off(self, crew: Crew, at: float, patient: str, hospital: str | None) -> bool:
        status: UnitStatus = "transporting" if hospital else "en_route"
        end = self._hospitals[hospital].location if hospital else self._calls[patient].location
        assert end is not None
        same_way = crew.drive and (crew.status, crew.drive.end, crew.bound_for) == (status, end, hospital)
        if same_way and (hospital or crew.patient == patient):
            return True
        turned = crew.on_job and crew.drive is not None
        manner = "carrying" if hospital else manner_to(self._calls[patient].priority or "emergency")
        if not self._drive(crew, at, end, hospital, manner, patient, turned):
            return False
        if not hospital:
            travel, alerted = self._travel(at), crew.alerted if crew.status == "available" else at
            map_min = travel.pace.reach(travel.minutes(crew.place, end))
            self._end_jobs(crew, at)
            crew.jobs[patient] = Job(crew.vehicle.id, patient, alerted, at, map_min)
            self.jobs.append(crew.jobs[patient])
        crew.diversions += turned
        crew.gives_up, crew.site = inf, None
        self._report(crew, at, status, patient, hospital)
        return True

    def _wait_for_hospital(self, crew: Crew, at: float) -> None:
        if crew.status == "transporting" and crew.drive is not None:
            return
        crew.halt(at)
        if crew.status != "transporting":
            self._report(crew, at, "transporting", crew.aboard[0])
        if crew.gives_up <= at:
            minutes = self._travel(at).matrix([crew.place], [h.location for h in self._hospitals.values()])[0]
            ways = zip(self._hospitals.values(), minutes.tolist(), strict=True)
            choices = [(each.diverted, drive, each.id) for each, drive in ways if drive < inf]
            crew.gives_up = inf
            if choices:
                self._set_off(crew, at, crew.aboard[0], min(choices)[2])
        elif crew.gives_up == inf:
            crew.gives_up = at + 60 * PATIENCE_MIN

    def _stand_by(self, crew: Crew, at: float) -> None:
        if crew.status == "en_route":
            crew.diversions += 1
            crew.halt(at)
            self._report(crew, at, "available")  # naming the patient would close their call
        if not crew.on_shift:
            crew.halt(at)
            self._report(crew, at, "out_of_service")
            return
        post = crew.post if crew.post in self._places else crew.vehicle.home
        if post in self._places and post != (crew.bound_for if crew.drive else crew.site):
            crew.site = None
            self._drive(crew, at, self._places[post], post)

    def _drive(
        self,
        crew: Crew,
        at: float,
        end: Location,
        bound_for: str | None,
        manner: Manner = "quiet",
        patient: str | None = None,
        turned: bool = False,
    ) -> bool:
        crew.halt(at)
        travel = self._travel(at).driving(manner)
        if (minutes := travel.minutes(crew.place, end)) == inf:
            return False
        minutes *= self._luck.drive_factor(f"{patient or (crew.vehicle.id, at)} {manner}", manner == "sirens")
        starts = at + 60 * self._world.settings.travel.turn_round_min * turned
        crew.drive = Drive(travel, manner, crew.place, end, starts, starts + 60 * minutes)
        crew.bound_for = bound_for
        return True

    def _end_jobs(self, crew: Crew, at: float) -> None:
        for name in [name for name in crew.jobs if name not in crew.aboard]:
            crew.jobs.pop(name).available = at

    def _travel(self, at: float) -> Travel:
        return self._world.travel.under(self._closures, self._world.hour(at))

    def _report(
        self,
        crew: Crew,
        at: float,
        status: UnitStatus,
        patient: str | None = None,
        hospital: str | None = None,
        site: str | None = None,
    ) -> None:
        crew.become(status, None if status == "available" else patient, at)
        job = crew.jobs.get(patient or "")
        if status in ("available", "out_of_service"):
            self._end_jobs(crew, at)
        elif job and status == "on_scene":
            job.on_scene = at
            crew.reached.add(job.patient)
        elif job and status == "transporting" and job.left_scene is None:
            job.left_scene = at
        elif job and status == "at_hospital":
            job.at_hospital = at
        report = UnitReport(crew.vehicle.id, status, crew.place, patient, hospital, site)
        self._reports.append(Event(at=at, by=crew.vehicle.id, unit_reported=report))
