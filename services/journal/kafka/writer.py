"""Writing to any topic with aiokafka, within a time limit."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from uuid import uuid4

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from ...runtime.config import Storage
from ...runtime.errors import UnavailableError
from ...runtime.limits import MESSAGE_BYTES
from ..interface import WRITE_FAILURES, Position
from .settings import connection

Message = tuple[bytes | None, bytes, int | None]  # the key, the value, and the partition if it is chosen

_SEND_S = 10.0
_LIMITS = {"max_batch_size": 250_000, "max_request_size": MESSAGE_BYTES, "request_timeout_ms": 5_000}


class Writer:
    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._producer: Any = None
        self._sending, self._publisher = asyncio.Lock(), b""

    async def send(self, topic: str, messages: Sequence[Message], counted: bool = True) -> list[Position]:
        """Plans get the header `publisher`, since Kafka keeps order only among one producer's messages."""
        producer, name = None, self._storage.topic_prefix + topic
        try:
            async with asyncio.timeout(_SEND_S):
                async with self._sending:  # keeps one caller's messages together and in order
                    producer = self._producer = self._producer or await self._connect()
                    headers = [("publisher", self._publisher)] if topic == "plans" else []
                    sent = [await producer.send(name, v, k, p, headers=headers) for k, v, p in messages]
                return [Position(each.partition, each.offset) for each in await asyncio.gather(*sent)]
        except (KafkaError, OSError) as error:
            WRITE_FAILURES.inc(counted)
            if producer is None:
                raise UnavailableError(f"Kafka cannot be reached at {self._storage.kafka}") from None
            if producer is self._producer:  # an idempotent one can stay broken, and would retry for ever
                self._producer, self._ending = None, asyncio.create_task(_abort(producer))
            cause = type(error).__name__
            raise UnavailableError(f"Kafka did not confirm the write to '{name}': {cause}") from None

    async def _connect(self) -> Any:
        producer = AIOKafkaProducer(**connection(self._storage), **_LIMITS, enable_idempotence=True)
        try:
            await producer.start()
        except BaseException:
            self._ending = asyncio.create_task(_abort(producer))
            raise
        self._publisher = uuid4().hex[:16].encode()
        return producer

    async def close(self) -> None:
        if self._producer:
            await asyncio.wait([asyncio.create_task(_abort(self._producer))], timeout=0.5)


async def _abort(producer: Any) -> None:
    """aiokafka's `stop` would first deliver what is queued, however long the broker stays away.

    A dispatcher's decision that was refused would then take effect an hour later. No public name gives up
    on what is queued, so these are the only private ones that we use.
    """
    if sender := producer._sender.sender_task:
        sender.cancel()
        await asyncio.wait([sender])  # it sees out the request in hand
        producer._message_accumulator.fail_all(KafkaError())
    with suppress(Exception, asyncio.CancelledError):
        await producer.stop()
    await producer.client.close()
