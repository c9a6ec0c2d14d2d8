"""Takes reports from gRPC and from the `calls` topic, and writes them to the journal."""

import asyncio
import time
from collections.abc import Sequence
from functools import partial
from typing import Any
from uuid import uuid4

from goldenhour.domain.apply import Outcome, roster_of
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import Event
from goldenhour.domain.record import PRIORITIES
from goldenhour.domain.scenario import Hospital
from goldenhour.domain.state import State
from goldenhour.policies.outlook import World
from goldenhour.v1 import services_pb2 as pb

from ..journal.interface import Entry
from ..journal.service import JournalService
from ..runtime import limits, logs, metrics
from ..runtime.access import Caller, WeakRoleError
from ..runtime.config import Config
from ..runtime.errors import UnavailableError
from ..runtime.wire import plain
from .admission import ROLE_NEEDED, Admitted, Desk
from .batching import Batcher
from .dead_letters import Arrival, Outbox, letter
from .messages import Item, read_message

_CALLS = metrics.counter("calls", "Patients opened, by their first priority.", "region", "priority")
_EVENTS = metrics.counter("reports", "Reports and decisions made durable.", "region", "kind")
_WARNINGS = metrics.counter(
    "report_warnings", "What the journal's rules said of accepted reports.", "region", "kind"
)
_UNKNOWN_KEYS = metrics.counter("calls_topic_unknown_keys", "Messages whose key is not a served region.")
_NO_NEWS = ("unchanged:", "late: there is a newer position")  # too common, and too harmless, for a letter
_KAFKA_CALLER = Caller("", "report")  # whoever the broker lets write may report, but not overrule
_BREATHE_EVERY = 100
_SKEW_S = 90.0
_GRPC = "grpc"


