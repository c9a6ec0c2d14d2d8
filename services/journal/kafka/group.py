"""Following the journal, and sharing it out among replicas, with aiokafka on the service's own loop."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError

from ...runtime import logs
from ...runtime.config import Storage
from ...runtime.errors import UnavailableError
from ..interface import Follower, Journal
from .reader import entry_of
from .settings import HEARTBEAT_S, JOIN_S, SESSION_S, connection, group_of

_SILENCE_S = 10.0


@asynccontextmanager
async def attempt(client: Any, trouble: str, *more: type[Exception]) -> AsyncIterator[Any]:
    """A failure is logged and ends the block. The next client carries over no stale leader or request."""
    try:
        yield client
    except (KafkaError, OSError, UnavailableError, *more) as error:
        logs.warning(trouble, cause=type(error).__name__)
        await asyncio.sleep(1.0)
    finally:
        await asyncio.wait([asyncio.ensure_future(client.stop())], timeout=1.0)


async def follow(storage: Storage, journal: Journal, partitions: frozenset[int], follower: Follower) -> None:
    """In no group, since every replica needs every entry. Each answer, even an empty one, tells the ends."""
    places = {each: TopicPartition(f"{storage.topic_prefix}journal", each) for each in partitions}
    options = connection(storage) | {"auto_offset_reset": "none", "request_timeout_ms": 5_000}
    while True:
        async with attempt(AIOKafkaConsumer(**options), "the journal cannot be followed") as consumer:
            await consumer.start()
            for at, place in places.items():  # an offset that is out of range also leads back here
                offset = follower.offsets.get(at) or await follower.start(at)
                if (end := (await consumer.end_offsets([place]))[place]) < offset:
                    follower.shrank(at, end)
                await follower.skip_to(at, (await consumer.beginning_offsets([place]))[place])
                journal.hurry(at, end)
            consumer.assign([*places.values()])
            for at, place in places.items():
                consumer.seek(place, follower.offsets[at])
            journal.ends_at = time.monotonic()
            heard = dict.fromkeys(places, (journal.ends_at, None))
            while journal.heard_within(_SILENCE_S):
                asked, fetched = time.monotonic(), await consumer.getmany(timeout_ms=250, max_records=2000)
                for at, place in places.items():
                    if (answer := consumer.last_poll_timestamp(place)) != heard[at][1]:
                        heard[at] = asked, answer
                        journal.hurry(at, consumer.highwater(place))
                    if records := fetched.get(place):
                        await follower.take(at, [*map(entry_of, records)])
                    await follower.skip_to(at, await consumer.position(place))  # past a transaction's marker
                journal.ends_at = min(when for when, _ in heard.values())


async def stay_in_group(storage: Storage, service: str, replica: str | None, follower: Follower) -> None:
    """It fetches nothing. Its heartbeats come from the service's loop, so a hung replica loses its share."""
    options = connection(storage) | {
        "enable_auto_commit": False,
        "group_id": group_of(storage, service),
        "group_instance_id": replica,  # a restart under the same name need not wait out the session
        "session_timeout_ms": SESSION_S * 1000,
        "heartbeat_interval_ms": HEARTBEAT_S * 1000,
        "request_timeout_ms": 15_000,
    }
    while True:
        consumer = AIOKafkaConsumer(f"{storage.topic_prefix}journal", **options)
        async with attempt(consumer, "rejoining the consumer group"):
            await asyncio.wait_for(consumer.start(), JOIN_S)
            while True:
                consumer.pause(*consumer.assignment())
                follower.own(frozenset(place.partition for place in consumer.assignment()))
                async with asyncio.timeout(JOIN_S):  # only when asked for records does it say why it is out
                    await consumer.getmany(timeout_ms=250)
