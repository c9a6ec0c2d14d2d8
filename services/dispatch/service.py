"""Draws each region's plan as it changes, publishes it, and answers for it."""

import asyncio
import os
import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress

from msgspec.structs import replace

from goldenhour.domain.apply import Outcome
from goldenhour.domain.events import Event
from goldenhour.domain.live_plan import LivePlan
from goldenhour.domain.state import State
from goldenhour.policies.explain import explain
from goldenhour.policies.nearby import is_large
from goldenhour.policies.outlook import Outlook, World
from goldenhour.v1 import board_pb2
from goldenhour.v1 import services_pb2 as pb

from ..journal.kafka.parts import split_plan
from ..journal.service import JournalService
from ..runtime import limits, logs, metrics
from ..runtime.access import Caller
from ..runtime.config import Config
from ..runtime.errors import BusyError, NotFoundError, UnavailableError
from ..runtime.waiting import together, woken
from ..runtime.wire import to_message
from .drawing import Drawing
from .maps import map_of

_PLANS = metrics.counter("plans", "Accepted proposals, by the planner that made them.", "region", "source")
_WATCHERS = metrics.gauge("watchers", "Open WatchPlan streams.")

_REFRESH_S = 2.0
_PLANNER_WAIT_S = 0.05  # a fact's answer usually follows this soon, and one plan can then carry both
_EMERGENCY_WAIT_S = 0.2
_REST_PER_WORK, _URGENT_REST_PER_WORK, _LONGEST_REST_S = 20.0, 0.2, 1.2
_STILL_OWNER_S = 2.0
_MEASURE_S, _STANDBY_S = 1.0, 0.4
_FRESHEN_S, _BETWEEN_CARDS_S = 0.5, 0.02
_SNAPSHOT_EVENTS, _SNAPSHOT_BYTES = 5_000, 2_000_000
_BEHIND = "The journal cannot be reached: this plan may be out of date."


