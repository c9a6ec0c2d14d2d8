"""A state as people and other systems read it: stops with ETAs, flags, and a reason for everyone unserved."""

from collections.abc import Iterator, Sequence
from math import inf

from ..domain.live_plan import (
    CancelledCall,
    LiveHospital,
    LivePlan,
)
from ..domain.places import Location
from ..domain.plan import Unserved
from ..domain.route_rules import crew_fault
from ..domain.state import OpenPatient, State
from ..routing import score
from .cards import Cards, live_patient
from .flags import Flags
from .nearby import is_large
from .outlook import Outlook
from .queues import Queue
from .scenarios import fresh_draft, open_scenario, plan_after, plannable

NOT_YET_PLANNED = "waiting for a planner"
BOOKED = "booked for later: a unit is advised nearer the time"
_CANCELLED_SHOWN = 20
_QUEUE_TOLD_MIN = 5.0


def live_plan(outlook: Outlook, objective_value: float = 0.0, kept: Cards | None = None) -> LivePlan:
    state, cards = outlook.state, (kept or Cards()).of(outlook)
    planned = {stop.patient for unit in state.units.values() for stop in unit.route if not stop.assists}
    patients, flags = {each.id: each for card in cards for each in card.patients}, Flags(outlook)
    patients |= {p.id: live_patient(outlook, p, flags.of_patient(p, None)) for p in state.waiting()}
    hospitals = tuple(_hospital(outlook, name) for name in state.hospitals)
    why = _Reasons(outlook, [card.unit.location for card in cards])
    revision = state.revision
    return LivePlan(
        region=state.region,
        objective=state.objective,
        revision=revision.number,
        at=outlook.now,
        source=revision.source,
        reason=revision.reason,
        changes=revision.changes,
        routes=tuple(card.route for card in cards if card.route),
        unserved=tuple(
            Unserved(p.id, why.unserved(p)) for p in state.patients.values() if p.id not in planned
        ),
        patients=tuple(map(patients.__getitem__, state.patients)),
        units=tuple(card.unit for card in cards),
        hospitals=hospitals,
        closures=tuple(state.closures.values()),
        objective_value=objective_value,
        clock_speed=state.clock_speed,
        notices=(*filter(None, [outlook.travel.notice]), *_notices(hospitals)),
        part=1,
        parts=1,
    )


def objective_value(outlook: Outlook) -> float:
    """The region's objective over the work that can still be changed: in a large fleet, not yet begun."""
    outlook = fresh_draft(outlook)
    if is_large(outlook):
        outlook = outlook.considering([unit.id for unit in outlook.state.unsettled()])
    scenario, kept = open_scenario(outlook)
    if not scenario.patients or not scenario.ambulances:
        return 0.0
    missed, cost = score(scenario, plan_after(outlook.state, kept), outlook.travel)
    if scenario.objective.kind == "survivors":
        return len(scenario.patients) - missed
    return cost if cost < inf else 0.0


def _hospital(outlook: Outlook, name: str) -> LiveHospital:
    state = outlook.state
    each, ward, queue = state.hospitals[name], state.ward(name), outlook.queues.get(name, Queue())
    return LiveHospital(
        name,
        each.location,
        each.name,
        each.beds,
        state.booked[name],
        each.diverted,
        state.counted_at(name) if each.beds is not None or ward.by_priority else None,
        ward.old,
        ward.by_priority,
        queue.crews,
        round(queue.minutes, 1),
    )


def _notices(hospitals: Sequence[LiveHospital]) -> Iterator[str]:
    if old := [each.name or each.id for each in hospitals if each.old]:
        yield f"Bed counts are old, and no longer limit the plan: {', '.join(old)}."
    for each in hospitals:
        if each.queue_min >= _QUEUE_TOLD_MIN:
            yield f"Crews are queueing at {each.name or each.id}, which counts against sending more there."


def restorable(state: State) -> tuple[CancelledCall, ...]:
    """The latest cancelled calls, newest first. A draft has forgotten them."""
    calls: dict[str, CancelledCall] = {}
    for kept in reversed(state.cancelled.values()):
        if len(calls) == _CANCELLED_SHOWN:
            break
        patient, closed = kept.patient, state.closed.get(kept.patient.id)
        into = closed.merged_into if closed else None
        calls.setdefault(
            patient.call, CancelledCall(patient.call, patient.priority, kept.at, patient.address, into)
        )
    return tuple(calls.values())


class _Reasons:
    """Why patients are on no route. Thousands may share a reason, so each is worked out once."""

    def __init__(self, outlook: Outlook, positions: list[Location]) -> None:
        self._outlook, self._positions = outlook, positions
        self._by_needs: dict[tuple[object, ...], str | None] = {}

    def unserved(self, patient: OpenPatient) -> str:
        if patient.location is None:
            return "no usable location: supply one"
        if not patient.needs_crew:
            return "marked dead or expectant: pin a unit to send one"
        if not self._outlook.wants_crew(patient):
            return BOOKED
        aboard = patient.id in self._outlook.state.unit_of
        needs = aboard, patient.skills, patient.pinned_unit, patient.may_ride
        if needs not in self._by_needs:
            self._by_needs[needs] = self._no_hospital() if aboard else self._no_crew(patient)
        return self._by_needs[needs] or self._no_way(patient.location) or NOT_YET_PLANNED

    def _no_crew(self, patient: OpenPatient) -> str | None:
        if not self._outlook.in_service():
            return "no unit is in service"
        if any(crew_fault(unit, patient) is None for unit in plannable(self._outlook)):
            return None
        if patient.pinned_unit:
            return f"pinned to {patient.pinned_unit}, which cannot be given work now"
        return (
            "no suitable unit can be given work now: each cannot carry, is a back-up, or is held by a patient"
        )

    def _no_hospital(self) -> str | None:
        return None if self._outlook.state.hospitals else "the region has no hospital"

    def _no_way(self, place: Location) -> str | None:
        state, travel = self._outlook.state, self._outlook.travel
        if self._outlook.settings.travel.kind in ("planar", "great_circle"):
            return None
        tries = self._positions[:1], self._positions  # the first nearly always has a way
        if all(travel.matrix(units, [place]).min(initial=inf) == inf for units in tries):
            return "unreachable: no open road leads there"
        if (
            travel.matrix([place], [each.location for each in state.hospitals.values()]).min(initial=inf)
            == inf
        ):
            return "unreachable: no open road leads from there to a hospital"
        return None
