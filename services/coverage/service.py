"""Proposes move-ups whenever the idle fleet changes, and places fleets for callers."""

import asyncio
import time
from typing import Any

from msgspec.structs import asdict, replace

from goldenhour.coverage import CoverageModel, CoverageProblem, cover, problem_from
from goldenhour.coverage.regions import kind_named
from goldenhour.domain.decoding import decode
from goldenhour.domain.state import State
from goldenhour.policies import move_ups
from goldenhour.policies.outlook import World
from goldenhour.v1 import coverage_pb2
from goldenhour.v1 import services_pb2 as pb

from ..journal.planner import SOLVE_SECONDS, Planner
from ..runtime import limits, metrics
from ..runtime.access import Caller
from ..runtime.config import Config
from ..runtime.errors import UnavailableError
from ..runtime.waiting import together
from ..runtime.wire import from_message, to_message

_COVERED = metrics.gauge(
    "coverage_share", "Demand within r1 of idle units, once or twice.", "region", "times"
)
_STANDARD = metrics.gauge("coverage_standard", "The share that should be covered once.", "region")
_LOOK_AGAIN_S = 10.0  # a crew's hourly limit runs out without any event saying so
_GAPS_AGAIN_S = 2.0
_MEASURE_S, _REST_PER_WORK = 1.0, 50.0


class Coverage(Planner):
    name = "coverage"
    reads_history = True
    message_bytes = limits.PROBLEM_BYTES
    rpc_names = ("goldenhour.v1.CoverageService",)

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._gaps_due: dict[str, float] = {}
        methods = {"Cover": ("dispatch", self._cover), "GetCoverage": ("view", self._get_coverage)}
        self.rpc.add("CoverageService", methods)  # type: ignore[arg-type]

    async def work(self) -> None:
        await together(self.unhurried(_warm_up), self.each_region(self._step), self._export())

    async def _step(self, state: State, world: World) -> float:
        if gaps := time.monotonic() >= self._gaps_due.get(state.region, 0.0):
            self._gaps_due[state.region] = time.monotonic() + _GAPS_AGAIN_S
        if any(unit.idle for unit in state.units.values()):
            with SOLVE_SECONDS.labels(state.region).time():
                moves = await self.unhurried(move_ups.propose, state.draft(), world, time.time(), gaps)
            if moves and not await self.propose(state.region, moves):
                return 0.5
        return _LOOK_AGAIN_S if gaps else _GAPS_AGAIN_S

    async def _measure(self, world: World) -> move_ups.Coverage:
        return await self.unhurried(move_ups.coverage_now, self.state(world).draft(), world, time.time())

    async def _export(self) -> None:
        while True:
            started = time.monotonic()
            for region, world in self.worlds.items():
                try:
                    now = await self._measure(world)
                except UnavailableError:
                    continue
                _COVERED.labels(region, "once").set(now.covered_once)
                _COVERED.labels(region, "twice").set(now.covered_twice)
                _STANDARD.labels(region).set(now.standard)
            await asyncio.sleep(
                min(_MEASURE_S + _REST_PER_WORK * (time.monotonic() - started), _LOOK_AGAIN_S)
            )

    async def _get_coverage(self, request: pb.GetCoverageRequest, caller: Caller) -> pb.GetCoverageResponse:
        return to_message((await self._measure(self.world(request.region)))._asdict(), pb.GetCoverageResponse)

    async def _cover(self, request: pb.CoverRequest, caller: Caller) -> pb.CoverResponse:
        given = request.problem
        own = any(field.name != "model" for field, _ in given.ListFields())
        region = request.region if own else self.world(request.region).region.id
        points = len(given.demand) * max(len(given.periods), 1)
        limits.at_most(len(given.sites) * points, limits.COVER_CELLS, "sites times demand points")
        limits.at_most(
            max([given.fleet, *(each.fleet for each in given.periods)]), limits.COVER_FLEET, "fleet"
        )

        def run(**search: Any) -> coverage_pb2.CoverageResult:
            if not own:
                problem = _regions_own(self.world(region), given.model)
            else:
                if region:
                    given.travel.kind = self.world(region).settings.travel.kind
                problem = from_message(given, CoverageProblem, "problem")
            result = cover(problem, travel=self.travel_for(region, problem.travel), **search)
            return to_message(result, coverage_pb2.CoverageResult)

        return pb.CoverResponse(result=await self.solve_for_caller(request, run))


def _warm_up() -> None:
    from goldenhour.policies import worths  # importing the compiler alone takes a second

    worths.warm_up()


def _regions_own(world: World, model: coverage_pb2.CoverageModel) -> CoverageProblem:
    """The figures that the caller's model leaves out are the region's."""
    given = {field.name: value for field, value in model.ListFields()}
    kind = kind_named(model.kind, "problem.model.kind") if model.kind else None
    problem = problem_from(world.region, kind=kind, travel=world.travel)
    return replace(problem, model=decode(asdict(problem.model) | given, CoverageModel, "problem.model"))
