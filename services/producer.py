"""A small Kafka client for call centres."""

import json
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any, Self
from uuid import uuid4

from kafka import KafkaConsumer, KafkaProducer

from goldenhour.domain.events import KINDS

from .journal.kafka.parts import join_plan

__all__ = ["CallCentre"]


class CallCentre:
    """Reports to one region and reads its plans. Other keywords, such as TLS and SASL, go to kafka-python."""

    def __init__(self, servers: str, region: str, *, topic_prefix: str = "", **kafka: Any) -> None:
        self._region, self._calls, self._plans = region, f"{topic_prefix}calls", f"{topic_prefix}plans"
        self._connection = {"bootstrap_servers": servers.split(","), **kafka}
        self._producer = KafkaProducer(**self._connection, acks="all", enable_idempotence=True)

    def report(self, message: Mapping[str, Any], timeout_s: float = 30.0) -> str:
        """Send a call, or any event, and wait until the broker has it. Returns the event's id."""
        event = dict(message) if not message.keys().isdisjoint(KINDS) else {"call_reported": dict(message)}
        event = {"id": uuid4().hex, "region": self._region} | event
        self._producer.send(self._calls, json.dumps(event).encode(), self._region.encode()).get(timeout_s)
        return str(event["id"])

    def plans(self, timeout_s: float = float("inf")) -> Iterator[dict[str, Any]]:
        """Whole plans with rising revisions, from the oldest that Kafka keeps, until none comes in time."""
        options = {"auto_offset_reset": "earliest", "consumer_timeout_ms": timeout_s * 1000}
        # Around a takeover two publishers may repeat a revision, and mix their parts.
        seen, unfinished = 0, dict[tuple[int, float], dict[int, dict[str, Any]]]()
        with closing(KafkaConsumer(self._plans, **self._connection, **options)) as consumer:
            for record in consumer:
                part = json.loads(record.value) if record.key == self._region.encode() else None
                if part is None or part["revision"] <= seen:
                    continue
                parts = unfinished.setdefault((part["revision"], part["at"]), {})
                parts[part["part"]] = part
                if len(parts) >= part["parts"]:
                    seen = part["revision"]
                    unfinished = {name: others for name, others in unfinished.items() if name[0] > seen}
                    yield join_plan([parts[number] for number in sorted(parts)])

    def close(self, timeout_s: float = 5.0) -> None:
        """Only reports that were never acknowledged can still be waiting."""
        self._producer.close(timeout_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
