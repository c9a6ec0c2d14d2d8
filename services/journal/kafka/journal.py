"""The journal as a Kafka topic keyed by region."""

import asyncio
import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from importlib import import_module

from goldenhour.domain.errors import InputError

from ...runtime import logs
from ...runtime.config import Storage
from ...runtime.errors import UnavailableError
from ...runtime.waiting import together
from ..interface import Entry, Follower, Inbox, Journal, Position, SnapshotKind
from . import admin, check, group
from .parts import best_snapshot, split_snapshot
from .reader import Reader, blocking
from .settings import partition_of
from .writer import Writer

_SNAPSHOTS = {"latest": "snapshots", "base": "base-snapshots"}
_BATCH, _PLANS_BACK = 2000, 5


class KafkaJournal(Journal):
    has_plans_topic = True

    def __init__(self, storage: Storage, service: str, replica: str | None) -> None:
        super().__init__()
        self._storage, self._service, self._replica = storage, service, replica
        self._reader, self._writer = Reader(storage), Writer(storage)
        self._count = storage.partitions

    async def open(self, create: bool = True) -> None:
        self._found, recorded = await check.examine(self._storage, self._reader, [self._service], create)
        if fatal := [problem.text for problem in self._found.problems if problem.fatal]:
            raise InputError("; ".join(fatal))
        self._count = self._storage.journal_partitions or self._found.partitions["journal"]
        self._record = [(check.COUNT_KEY, b"%d" % self._count, 0)]
        if create:
            for problem in self._found.problems:
                logs.warning(problem.text)
            with suppress(UnavailableError):  # it also connects; not every service need have the right
                await self._writer.send("base-snapshots", [] if recorded else self._record, counted=False)

    async def close(self) -> None:
        self._reader.close()
        await self._writer.close()

    def partitions(self) -> range:
        return range(self._count)

    def partition_of(self, region: str) -> int:
        return partition_of(region, self._count)

    async def append(self, entries: Sequence[tuple[str, bytes]]) -> list[Position]:
        messages = [(region.encode(), entry, self.partition_of(region)) for region, entry in entries]
        return await self._writer.send("journal", messages)

    async def follow(
        self, follower: Follower, partitions: Collection[int], inbox: Inbox | None = None
    ) -> None:
        storage, service, wanted = self._storage, self._service, frozenset(partitions)
        work = [group.follow(storage, self, wanted, follower)]
        if service in ("intake", "dispatch"):
            work.append(check.watch(storage, service, self._found, self._count))
        if inbox is None:
            return await together(*work, group.stay_in_group(storage, service, self._replica, follower))
        return await together(*work, self._take_calls(inbox, wanted, follower))

    async def _take_calls(self, inbox: Inbox, wanted: frozenset[int], follower: Follower) -> None:
        calls = await asyncio.to_thread(import_module, ".calls", __package__)  # Faust is slow to import
        await calls.Calls(self._storage, self._found, inbox).run(self._replica, wanted, follower)

    async def first(self, partition: int) -> int:
        return await self._reader.first("journal", partition)

    async def end(self, partition: int) -> int:
        return (await self._reader.ends("journal", [partition]))[partition]

    async def read(self, partition: int, start: int) -> list[Entry]:
        return await self._reader.read("journal", partition, start, _BATCH)

    async def delete_before(self, partition: int, offset: int, topic: str = "journal") -> None:
        try:
            await blocking(None, admin.delete_before, self._storage, topic, partition, offset)
        except InputError:
            raise InputError(f"topic '{self._storage.topic_prefix}{topic}': this user lacks Delete") from None

    async def save_snapshot(self, partition: int, offset: int, snapshot: bytes, kind: SnapshotKind) -> None:
        topic = _SNAPSHOTS[kind]
        parts = [(key, part, partition) for key, part in split_snapshot(offset, snapshot)]
        await self._writer.send(topic, parts + self._record if (kind, partition) == ("base", 0) else parts)
        try:  # Read back: another replica may have saved a later one, which must outlive this.
            if best := best_snapshot(await self._reader.read(topic, partition)):
                await self.delete_before(partition, min(part.offset for part in best), topic)
        except (InputError, UnavailableError) as error:
            logs.warning("old snapshots could not be deleted", cause=str(error))

    async def load_snapshot(self, partition: int, kind: SnapshotKind) -> bytes | None:
        parts = best_snapshot(await self._reader.read(_SNAPSHOTS[kind], partition))
        return b"".join(part.value for part in parts) or None

    async def add_dead_letters(self, letters: Sequence[bytes]) -> None:
        await self._writer.send("dead-letters", [(None, letter, 0) for letter in letters])

    async def dead_letters(self) -> list[bytes]:
        return [entry.value for entry in await self._reader.read("dead-letters", 0)]

    async def delete_dead_letters(self, before: float) -> None:
        letters = await self._reader.read("dead-letters", 0)
        if old := [each.offset for each in letters if each.at < before]:
            await self.delete_before(0, old[-1] + 1, "dead-letters")

    async def publish(self, region: str, parts: Sequence[bytes]) -> None:
        await self._writer.send("plans", [(region.encode(), part, None) for part in parts])

    async def last_published(self, region: str) -> int:
        with suppress(InputError, UnavailableError, ValueError, LookupError):
            at = partition_of(region, self._found.partitions["plans"])
            newest = await self._reader.read("plans", at, -_PLANS_BACK)
            parts = [json.loads(each.value) for each in newest if each.key == region.encode()]
            return max(int(each["revision"]) for each in parts if each["part"] == each["parts"])
        return 0
