"""Re-matching units to their next calls, which is the only way that the router turns a crew round.

An assignment problem suggests the changes. The region's objective judges them, as it does the search's.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..domain.apply.edit import Edit
from ..domain.places import Location
from ..domain.plan import Stop
from ..domain.record import PRIORITIES
from ..domain.route_rules import committed_stops, crew_fault
from ..domain.state import State, Unit
from ..travel import Minutes
from .appraisal import delivery_cost, expected_cost, wait_cost
from .calm import leaving_price, matching_price, next_job_price, overtime_price, price_of
from .nearby import planned_for
from .outlook import Outlook
from .reserve import reserve_values
from .scenarios import empty_after, plannable, rerouted
from .take_over import DOUBT_MIN, take_over

Trip = tuple[Stop, ...]

_GROUPS_JUDGED = 3  # the rest wait for the next round
_MOST_A_UNIT = 2  # planned patients. Beyond it, who goes next matters less than the order of them all
_MOBILE = ("available", "en_route")
_RULED_OUT = 1e15


class _Opening(NamedTuple):
    """A place near the head of a route: the trip now in it, if any, and when and where it would start."""

    unit: Unit
    position: int
    trip: Trip
    starts: float
    place: Location
    resting: float
    duty_left: float


def rematch(outlook: Outlook) -> State:
    """A draft with the better matches, or the outlook's own state if there are none."""
    state = outlook.state
    if state.objective != "response" or outlook.considered == [] or not _could_help(outlook):
        return state
    openings = _openings(outlook)
    held = [number for number, opening in enumerate(openings) if opening.trip]
    if not held:
        return state
    reserve = reserve_values(outlook)
    costs = _costs(outlook, openings, held)
    costs += [0.0 if each.position else reserve.get(each.unit.id, 0.0) for each in openings]
    matched = linear_sum_assignment(costs)[1].tolist()
    saved = {old: costs[row, old] - costs[row, matched[row]] for row, old in enumerate(held)}
    moves = {old: new for old, new in zip(held, matched, strict=True) if old != new}
    groups = sorted(_groups(openings, moves), key=lambda group: -sum(saved[old] for old in group))
    for group in groups[:_GROUPS_JUDGED]:
        touched = {openings[number].unit.id for old in group for number in (old, moves[old])}
        possible = all(costs[held.index(old), moves[old]] < _RULED_OUT for old in group)
        if possible and all(state.units[name].route is outlook.state.units[name].route for name in touched):
            trial = _moved(state, openings, {old: moves[old] for old in group}, touched)
            take_over(outlook.on(trial))
            if _is_better(outlook.on(state), trial, reserve):
                state = trial
    return state


def _could_help(outlook: Outlook) -> bool:
    """Ordering a backlog is the search's work. There a crew is turned only for someone more urgent."""
    state = outlook.state
    if len(state.unit_of) <= _MOST_A_UNIT * len(state.units):
        return any(planned_for(state, unit) for unit in state.unsettled()) or _another_is_nearer(outlook)

    def rank(patient: str) -> int:
        return PRIORITIES.index(state.patients[patient].priority)

    going_to = [rank(unit.route[0].patient) for unit in state.units.values() if _may_turn(outlook, unit)]
    least = max(going_to, default=0)
    return least > 0 and any(rank(name) < least and state.stage(name) == "planned" for name in state.unit_of)


def _another_is_nearer(outlook: Outlook) -> bool:
    """Than some crew that is on its way."""
    units = outlook.candidates()
    going = [number for number, unit in enumerate(units) if _may_turn(outlook, unit)]
    if not going:
        return False
    others = [n for n, unit in enumerate(units) if unit.status != "transporting" and not unit.attending]
    places = [outlook.position(units[number]) for number in going + others]
    drives = outlook.travel.matrix(places, [outlook.place(units[number].route[0]) for number in going])
    return bool((drives.min(axis=0) < drives.diagonal()).any()) or any(units[n].lapse for n in going)


def _may_turn(outlook: Outlook, unit: Unit) -> bool:
    state = outlook.state
    return (
        state.roster.redirect
        and unit.status == "en_route"
        and unit.attending is not None
        and not (unit.on_board or unit.assisting or unit.leaving)
        and state.patients[unit.attending].pinned_unit is None
        and state.patients[unit.attending].needs_crew
        and unit.redirects < outlook.settings.dispatch.redirects_per_call
    )


def _fixed_stops(outlook: Outlook, unit: Unit) -> int:
    return 0 if _may_turn(outlook, unit) else committed_stops(outlook.state, unit)


def _trip_at(route: Trip, position: int) -> Trip | None:
    """One patient's stops; none at the route's end. Patients who share a ride are left to the search."""
    trip = route[position : position + 2]
    if not trip or trip[0].action == "treat":
        return trip[:1]
    return trip if trip[-1].patient == trip[0].patient else None


