"""The life of a service: listen, follow the journal, work, and stop cleanly."""

import asyncio
import gc
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

from prometheus_client import start_http_server

from goldenhour.domain.apply import Outcome
from goldenhour.domain.decoding import suggest
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import Event
from goldenhour.domain.region import Region
from goldenhour.domain.state import State
from goldenhour.formats.region import load_region
from goldenhour.policies.outlook import World

from ..runtime import limits, logs, metrics
from ..runtime.access import Access
from ..runtime.config import Config, http_port
from ..runtime.errors import NotFoundError, UnavailableError
from ..runtime.rpc import RpcServer
from ..runtime.waiting import together, woken
from .adapters import journal_for
from .interface import Inbox
from .mirror import Mirror

_OWNED = metrics.gauge("region_owned", "1 if this replica acts for the region.", "region")
_FAILURES = metrics.counter("step_failures", "Rounds of work that ended in an unexpected error.")
_JOURNAL_SILENCE_S = 10.0
_RETRY_S = 1.0


def load_regions(folders: Sequence[Path], with_history: bool = True) -> list[Region]:
    if not folders:
        raise InputError("no region: give its folder, or set GOLDENHOUR_REGIONS")
    regions: dict[str, Region] = {}
    for folder in folders:
        region = load_region(folder, with_history=with_history)
        if regions.setdefault(region.id, region) is not region:
            raise InputError(f"{folder}: another folder is also the region '{region.id}'")
    return list(regions.values())


class JournalService:
    """A subclass says what it does with each region; this runs it."""

    name: str
    acts_at_once = False  # for every region, until its group says which are its own
    keen = False  # to hear of each event at once
    reads_history = False  # which takes seconds in a metropolis
    message_bytes = limits.MESSAGE_BYTES
    rpc_names: tuple[str, ...] = ()
    inbox: Inbox | None = None

    def __init__(self, config: Config) -> None:
        self.config = config
        self.worlds = {
            region.id: World(region) for region in load_regions(config.regions, self.reads_history)
        }
        for name, world in self.worlds.items():
            if notices := world.region.notices:  # they may quote a row of the history, so only their number
                logs.warning("the region has notices; `validate` lists them", region=name, count=len(notices))
        self.rpc = RpcServer(self.name, config.listening, Access(config.listening), self.message_bytes)
        self.journal = journal_for(config.storage, self.name, config.replica)
        self.mirror = Mirror(self.journal, self.worlds, self.keen)
        self.mirror.listener = self.on_event
        self.changed = {region: asyncio.Event() for region in self.worlds}
        self.ready = False

    def on_event(self, state: State, event: Event, outcome: Outcome) -> None:
        """Called for each event after the catch-up."""
        if outcome.revision:
            self.changed[state.region].set()

    async def work(self) -> None:
        raise NotImplementedError

    async def finish(self) -> None:
        """The last thing done before the journal closes."""

    def world(self, region: str) -> World:
        if not region and len(self.worlds) == 1:
            return next(iter(self.worlds.values()))
        if region not in self.worlds:
            problem = f"'{region[:60]}' is not served" if region else "name one"
            hint = suggest(region, self.worlds) or f"; served are {', '.join(self.worlds)}"
            raise NotFoundError(f"region: {problem}{hint}")
        return self.worlds[region]

    def state(self, world: World) -> State:
        if (state := self.mirror.state(world.region.id)) is None:
            raise UnavailableError(f"{self.name} is still starting")
        return state

    @asynccontextmanager
    async def surviving(self, region: str) -> AsyncIterator[None]:
        """A round of work that fails is logged, and followed by a rest."""
        try:
            yield
        except UnavailableError as error:
            logs.warning("the journal is unavailable", cause=str(error))
            await asyncio.sleep(_RETRY_S)
        except Exception as error:
            logs.failure("a round of work failed", error, region=region)
            _FAILURES.inc()
            await asyncio.sleep(_RETRY_S)

    async def each_region(self, step: Callable[[State, World], Awaitable[float]], owned: bool = True) -> None:
        """Run `step` when a region changes, or after the seconds that it last returned."""

        async def rounds(region: str, world: World) -> None:
            while True:
                state, rest = self.mirror.state(region), 0.05
                if state is not None and (not owned or self.mirror.owns(region)):
                    async with self.surviving(region):
                        rest = await step(state, world)
                await woken(self.changed[region], rest)

        await together(*(rounds(region, world) for region, world in self.worlds.items()))

    async def run(self) -> None:
        listening = self.config.listening
        port = http_port(listening.port, self.name)
        try:
            start_http_server(port, listening.listen, metrics.REGISTRY)
        except OSError as error:
            raise InputError(f"cannot serve metrics on port {port}: {error.strerror}") from None
        await self.rpc.start()
        try:
            await self._open_journal()
            partitions = {self.journal.partition_of(region) for region in self.worlds}
            if self.acts_at_once:
                self.mirror.own(frozenset(partitions))
            follow = self.journal.follow(self.mirror, partitions, self.inbox)
            await together(follow, self.work(), self._report_health(), self._spare_the_collector())
        finally:
            await self.rpc.stop()
            await self.finish()
            await self.journal.close()
            logs.info("stopped")

    def can_serve(self) -> bool:
        if self.mirror.owned is None or not self.journal.heard_within(_JOURNAL_SILENCE_S):
            return False
        return all(self.mirror.state(region) for region in self.worlds)

    async def _open_journal(self) -> None:
        while True:
            try:
                return await self.journal.open()
            except UnavailableError as error:
                logs.warning("waiting for the journal", cause=str(error))
                await asyncio.sleep(_RETRY_S)

    async def _spare_the_collector(self) -> None:
        """What is loaded at the start lives for ever. Scanning it would pause for tens of milliseconds."""
        while not self.ready:
            await asyncio.sleep(0.1)
        gc.freeze()

    async def _report_health(self) -> None:
        while True:
            if self.can_serve() != self.ready:
                self.ready = not self.ready
                metrics.READY.set(self.ready)
                await self.rpc.set_serving(self.ready, ["", *self.rpc_names])
                logs.info("ready" if self.ready else "not ready")
            for region in self.worlds:
                _OWNED.labels(region).set(self.mirror.owns(region))
            await asyncio.sleep(0.5 if self.ready else 0.05)
