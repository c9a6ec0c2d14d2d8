"""The searching planner. `search` may see an old state; `propose` fits its result to the newest."""

from collections.abc import Container
from random import Random
from threading import Event
from time import monotonic
from typing import NamedTuple

from msgspec.structs import replace

from ..domain.apply.edit import Edit
from ..domain.apply.hospitals import release_lost_beds
from ..domain.errors import InputError
from ..domain.events import Proposal
from ..domain.plan import Plan, Stop
from ..domain.route_rules import committed_stops
from ..domain.scenario import Scenario
from ..domain.state import State, Unit
from ..routing.scoring import standing
from ..routing.solving import solve_live
from .appraisal import expected_cost
from .calm import SMALLEST_GAIN, price_of, surcharges_for
from .fallback import complete, with_backups
from .nearby import has_units_to_spare, narrowed, unreached, worth_a_look
from .outlook import Outlook, World
from .rematch import rematch
from .scenarios import fresh_draft, open_scenario, plan_after, plannable, rerouted
from .take_over import take_over


class Effort(NamedTuple):
    """Services give `seconds`. The simulator gives `iterations`, so that its runs repeat.

    With `units`, only so many are searched, drawn by the seed: a change to few routes is less soon stale.
    """

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    stop: Event | None = None
    units: int | None = None


class Found(NamedTuple):
    """A search's plan for what was uncommitted in `state`. `notice` says why `lns` stood in."""

    state: State
    plan: Plan
    notice: str | None = None


def search(state: State, world: World, now: float, effort: Effort) -> Found | None:
    """None where every patient can have a unit of their own, since re-matching then finds the best."""
    started = monotonic()
    if has_units_to_spare(outlook := Outlook(state, world, now)):
        return None
    outlook = fresh_draft(outlook)
    outlook = narrowed(outlook, unreached(outlook.state))
    if effort.units is not None and len(units := plannable(outlook)) > effort.units:
        outlook = outlook.considering([unit.id for unit in Random(effort.seed).sample(units, effort.units)])
    state = outlook.state
    scenario, kept = open_scenario(outlook)
    if not scenario.patients or not scenario.ambulances:
        return Found(state, plan_after(state, kept))
    patients = [state.patients[patient.id] for patient in scenario.patients]
    prices, start = surcharges_for(outlook, patients, kept), plan_after(state, kept)

    def solved(scenario: Scenario, method: str) -> Plan:
        return solve_live(
            scenario,
            prices,
            method=method,
            time_limit=effort.seconds and max(started + effort.seconds - monotonic(), effort.seconds / 2),
            iterations=effort.iterations,
            seed=effort.seed,
            travel=outlook.travel,
            start=start,
            stop=effort.stop,
        )

    method = world.settings.dispatch.method
    try:
        return Found(state, solved(_in_pairs(scenario) if method == "sa" else scenario, method))
    except InputError as error:
        return Found(state, solved(scenario, "lns"), f"lns stands in, as {str(error).partition(';')[0]}")


def _in_pairs(scenario: Scenario) -> Scenario:
    """`sa` gives each unit two patients at most. Any others are queued behind them afterwards."""
    return replace(scenario, ambulances=tuple(replace(each, max_patients=2) for each in scenario.ambulances))


def propose(
    state: State, world: World, now: float, found: Found | None = None, since: State | None = None
) -> Proposal | None:
    """The plan found, plus whoever arrived meanwhile, if that gains enough to be worth the disturbance.

    Then, with or without a search, units are re-matched to their next calls. A large fleet is looked at
    only where it has changed `since` an earlier state.
    """
    outlook = fresh_draft(Outlook(state, world, now))
    outlook = narrowed(outlook, worth_a_look(outlook, None if found else since))
    best, reason = outlook.state.draft(), "planned the waiting patients"
    complete(outlook.on(best))
    take_over(outlook.on(best))
    if found is not None:
        searched = _fitted(outlook, found)
        if gain := _gain(outlook, best, searched):
            best, reason = searched, f"better plan for {state.objective}: {gain}"
            reason += f" ({found.notice})" if found.notice else ""
    if (rematched := rematch(outlook.on(best))) is not best:
        best, reason = rematched, "re-matched units to calls, for a quicker response"
    return with_backups(outlook.on(best), state, reason)


def _fitted(outlook: Outlook, found: Found) -> State:
    searched = outlook.on(_fit(outlook, found))
    # Whoever a search for survivors left out would be late anyway, and must not delay the rest.
    triaged = found.state.patients if outlook.state.objective == "survivors" else {}
    complete(searched, lambda patient: patient.id not in triaged)
    complete(searched, last=True)
    take_over(searched)
    return searched.state


def _gain(outlook: Outlook, plain: State, searched: State) -> str | None:
    """In words, if it is enough."""
    if not (changed := rerouted(plain, searched)):
        return None
    scenario, kept = open_scenario(outlook.on(plain))
    (missed_before, before), (missed, after) = (
        standing(scenario, plan_after(each, kept), outlook.travel) for each in (plain, searched)
    )
    if missed != missed_before:
        return f"{max(sum(missed_before) - sum(missed), 1)} more served" if missed < missed_before else None
    if plain.objective == "response":
        gain = expected_cost(outlook.on(plain), changed) - expected_cost(outlook.on(searched), changed)
    else:
        gain = before - after
    # A patient who has only now been given a unit can be given another for nothing.
    enough = gain > price_of(outlook, searched) - price_of(outlook, plain) + SMALLEST_GAIN
    return _saving(before, before - gain) if enough else None


def _saving(before: float, after: float) -> str:
    return f"cost down {1 - after / before:.1%}" if 0 < before < float("inf") else "a way round a closure"


def _fit(outlook: Outlook, found: Found) -> State:
    """A draft of the outlook's state with the routes found, less whatever facts have overtaken."""
    state, draft = outlook.state, outlook.state.draft()
    edit = Edit(draft, outlook.now, "")
    searched = {route.ambulance: route.stops for route in found.plan.routes}
    units = {unit.id: unit for unit in plannable(outlook) if unit.id in searched}
    routes = {
        name: _fit_route(state, found.state, unit, searched[name], units) for name, unit in units.items()
    }
    for name, route in routes.items():
        edit.set_route(name, route)
        edit.repair(name)
    release_lost_beds(edit)
    return draft


def _fit_route(
    state: State, seen: State, unit: Unit, stops: tuple[Stop, ...], searched: Container[str]
) -> list[Stop]:
    head = unit.route[: committed_stops(state, unit)]
    riders = {*unit.on_board, *(stop.patient for stop in head if stop.action == "pickup")}
    riders -= {stop.patient for stop in head if stop.action == "dropoff"}

    def still_holds(stop: Stop) -> bool:
        if stop.patient in riders:
            return stop.action == "dropoff"
        patient, then = state.patients.get(stop.patient), seen.patients.get(stop.patient)
        if (
            patient is None
            or then is None
            or (patient.priority, patient.location) != (then.priority, then.location)
        ):
            return False
        stage = state.stage(stop.patient)
        return stage == "waiting" or (stage == "planned" and state.unit_of[stop.patient] in searched)

    tail = [Stop(stop.action, stop.patient, stop.hospital) for stop in stops if still_holds(stop)]
    riders -= {stop.patient for stop in tail}
    return [*head, *(stop for stop in unit.route if stop.hospital and stop.patient in riders), *tail]
