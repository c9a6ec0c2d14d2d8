"""A service's own copy of its regions, folded from the journal."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from msgspec.structs import replace

from goldenhour.domain.apply import Outcome
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import Event
from goldenhour.domain.state import State

from ..runtime import logs, metrics
from ..runtime.errors import UnavailableError
from . import codec
from .digest import DIGESTS, Frozen
from .folding import entries_lost, fold, thawed
from .interface import Entry, Journal, Position

Listener = Callable[[State, Event, Outcome], None]

_LAG = metrics.gauge("journal_lag_events", "Entries in the journal that this service has not yet applied.")
_APPLIED = metrics.counter("journal_events", "Entries applied.")
_SKIPPED = metrics.counter("journal_skipped", "Entries that could not be applied.")
_OUTCOMES_KEPT = 20_000
_BREATHE_S = 0.02
_OUTCOME_WAIT_S = 5.0
_NOT_APPLIED = Outcome(refusal="internal: the event could not be applied; see the log")


class Mirror:
    def __init__(self, journal: Journal, regions: Collection[str], keen: bool = False) -> None:
        self.journal, self.keen = journal, keen
        self.regions = regions
        self.listener: Listener = lambda state, event, outcome: None
        self.offsets: dict[int, int] = {}
        self.owned: frozenset[int] | None = None
        self._states: dict[int, dict[str, State]] = {}
        self._unsaved: dict[int, tuple[int, int]] = {}
        self._caught_up: set[int] = set()
        self._outcomes: OrderedDict[Position, Outcome] = OrderedDict()
        self._awaited = 0
        self._moved = asyncio.Condition()
        _LAG.set_function(
            lambda: sum(max(journal.ends.get(p, 0) - n, 0) for p, n in list(self.offsets.items()))
        )

    def state(self, region: str) -> State | None:
        """None until the region is open, and its past has been read."""
        partition = self.journal.partition_of(region)
        state = self._states[partition].get(region) if self.caught_up(partition) else None
        return state if state and state.revision.number else None

    def states_in(self, partition: int) -> list[State]:
        return list(self._states[partition].values())

    def unsaved(self, partition: int) -> tuple[int, int]:
        """The entries applied since the last snapshot, and their bytes."""
        return self._unsaved[partition]

    async def save_snapshot(self, partition: int) -> None:
        offset, frozen = self.offsets[partition], [codec.freeze(state) for state in self.states_in(partition)]
        before = self._unsaved[partition]
        snapshot = await asyncio.to_thread(codec.encode_snapshot, offset, frozen)
        await self.journal.save_snapshot(partition, offset, snapshot, "latest")
        events, size = self._unsaved[partition]
        self._unsaved[partition] = events - before[0], size - before[1]

    def owns(self, region: str) -> bool:
        return self.journal.partition_of(region) in (self.owned or ())

    def caught_up(self, partition: int) -> bool:
        """Whether it has been level with the journal, at some time since it was loaded."""
        if partition not in self._caught_up and self.is_current(partition):
            self._caught_up.add(partition)
        return partition in self._caught_up

    def is_current(self, partition: int) -> bool:
        end = self.journal.ends.get(partition)
        return end is not None and self.offsets.get(partition, -1) >= end

    async def submit(self, events: Sequence[Event]) -> list[Outcome | None]:
        """Store events, and say what `apply` made of each. None means durable, but not yet read back."""
        now = time.time()
        entries = [(event.region, codec.encode_event(replace(event, logged=now))) for event in events]
        self._awaited += 1
        try:
            positions = await self.journal.append(entries)
            for partition, offset in dict(positions).items():
                await self._reach(partition, offset + 1, _OUTCOME_WAIT_S)
        finally:
            self._awaited -= 1
        return [self._outcomes.pop(position, None) for position in positions]

    async def sync(self, region: str, seconds: float = 2.0) -> bool:
        """Catch up with all that is stored now; say whether that worked in time."""
        partition = self.journal.partition_of(region)
        with suppress(TimeoutError, UnavailableError):
            async with asyncio.timeout(seconds):
                return await self._reach(partition, await self.journal.end(partition), seconds)
        return False

    async def _reach(self, partition: int, end: int, seconds: float) -> bool:
        self.journal.hurry(partition, end)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds), self._moved:
                return await self._moved.wait_for(lambda: self.offsets.get(partition, -1) >= end)
        return False

    async def start(self, partition: int) -> int:
        offset, states = await self._load(partition)
        self._caught_up.discard(partition)
        self._states[partition] = states
        self.offsets[partition], self._unsaved[partition] = offset, (0, 0)
        DIGESTS.watch(self._frozen)
        return offset

    async def _load(self, partition: int) -> tuple[int, dict[str, State]]:
        for kind in ("latest", "base"):
            stored = await self.journal.load_snapshot(partition, kind)
            if stored and (found := await asyncio.to_thread(thawed, stored, partition)):
                return found
        return 0, {}

    def _frozen(self) -> Frozen:
        states = filter(None, map(self.state, self.regions))
        return [(self.offsets[self.journal.partition_of(s.region)], codec.freeze(s)) for s in states]

    async def skip_to(self, partition: int, offset: int) -> None:
        """What `purge` deleted before it was read here is in the snapshot."""
        if offset <= self.offsets[partition]:
            return
        if (first := await self.journal.first(partition)) > self.offsets[partition]:
            covered, states = await self._load(partition)
            if covered < first:
                raise entries_lost(partition, first)
            for region, state in states.items():  # in place, since work in hand holds the old ones
                vars(self._states[partition].setdefault(region, state)).update(vars(state))
            offset = max(offset, covered)
        self.offsets[partition] = offset

    def shrank(self, partition: int, end: int) -> None:
        """New reports would be stored at offsets that count as read, and so never be planned."""
        raise InputError(
            f"partition {partition} of the journal ends at {end}, but has been read up to "
            f"{self.offsets.get(partition)}; it was replaced, or restored without its snapshots"
        )

    def own(self, partitions: frozenset[int]) -> None:
        if partitions != self.owned:
            self.owned = partitions
            logs.info("regions assigned", regions=[region for region in self.regions if self.owns(region)])

    async def take(self, partition: int, entries: Sequence[Entry]) -> None:
        await self.skip_to(partition, entries[0].offset)
        breathed = time.monotonic()
        for entry in entries:
            if entry.offset >= self.offsets[partition]:
                self._fold(partition, entry)
            if time.monotonic() - breathed > _BREATHE_S:
                await asyncio.sleep(0)
                breathed = time.monotonic()
        async with self._moved:
            self._moved.notify_all()

    def _fold(self, partition: int, entry: Entry) -> None:
        live = self.caught_up(partition)
        states = self._states[partition]
        event, outcome = fold(self.journal, partition, states, entry) or (None, _NOT_APPLIED)
        if event is None:
            _SKIPPED.inc()
        elif live and event.region in self.regions:
            try:
                self.listener(states[event.region], event, outcome)
            except Exception as error:  # the event is applied all the same
                logs.failure("an event could not be acted on", error, offset=entry.offset)
        _APPLIED.inc()
        self.offsets[partition] = entry.offset + 1
        events, size = self._unsaved[partition]
        self._unsaved[partition] = events + 1, size + len(entry.value)
        if self._awaited:
            self._outcomes[Position(partition, entry.offset)] = outcome._replace(revision=None)
            if len(self._outcomes) > _OUTCOMES_KEPT:
                self._outcomes.popitem(last=False)
        elif self._outcomes:
            self._outcomes.clear()
