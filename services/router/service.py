"""Searches for a better live plan, off the event loop, and solves scenarios for callers."""

import asyncio
import threading
import time
from itertools import count
from typing import Any

from goldenhour.domain.scenario import Scenario
from goldenhour.domain.state import State
from goldenhour.policies import groups, router
from goldenhour.policies.outlook import World
from goldenhour.routing import solve
from goldenhour.routing.geometry import with_geometry
from goldenhour.v1 import routing_pb2
from goldenhour.v1 import services_pb2 as pb

from ..journal.planner import SOLVE_SECONDS, Planner
from ..runtime import limits, logs
from ..runtime.access import Caller
from ..runtime.config import Config
from ..runtime.wire import from_message, to_message

_SHORTEST_S, _LONGEST_S, _S_A_PATIENT = 0.02, 1.0, 0.0005
_ITERATIONS_A_PATIENT = 300
_BACKLOG = 100
_TRIES = 3
_FEWEST_UNITS = 2
_BETWEEN_LOOKS_S = 0.2  # in a large fleet, which is never still
_REVIEW_S = 5.0  # between these, a large fleet is looked at only where it has changed
_FIRST_REST_S, _LONGEST_REST_S = 0.5, 8.0


class Router(Planner):
    name = "router"
    acts_at_once = True
    reads_history = True
    message_bytes = limits.PROBLEM_BYTES

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._seeds = count()
        self._rests = dict.fromkeys(self.worlds, _FIRST_REST_S)
        self._notices: dict[str, str | None] = {}
        self._units: dict[str, int] = {}  # how many to search together, if not all
        self._seen: dict[str, tuple[float, State]] = {}
        self._stopping = threading.Event()
        self.rpc.add("RouterService", {"Solve": ("dispatch", self._solve)})

    async def work(self) -> None:
        logs.info("loading the search kernels; the first time they compile, and the fallback plans meanwhile")
        await self.unhurried(_warm_up)
        await self.rpc.set_serving(True, ["goldenhour.v1.RouterService"])
        logs.info("searching")
        await self.each_region(self._step)

    async def finish(self) -> None:
        self._stopping.set()

    async def _step(self, state: State, world: World) -> float:
        region, size, fleet = state.region, len(state.patients), len(state.units)
        if not size:
            return _LONGEST_REST_S
        seconds = min(_SHORTEST_S + _S_A_PATIENT * size, _LONGEST_S)
        units = min(self._units.get(region, fleet), fleet) if size > _BACKLOG else fleet
        effort = router.Effort(
            seconds, _ITERATIONS_A_PATIENT * size, next(self._seeds), self._stopping, units
        )
        with SOLVE_SECONDS.labels(region).time():
            found = await self.unhurried(router.search, state.draft(), world, time.time(), effort)
        if found and found.notice and found.notice != self._notices.get(region):
            logs.warning("the region's method cannot be used now", region=region, cause=found.notice)
            self._notices[region] = found.notice
        reviewed, since = self._seen.get(region, (0.0, None))
        if time.monotonic() > reviewed + _REVIEW_S:
            reviewed, since = time.monotonic(), None
        # Calls kept coming during the search. Trying again keeps its result if one lands just now.
        for _ in range(_TRIES):
            await self.mirror.sync(region)
            seen = state.draft()
            run = asyncio.to_thread if found else self.unhurried  # a search's result soon goes stale
            proposal = await run(router.propose, seen, world, time.time(), found, since)
            # And during the fitting. What came is carried over on the loop, so that nothing more can.
            parts = groups.split(state, groups.brought_forward(seen, state, proposal)) if proposal else ()
            if not parts or await self.propose(region, *parts):
                self._seen[region] = reviewed, seen
                # With nothing to gain among these units, more must be tried together.
                self._units[region] = units + 1 if parts else 2 * units + 1
                break
            if found and size > _BACKLOG and units > _FEWEST_UNITS:
                self._units[region] = max(units // 3, _FEWEST_UNITS)
                break
        if not found:
            await asyncio.sleep(_BETWEEN_LOOKS_S)
        elif proposal and size > _BACKLOG:
            await asyncio.sleep(2 * seconds)  # every service must read each long proposal, and so must people
        self._rests[region] = _FIRST_REST_S if proposal else min(2 * self._rests[region], _LONGEST_REST_S)
        return self._rests[region]

    async def _solve(self, request: pb.SolveRequest, caller: Caller) -> pb.SolveResponse:
        limits.at_most(len(request.scenario.patients), limits.SOLVE_PATIENTS, "patients")
        limits.at_most(len(request.scenario.ambulances), limits.SOLVE_AMBULANCES, "ambulances")
        limits.at_most(len(request.scenario.hospitals), limits.SOLVE_HOSPITALS, "hospitals")
        if request.region:
            request.scenario.travel.kind = self.world(request.region).settings.travel.kind

        def run(**search: Any) -> routing_pb2.Plan:
            scenario = from_message(request.scenario, Scenario, "scenario")
            travel = self.travel_for(request.region, scenario.travel)
            plan = solve(scenario, travel=travel, **search)
            if travel is not None:
                plan = with_geometry(scenario, plan, travel)
            return to_message(plan, routing_pb2.Plan)

        return pb.SolveResponse(plan=await self.solve_for_caller(request, run))


def _warm_up() -> None:
    from goldenhour.policies import worths  # importing the compiler alone takes a second
    from goldenhour.routing import lns

    lns.warm_up()
    worths.warm_up()
