"""Taking in the `calls` topic. Faust shares it among the replicas, and its agent brings the messages."""

import asyncio
import logging
from collections import defaultdict, deque
from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import cycle
from tempfile import gettempdir
from time import monotonic
from typing import Any

from faust import App
from faust.auth import SASLCredentials, SSLCredentials

from ...runtime import logs, metrics
from ...runtime.config import Storage
from ...runtime.errors import UnavailableError
from ...runtime.waiting import together
from ..interface import Entry, Follower, Inbox, can_wait
from .admin import Survey
from .group import attempt
from .reader import Reader
from .settings import HEARTBEAT_S, JOIN_S, SESSION_S, connection, group_of

_LAG = metrics.gauge("calls_topic_lag_messages", "Messages on the calls topic that are not yet taken in.")
_LOST = metrics.counter("calls_topic_lost_messages", "Messages that Kafka deleted before they were read.")
_BATCH = 500
_LOOK_S, _RELIEVE_LOOKS = 0.2, 3
_RENEW_LOOKS = 18_000  # Kafka forgets a position that is not committed again, by default after a week

logging.getLogger(__name__).setLevel(logging.ERROR)  # an agent logs under its module's name


class Calls:
    """A position passes a message only once that is stored. Twice does no harm: ids come from the message."""

    def __init__(self, storage: Storage, found: Survey, inbox: Inbox) -> None:
        self._storage, self._found, self._inbox = storage, found, inbox
        self._topic, self._id = f"{storage.topic_prefix}calls", found.ids["calls"]
        self._reader = Reader(storage, group_of(storage, "intake-calls"), storage.kafka_read_committed)
        self._cursors, self._kept = dict[int, int](), dict[int, int]()
        self._taking = asyncio.Lock()

    async def run(self, replica: str | None, wanted: frozenset[int], follower: Follower) -> None:
        with closing(self._reader):
            await together(self._faust(replica, wanted, follower), self._relieve(), self._keep_positions())

    async def _faust(self, replica: str | None, wanted: frozenset[int], follower: Follower) -> None:
        async def assigned(sender: object, places: set[Any], **_: Any) -> None:
            """A partition of the journal is owned along with the same one of `calls`."""
            logs.info("partitions of calls assigned", count=len(places))
            mine, count = {place.partition for place in places}, self._found.partitions["calls"]
            follower.own(frozenset(each for each in wanted if each % count in mine))

        while True:
            app = _app(self._storage, replica)
            # With acks, Faust would commit past what it drops in a rebalance.
            topic = app.topic(self._topic, value_serializer="raw", allow_empty=True, acks=False)
            app.agent(topic)(self._agent)
            app.on_partitions_assigned.connect(assigned)
            async with attempt(app, "rejoining the consumer group", Exception):
                await together(app.start(), self._until_it_fails(app))

    async def _until_it_fails(self, app: Any) -> None:
        """Faust does not say when its group turns it away, and drops a new topic's messages as repeats."""
        joining, cursors = 0, self._cursors
        while not (app.crashed or app.should_stop or self._cursors is not cursors) and joining < JOIN_S:
            await asyncio.sleep(1.0)
            joining = joining + 1 if app.rebalancing or not app.rebalancing_count else 0
        raise app.crash_reason if isinstance(app.crash_reason, Exception) else ConnectionError()

    async def _agent(self, stream: Any) -> None:
        """What came while one batch was stored makes the next. Positions wait, if need be for `_relieve`."""
        batch, due = defaultdict[int, list[Entry]](list), 0.0
        async for event in stream.events():
            said, entries = event.message, batch[event.message.partition]
            entries.append(Entry(said.offset, said.value or b"", said.key, said.timestamp))
            due = (due or monotonic() + _LOOK_S) if can_wait(entries[-1]) else monotonic()
            if (stream.channel.empty() and due <= monotonic()) or len(entries) >= _BATCH:
                due = 0.0
                while batch:
                    with suppress(UnavailableError):  # the position stays, so they are read again
                        await self._take(*batch.popitem())

    async def _take(self, partition: int, fetched: Sequence[Entry] = ()) -> None:
        """Faust repeats and drops messages, and cannot tell what was aborted. In doubt the topic is read."""
        async with self._taking:
            start = self._cursors.get(partition, -1)
            entries = [each for each in fetched if each.offset >= start]
            unbroken = all(each.offset == offset for offset, each in enumerate(entries, start))
            if fetched and unbroken and not self._storage.kafka_read_committed:
                await self._store(partition, entries, start + len(entries))
                return
            await self._look_up(partition)
            if (lost := await self._reader.first("calls", partition) - self._cursors[partition]) > 0:
                logs.warning("calls were deleted before they were read", partition=partition, count=lost)
                _LOST.inc(lost)
                self._cursors[partition] += lost
            end = (await self._reader.ends("calls", [partition]))[partition]
            while (start := self._cursors[partition]) < end:
                entries = await self._reader.read("calls", partition, start, _BATCH)
                await self._store(partition, entries, entries[-1].offset + 1 if entries else end)

    async def _store(self, partition: int, entries: Sequence[Entry], after: int) -> None:
        await self._inbox(f"{self._topic}-{partition}", entries)
        self._cursors[partition] = max(after, self._cursors[partition])

    async def _look_up(self, partition: int) -> None:
        position = await self._reader.position(partition, self._id)
        if position > self._cursors.setdefault(partition, position):  # another replica has got further
            self._cursors[partition] = self._kept[partition] = position

    async def _relieve(self) -> None:
        """Take in what is left lying, whoever's it is."""
        looks = deque([dict[int, int]()] * _RELIEVE_LOOKS, _RELIEVE_LOOKS)
        while True:
            with suppress(UnavailableError):
                before, topic_id = dict(self._cursors), self._found.ids["calls"]
                ends = await self._reader.ends("calls", range(self._found.partitions["calls"]))
                if topic_id != self._id or any(end < before.get(each, 0) for each, end in ends.items()):
                    logs.warning("the calls topic has been replaced; reading it from its start")
                    async with self._taking:
                        self._id, self._cursors = topic_id, dict.fromkeys(ends, 0)
                        await self._reader.keep_positions(self._cursors, topic_id)
                for partition, _ in ends.items() - self._cursors.items():
                    await self._look_up(partition)
                behind = {each: at for each, at in self._cursors.items() if at < ends.get(each, 0)}
                _LAG.set(sum(ends[partition] - cursor for partition, cursor in behind.items()))
                for partition, _ in behind.items() & looks[0].items():
                    await self._take(partition)
                looks.append(behind)
            await asyncio.sleep(_LOOK_S)

    async def _keep_positions(self) -> None:
        for look in cycle(range(_RENEW_LOOKS)):
            await asyncio.sleep(_LOOK_S)
            if moved := dict(self._cursors.items() - (self._kept.items() if look else ())):
                with suppress(UnavailableError):
                    await self._reader.keep_positions(moved, self._id)
                    self._kept |= moved


