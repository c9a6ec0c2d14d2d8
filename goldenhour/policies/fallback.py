"""The planner of last resort: greedy, most urgent first. It needs no compiler and no OR-Tools."""

from collections.abc import Callable
from itertools import chain
from math import inf

from ..domain.apply.edit import Edit
from ..domain.apply.hospitals import release_lost_beds
from ..domain.events import Proposal
from ..domain.plan import Stop
from ..domain.record import PRIORITIES
from ..domain.route_rules import committed_stops
from ..domain.state import OpenPatient, State, Unit
from ..routing.solving import solve_live
from .backups import advise_backups
from .beds import Beds
from .calm import surcharges_for
from .nearby import ill_served, narrowed
from .outlook import Outlook, World
from .scenarios import empty_after, fresh_draft, plannable, proposal_between, scenario_after
from .take_over import take_over

_NEW_S = 1.0  # in a large fleet, such an emergency does not wait while other plans are looked over


def propose(state: State, world: World, now: float) -> Proposal | None:
    """Plan each emergency at once, and anyone else whom the router has left past the grace period."""
    outlook = fresh_draft(Outlook(state, world, now))
    _leave_closed_roads(outlook, Edit(outlook.state, now, ""))

    def due(patient: OpenPatient) -> bool:
        return patient.id in state.unit_of or due_at(state, world, patient) <= now

    waiting = list(filter(due, outlook.state.waiting()))
    pressed = any(each.priority == "emergency" and now - each.received < _NEW_S for each in waiting)
    outlook = narrowed(outlook, waiting if pressed else chain(waiting, ill_served(outlook)))
    complete(outlook, due)
    take_over(outlook)
    return with_backups(outlook, state, "most urgent first")


def with_backups(outlook: Outlook, state: State, reason: str) -> Proposal | None:
    """The outlook's draft as a proposal, once back-ups are advised and the work they put off is handed on."""
    if advise_backups(outlook, state):
        take_over(outlook)
    return proposal_between(state, outlook.state, reason)


def due_at(state: State, world: World, patient: OpenPatient) -> float:
    """When the fallback stops waiting for the router to plan this patient."""
    if patient.priority == "emergency" or patient.pinned_unit or patient.hospital:
        return 0.0
    # In step, so that a stream of calls makes a few proposals a second, and not one each.
    beat = world.settings.dispatch.grace_s / state.clock_speed / 2
    return (patient.received // beat + 2) * beat if beat else 0.0


def complete(
    outlook: Outlook, due: Callable[[OpenPatient], bool] = lambda _: True, last: bool = False
) -> None:
    """Give every due patient in the outlook's draft a unit, and a bed if there is one to give.

    Each goes ahead of less urgent work, or with `last` behind all that is planned.
    """
    state = outlook.state
    edit = Edit(state, outlook.now, "")
    Beds(outlook, edit).find_missing()
    for priority in PRIORITIES:
        waiting = [p for p in state.waiting() if p.priority == priority and outlook.wants_crew(p) and due(p)]
        if not waiting:
            continue
        if any(state.free_beds(name, priority) for name in state.hospitals):
            waiting = _insert(outlook, edit, waiting, last, bedless=False)
            release_lost_beds(edit)  # a scenario does not count beds by priority
        if waiting and outlook.considered is not None:  # none of the nearest has a way there, or a bed
            outlook = outlook.considering(None)
            waiting = _insert(outlook, edit, waiting, last, bedless=False)
            release_lost_beds(edit)
        if waiting:
            # Nobody goes without a crew for want of a bed. They may then take that of someone less urgent.
            _insert(outlook, edit, waiting, last, bedless=True)
            Beds(outlook, edit).find_missing()


def _insert(
    outlook: Outlook, edit: Edit, patients: list[OpenPatient], last: bool, bedless: bool
) -> list[OpenPatient]:
    """Plan patients of one priority; return those left over."""
    state = outlook.state
    if patients and (units := plannable(outlook)):
        rank = PRIORITIES.index(patients[0].priority)
        kept = {unit.id: len(unit.route) if last else _place_in_queue(state, unit, rank) for unit in units}
        scenario = scenario_after(outlook, kept, patients, bedless=state.patients if bedless else ())
        prices = surcharges_for(outlook, patients, kept)._replace(next_job={})
        for route in solve_live(scenario, prices, method="greedy", travel=outlook.travel).routes:
            if route.stops:
                old, at = state.units[route.ambulance].route, kept[route.ambulance]
                stops = [Stop(stop.action, stop.patient, stop.hospital) for stop in route.stops]
                edit.set_route(route.ambulance, [*old[:at], *stops, *old[at:]])
    return [patient for patient in patients if patient.id not in state.unit_of]


def _place_in_queue(state: State, unit: Unit, rank: int) -> int:
    """After the committed stops and all as urgent, once the ambulance is empty."""
    at = committed_stops(state, unit)
    for position in range(len(unit.route), at, -1):
        if PRIORITIES.index(state.patients[unit.route[position - 1].patient].priority) <= rank:
            at = position
            break
    return empty_after(unit, at)


def _leave_closed_roads(outlook: Outlook, edit: Edit) -> None:
    """Unplan whoever a route can no longer get to. A crew is turned round only where the region allows it."""
    state = outlook.state
    if not state.closures:
        return
    for name in state.units:
        for _ in state.units[name].route:  # each turn mends a stop
            unit = state.units[name]
            arrivals = outlook.timelines([unit])[0].arrivals
            if inf not in arrivals:
                break
            at = arrivals.index(inf)
            patient = state.patients[unit.route[at].patient]
            if at < committed_stops(state, unit) and (
                not state.roster.redirect or patient.pinned_unit or unit.assisting
            ):
                break
            if patient.id in unit.on_board:
                edit.unplan(name, {patient.id})
                Beds(outlook, edit).find_missing()
                if all(
                    stop.patient != patient.id for stop in state.units[name].route
                ):  # no hospital can be reached: keep the last that could
                    edit.set_route(name, unit.route)
                if outlook.timelines([state.units[name]])[0].arrivals[at] == inf:
                    break
            elif unit.route[at].action == "dropoff":
                edit.unbook(name, {patient.id})
                edit.repair(name)
            else:
                edit.take_off(patient.id)
