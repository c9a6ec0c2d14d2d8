"""What the services need of a journal, whether it is SQLite or Kafka."""

import time
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Literal, NamedTuple, Protocol

from ..runtime import metrics

WRITE_FAILURES = metrics.counter(
    "write_failures", "Writes to the journal or a topic that were not confirmed."
)

# Services start from the latest snapshot. The base is the state where `purge` cut the journal.
SnapshotKind = Literal["latest", "base"]


class Entry(NamedTuple):
    offset: int
    value: bytes
    key: bytes | None = None
    at: float = 0.0


class Position(NamedTuple):
    partition: int
    offset: int


class Follower(Protocol):
    """Gets each partition's entries in order."""

    offsets: dict[int, int]  # how far it has got
    keen: bool  # an emergency's first plan waits on it

    async def start(self, partition: int) -> int:
        """The first offset wanted."""

    async def take(self, partition: int, entries: Sequence[Entry]) -> None: ...

    async def skip_to(self, partition: int, offset: int) -> None:
        """No more entries are kept before this offset."""

    def shrank(self, partition: int, end: int) -> None:
        """The partition now ends before what was already taken from it."""

    def own(self, partitions: frozenset[int]) -> None:
        """These are now this replica's to act on."""


Inbox = Callable[[str, Sequence[Entry]], Awaitable[None]]


def can_wait(message: Entry) -> bool:
    """Whether it looks like a position alone. A large fleet sends little else, and none is urgent."""
    text = message.value
    alone = text.startswith(b"{") and b"[" not in text  # a list may hold a call as well
    return alone and b'"unit_reported"' in text and b'"status"' not in text


class Journal(ABC):
    """An ordered log in partitions; a region lives in one. Failures are `UnavailableError`."""

    has_plans_topic = False

    def __init__(self) -> None:
        self.ends: dict[int, int] = {}
        self.ends_at = -float("inf")

    def heard_within(self, seconds: float) -> bool:
        """Whether `ends` is this fresh. It is not after an outage, or after this process was paused."""
        return time.monotonic() - self.ends_at < seconds

    @abstractmethod
    async def open(self, create: bool = True) -> None: ...

    @abstractmethod
    async def close(self) -> None: ...

    @abstractmethod
    def partitions(self) -> range: ...

    @abstractmethod
    def partition_of(self, region: str) -> int: ...

    @abstractmethod
    async def append(self, entries: Sequence[tuple[str, bytes]]) -> list[Position]:
        """Store (region, entry) pairs in order. When this returns, they are durable."""

    @abstractmethod
    async def follow(
        self, follower: Follower, partitions: Collection[int], inbox: Inbox | None = None
    ) -> None:
        """Feed the follower until cancelled. `inbox` gets the `calls` topic, if there is one."""

    def hurry(self, partition: int, end: int) -> None:
        """Someone is waiting for the follower to get this far."""
        self.ends[partition] = max(end, self.ends.get(partition, 0))

    @abstractmethod
    async def first(self, partition: int) -> int:
        """Everything before this offset has been deleted."""

    @abstractmethod
    async def end(self, partition: int) -> int:
        """The offset that the next entry will have."""

    @abstractmethod
    async def read(self, partition: int, start: int) -> list[Entry]:
        """Some of the entries from `start`, or from the oldest kept. None at the end."""

    @abstractmethod
    async def delete_before(self, partition: int, offset: int) -> None: ...

    @abstractmethod
    async def save_snapshot(self, partition: int, offset: int, snapshot: bytes, kind: SnapshotKind) -> None:
        """It replaces the last of its kind only if that covers less."""

    @abstractmethod
    async def load_snapshot(self, partition: int, kind: SnapshotKind) -> bytes | None: ...

    @abstractmethod
    async def add_dead_letters(self, letters: Sequence[bytes]) -> None: ...

    @abstractmethod
    async def dead_letters(self) -> list[bytes]: ...

    @abstractmethod
    async def delete_dead_letters(self, before: float) -> None: ...

    async def publish(self, region: str, parts: Sequence[bytes]) -> None:
        raise NotImplementedError

    async def last_published(self, region: str) -> int:
        """The revision that any replica last published, or 0 if that cannot be told."""
        raise NotImplementedError
