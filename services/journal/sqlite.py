"""The journal as one SQLite file, shared by the processes of one machine."""

import asyncio
import errno
import sqlite3
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from goldenhour.domain.errors import InputError
from goldenhour.domain.events import FORMAT_VERSION

from ..runtime.errors import UnavailableError
from ..runtime.waiting import woken
from .codec import NewerFormatError
from .interface import WRITE_FAILURES, Entry, Follower, Inbox, Journal, Position, SnapshotKind

T = TypeVar("T")

_SCHEMA = (
    "CREATE TABLE events (offset INTEGER PRIMARY KEY, region TEXT NOT NULL, entry BLOB NOT NULL)",
    "CREATE TABLE head (next_offset INTEGER NOT NULL)",
    "INSERT INTO head VALUES (0)",
    "CREATE TABLE snapshots (kind TEXT PRIMARY KEY, offset INTEGER NOT NULL, snapshot BLOB NOT NULL)",
    "CREATE TABLE dead_letters (at REAL NOT NULL, letter BLOB NOT NULL)",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_POLL_S = 0.004
_QUIET_POLL_S = 0.015  # after a second with no news, to spare a laptop's battery
_EASY_POLL_S = 0.04
_LOCK_WAIT_S = 10.0
_CLOSE_S = 1.0
_BATCH = 500


class SqliteJournal(Journal):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._thread = ThreadPoolExecutor(1, "journal")
        self._news = asyncio.Event()
        self._queued: list[tuple[Sequence[tuple[str, bytes]], asyncio.Future[int]]] = []
        self._flusher: asyncio.Task[None] | None = None
        self._connections: list[sqlite3.Connection] = []

    async def open(self, create: bool = True) -> None:
        if not create and not self._path.exists():
            raise InputError(f"{self._path}: there is no journal; give the --data or --kafka that `up` has")
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._disconnect()  # of an attempt that failed
        try:
            self._path.touch(mode=0o600)  # it holds patients' details
            self._writer, self._reader = self._connect(), self._connect()
        except sqlite3.OperationalError as error:
            raise UnavailableError(f"{self._path}: {error}") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self._path}: {error}") from None
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise UnavailableError(f"{self._path}: {error.strerror}") from None
        version = self._query("PRAGMA user_version")[0][0] or await self._write(_create)
        if version > FORMAT_VERSION:
            raise NewerFormatError(f"journal {self._path}", version)

    async def close(self) -> None:
        """A write that is waiting for another process's lock is not waited for."""
        closed = asyncio.get_running_loop().run_in_executor(self._thread, self._disconnect)
        self._thread.shutdown(wait=False)
        await asyncio.wait([closed], timeout=_CLOSE_S)

    def partitions(self) -> range:
        return range(1)

    def partition_of(self, region: str) -> int:
        return 0

    async def append(self, entries: Sequence[tuple[str, bytes]]) -> list[Position]:
        stored = asyncio.get_running_loop().create_future()
        self._queued.append((entries, stored))
        if self._flusher is None or self._flusher.done():
            self._flusher = asyncio.create_task(self._flush())
        first = await stored
        return [Position(0, first + number) for number in range(len(entries))]

    async def _flush(self) -> None:
        """Whatever queued during one commit shares the next, so that concurrent callers share its fsync."""
        while self._queued:
            batch, self._queued = self._queued, []
            rows = [row for entries, _ in batch for row in entries]
            try:
                offset = await self._write(_insert, rows)
            except UnavailableError as error:
                for _, stored in batch:
                    if not stored.done():
                        stored.set_exception(error)
                continue
            for entries, stored in batch:
                if not stored.done():
                    stored.set_result(offset)
                offset += len(entries)

    async def follow(
        self, follower: Follower, partitions: Collection[int], inbox: Inbox | None = None
    ) -> None:
        cursor = await follower.start(0)
        follower.own(frozenset(partitions))
        news_at = 0.0
        while True:
            moved = False
            with suppress(UnavailableError):
                end = await self.end(0)
                self.ends[0], self.ends_at = end, time.monotonic()
                if end < cursor:
                    follower.shrank(0, end)
                if cursor < end:
                    entries = await self.read(0, cursor)
                    await (follower.take(0, entries) if entries else follower.skip_to(0, end))
                    cursor, news_at = entries[-1].offset + 1 if entries else end, time.monotonic()
                    moved = True
            if moved and (follower.keen or cursor < end):
                await asyncio.sleep(0)
            elif follower.keen:
                await woken(self._news, _POLL_S if time.monotonic() - news_at < 1 else _QUIET_POLL_S)
            else:
                await woken(self._news, _EASY_POLL_S)

    def hurry(self, partition: int, end: int) -> None:
        self._news.set()

    async def first(self, partition: int) -> int:
        return int(
            self._query("SELECT coalesce((SELECT min(offset) FROM events), next_offset) FROM head")[0][0]
        )

    async def end(self, partition: int) -> int:
        return int(self._query("SELECT next_offset FROM head")[0][0])

    async def read(self, partition: int, start: int) -> list[Entry]:
        rows = self._query(
            "SELECT offset, CAST(entry AS BLOB) FROM events WHERE offset >= ? ORDER BY 1 LIMIT ?",
            start,
            _BATCH,
        )
        return [Entry(*row) for row in rows]

    async def delete_before(self, partition: int, offset: int) -> None:
        await self._erase("DELETE FROM events WHERE offset < ?", offset)

    async def save_snapshot(self, partition: int, offset: int, snapshot: bytes, kind: SnapshotKind) -> None:
        statement = (
            "INSERT INTO snapshots VALUES (?, ?, ?) ON CONFLICT (kind) DO UPDATE "
            "SET offset = excluded.offset, snapshot = excluded.snapshot WHERE excluded.offset >= offset"
        )
        await self._write(lambda database: database.execute(statement, (kind, offset, snapshot)))

    async def load_snapshot(self, partition: int, kind: SnapshotKind) -> bytes | None:
        rows = self._query("SELECT snapshot FROM snapshots WHERE kind = ?", kind)
        return rows[0][0] if rows else None

    async def add_dead_letters(self, letters: Sequence[bytes]) -> None:
        rows = [(time.time(), letter) for letter in letters]
        await self._write(
            lambda database: database.executemany("INSERT INTO dead_letters VALUES (?, ?)", rows)
        )

    async def dead_letters(self) -> list[bytes]:
        return [row[0] for row in self._query("SELECT letter FROM dead_letters ORDER BY rowid")]

    async def delete_dead_letters(self, before: float) -> None:
        await self._erase("DELETE FROM dead_letters WHERE at < ?", before)

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self._path, _LOCK_WAIT_S, isolation_level=None, check_same_thread=False)
        self._connections.append(connection)
        for setting in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON", "secure_delete = ON"):
            connection.execute(f"PRAGMA {setting}")
        return connection

    def _disconnect(self) -> None:
        while self._connections:
            self._connections.pop().close()

    def _query(self, statement: str, *values: object) -> list[Any]:
        """Readers never wait for writers, so this stays on the event loop."""
        try:
            return self._reader.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise UnavailableError(f"the journal cannot be read: {error}") from None

    async def _erase(self, statement: str, limit: float) -> None:
        await self._write(lambda database: database.execute(statement, (limit,)))
        # The write-ahead log still holds what was deleted.
        await self._on_thread(lambda: self._writer.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall())

    async def _write(self, change: Callable[..., T], *values: object) -> T:
        def transaction() -> T:
            with self._writer:
                self._writer.execute("BEGIN IMMEDIATE")
                return change(self._writer, *values)

        return await self._on_thread(transaction)

    async def _on_thread(self, job: Callable[[], T]) -> T:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, job)
        except sqlite3.Error as error:
            WRITE_FAILURES.inc()
            raise UnavailableError(f"the journal cannot be written: {error}") from None


def _create(database: sqlite3.Connection) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if not version:  # no other service got here first
        for statement in _SCHEMA:
            database.execute(statement)
    return version or FORMAT_VERSION


def _insert(database: sqlite3.Connection, rows: list[tuple[str, bytes]]) -> int:
    first: int = database.execute("SELECT next_offset FROM head").fetchone()[0]
    database.executemany(
        "INSERT INTO events VALUES (?, ?, ?)", ((n, *row) for n, row in enumerate(rows, first))
    )
    database.execute("UPDATE head SET next_offset = ?", (first + len(rows),))
    return first
