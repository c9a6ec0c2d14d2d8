"""The live state as a routing scenario, so that the same solvers serve files and the dispatch room."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from math import inf

from msgspec.structs import replace

from ..domain.apply.edit import Edit
from ..domain.events import Proposal, RouteOffer
from ..domain.plan import Plan, Route
from ..domain.record import PRIORITIES
from ..domain.route_rules import committed_stops, turns_round
from ..domain.scenario import Ambulance, Hospital, ObjectiveKind, Patient, Scenario
from ..domain.state import OpenPatient, State, Unit, beds_taken
from .backups import without_advised_backups
from .outlook import Outlook

# What a scenario has no field for is stated as a skill or a speciality, under a name that no file can hold.
_CARRIES = "\0seats"
_BED_FOR = "\0bed for "


def fresh_draft(outlook: Outlook) -> Outlook:
    """What planning starts from: no advised back-ups, and no planned work for a crew gone off duty."""
    draft = outlook.state.draft()
    edit = Edit(draft, outlook.now, "")
    without_advised_backups(edit)
    for unit in draft.unsettled():
        if unit.id in outlook.world.rostered and outlook.duty_left_min(unit) == -inf:
            edit.unplan(unit.id, {s.patient for s in unit.route if not draft.patients[s.patient].pinned_unit})
    return outlook.on(draft)


def plannable(outlook: Outlook) -> list[Unit]:
    """A back-up is busy until it clears, and nobody knows when that will be."""
    return [u for u in outlook.candidates() if not (u.assisting or stuck(u))]


def scenario_after(
    outlook: Outlook,
    kept: Mapping[str, int],
    patients: Iterable[OpenPatient],
    kind: ObjectiveKind = "response",
    bedless: Container[str] = (),
    replanning: bool = False,
) -> Scenario:
    """Each unit in `kept` starts where that many of its stops leave it. The `bedless` are only to be reached.

    With `replanning`, the beds of those units' other stops are on offer again.
    """
    state = outlook.state
    units = [state.units[name] for name in kept]
    cars = (_CARRIES,) if any(not unit.seats for unit in units) else ()
    by_priority = any(ward.by_priority for ward in state.wards.values())
    ambulances = []
    records = [_patient(outlook, each, kind, each.id in bedless, cars, by_priority) for each in patients]
    for unit, timeline in zip(units, outlook.timelines(units, list(kept.values())), strict=True):
        if (free_at := timeline.leaves[-1]) == inf:
            continue
        aboard, place = aboard_after(unit, kept[unit.id]), timeline.places[-1]
        skills = unit.skills + cars if unit.seats else unit.skills
        resting = outlook.break_left_min(unit) or None
        ambulances.append(
            Ambulance(unit.id, place, unit.seats, free_at, None, aboard, skills, break_until_min=resting)
        )
        for name in aboard:
            rider = _patient(
                outlook, replace(state.patients[name], location=place), kind, False, (), by_priority
            )
            records.append(replace(rider, reach_by_min=None, skills=(), ambulance=None))
    present = {ambulance.id for ambulance in ambulances}
    freed = Counter(beds_taken(s for u in units for s in u.route[kept[u.id] :]) if replanning else ())
    return Scenario(
        outlook.settings.travel,
        tuple(ambulances),
        tuple(record for record in records if record.ambulance is None or record.ambulance in present),
        tuple(_hospital(outlook, each, freed[each.id], by_priority) for each in state.hospitals.values()),
        replace(outlook.settings.objective, kind=kind),
    )


def open_scenario(outlook: Outlook) -> tuple[Scenario, dict[str, int]]:
    """Everything that a planner may still change, and how many stops of each unit in it are committed."""
    state = outlook.state
    kept = {unit.id: committed_stops(state, unit) for unit in plannable(outlook)}
    patients = [
        patient
        for patient in state.patients.values()
        if outlook.wants_crew(patient)
        and (
            state.stage(patient.id) == "waiting"
            or (state.stage(patient.id) == "planned" and state.unit_of[patient.id] in kept)
        )
    ]
    bedless = {stop.patient for name in kept for stop in state.units[name].route if stop.action == "treat"}
    return scenario_after(outlook, kept, patients, state.objective, bedless, replanning=True), kept


def plan_after(state: State, kept: Mapping[str, int]) -> Plan:
    return Plan(tuple(Route(name, state.units[name].route[count:]) for name, count in kept.items()))


def aboard_after(unit: Unit, stops: int) -> tuple[str, ...]:
    aboard = dict.fromkeys(unit.on_board)
    for stop in unit.route[:stops]:
        if stop.action == "pickup":
            aboard[stop.patient] = None
        elif stop.action == "dropoff":
            del aboard[stop.patient]
    return tuple(aboard)


def empty_after(unit: Unit, stops: int) -> int:
    """How many stops, this many at least, leave the ambulance empty. The unit must not be `stuck`."""
    while aboard_after(unit, stops):
        stops += 1
    return stops


def stuck(unit: Unit) -> bool:
    """Whether someone on board has no hospital yet, or has not set off for one that has no bed."""
    if not unit.on_board:
        return False
    settled = (
        s for s in unit.route if not s.no_bed or (unit.status, unit.hospital) == ("transporting", s.hospital)
    )
    return not set(unit.on_board) <= {stop.patient for stop in settled}


def rerouted(state: State, draft: State) -> list[str]:
    return [unit.id for unit in state.changed_in(draft) if unit.route != draft.units[unit.id].route]


def proposal_between(state: State, draft: State, reason: str) -> Proposal | None:
    """The routes in which a draft differs from the state that it was made from."""
    offers = []
    for name in rerouted(state, draft):
        unit, route = state.units[name], draft.units[name].route
        offers.append(RouteOffer(name, unit.version, route, turns_round(state, unit, route)))
    return Proposal(tuple(offers), reason) if offers else None


def _hospital(outlook: Outlook, hospital: Hospital, freed: int, by_priority: bool) -> Hospital:
    state, name = outlook.state, hospital.id
    beds = max(state.beds(name) - state.booked[name] + freed, 0)
    room = (
        [each for each in PRIORITIES if (state.beds if freed else state.free_beds)(name, each)]
        if by_priority
        else ()
    )
    return replace(
        hospital,
        beds=None if beds == inf else int(beds),
        specialities=(*hospital.specialities, *(_BED_FOR + each for each in room)),
        queue_min=outlook.queue_min(name),
    )


def _patient(
    outlook: Outlook,
    patient: OpenPatient,
    kind: ObjectiveKind,
    bedless: bool,
    cars: tuple[str, ...],
    by_priority: bool,
) -> Patient:
    rides = patient.may_ride and not bedless
    assert patient.location is not None  # callers pass only those who need a crew
    waited = outlook.waited(patient)
    reach, deliver = outlook.reach_target(patient), outlook.deliver_target(patient)
    if kind == "makespan" or (kind == "survivors" and deliver is not None and patient.may_ride):
        # Here limits are hard, and a response standard that a disaster puts out of reach is no deadline.
        reach = patient.reach_within_min
    if patient.reached_at is not None:
        reach = None  # a crew has stopped the clock
    return Patient(
        patient.id,
        patient.location,
        priority=patient.priority,
        transport=rides,
        scene_min=outlook.scene_min(patient),
        reach_by_min=None if reach is None else reach - waited,
        deliver_by_min=None if deliver is None or not rides else deliver - waited,
        hospital=patient.hospital if rides else None,
        ambulance=patient.pinned_unit,
        skills=patient.skills_needed + cars if patient.may_ride else patient.skills_needed,
        specialities=(*patient.specialities, _BED_FOR + patient.priority)
        if by_priority
        else patient.specialities,
        ride_alone=patient.ride_alone,
        earliest_pickup_min=max(-waited, 0.0),
        weight=outlook.weight(patient),
    )