class Intake(JournalService):
    name = "intake"
    acts_at_once = True  # it takes calls, also from the topic, whether or not Faust has joined its group
    rpc_names = ("goldenhour.v1.IntakeService",)

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._desks = {region: Desk(world) for region, world in self.worlds.items()}
        self._opened = asyncio.Event()
        self._batcher = Batcher(self.mirror.submit)
        self._outbox = Outbox(self.journal)
        self._latest = dict.fromkeys(self.worlds, 0.0)  # the newest report's time
        self._said_key = False
        self.inbox = self._from_topic
        self.rpc.add(
            "IntakeService",
            {
                "ReportCall": ("report", self._report_call),
                "Report": ("report", self._report),
                "ReportDocument": ("report", self._report_document),
            },
        )
        for region in self.worlds:
            for priority in PRIORITIES:
                _CALLS.labels(region, priority)

    async def work(self) -> None:
        """Put each region's roster in the journal, if it is new or its files have changed."""
        for region, world in self.worlds.items():
            roster = roster_of(world.region)
            while not self.mirror.caught_up(self.journal.partition_of(region)):
                await asyncio.sleep(0.02)
            while (state := self.mirror.state(region)) is None or state.roster != roster:
                at = max(time.time(), state.told_at.get("roster", 0.0) if state else 0.0)
                try:
                    await self.mirror.submit([Event(uuid4().hex, region, at, "intake", region_opened=roster)])
                except UnavailableError as error:
                    logs.warning("the journal is unavailable", cause=str(error))
                    await asyncio.sleep(1.0)
            for patient in state.patients.values():
                self._heard(region, max(patient.told_at.values(), default=0.0))
                if patient.location is not None:
                    self._desks[region].neighbours.add(patient.call, patient.location, patient.received)
        self._opened.set()
        await self._outbox.keep_trying()

    def can_serve(self) -> bool:
        return self._opened.is_set() and super().can_serve()

    def on_event(self, state: State, event: Event, outcome: Outcome) -> None:
        if event.kind in ROLE_NEEDED:
            self._heard(state.region, event.at)
        for change in outcome.revision.changes if outcome.revision and event.call_reported else ():
            if change.kind == "opened":
                patient = state.patients[change.patient or ""]
                if patient.location is not None:  # another replica may have admitted it
                    self._desks[state.region].neighbours.add(patient.call, patient.location, event.at)
                if self.mirror.owns(state.region):
                    _CALLS.labels(state.region, patient.priority).inc()

    def _hospitals(self, world: World) -> Sequence[Hospital]:
        state = self.mirror.state(world.region.id)
        return list(state.hospitals.values()) if state else world.region.hospitals

    async def _report_call(self, request: pb.ReportCallRequest, caller: Caller) -> pb.ReportCallResponse:
        [receipt] = await self._from_rpc([{"call_reported": plain(request.call)}], request.region, caller)
        if not receipt.accepted:
            raise InputError(receipt.reason)
        return pb.ReportCallResponse(receipt=receipt)

    async def _report(self, request: pb.ReportRequest, caller: Caller) -> pb.ReportResponse:
        limits.at_most(len(request.events), limits.EVENTS_A_MESSAGE, "events in a message")
        return pb.ReportResponse(receipts=await self._from_rpc([*map(plain, request.events)], "", caller))

    async def _report_document(self, request: pb.ReportDocumentRequest, caller: Caller) -> Any:
        items = read_message(request.body, lambda: self.world(request.region), self._hospitals)
        receipts = await self._from_rpc(items, request.region, caller, request.body)
        return pb.ReportDocumentResponse(receipts=receipts)

    async def _from_rpc(
        self, items: Sequence[Item], region: str, caller: Caller, body: bytes | None = None
    ) -> list[pb.Receipt]:
        for item in items:
            _check_role(item, caller)
        if not self._opened.is_set():
            raise UnavailableError("intake is still starting")
        now, batch = time.time(), uuid4().hex
        arrivals = [
            Arrival(item, region, f"{batch}-{n}", now, _GRPC, body, n) for n, item in enumerate(items)
        ]
        return await self._take(arrivals, caller)

    async def _from_topic(self, source: str, entries: Sequence[Entry]) -> None:
        """The ids and times come from the message, so that reading it again changes nothing."""
        await self._opened.wait()
        arrivals = []
        for entry in entries:
            key = (entry.key or b"").decode(errors="replace")
            region, place = key if key in self.worlds else "", f"{source}-{entry.offset}"
            if key and not region:
                _UNKNOWN_KEYS.inc()
                if not self._said_key:
                    self._said_key = True
                    logs.warning("a key that is not a served region is ignored; said only once", source=place)
            try:
                items = read_message(entry.value, partial(self.world, region), self._hospitals)
            except Exception as error:
                logs.failure("a message could not be read", error, source=place)
                items = [InputError("the message could not be read")]
            at = entry.at or time.time()
            for number, item in enumerate(items):
                name = f"{place}-{entry.at * 1000:.0f}-{number}"
                arrivals.append(Arrival(item, region, name, at, place, entry.value, number))
        await self._take(arrivals, _KAFKA_CALLER)

    async def _take(self, arrivals: list[Arrival], caller: Caller) -> list[pb.Receipt]:
        results: list[Admitted | str] = []
        for number, arrival in enumerate(arrivals, 1):
            results.append(self._admit(arrival, caller))
            if number % _BREATHE_EVERY == 0:
                await asyncio.sleep(0)
        events = [result.event for result in results if isinstance(result, Admitted)]
        outcomes = iter(await self._batcher.submit(events))

        receipts, letters = [], []
        for arrival, result in zip(arrivals, results, strict=True):
            if isinstance(result, str):
                receipts.append(pb.Receipt(reason=result))
                letters.append(letter(arrival, "unusable", result))
                continue
            outcome = next(outcomes)
            receipts.append(receipt := self._receipt(result, outcome))
            _EVENTS.labels(result.event.region, result.event.kind).inc()
            said = outcome.warnings if outcome else ()
            for warning in said:
                _WARNINGS.labels(result.event.region, warning.partition(":")[0]).inc()
            # A dispatcher who is refused is told so, and needs no letter.
            if ROLE_NEEDED[result.event.kind] == "report" and not (outcome and outcome.repeat):
                if receipt.reason:
                    letters.append(letter(arrival, "refused", receipt.reason))
                elif doubts := [*result.warnings, *(w for w in said if not w.startswith(_NO_NEWS))]:
                    letters.append(letter(arrival, "set_aside", "; ".join(doubts[:20])))
        if letters:
            await self._outbox.post(letters, arrivals[0].source)
        return receipts

    def _admit(self, arrival: Arrival, caller: Caller) -> Admitted | str:
        item = arrival.item
        try:
            if isinstance(item, InputError):
                raise item
            _check_role(item, caller)
            region = self.world(str(item.get("region") or arrival.region)).region.id
            at = self._time_of(arrival, region, stated=bool(isinstance(item, dict) and item.get("at")))
            return self._desks[region].admit(item, caller, arrival.name, at, self.mirror.state(region))
        except WeakRoleError:
            return "dispatchers' decisions are taken over gRPC only"
        except InputError as error:
            return str(error)
        except Exception as error:  # one bad record never stops the rest
            logs.failure("a report could not be read", error, source=arrival.source)
            return "the report could not be read"

    def _heard(self, region: str, at: float) -> None:
        if self._latest[region] < at < time.time() + _SKEW_S:
            self._latest[region] = at

    def _time_of(self, arrival: Arrival, region: str, stated: bool) -> float:
        """When a report came, or the latest time that it may state.

        Clocks differ, so now is never before the newest report. Else a slow one would make news look late.
        """
        now = max(time.time(), self._latest[region])
        return min(now, arrival.at + _SKEW_S * (stated or arrival.source == _GRPC))

    def _receipt(self, admitted: Admitted, outcome: Outcome | None) -> pb.Receipt:
        event, warnings = admitted
        if outcome is None:
            outcome, warnings = Outcome(), [*warnings, "stored, but not yet checked against the plan"]
        patients = outcome.patients
        if outcome.repeat and event.call_reported and (state := self.mirror.state(event.region)):
            patients = state.calls.get(event.call_reported.id, ())
        return pb.Receipt(
            event_id=event.id,
            accepted=outcome.refusal is None,
            reason=outcome.refusal,
            patients=patients,
            warnings=[*warnings, *outcome.warnings],
        )


def _check_role(item: Item, caller: Caller) -> None:
    if isinstance(item, dict):
        for kind in item.keys() & ROLE_NEEDED.keys():
            if item[kind] is not None:
                caller.require(ROLE_NEEDED[kind])