class Dispatch(JournalService):
    name = "dispatch"
    keen = True
    rpc_names = ("goldenhour.v1.DispatchService",)

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._drawings = {region: Drawing(world) for region, world in self.worlds.items()}
        self._watchers = 0
        _WATCHERS.set_function(lambda: self._watchers)
        self.rpc.add(
            "DispatchService",
            {
                "ListRegions": ("view", self._list_regions),
                "GetPlan": ("view", self._get_plan),
                "WatchPlan": ("view", self._watch_plan),
                "ExplainChoice": ("view", self._explain_choice),
                "GetMap": ("view", self._get_map),
            },
        )
        for region in self.worlds:
            for source in ("router", "fallback", "coverage"):
                _PLANS.labels(region, source)

    def on_event(self, state: State, event: Event, outcome: Outcome) -> None:
        super().on_event(state, event, outcome)
        if outcome.revision:
            self._drawings[state.region].note(state, event, outcome.revision, self.mirror.owns(state.region))
            if (event.routes_proposed or event.moves_proposed) and self.mirror.owns(state.region):
                _PLANS.labels(state.region, event.by).inc()

    async def work(self) -> None:
        standing_by = map(self._stand_by, self._drawings.values()) if self.journal.has_plans_topic else ()
        drawing = self.each_region(self._step, owned=False)
        await together(drawing, self._freshen(), self._measure(), self._keep_snapshots(), *standing_by)

    async def finish(self) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._save_snapshots(lambda events, size: events > 0), 3.0)

    async def _step(self, state: State, world: World) -> float:
        drawing, region = self._drawings[state.region], state.region
        if not drawing.urgent.is_set():
            await woken(drawing.proposed, _PLANNER_WAIT_S)
        if drawing.awaits_a_unit and is_large(Outlook(state, world, time.time())):
            await woken(drawing.urgent, _EMERGENCY_WAIT_S)
        for bell in (drawing.urgent, drawing.proposed, self.changed[region]):
            bell.clear()
        started = time.process_time()
        plan = await drawing.draw(state)
        owner = self.mirror.owns(region)
        settled = await self._publish(drawing, plan) if owner and self.journal.has_plans_topic else True
        while settled and drawing.unpublished and drawing.unpublished[0].number <= plan.revision:
            drawing.unpublished.popleft()
        drawing.answered(plan, owner)
        # A large plan is drawn less often, so that following the journal always has time.
        worked = time.process_time() - started
        await asyncio.sleep(worked * _URGENT_REST_PER_WORK)
        if await woken(drawing.urgent, min(worked * _REST_PER_WORK, _LONGEST_REST_S)):
            drawing.urgent.set()
        return _REFRESH_S if settled else 0.1

    async def _publish(self, drawing: Drawing, plan: LivePlan) -> bool:
        async with drawing.publishing:
            if plan.revision <= drawing.published:
                return True
            # After a pause, another replica may have published later revisions than any seen here.
            if not self.journal.heard_within(_STILL_OWNER_S):
                await self.mirror.sync(plan.region)
                return False
            earlier = tuple(each for each in drawing.unpublished if each.number < plan.revision)
            await self.journal.publish(plan.region, split_plan(replace(plan, earlier=earlier)))
            drawing.published = plan.revision
            return True

    async def _stand_by(self, drawing: Drawing) -> None:
        """Publish an emergency's unit if the owner has not: it may be dead or hung."""
        region, out = drawing.world.region.id, 0
        while True:
            await asyncio.sleep(_STANDBY_S if self.mirror.owns(region) else _STANDBY_S / 8)
            if self.mirror.owns(region) or (revision := drawing.urgent_revision) <= out:
                continue
            await asyncio.sleep(_STANDBY_S)
            async with self.surviving(region):
                if await self.journal.last_published(region) >= revision or await self._publish(
                    drawing, await drawing.draw(self.state(drawing.world), _REFRESH_S)
                ):
                    out = revision

    async def _measure(self) -> None:
        """Apart from publishing, so that the gauges hold when that fails."""
        while True:
            for region, drawing in self._drawings.items():
                if state := self.mirror.state(region):
                    async with self.surviving(region):
                        plan = drawing.plan
                        if (
                            plan is None
                            or drawing.publishing.locked()
                            or time.time() - plan.at > 2 * _REFRESH_S
                        ):
                            plan = await drawing.draw(state, _REFRESH_S)
                        if plan is not drawing.measured:
                            await drawing.measure(state, plan)
            await asyncio.sleep(_MEASURE_S)

    async def _freshen(self) -> None:
        while True:
            more = False
            for region, drawing in self._drawings.items():
                if state := self.mirror.state(region):
                    async with self.surviving(region):
                        more |= await drawing.freshen(state)
            await asyncio.sleep(_BETWEEN_CARDS_S if more else _FRESHEN_S)

    async def _keep_snapshots(self) -> None:
        while True:
            await asyncio.sleep(0.5)
            await self._save_snapshots(
                lambda events, size: events >= _SNAPSHOT_EVENTS or size >= _SNAPSHOT_BYTES
            )

    async def _save_snapshots(self, due: Callable[[int, int], bool]) -> None:
        for partition in (self.mirror.owned or frozenset()) & self.mirror.offsets.keys():
            if due(*self.mirror.unsaved(partition)):
                try:
                    await self.mirror.save_snapshot(partition)
                except UnavailableError as error:
                    logs.warning("a snapshot could not be saved", cause=str(error))
                    await asyncio.sleep(_REFRESH_S)

    async def _list_regions(self, request: pb.ListRegionsRequest, caller: Caller) -> pb.ListRegionsResponse:
        folders = {name: os.path.abspath(world.region.folder) for name, world in self.worlds.items()}
        return pb.ListRegionsResponse(regions=list(self.worlds), folders=folders)

    async def _get_plan(self, request: pb.GetPlanRequest, caller: Caller) -> pb.GetPlanResponse:
        world = self.world(request.region)
        self.state(world)
        await self.mirror.sync(world.region.id)  # so that a caller sees what it was just acknowledged
        drawing = self._drawings[world.region.id]
        plan = await drawing.draw(self.state(world), 1.0)
        reply = (await drawing.encoded(plan)).reply(drawing.between(0, plan))
        return pb.GetPlanResponse(plan=self._with_doubt(reply).plan)

    async def _watch_plan(self, request: pb.WatchPlanRequest, caller: Caller) -> AsyncIterator[object]:
        world = self.world(request.region)
        drawing, seen, sent = self._drawings[world.region.id], 0, None
        if self._watchers >= limits.WATCHERS:
            raise BusyError(f"there are already {limits.WATCHERS} watchers")
        self._watchers += 1
        try:
            await drawing.draw(self.state(world), _REFRESH_S)
            while drawing.plan is not None:
                plan, redrawn = drawing.plan, drawing.redrawn
                encoded = await drawing.encoded(plan)
                yield self._with_doubt(encoded.reply(drawing.between(seen, plan), sent))
                seen, sent = plan.revision, encoded.items if request.changes_only else None
                await asyncio.sleep(min(request.min_interval_s, 60.0) if request.min_interval_s > 0 else 0)
                with suppress(TimeoutError):
                    await asyncio.wait_for(redrawn.wait(), 1.5 * _REFRESH_S)
                if not redrawn.is_set():  # publishing is held up, which must not stop the watchers
                    await drawing.draw(self.state(world), _REFRESH_S)
        finally:
            self._watchers -= 1

    def _with_doubt(self, reply: pb.WatchPlanResponse) -> pb.WatchPlanResponse:
        if not self.journal.heard_within(3 * _STILL_OWNER_S):
            reply.plan.notices.append(_BEHIND)
        return reply

    async def _explain_choice(self, request: pb.ExplainChoiceRequest, caller: Caller) -> object:
        world = self.world(request.region)
        state = self.state(world).draft()
        if request.patient not in state.patients:
            raise NotFoundError(f"there is no open patient '{request.patient[:200]}'")
        why = await asyncio.to_thread(
            explain, Outlook(state, world, time.time()), state.patients[request.patient]
        )
        return pb.ExplainChoiceResponse(explanation=to_message(why, board_pb2.Explanation))

    async def _get_map(self, request: pb.GetMapRequest, caller: Caller) -> pb.GetMapResponse:
        world = self.world(request.region)
        closures = tuple(self.state(world).closures.values())
        return await asyncio.to_thread(map_of, world, closures, request.with_streets)
