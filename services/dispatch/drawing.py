"""One region's newest plan, and what has happened since the last."""

import asyncio
import time
from collections import Counter, deque
from math import inf
from typing import get_args

from msgspec.structs import replace

from goldenhour.domain.events import Event, UnitStatus
from goldenhour.domain.live_plan import CancelledCall, LivePlan
from goldenhour.domain.record import PRIORITIES
from goldenhour.domain.state import Revision, State
from goldenhour.policies.cards import Cards, are_kept
from goldenhour.policies.flags import UNIT_FLAGS
from goldenhour.policies.outlook import Outlook, World
from goldenhour.policies.publishing import live_plan, objective_value, restorable

from ..runtime import metrics
from .advice import Advice
from .messages import Encoded, Encoder

_CALL_TO_PLAN = metrics.seconds(
    "call_to_plan_seconds",
    "From a call being stored to the first plan with a unit for it.",
    "region",
    "priority",
)
_WAITING = metrics.gauge("waiting_patients", "Open patients whom no crew has reached.", "region", "priority")
_UNPLANNED = metrics.gauge("unplanned_patients", "Open patients on no route.", "region", "priority")
_LATE = metrics.gauge("late_patients", "Patients whose planned time misses a target.", "region", "priority")
_OBJECTIVE = metrics.gauge("objective", "The objective's value for the uncommitted work.", "region")
_REVISION = metrics.gauge("plan_revision", "The newest revision.", "region")
_UNITS = metrics.gauge("units", "Units by status.", "region", "status")
_BEDS = metrics.gauge(
    "free_beds", "Beds not yet booked: 0 if diverting, +Inf with no limit.", "region", "hospital"
)
_FLAGGED = metrics.gauge(
    "flagged_patients", "Open patients with a flag that asks for a person.", "region", "priority", "flag"
)
_UNIT_FLAGS = metrics.gauge(
    "flagged_units", "Units with each flag, on a break, or borrowed.", "region", "flag"
)
_BACKUPS = metrics.gauge("backups", "Units advised or sent as a further crew.", "region")
_OLD_COUNT = metrics.gauge("bed_count_old", "1 if the count no longer binds.", "region", "hospital")
_QUEUE = metrics.gauge("hospital_queue_seconds", "The wait that queueing crews add.", "region", "hospital")
_UNIT_CHANGES = metrics.counter("unit_changes", "Times that a patient was given another unit.", "region")

# Any other flag of a patient is a sender's own text, which may not become a label.
_PATIENT_FLAGS = (
    "not_acknowledged", "crew_overdue", "needs_backup", "no_hospital", "no_location", "left_on_scene",
    "address_changed", "moved_on_board", "number_reused", "urgent_duplicate_cancelled", "nearer_unit_free",
)  # fmt: skip
_STATUSES = get_args(UnitStatus)
_RECENT = 200
_CARDS_AT_ONCE = 5
_ANSWER_S = 0.3
_READ_WITHIN_S = 10.0
_UNPUBLISHED = 20_000


