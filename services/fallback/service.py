"""Runs the fallback policy whenever a region changes, or a patient's grace period ends, and keeps time."""

import asyncio
import time

from goldenhour.domain.state import State
from goldenhour.policies import fallback, groups, timekeeper
from goldenhour.policies.outlook import World

from ..journal.planner import SOLVE_SECONDS, Planner
from ..runtime.config import Config

_LOOK_AGAIN_S = 2.0  # units run late without any event saying so
_CHECK_EVERY_S = 1.0
_STANDBY_S = 1.0
_STOPS_A_MESSAGE = 500  # with the longest ids, these fit a topic's default size


class Fallback(Planner):
    name = "fallback"
    keen = True
    acts_at_once = True  # `apply` makes a second planner harmless, and having none is not

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._checks: dict[str, float] = {}
        self._waiting: dict[str, dict[str, float]] = {region: {} for region in self.worlds}

    async def work(self) -> None:
        await self.each_region(self._step, owned=False)

    async def _step(self, state: State, world: World) -> float:
        if not self.mirror.owns(state.region):
            return await self._stand_by(state, world)
        if time.monotonic() >= self._checks.get(state.region, 0.0):
            self._checks[state.region] = time.monotonic() + _CHECK_EVERY_S
            if lapses := await asyncio.to_thread(timekeeper.propose, state.draft(), world, time.time()):
                await self.propose(state.region, lapses)
        return await self._plan(state, world)

    async def _stand_by(self, state: State, world: World) -> float:
        """The owner may be dead or hung, and its group takes seconds to notice."""
        now, known = time.time(), self._waiting[state.region]
        waiting = self._waiting[state.region] = {
            each.id: known.get(each.id, min(now, each.received))  # another machine's clock may be ahead
            for each in state.waiting()
            if each.priority == "emergency" and each.needs_crew
        }
        if (rest := min(waiting.values(), default=now + _LOOK_AGAIN_S) + _STANDBY_S - now) > 0:
            return min(rest, _STANDBY_S)
        return await self._plan(state, world)

    async def _plan(self, state: State, world: World) -> float:
        now = time.time()
        with SOLVE_SECONDS.labels(state.region).time():
            proposal = await asyncio.to_thread(fallback.propose, state.draft(), world, now)
        if proposal:
            long = sum(len(offer.stops) for offer in proposal.routes) > _STOPS_A_MESSAGE
            if not await self.propose(state.region, *(groups.split(state, proposal) if long else [proposal])):
                return 0.05  # whatever beat it to the journal wakes the next round sooner
        due = [at for patient in state.waiting() if (at := fallback.due_at(state, world, patient)) > now]
        return max(min(due, default=now + _LOOK_AGAIN_S) - time.time(), 0.0)