def _openings(outlook: Outlook) -> list[_Opening]:
    """Each unit's next job, and the one after it if the crew can be turned from the first."""
    found: list[tuple[Unit, int, Trip]] = []
    for unit in plannable(outlook):
        position = empty_after(unit, _fixed_stops(outlook, unit))
        if (trip := _trip_at(unit.route, position)) is not None:
            found.append((unit, position, trip))
            if _may_turn(outlook, unit) and (second := _trip_at(unit.route, len(trip))):
                found.append((unit, len(trip), second))
    timelines = outlook.timelines([each[0] for each in found], [each[1] for each in found])
    return [
        _Opening(
            unit,
            position,
            trip,
            timeline.leaves[-1] if position else outlook.delay_min(unit),
            timeline.places[-1],
            outlook.break_left_min(unit),
            outlook.duty_left_min(unit),
        )
        for (unit, position, trip), timeline in zip(found, timelines, strict=True)
    ]


def _costs(outlook: Outlook, openings: list[_Opening], held: list[int]) -> Minutes:
    """[trip, opening]: an estimate of the cost, with the price of the change."""
    state = outlook.state
    places, names = [each.place for each in openings], np.array([each.unit.id for each in openings])
    free_at, resting, duty_left = np.array([(e.starts, e.resting, e.duty_left) for e in openings]).T
    behind = np.array([_weight_behind(outlook, each) for each in openings])
    doubt = DOUBT_MIN * np.array([e.position > 0 or e.unit.status not in _MOBILE for e in openings])
    cars = any(not each.unit.seats for each in openings)
    costs = np.empty((len(held), len(openings)))
    for row, number in enumerate(held):
        own = openings[number]
        patient, scene = state.patients[own.trip[0].patient], outlook.place(own.trip[0])
        emergency = patient.priority == "emergency"
        drives = outlook.travel_to(patient).matrix(places, [scene])[:, 0].copy()
        starts = free_at.copy() if emergency else np.maximum(free_at, resting)
        if own.position == 0 and own.unit.attending:  # it is on its way already
            starts[number], drives[number] = 0.0, outlook.timelines([own.unit], [1])[0].drives[0]
        no_way = starts + drives == inf
        starts[no_way] = drives[no_way] = 0.0
        minutes = wait_cost(outlook, patient, starts, drives) + emergency * doubt
        job = outlook.scene_min(patient)
        if (drop := own.trip[-1]).hospital is not None:
            ride = outlook.travel.driving("carrying").minutes(scene, outlook.place(drop))
            job += outlook.queue_min(drop.hospital) + (ride if ride < inf else 0.0)
            minutes += delivery_cost(outlook, patient, starts + drives + job)
            job += outlook.stop_min(drop)
        cost = outlook.weight(patient) * minutes + outlook.settings.objective.drive_weight * drives
        cost += behind * (drives + job) + leaving_price(outlook, patient) * (names != own.unit.id)
        if not emergency:
            cost += overtime_price(outlook) * (starts + drives + job > duty_left)
        for name in {*patient.former_units, *patient.stood_down}:
            cost[names == name] += matching_price(outlook, patient, name)
        if own.position == 0:
            cost[number] -= next_job_price(outlook, own.unit)
        if own.unit.attending == patient.id and patient.reached_at:  # nobody is sent back in its place
            no_way |= [each is not own and patient.was_left_by(each.unit.id) for each in openings]
        if patient.skills or patient.pinned_unit or cars:
            no_way |= [each is not own and crew_fault(each.unit, patient) is not None for each in openings]
        costs[row] = np.where(no_way, _RULED_OUT, cost)
    return costs


def _weight_behind(outlook: Outlook, opening: _Opening) -> float:
    later = opening.unit.route[opening.position + len(opening.trip) :]
    weight_of, patients = outlook.settings.objective.weight_of, outlook.state.patients
    return sum(weight_of(patients[stop.patient].priority) for stop in later if stop.action != "dropoff")


def _groups(openings: list[_Opening], moves: dict[int, int]) -> list[list[int]]:
    """The moves, in groups that share no unit and so can be taken or left on their own."""
    groups: list[tuple[set[str], list[int]]] = []
    for old, new in moves.items():
        units, members = {openings[old].unit.id, openings[new].unit.id}, [old]
        for other in [group for group in groups if group[0] & units]:
            groups.remove(other)
            units, members = units | other[0], members + other[1]
        groups.append((units, members))
    return [members for _, members in groups]


def _moved(state: State, openings: list[_Opening], moves: dict[int, int], units: set[str]) -> State:
    trial = state.draft()
    trips = dict.fromkeys(moves, Trip()) | {new: openings[old].trip for old, new in moves.items()}
    routes = {name: list(state.units[name].route) for name in sorted(units)}
    for number in sorted(trips, reverse=True):  # a unit's later opening first, so that positions hold
        unit, position, old, *_ = openings[number]
        routes[unit.id][position : position + len(old)] = trips[number]
    edit = Edit(trial, 0.0, "")
    for name, route in routes.items():
        edit.set_route(name, route)
    return trial


def _is_better(outlook: Outlook, trial: State, reserve: dict[str, float]) -> bool:
    """Of two plans for the same patients."""
    changed = rerouted(outlook.state, trial)
    after = expected_cost(outlook.on(trial), changed) + price_of(outlook, trial)
    after += sum(
        reserve.get(n, 0.0) * (bool(trial.units[n].route) - bool(outlook.state.units[n].route))
        for n in changed
    )
    return bool(changed) and after < expected_cost(outlook, changed)
