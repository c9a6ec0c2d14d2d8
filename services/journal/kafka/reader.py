"""Reading any part of any topic with kafka-python, outside any consumer group."""

import asyncio
import time
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from kafka import KafkaConsumer, OffsetAndMetadata, TopicPartition
from kafka.errors import AuthorizationError, KafkaError

from goldenhour.domain.errors import InputError

from ...runtime.config import Storage
from ...runtime.errors import UnavailableError
from ..interface import Entry
from .settings import connection

T = TypeVar("T")

_TIMEOUT_MS = 5_000


class Reader:
    """Topics are named without their prefix. Nobody joins `group`: it only keeps positions in `calls`."""

    def __init__(self, storage: Storage, group: str | None = None, committed_only: bool = False) -> None:
        self._prefix, self._thread = storage.topic_prefix, ThreadPoolExecutor(1, "kafka")
        self._consumer: Any = None
        self._options = connection(storage) | {
            "group_id": group,
            "enable_auto_commit": False,
            "auto_offset_reset": "earliest",
            "allow_auto_create_topics": False,
            "fetch_max_wait_ms": 5,  # a waiting fetch holds up the next request
            "isolation_level": "read_committed" if committed_only else "read_uncommitted",
            "reconnect_backoff_max_ms": 1000,
            "bootstrap_timeout_ms": _TIMEOUT_MS,
            "metrics_enabled": False,
        }

    async def ends(self, topic: str, partitions: Collection[int]) -> dict[int, int]:
        places = [TopicPartition(self._prefix + topic, partition) for partition in partitions]
        ends = await self._ask(lambda consumer: consumer.end_offsets(places, _TIMEOUT_MS))
        return {place.partition: end for place, end in ends.items()}

    async def first(self, topic: str, partition: int) -> int:
        place = TopicPartition(self._prefix + topic, partition)
        return int(await self._ask(lambda consumer: consumer.beginning_offsets([place], _TIMEOUT_MS)[place]))

    async def read(self, topic: str, partition: int, start: int = 0, most: int = 2**31) -> list[Entry]:
        """The entries from `start`, which counts from the end if it is below 0."""
        place = TopicPartition(self._prefix + topic, partition)

        def read(consumer: Any) -> list[Entry]:
            consumer.assign([place])
            end, heard = consumer.end_offsets([place], _TIMEOUT_MS)[place], time.monotonic()
            entries, after = list[Entry](), max(end + start, 0) if start < 0 else start
            consumer.seek(place, after)
            while after < end and len(entries) < most:
                if records := consumer.poll(timeout_ms=50, max_records=most - len(entries)).get(place):
                    entries, heard = [*entries, *map(entry_of, records)], time.monotonic()
                elif time.monotonic() - heard > _TIMEOUT_MS / 1000:
                    raise TimeoutError
                after = consumer.position(place, _TIMEOUT_MS) or after
            return entries

        return await self._ask(read)

    async def position(self, partition: int, topic_id: str) -> int:
        place = TopicPartition(f"{self._prefix}calls", partition)
        kept = await self._ask(lambda consumer: consumer.committed(place, True, _TIMEOUT_MS))
        return kept.offset if kept and kept.metadata in ("", None, topic_id) else 0

    async def keep_positions(self, offsets: dict[int, int], topic_id: str) -> None:
        topic = f"{self._prefix}calls"
        places = {TopicPartition(topic, p): OffsetAndMetadata(n, topic_id, -1) for p, n in offsets.items()}
        await self._ask(lambda consumer: consumer.commit(places, timeout_ms=_TIMEOUT_MS))

    def close(self) -> None:
        """Does not wait: the thread may be stuck on a broker that has gone."""
        self._thread.submit(self._drop)
        self._thread.shutdown(wait=False)

    def _drop(self) -> None:
        consumer, self._consumer = self._consumer, None
        if consumer is not None:
            consumer.close(autocommit=False, timeout_ms=500)

    async def _ask(self, question: Callable[[Any], T]) -> T:
        def ask() -> T:
            self._consumer = self._consumer or KafkaConsumer(**self._options)
            try:
                return question(self._consumer)
            except Exception as error:
                self._drop()  # a fresh client carries over no stale leader or half-done request
                # It raises KeyError, for one, when a partition has no offset just now.
                raise error if isinstance(error, KafkaError | OSError) else KafkaError() from None

        return await blocking(self._thread, ask)


def entry_of(record: Any) -> Entry:
    return Entry(record.offset, record.value or b"", record.key, record.timestamp / 1000)


async def blocking(thread: ThreadPoolExecutor | None, job: Callable[..., T], *values: object) -> T:
    try:
        return await asyncio.get_running_loop().run_in_executor(thread, job, *values)
    except AuthorizationError as error:
        raise InputError(f"Kafka's access rules refuse this user: {error}") from None
    except (KafkaError, OSError) as error:  # its text may quote a request or a record
        raise UnavailableError(f"Kafka did not answer: {type(error).__name__}") from None
