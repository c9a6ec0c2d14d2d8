"""The one rule by which the fallback changes a plan that is already made.

The router applies it to its own plans before it judges them, so that the two never undo each other.
"""

from math import inf

from ..domain.apply.edit import Edit
from ..domain.plan import Stop
from ..domain.record import PRIORITIES
from ..domain.route_rules import crew_fault
from ..domain.state import OpenPatient, State, Unit
from .calm import change_min
from .outlook import Outlook
from .scenarios import plannable

TAKE_OVER_MIN = 5.0  # smaller gains are the router's to weigh
DOUBT_MIN = 5.0  # an emergency waits for a busy crew only if that looks quicker by this much
_TRIED_PER_FREE_UNIT = 4


def take_over(outlook: Outlook) -> None:
    """Give queued patients to free units that have nothing as urgent to do, and would be there sooner."""
    while _one_round(outlook):
        pass


def _one_round(outlook: Outlook) -> bool:
    state = outlook.state
    if not state.unsettled():
        return False
    free = [unit for unit in plannable(outlook) if _is_free(state, unit)]
    ranks = {unit.id: _first_rank(state, unit) for unit in free}
    queued = _queued(outlook, max(ranks.values(), default=0))[: _TRIED_PER_FREE_UNIT * len(free)]
    if not queued:
        return False
    places = [outlook.position(unit) for unit in free]
    edit, moved = Edit(state, outlook.now, ""), False
    for rank, minus_arrival, name, job_min in queued:
        patient, holder = state.patients[name], state.units[state.unit_of[name]]
        drives = (
            outlook.travel_to(patient).matrix(places, [outlook.place(Stop("treat", name))])[:, 0].tolist()
        )
        able = (
            (drive + outlook.delay_min(unit), unit.id)
            for drive, unit in zip(drives, free, strict=True)
            if rank < ranks[unit.id]
            and crew_fault(unit, patient) is None
            and unit.id not in patient.stood_down
            and (
                rank == 0
                or (not outlook.break_left_min(unit) and _ends_in_time(outlook, unit, drive + job_min))
            )
        )
        arrival, taker = min(able, default=(inf, ""))
        if max(arrival, -outlook.waited(patient)) + _margin(outlook, holder, patient) < -minus_arrival:
            trip = [stop for stop in holder.route if stop.patient == name]
            edit.take_off(name)
            edit.set_route(taker, [*trip, *state.units[taker].route])
            ranks[taker], moved = -1, True
    return moved


def _ends_in_time(outlook: Outlook, unit: Unit, job_min: float) -> bool:
    return not outlook.settings.dispatch.overrun_min or job_min <= outlook.duty_left_min(unit)


def _queued(outlook: Outlook, above_rank: int) -> list[tuple[int, float, str, float]]:
    """Those more urgent than this who face a long wait, most pressing first, and how long each job takes."""
    state = outlook.state
    busy = [u for u in state.unsettled() if above_rank and (outlook.considers(u) or not outlook.counts_on(u))]
    busy = [u for u in busy if any(s.action != "dropoff" and s.patient != u.attending for s in u.route)]
    queued = []
    for unit, timeline in zip(busy, outlook.timelines(busy), strict=True):
        done = {stop.patient: leaves for stop, leaves in zip(unit.route, timeline.leaves[1:], strict=True)}
        for stop, arrival in zip(unit.route, timeline.arrivals, strict=True):
            if stop.action == "dropoff" or stop.assists or stop.patient == unit.attending:
                continue
            patient = state.patients[stop.patient]
            # The other objectives queue patients on purpose, for as long as their targets allow.
            if state.objective != "response" and not unit.lapse:
                target = outlook.reach_target(patient)
                if target is None or outlook.waited(patient) + arrival <= target:
                    continue
            rank = PRIORITIES.index(patient.priority)
            if rank < above_rank and arrival > _margin(outlook, unit, patient):
                queued.append(
                    (rank, -arrival, patient.id, done[patient.id] - arrival if arrival < inf else 0.0)
                )
    return sorted(queued)


def _margin(outlook: Outlook, holder: Unit, patient: OpenPatient) -> float:
    """How much sooner a free unit must arrive. An emergency is not left to a guess at when a job ends."""
    state = outlook.state
    if patient.priority == "emergency" and state.objective == "response" and not _is_free(state, holder):
        return -DOUBT_MIN
    return max(TAKE_OVER_MIN, change_min(outlook, patient))


def _is_free(state: State, unit: Unit) -> bool:
    return unit.uncommitted and not (unit.route and state.objective != "response")


def _first_rank(state: State, unit: Unit) -> int:
    return PRIORITIES.index(state.patients[unit.route[0].patient].priority) if unit.route else len(PRIORITIES)
