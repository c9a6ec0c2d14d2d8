"""What goes wrong under running services, on a real broker."""

import asyncio
import json
import threading
import time
from contextlib import AsyncExitStack, closing, contextmanager

from aiokafka import AIOKafkaConsumer
from kafka import KafkaProducer, TopicPartition

from goldenhour.services.producer import CallCentre
from tests.chaos.rig import PATIENCE_S, owned, with_journal
from tests.harness import eventually, place, set_clock, unit_of, write_town

from .topics import FOR_EVER, STAMPED, create, deny, until_logged, until_open


def send(system, *bodies, key=b"town"):
    with closing(KafkaProducer(bootstrap_servers=system.kafka)) as producer:
        for body in bodies:
            value = body if isinstance(body, bytes) else json.dumps(body).encode()
            producer.send(f"{system.prefix}calls", value, key).get(PATIENCE_S)


def test_what_is_deleted_unread_oddly_keyed_or_unwritable_is_said_and_stops_no_call(system, admin):
    create(admin, calls := f"{system.prefix}calls", **STAMPED)
    send(system, *({"id": name} for name in ("gone-1", "gone-2", "kept")))
    admin.delete_records({TopicPartition(calls, 0): 2})
    system.serve("intake", "dispatch")
    until_open(system, "kept")
    assert system.metric("intake", "goldenhour_calls_topic_lost_messages_total") == 2
    until_logged(system, "calls were deleted before they were read")

    send(system, b"\0\0\0\0\x7b" + json.dumps({"id": "framed"}).encode(), key=b"elsewhere")
    until_open(system, "kept", "framed")
    until_logged(system, "a key that is not a served region is ignored")

    rule = deny(admin, f"{system.prefix}dead-letters", "WRITE")
    send(system, b"\0\0\0\0\x01\x06Avro", {"id": "behind"})
    until_open(system, "kept", "framed", "behind")
    until_logged(system, "dead letters could not be written")
    assert "dead letters written" not in system.log.read_text()
    admin.delete_acls([rule])
    letters = eventually(lambda: with_journal(system, lambda journal: journal.dead_letters()), PATIENCE_S)
    assert b"Schema Registry" in letters[0]


def test_a_slow_clock_at_intake_makes_no_news_look_late_and_what_is_late_is_said(system):
    def priority(plan):
        return plan.patients[0].priority

    system.serve("intake", "dispatch")
    system.call("c1", place(), priority="routine")
    set_clock(system, system.processes["intake"].pid, -60)
    send(system, {"id": "c1", "priority": "urgent", "at": time.time()})
    system.until(lambda plan: priority(plan) == "urgent", seconds=PATIENCE_S)
    system.call("c1", priority="emergency")
    assert priority(system.plan()) == "emergency"

    send(system, {"id": "c1", "priority": "routine", "at": time.time() - 600})
    letters = eventually(lambda: with_journal(system, lambda journal: journal.dead_letters()), PATIENCE_S)
    assert b"late: there is newer news of priority" in letters[0]


def test_when_plans_cannot_be_published_the_gauges_hold_and_the_failures_are_counted(system, admin):
    system.serve("intake", "dispatch")
    admin.delete_topics([topic := f"{system.prefix}plans"])
    eventually(lambda: topic not in admin.list_topics(), PATIENCE_S)
    system.call("c1", place(), priority="emergency")
    for name in ("unplanned_patients", "write_failures_total", "kafka_problems"):
        eventually(lambda name=name: system.metric("dispatch", f"goldenhour_{name}"), PATIENCE_S, name)
    assert f"topic '{topic}': it does not exist" in system.log.read_text()


def test_with_read_committed_an_aborted_cancellation_closes_nobody(system):
    system.flags += ["--kafka-read-committed"]
    system.serve("intake", "dispatch")
    with closing(KafkaProducer(bootstrap_servers=system.kafka, transactional_id=system.prefix)) as producer:
        producer.init_transactions()
        for message, end in (
            ({"id": "waiting"}, producer.commit_transaction),
            ({"call_cancelled": {"call": "waiting"}}, producer.abort_transaction),
            ({"id": "aborted"}, producer.abort_transaction),
            ({"id": "last"}, producer.commit_transaction),
        ):
            producer.begin_transaction()
            producer.send(f"{system.prefix}calls", json.dumps(message).encode()).get(PATIENCE_S)
            end()
    until_open(system, "waiting", "last")
    eventually(lambda: not system.metric("intake", "goldenhour_calls_topic_lag_messages"), PATIENCE_S)


def test_a_plan_too_large_for_one_entry_of_the_journal_is_proposed_in_parts(system, admin, tmp_path):
    write_town(tmp_path / "town", units=12)
    create(admin, f"{system.prefix}journal", **FOR_EVER)  # with the default limit of 1 MB
    system.serve("intake", "dispatch")
    for call in range(4):  # each patient is named twice in a route
        crowd = [{"id": f"{call}-{number}".ljust(200, "x")} for number in range(700)]
        system.call(f"crowd-{call}", place(call), priority="emergency", patients=crowd)
    system.serve("fallback")
    system.until(lambda plan: not plan.unserved, seconds=PATIENCE_S)
    assert system.metric("fallback", "goldenhour_write_failures_total") == 0


@contextmanager
def owners_that_do_nothing(system, topics):
    """They are first by name, so each gets its topic's one partition, and keeps it."""
    over, members = threading.Event(), []

    async def stay():
        async with AsyncExitStack() as stack:
            for service, topic in topics.items():
                group = {"group_id": f"{system.prefix}goldenhour-{service}", "group_instance_id": "a"}
                member = AIOKafkaConsumer(system.prefix + topic, bootstrap_servers=system.kafka, **group)
                members.append(await stack.enter_async_context(member))
            await asyncio.to_thread(over.wait)

    (thread := threading.Thread(target=lambda: asyncio.run(stay()))).start()
    try:
        eventually(lambda: len(members) == len(topics), PATIENCE_S, "joining")
        eventually(lambda: not any(owned(system, each) for each in topics), PATIENCE_S, "losing the region")
        yield
    finally:
        over.set()
        thread.join()


def test_standbys_take_in_plan_and_publish_an_emergency_that_the_owners_leave(system):
    topics = {"intake": "calls", "fallback": "journal", "dispatch": "journal"}
    system.serve(*topics)
    until_logged(system, "partitions of calls assigned")
    with (
        owners_that_do_nothing(system, topics),
        CallCentre(system.kafka, "town", topic_prefix=system.prefix) as centre,
    ):
        centre.report({"id": "arrest", "location": place(), "priority": "emergency"})
        published = next(plan for plan in centre.plans(PATIENCE_S) if plan["routes"])
        assert published["routes"][0]["ambulance"] == unit_of(system.plan(), "arrest")
