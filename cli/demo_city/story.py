"""The running story in the terminal: what came in, and what the planners made of it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from goldenhour.domain.live_plan import LivePatient, LivePlan
from goldenhour.domain.record import PRIORITIES
from goldenhour.domain.state import Change, Revision

Line = tuple[str, str]  # who, and what

_NAMED = 2  # of more than this many, only a count is told
_SUMMARY_EVERY_MIN = 5.0
_PLANNERS = ("fallback", "router")


class Story:
    def __init__(self) -> None:
        self._told: int | None = None
        self._summed_up_at = 0.0
        self._closed = 0

    def lines(self, plan: LivePlan) -> Iterator[Line]:
        """What is news in this plan and in the revisions that it carries. The first only sets the scene."""
        told, self._told = self._told, plan.revision
        if told is None:
            self._summed_up_at = plan.at
            return
        latest = Revision(plan.revision, plan.at, plan.source, plan.reason, plan.changes)
        revisions = [each for each in (*plan.earlier, latest) if each.number > told]
        news = [(each.source, change) for each in revisions for change in each.changes]
        patients = {patient.id: patient for patient in plan.patients}
        opened = [patients[c.patient] for _, c in news if c.kind == "opened" and c.patient in patients]
        yield from _calls(opened)
        for planner in _PLANNERS:
            if words := _planned(plan, [change for by, change in news if by == planner]):
                why = [each.reason for each in revisions if each.source == planner == "router"]
                yield planner, f"{words} ({why[-1]})" if why and "better" in why[-1] else words
        if moves := {change.unit: change.detail for _, change in news if change.kind == "move_up"}:
            yield "coverage", "moves idle " + ", ".join(f"{unit} to {site}" for unit, site in moves.items())
        for by, change in news:
            if change.kind == "pinned":
                yield by, f"pins {change.patient} to {change.unit or change.hospital}; the plan obeys"
            elif change.kind == "backup" and getattr(patients.get(change.patient or ""), "units", 1) > 1:
                yield by, f"{change.unit} also goes to {change.patient}, as a second crew"
            elif change.kind in ("unit_added", "unit_removed"):
                yield (
                    by,
                    f"{change.unit} {'is borrowed' if change.kind == 'unit_added' else 'goes back'}",
                )
            self._closed += change.kind == "closed" and change.detail in ("treated", "delivered")
        if plan.patients and _minutes(plan, plan.at - self._summed_up_at) >= _SUMMARY_EVERY_MIN:
            self._summed_up_at = plan.at
            yield "so far", _summary(plan, self._closed)


def _calls(opened: Sequence[LivePatient]) -> Iterator[Line]:
    if len(opened) > _NAMED:
        yield "calls", f"{len(opened)} new: {_by_priority(opened)}"
    else:
        for patient in opened:
            yield "call", ", ".join(filter(None, (patient.id, patient.priority, patient.notes[:60])))


def _planned(plan: LivePlan, changes: Sequence[Change]) -> str:
    def of(kind: str) -> list[Change]:
        return list({change.patient: change for change in changes if change.kind == kind}.values())

    assigned, moved, rehoused = of("assigned"), of("moved"), of("destination")
    parts = []
    if len(assigned) > _NAMED:
        parts.append(f"finds units for {len(assigned)} patients")
    else:
        parts += [f"{each.unit} takes {each.patient}{_arrival(plan, each)}" for each in assigned]
    if len(moved) > _NAMED:
        parts.append(f"{len(moved)} patients change unit")
    else:
        parts += [f"{c.patient} goes from {c.detail} to {c.unit}" for c in moved]
    if rehoused:
        parts.append(f"a new hospital for {len(rehoused)}")
    if not parts and of("reordered"):
        parts.append("a new order of visits")
    return "; ".join(parts)


def _arrival(plan: LivePlan, change: Change) -> str:
    stops = (stop for route in plan.routes if route.ambulance == change.unit for stop in route.stops)
    minutes = next((stop.arrive_min for stop in stops if stop.patient == change.patient), None)
    return "" if minutes is None else f", there in {max(minutes, 1):.0f} min"


def _summary(plan: LivePlan, closed: int) -> str:
    waiting = {each.id: each for each in plan.patients if each.stage not in ("on_scene", "on_board")}
    free = sum(unit.status == "available" for unit in plan.units)
    words = f"{closed} treated or delivered, {len(waiting)} waiting, {free} of {len(plan.units)} units free"
    waits: dict[str, list[float]] = {priority: [] for priority in PRIORITIES}
    for stop in (stop for route in plan.routes for stop in route.stops):
        if stop.action != "dropoff" and stop.eta and (patient := waiting.get(stop.patient)):
            waits[patient.priority].append(_minutes(plan, stop.eta - patient.received))
    means = [f"{priority} {fmean(each):.0f}" for priority, each in waits.items() if each]
    return f"{words}; planned wait: {', '.join(means)} min" if means else words


def _by_priority(patients: Iterable[LivePatient]) -> str:
    counts = Counter(patient.priority for patient in patients)
    return ", ".join(f"{counts[priority]} {priority}" for priority in PRIORITIES if counts[priority])


def _minutes(plan: LivePlan, seconds: float) -> float:
    return seconds * plan.clock_speed / 60
