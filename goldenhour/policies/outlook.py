"""What a state means at one moment: where units are, when they come free, how urgent each wait has become."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from math import exp, inf, isfinite, log1p
from typing import NamedTuple

from ..domain.places import Location
from ..domain.plan import Stop
from ..domain.record import PRIORITIES
from ..domain.state import OpenPatient, State, Unit
from ..travel import Travel, along
from ..travel.pace import manner_to
from .duty import duty_ends
from .queues import Queue, queues_at
from .world import World

__all__ = ["Outlook", "Timeline", "World"]

SPREAD = 0.17  # times on scene and at hospital are taken as logistic, with this share of the mean as scale
OVERRUN_SHARE = 0.5  # a crew long overdue is not about to come free: it needs this share of the overrun again
_FAR_OVER = 5.0
LONG_WAIT_TARGETS = 3.0  # by this many times its target, a wait weighs almost as much as the next priority
ALMOST = 0.9
_LONGEST_LEAD_MIN = 180.0
_FRESH_FIX_MIN = 0.25  # carrying such a position forward would cost a search for its way, and gain little
UNANSWERED_MIN, _LONGEST_UNANSWERED_MIN = 30.0, 180.0  # how slow a crew that does not answer is taken to be


class Timeline(NamedTuple):
    """A route in minutes from now. `places` and `leaves` start with the unit, then follow the stops.

    An arrival at hospital comes after any queue there.
    """

    places: list[Location]
    arrivals: list[float]
    leaves: list[float]
    drives: list[float]


class Outlook:
    def __init__(self, state: State, world: World, now: float) -> None:
        self.state = state
        self.world = world
        self.now = now
        self.settings = world.settings
        self.travel = world.travel.under(tuple(state.closures.values()), world.hour(now))
        self.considered: Collection[str] | None = None  # the units that planners look at, if not all
        self._positions: dict[str, Location] = {}

    def on(self, state: State) -> "Outlook":
        """The same moment, for a draft of the state."""
        # A draft differs in its routes alone, so what is known of its units still holds.
        twin = Outlook.__new__(Outlook)
        vars(twin).update(vars(self), state=state)
        return twin

    def considering(self, units: Collection[str] | None) -> "Outlook":
        twin = self.on(self.state)
        twin.considered = units
        return twin

    def considers(self, unit: Unit) -> bool:
        return self.considered is None or unit.id in self.considered

    def candidates(self) -> list[Unit]:
        """The units that are looked at, and can be counted on."""
        if self.considered is None:
            return self.in_service()
        return list(filter(self.counts_on, map(self.state.units.__getitem__, self.considered)))

    @cached_property
    def queues(self) -> dict[str, Queue]:
        return queues_at(self.state, self.now)

    def queue_min(self, hospital: str) -> float:
        return self.queues[hospital].minutes if hospital in self.queues else 0.0

    def travel_to(self, patient: OpenPatient) -> Travel:
        return self.travel.driving(manner_to(patient.priority))

    def waited(self, patient: OpenPatient) -> float:
        """Below zero for a patient who is booked for later."""
        waited = self.state.minutes(patient.wanted_at, self.now)
        return waited if patient.is_booked else max(waited, 0.0)

    def held_until(self, patient: OpenPatient) -> float:
        """When a booking is to be planned: in time for a crew twice as far off as the nearest site."""
        if not patient.is_booked or patient.location is None or patient.id in self.state.unit_of:
            return 0.0
        bases = [site.location for site in self.state.sites.values()]
        bases += [hospital.location for hospital in self.state.hospitals.values()]
        drive = float(self.travel.matrix(bases, [patient.location]).min(initial=_LONGEST_LEAD_MIN))
        return self.state.after(patient.booked_for, -2 * drive - self.settings.dispatch.booking_lead_min)

    def wants_crew(self, patient: OpenPatient) -> bool:
        """Now, that is."""
        return patient.needs_crew and not (patient.is_booked and self.held_until(patient) > self.now)

    def reach_target(self, patient: OpenPatient) -> float | None:
        """Minutes from the call, or from the time booked."""
        if patient.is_booked:
            return patient.reach_within_min or self.settings.dispatch.booked_within_min
        return patient.reach_within_min or self.settings.target(self.grade(patient)).reach_min

    def deliver_target(self, patient: OpenPatient) -> float | None:
        return patient.deliver_within_min or self.settings.target(self.grade(patient)).deliver_min

    def grade(self, patient: OpenPatient) -> str:
        return patient.grade if patient.grade in self.settings.targets else patient.priority

    def scene_min(self, patient: OpenPatient) -> float:
        return self.settings.scene_min if patient.scene_min is None else patient.scene_min

    def weight(self, patient: OpenPatient) -> float:
        """A long wait raises urgency, though never past a fresh call of the next priority."""
        objective, rank = self.settings.objective, PRIORITIES.index(patient.priority)
        own, target = self.settings.weight(self.grade(patient)), self.reach_target(patient)
        if rank == 0 or target is None or (waited := self.waited(patient)) <= target:
            return own
        ceiling = max(own, ALMOST * objective.weight_of(PRIORITIES[rank - 1]))
        return own + (ceiling - own) * min((waited / target - 1) / (LONG_WAIT_TARGETS - 1), 1.0)

    def destination(self, unit: Unit) -> Location | None:
        """Where the crew last said it was driving."""
        if unit.status == "en_route" and unit.patient in self.state.patients:
            return self.state.patients[unit.patient].location
        if unit.status == "available" and unit.post != unit.site:
            return None  # it has been posted elsewhere since
        return unit.heading

    def position(self, unit: Unit) -> Location:
        """The last reported position, carried forward along the way the crew is driving."""
        if unit.id not in self._positions:
            self._positions[unit.id] = self._reckoned(unit)
        return self._positions[unit.id]

    def travel_of(self, unit: Unit) -> Travel:
        """How the crew is driving now."""
        if unit.status == "en_route" and unit.patient in self.state.patients:
            return self.travel_to(self.state.patients[unit.patient])
        return self.travel.driving("carrying" if unit.status == "transporting" else "quiet")

    def _reckoned(self, unit: Unit) -> Location:
        destination = self.destination(unit)
        driven = self.state.minutes(max(unit.position_at, unit.since), self.now)
        fresh = driven <= (_FRESH_FIX_MIN if unit.position_at > unit.since else 0.0)
        if destination is None or fresh or destination == unit.location:
            return unit.location
        whole = self.travel_of(unit).minutes(unit.location, destination)
        if driven >= whole:
            return destination
        if not isfinite(whole):
            return unit.location
        return along(self.travel.path(unit.location, destination), driven / whole)

    def place(self, stop: Stop) -> Location:
        if stop.hospital is not None:
            return self.state.hospitals[stop.hospital].location
        location = self.state.patients[stop.patient].location
        assert location is not None  # apply plans nobody without one
        return location

    def stop_min(self, stop: Stop) -> float:
        if stop.hospital is not None:
            return self.state.hospitals[stop.hospital].handover_min
        return self.scene_min(self.state.patients[stop.patient])

    def busy_min(self, unit: Unit) -> float:
        """What is probably left of the scene or handover that the crew is at. An overrun still takes time."""
        scale, odds = self._progress(unit)
        return scale * log1p(odds) * (1 + odds) / odds

    def chance_free(self, unit: Unit, within_min: float) -> float:
        """How likely that scene or handover is to end within so long."""
        scale, odds = self._progress(unit)
        later = odds * exp(-within_min / scale) if scale else 0.0
        return 1 - later / (1 + later) * (1 + odds) / odds

    def delay_min(self, unit: Unit) -> float:
        """How long before the crew could be on its way to a new job."""
        if unit.status in ("available", "at_hospital"):
            delay = self.busy_min(unit) + self.settings.turnout_min
        elif unit.status == "en_route":
            delay = self.settings.travel.turn_round_min
        else:
            delay = self.busy_min(unit)
        if unit.lapse == "unanswered":
            delay += min(
                UNANSWERED_MIN + self.state.minutes(unit.lapsed_at, self.now), _LONGEST_UNANSWERED_MIN
            )
        return delay

    def break_left_min(self, unit: Unit) -> float:
        return self.state.minutes(self.now, unit.break_until) if unit.break_until > self.now else 0.0

    def duty_left_min(self, unit: Unit) -> float:
        """Below zero on overtime."""
        ends = duty_ends(self.state, self.world, unit, self.now)
        return -inf if ends is None else self.state.minutes(self.now, ends)

    def _progress(self, unit: Unit) -> tuple[float, float]:
        """The scale of the job's length, and the odds that such a job lasts as long as this one has."""
        if unit.status == "on_scene":
            patient = self.state.patients.get(unit.patient or "")
            expected = self.scene_min(patient) if patient else self.settings.scene_min
        elif unit.status == "at_hospital":
            hospital = self.state.hospitals.get(unit.hospital or "")
            expected = hospital.handover_min if hospital else 0.0
        else:
            return 0.0, 1.0
        spent = max(self.state.minutes(unit.since, self.now), 0.0)
        done = spent / expected if spent < _FAR_OVER * expected else _FAR_OVER
        return max(SPREAD * expected, OVERRUN_SHARE * (spent - expected)), exp((1 - done) / SPREAD)

    def timelines(self, units: Iterable[Unit], stops: Sequence[int] | None = None) -> list[Timeline]:
        """Each unit's route, or just so many `stops` of it, timed."""
        units = list(units)
        routes = [u.route if stops is None else u.route[: stops[number]] for number, u in enumerate(units)]
        paths = [[self.position(u), *map(self.place, route)] for u, route in zip(units, routes, strict=True)]
        origins = [place for path in paths for place in path[:-1]]
        ends = [place for path in paths for place in path[1:]]
        legs = iter(self.travel.legs(origins, ends).tolist() if origins else ())
        return [self._timed(*each, legs) for each in zip(units, routes, paths, strict=True)]

    def _timed(
        self, unit: Unit, route: Sequence[Stop], path: list[Location], legs: Iterator[float]
    ) -> Timeline:
        there = unit.status == "on_scene" and unit.attending is not None
        going = unit.attending is not None or (
            unit.status == "transporting" and bool(route) and route[0].hospital == unit.hospital
        )
        clock = 0.0 if going else self.delay_min(unit)
        resting = self.break_left_min(unit)
        arrivals, leaves, drives = [], [clock], []
        for stop in route:
            if resting and self.state.patients[stop.patient].priority != "emergency":
                clock = max(clock, resting + self.settings.turnout_min)
            leg = next(legs)
            if there:
                leg = 0.0
            elif self.travel.paces or self.travel.speed_by_hour:
                leg = self._drive_min(leg, stop, clock, unit if going else None)
            drives.append(leg)
            arrivals.append(clock + leg + (self.queue_min(stop.hospital) if stop.hospital else 0.0))
            patient, begins = self.state.patients[stop.patient], arrivals[-1]
            if patient.booked_for > self.now and not stop.hospital:
                begins = max(begins, -self.waited(patient))
            clock = begins + (self.busy_min(unit) if there else self.stop_min(stop))
            leaves.append(clock)
            there = going = False
        return Timeline(path, arrivals, leaves, drives)

    def _drive_min(self, quiet_min: float, stop: Stop, starts: float, under_way: Unit | None) -> float:
        """A leg as it will be driven: in its manner, and at its hour."""
        if stop.hospital:
            travel = self.travel.driving("carrying")
        else:
            travel = self.travel_to(self.state.patients[stop.patient])
        if travel.speed_by_hour and 0 < starts < inf:
            travel = travel.at_hour(self.world.hour(self.state.after(self.now, starts)))
        driven = max(self.state.minutes(under_way.since, self.now), 0.0) if under_way else 0.0
        return travel.pace.rest_of(self.travel.pace.reach(quiet_min), driven)

    def in_service(self) -> list[Unit]:
        return list(filter(self.counts_on, self.state.units.values()))

    def counts_on(self, unit: Unit) -> bool:
        if unit.status == "out_of_service" or unit.leaving or unit.lapse == "silent":
            return False
        if unit.status == "en_route" and self.state.off_the_map(unit):
            return False
        return unit.id not in self.world.rostered or self.duty_left_min(unit) > -inf

    @cached_property
    def on_duty(self) -> int:
        return len(self.in_service())

    def idle(self) -> list[Unit]:
        free = [u for u in self.state.units.values() if u.status == "available" and not u.lapse]
        return [unit for unit in free if unit.idle and self.counts_on(unit)]