def _app(storage: Storage, replica: str | None) -> Any:
    settings = connection(storage)
    credentials: Any = SSLCredentials(settings["ssl_context"]) if "ssl_context" in settings else None
    if "sasl_mechanism" in settings:
        credentials = SASLCredentials(
            username=settings["sasl_plain_username"],
            password=settings["sasl_plain_password"],
            mechanism=settings["sasl_mechanism"],
            ssl_context=settings.get("ssl_context"),
        )
    return App(
        group_of(storage, "intake"),
        broker=[f"kafka://{server}" for server in settings["bootstrap_servers"]],
        broker_credentials=credentials,
        broker_session_timeout=SESSION_S,
        broker_heartbeat_interval=HEARTBEAT_S,
        broker_max_poll_interval=1e9,  # Faust does not poll for a standby with no partition, yet it must stay
        broker_request_timeout=15.0,
        broker_rebalance_timeout=10.0,
        consumer_group_instance_id=replica,
        consumer_auto_offset_reset="latest",
        consumer_metadata_max_age_ms=3000,  # else a partition that appears has no owner for five minutes
        datadir=gettempdir(),  # never written: there are no tables
        table_standby_replicas=0,  # with any, it would share partitions by a protocol of its own
        topic_allow_declare=False,
        topic_disable_leader=True,
        stream_recovery_delay=0.0,
        stream_wait_empty=False,
        web_enabled=False,
        loop=asyncio.get_running_loop(),
    )
