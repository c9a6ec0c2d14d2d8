"""Further crews for a patient, and response cars that would get there first.

A patient's first crew comes before anyone's second. So planners start from a draft with no back-up that is
only advised, and end each round with `fallback.with_backups`.
"""

from math import inf
from operator import attrgetter

from ..domain.apply.edit import Edit
from ..domain.plan import Stop
from ..domain.record import PRIORITIES
from ..domain.state import OpenPatient, State, Unit
from .outlook import Outlook

CAR_GAIN_MIN = 1.0  # how much sooner a car must arrive to be worth sending


def without_advised_backups(edit: Edit) -> None:
    state = edit.state
    for name in [name for names in state.backups.values() for name in names]:
        if not (unit := state.units[name]).attending:
            edit.set_route(name, unit.route[1:])


def crews_lacking(state: State, patient: OpenPatient) -> int:
    """How many back-ups are still wanted. A pin holds, so a pinned crew that does not answer gets one."""
    lead = state.units.get(state.unit_of.get(patient.id, ""))
    in_doubt = lead is not None and lead.lapse is not None and patient.pinned_unit is not None
    if (
        (patient.units == 1 and not in_doubt)
        or not patient.needs_crew
        or state.stage(patient.id) == "on_board"
    ):
        return 0
    helping = sum(state.units[name].lapse != "silent" for name in state.backups.get(patient.id, ()))
    lacking = patient.units - 1 - helping - len(patient.cleared)
    return max(lacking + (in_doubt and not state.with_crew(patient.id)), 0)


def advise_backups(outlook: Outlook, before: State) -> bool:
    """In the outlook's draft. A unit that was advised `before` stays so, unless another is clearly sooner.

    Returns whether that has put off any other work.
    """
    state = outlook.state
    cars = not all(map(attrgetter("seats"), state.units.values()))
    wanting = [p for p in state.patients.values() if cars or p.units > 1 or p.pinned_unit]
    wanting = [p for p in wanting if crews_lacking(state, p) or (cars and _unreached(state, p))]
    if not (wanting := list(filter(outlook.wants_crew, wanting))):
        return False
    free = [unit for unit in outlook.in_service() if unit.uncommitted and not unit.assisting]
    edit, put_off = Edit(state, outlook.now, ""), False
    for patient in sorted(wanting, key=lambda each: (PRIORITIES.index(each.priority), each.received)):
        if not free:
            break
        lacking, advised = crews_lacking(state, patient), before.backups.get(patient.id, ())
        offers = _offers(outlook, patient, free if lacking else [u for u in free if not u.seats], advised)
        chosen = offers[:lacking]
        car = next((offer for offer in offers[lacking:] if not offer[1].seats), None)
        if car and not chosen and _unreached(state, patient) and _is_worth_a_car(outlook, patient, car[0]):
            chosen.append(car)
        for _, unit in chosen:
            free.remove(unit)
            edit.set_route(unit.id, [Stop("treat", patient.id, assists=True), *unit.route])
            put_off |= bool(unit.route)
    return put_off


def _unreached(state: State, patient: OpenPatient) -> bool:
    return patient.needs_crew and patient.reached_at is None and not state.with_crew(patient.id)


def _offers(
    outlook: Outlook, patient: OpenPatient, units: list[Unit], advised: tuple[str, ...]
) -> list[tuple[float, Unit]]:
    """The units with nothing as urgent to do, soonest first."""
    state, rank = outlook.state, PRIORITIES.index(patient.priority)
    able = [
        unit
        for unit in units
        if all(PRIORITIES.index(state.patients[stop.patient].priority) > rank for stop in unit.route[:1])
        and all(stop.patient != patient.id for stop in unit.route)
        and unit.id not in (*patient.cleared, *patient.stood_down)
        and (rank == 0 or (not outlook.break_left_min(unit) and outlook.duty_left_min(unit) > 0))
    ]
    if not able or patient.location is None:
        return []
    drives = outlook.travel_to(patient).matrix([outlook.position(unit) for unit in able], [patient.location])
    offers = [
        (drive + outlook.delay_min(unit) - CAR_GAIN_MIN * (unit.id in advised), unit)
        for drive, unit in zip(drives[:, 0].tolist(), able, strict=True)
        if drive < inf
    ]
    return sorted(offers, key=lambda offer: offer[0] + CAR_GAIN_MIN * bool(offer[1].route))


def _is_worth_a_car(outlook: Outlook, patient: OpenPatient, minutes: float) -> bool:
    """Any clear gain is, for an emergency. For anyone else, only keeping the target."""
    crews = [crew for crew in outlook.state.crews(patient.id) if crew.lapse != "silent"]
    first = min(
        (
            arrival
            for crew, timeline in zip(crews, outlook.timelines(crews), strict=True)
            for stop, arrival in zip(crew.route, timeline.arrivals, strict=True)
            if stop.patient == patient.id
        ),
        default=inf,
    )
    left = (outlook.reach_target(patient) or inf) - outlook.waited(patient)
    return minutes + CAR_GAIN_MIN < first and (patient.priority == "emergency" or minutes <= left < first)
