"""What the three planning services share: proposing through the journal, and one-off solves."""

import asyncio
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar
from uuid import uuid4

from goldenhour.domain.errors import InputError
from goldenhour.domain.events import Event, Lapses, MoveUps, Proposal
from goldenhour.domain.places import TravelSpec
from goldenhour.policies.outlook import Outlook
from goldenhour.travel import Travel
from goldenhour.v1 import services_pb2 as pb

from ..runtime import limits, metrics
from ..runtime.config import Config
from ..runtime.errors import BusyError
from .service import JournalService

T = TypeVar("T")

SOLVE_SECONDS = metrics.seconds("solve_seconds", "Time taken by one round of planning.", "region")
_PROPOSALS = metrics.counter("proposals", "Proposals made, by what became of them.", "region", "outcome")
_DEFAULT_SOLVE_S = 5.0
_NICENESS = 10  # on a shared machine, taking calls and the first plan come before a better plan
_KIND_OF = {Proposal: "routes_proposed", MoveUps: "moves_proposed", Lapses: "time_passed"}


class Planner(JournalService):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._solving = 0
        # On Linux niceness is a thread's own, so following the journal and proposing keep their priority.
        self._unhurried = ThreadPoolExecutor(os.cpu_count(), "search", os.nice, (_NICENESS,))
        for region in self.worlds:
            SOLVE_SECONDS.labels(region)
            for outcome in ("accepted", "refused"):
                _PROPOSALS.labels(region, outcome)

    async def unhurried(self, work: Callable[..., T], *values: Any) -> T:
        return await asyncio.wrap_future(self._unhurried.submit(work, *values))

    async def propose(self, region: str, *proposals: Proposal | MoveUps | Lapses) -> bool:
        """Each is accepted or refused by itself. Whether all were accepted."""
        facts: list[dict[str, Any]] = [{_KIND_OF[type(each)]: each} for each in proposals]
        events = [Event(uuid4().hex, region, time.time(), self.name, **fact) for fact in facts]
        accepted = [
            outcome is not None and not outcome.refusal for outcome in await self.mirror.submit(events)
        ]
        for each in accepted:
            _PROPOSALS.labels(region, "accepted" if each else "refused").inc()
        return all(accepted)

    def travel_for(self, region: str, spec: TravelSpec) -> Travel | None:
        """A caller may borrow a region's travel, but never make the service open a file or a URL."""
        if region:
            world = self.world(region)
            state = self.mirror.state(region)
            return Outlook(state, world, time.time()).travel if state else world.travel
        if spec.kind in ("roads", "osrm") or spec.path or spec.url:
            raise InputError(
                "travel: files and URLs are not opened for a caller; name a region to use its own"
            )
        return None

    async def solve_for_caller(
        self, request: pb.SolveRequest | pb.CoverRequest, solve: Callable[..., T]
    ) -> T:
        """Run `solve` with the request's options, within the limits. It stops if the caller hangs up."""
        seconds = request.time_limit_s if request.HasField("time_limit_s") else _DEFAULT_SOLVE_S
        if not 0 <= seconds <= limits.SOLVE_SECONDS:
            raise InputError(f"time_limit_s: expected 0 to {limits.SOLVE_SECONDS:.0f} seconds")
        if self._solving >= limits.CONCURRENT_SOLVES:
            raise BusyError(f"{self._solving} solves are already running; try again shortly")
        stop = threading.Event()
        self._solving += 1
        solving = asyncio.to_thread(
            solve,
            method=request.method or "auto",
            time_limit=seconds,
            seed=request.seed,
            iterations=request.iterations if request.HasField("iterations") else None,
            stop=stop,
        )
        job = asyncio.ensure_future(solving)
        job.add_done_callback(self._solved)
        try:
            return await asyncio.shield(job)
        finally:
            stop.set()

    def _solved(self, job: asyncio.Future[T]) -> None:
        self._solving -= 1
        if not job.cancelled():
            job.exception()  # nobody else reads it if the caller has gone
