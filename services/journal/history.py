"""Reading and trimming the journal's past."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NamedTuple

from goldenhour.domain.apply import Outcome
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import Event
from goldenhour.domain.state import State

from ..runtime.config import Storage
from ..runtime.errors import UnavailableError
from .adapters import journal_for
from .codec import encode_snapshot, freeze
from .folding import entries_lost, fold, thawed
from .interface import Journal


class Step(NamedTuple):
    """An event, and what `apply` made of it."""

    offset: int
    event: Event
    outcome: Outcome


@asynccontextmanager
async def existing_journal(storage: Storage) -> AsyncIterator[Journal]:
    journal = journal_for(storage, "history")
    try:
        await journal.open(create=False)
        yield journal
    except UnavailableError as error:
        raise InputError(str(error)) from None
    finally:
        await journal.close()


class Past:
    """One partition, folded again from its base: the snapshot that the last purge left, or nothing."""

    def __init__(self, journal: Journal, partition: int) -> None:
        self._journal, self._partition = journal, partition
        self.states: dict[str, State] = {}
        self.offset = 0

    async def steps(self, until: int | None = None) -> AsyncIterator[Step]:
        journal, partition = self._journal, self._partition
        await self._skip_purged()
        end = await journal.end(partition) if until is None else until
        while self.offset < end and (entries := await journal.read(partition, self.offset)):
            if entries[0].offset > self.offset:
                await self._skip_purged()  # a purge may be running
                self.offset = max(self.offset, min(entries[0].offset, end))
            for entry in entries:
                if self.offset <= entry.offset < end:
                    self.offset = entry.offset + 1
                    if applied := fold(journal, partition, self.states, entry):
                        yield Step(entry.offset, *applied)

    async def _skip_purged(self) -> None:
        first = await self._journal.first(self._partition)
        base = thawed(await self._journal.load_snapshot(self._partition, "base"), self._partition)
        if base and base[0] > self.offset:
            self.offset, self.states = base
        if self.offset < first:
            raise entries_lost(self._partition, first)


async def purge(journal: Journal, partition: int, before: float) -> int:
    """Delete what was logged before this instant, up to the first event of a call that is still open."""
    past = Past(journal, partition)
    opened: dict[tuple[str, str], int] = {}
    first = cut = None
    async for step in past.steps():
        first = step.offset if first is None else first
        if cut is None and step.event.logged >= before:
            cut = step.offset
        for change in step.outcome.revision.changes if step.outcome.revision else ():
            if change.kind == "opened":
                opened[step.event.region, change.patient or ""] = step.offset
            elif change.kind == "closed":
                opened.pop((step.event.region, change.patient or ""), None)
    cut = min([past.offset if cut is None else cut, *opened.values()])
    if first is None or cut <= first:
        return 0
    # The services start from the latest snapshot and `audit` from the base, so both must cover what goes.
    await journal.save_snapshot(partition, past.offset, _snapshot(past), "latest")
    base = Past(journal, partition)
    async for _ in base.steps(until=cut):
        pass
    await journal.save_snapshot(partition, cut, _snapshot(base), "base")
    await journal.delete_before(partition, cut)
    return cut - first


def _snapshot(past: Past) -> bytes:
    return encode_snapshot(past.offset, map(freeze, past.states.values()))