class Drawing:
    def __init__(self, world: World) -> None:
        self.world = world
        self.plan: LivePlan | None = None
        self.measured: LivePlan | None = None
        self.published = 0
        self.unpublished: deque[Revision] = deque(maxlen=_UNPUBLISHED)
        self.proposed = asyncio.Event()  # a planner has answered
        self.urgent = asyncio.Event()  # an emergency has a new unit
        self.urgent_revision = 0
        self.publishing = asyncio.Lock()
        self.redrawn = asyncio.Event()
        self._recent: deque[Revision] = deque(maxlen=_RECENT)
        self._unanswered: dict[str, float] = {}
        self._cards, self._encoder = Cards(), Encoder()
        self._encoded: tuple[LivePlan, Encoded] | None = None
        self._read_at = self._emergency_at = -inf
        self._advice = Advice(world.region.id)
        self._busy = asyncio.Lock()
        self._value = 0.0
        self._hospitals: set[str] = set()
        _UNIT_CHANGES.labels(world.region.id)
        for priority in PRIORITIES:
            _CALL_TO_PLAN.labels(world.region.id, priority)

    def note(self, state: State, event: Event, revision: Revision, count: bool) -> None:
        self._recent.append(revision)
        self.unpublished.append(revision)
        self._advice.note(state, event, revision, count)
        if event.routes_proposed:
            self.proposed.set()
        for change in revision.changes:
            if change.kind == "moved" and count:
                _UNIT_CHANGES.labels(state.region).inc()
            patient = state.patients.get(change.patient or "")
            if change.kind == "closed":
                self._unanswered.pop(change.patient or "", None)
            elif (
                patient and change.kind == "opened" and patient.location is not None and not patient.is_booked
            ):
                self._unanswered[patient.id] = event.logged
                if patient.priority == "emergency":
                    self._emergency_at = time.monotonic()
            elif patient and change.kind == "assigned" and patient.priority == "emergency":
                self.urgent.set()
                self.urgent_revision, self._emergency_at = revision.number, -inf

    async def draw(self, state: State, max_age_s: float = 0.0) -> LivePlan:
        """The plan with fresh ETAs, unless the last is of this revision and young enough."""
        async with self._busy:
            plan = self.plan
            if not (plan and plan.revision == state.revision.number and time.time() - plan.at < max_age_s):
                outlook = Outlook(state.draft(), self.world, time.time())
                cancelled = restorable(state)
                self.plan = plan = await asyncio.to_thread(self._drawn, outlook, cancelled)
                self.redrawn.set()
                self.redrawn = asyncio.Event()
            return plan

    def _drawn(self, outlook: Outlook, cancelled: tuple[CancelledCall, ...]) -> LivePlan:
        plan = replace(live_plan(outlook, self._value, self._cards), cancelled=cancelled)
        if self._is_read():
            self._encoded = plan, self._encoder.encoded(plan)
        return plan

    def _is_read(self) -> bool:
        return time.monotonic() < self._read_at + _READ_WITHIN_S

    @property
    def awaits_a_unit(self) -> bool:
        """Whether an emergency has just come in, whose plan should find the way clear."""
        return self.urgent.is_set() or time.monotonic() < self._emergency_at + _ANSWER_S

    async def freshen(self, state: State) -> bool:
        """A few cards at a time, so that an urgent plan never waits long. Whether there may be more."""

        def work(outlook: Outlook) -> int:
            cards = self._cards.freshen(outlook, _CARDS_AT_ONCE)
            if self._is_read():
                self._encoder.prepare(cards)
            return len(cards)

        if self.awaits_a_unit:
            return True
        async with self._busy:
            outlook = Outlook(state.draft(), self.world, time.time())
            return are_kept(outlook) and await asyncio.to_thread(work, outlook) == _CARDS_AT_ONCE

    async def encoded(self, plan: LivePlan) -> Encoded:
        """Shared by all its readers."""
        self._read_at = time.monotonic()
        if (known := self._encoded) is None or known[0] is not plan:
            async with self._busy:
                if (known := self._encoded) is None or known[0] is not plan:
                    known = self._encoded = plan, await asyncio.to_thread(self._encoder.encoded, plan)
        return known[1]

    def between(self, seen: int, plan: LivePlan) -> list[Revision]:
        return [each for each in self._recent if seen < each.number < plan.revision]

    def answered(self, plan: LivePlan, count: bool) -> None:
        """The plan is out. Only the replica that owns the region counts, so that sums over replicas hold."""
        self._advice.published(plan)
        now = time.time()
        for patient in plan.patients if self._unanswered else ():
            if patient.ambulance and (logged := self._unanswered.pop(patient.id, None)) and count:
                _CALL_TO_PLAN.labels(plan.region, patient.priority).observe(now - logged)

    async def measure(self, state: State, plan: LivePlan) -> None:
        self._value = await asyncio.to_thread(
            objective_value, Outlook(state.draft(), self.world, time.time())
        )
        region, self.measured = plan.region, plan
        _OBJECTIVE.labels(region).set(self._value)
        _REVISION.labels(region).set(plan.revision)
        unplanned = {each.patient for each in plan.unserved}
        for priority in PRIORITIES:
            patients = [
                patient
                for patient in plan.patients
                if patient.priority == priority and "booked" not in patient.flags
            ]
            _WAITING.labels(region, priority).set(
                sum(p.stage not in ("on_scene", "on_board") for p in patients)
            )
            _UNPLANNED.labels(region, priority).set(sum(p.id in unplanned for p in patients))
            _LATE.labels(region, priority).set(sum("late" in p.flags for p in patients))
            of_patients = Counter(flag for patient in patients for flag in patient.flags)
            for flag in _PATIENT_FLAGS:
                _FLAGGED.labels(region, priority, flag).set(of_patients[flag])
        for status in _STATUSES:
            _UNITS.labels(region, status).set(sum(unit.status == status for unit in plan.units))
        of_units = Counter(flag for unit in plan.units for flag in unit.flags)
        of_units["on_break"] = sum(unit.break_until is not None for unit in plan.units)
        of_units["borrowed"] = sum(unit.borrowed for unit in plan.units)
        for flag in (*UNIT_FLAGS, "on_break", "borrowed"):
            _UNIT_FLAGS.labels(region, flag).set(of_units[flag])
        _BACKUPS.labels(region).set(sum(len(patient.backups) for patient in plan.patients))
        hospitals = {each.id for each in plan.hospitals}
        for gone in self._hospitals - hospitals:
            for gauge in (_BEDS, _OLD_COUNT, _QUEUE):
                gauge.remove(region, gone)
        self._hospitals = hospitals
        for each in plan.hospitals:
            _OLD_COUNT.labels(region, each.id).set(each.old)
            _QUEUE.labels(region, each.id).set(60 * each.queue_min)
            beds = inf if each.beds is None or each.old else max(each.beds - each.booked, 0)
            _BEDS.labels(region, each.id).set(0 if each.diverted else beds)
