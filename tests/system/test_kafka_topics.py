"""What is particular to Kafka's topics, on a real broker."""

import json
import random
from contextlib import closing

import grpc
import pytest
from kafka import KafkaConsumer, KafkaProducer
from kafka.coordinator.assignors.range import RangePartitionAssignor

from goldenhour.cli.remote import talk
from goldenhour.domain.live_plan import LivePlan
from goldenhour.domain.plan import Unserved
from goldenhour.services.journal.kafka.parts import split_plan
from goldenhour.services.producer import CallCentre
from goldenhour.services.runtime.config import Peer, grpc_port
from goldenhour.v1 import services_pb2 as pb
from goldenhour.v1 import services_pb2_grpc as stubs
from goldenhour.v1 import storage_pb2
from tests.chaos.rig import PATIENCE_S, states_of, with_journal
from tests.chaos.run import plans_topic
from tests.harness import eventually, place
from tests.support import run_cli

from .topics import STAMPED, create, until_open

DEFAULT_MESSAGE_BYTES = 1_048_588


def test_a_plan_an_entry_and_a_snapshot_too_large_for_one_message_all_arrive_whole(system):
    chance = random.Random(1)
    crowds = [[chance.randbytes(100).hex() for _ in range(3000)] for _ in range(4)]
    system.serve("intake", "dispatch")
    for number, crowd in enumerate(crowds[:2]):
        system.call(f"crowd-{number}", place(), patients=[{"id": name} for name in crowd])
    # Intake takes no event of this size, but a planner may write one.
    call = {
        "id": "crowd-2",
        "location": place(),
        "patients": [{"id": name} for name in crowds[2] + crowds[3]],
    }
    entry = storage_pb2.JournalEntry(
        version=1, event={"id": "large", "region": "town", "call_reported": call}
    )
    assert entry.ByteSize() > DEFAULT_MESSAGE_BYTES
    with_journal(system, lambda journal: journal.append([("town", entry.SerializeToString())]))

    everyone = {name for crowd in crowds for name in crowd}
    with CallCentre(system.kafka, "town", topic_prefix=system.prefix) as centre:
        plan = next(plan for plan in centre.plans(PATIENCE_S) if len(plan["unserved"]) == len(everyone))
    assert {each["patient"] for each in plan["unserved"]} == everyone
    assert len(json.dumps(plan)) > DEFAULT_MESSAGE_BYTES

    address = f"127.0.0.1:{grpc_port(system.port, 'dispatch')}"
    with grpc.insecure_channel(address) as default, pytest.raises(grpc.RpcError, match="RESOURCE_EXHAUSTED"):
        stubs.DispatchServiceStub(default).GetPlan(pb.GetPlanRequest(), timeout=PATIENCE_S)
    ours = talk(Peer(system.port), lambda client: client.dispatch.GetPlan(pb.GetPlanRequest()))
    assert len(ours.plan.patients) == len(everyone)

    async def keep_only_the_snapshot(journal):
        if snapshot := await journal.load_snapshot(0, "latest"):
            await journal.delete_before(0, await journal.end(0))
        return snapshot

    before = eventually(lambda: states_of(system, "dispatch"), PATIENCE_S)
    assert (
        len(eventually(lambda: with_journal(system, keep_only_the_snapshot), PATIENCE_S))
        > DEFAULT_MESSAGE_BYTES
    )
    system.stop()
    system.serve("dispatch")
    assert eventually(lambda: states_of(system, "dispatch"), PATIENCE_S) == before


def test_a_call_centre_gets_whole_rising_plans_from_two_publishers_at_once(system, admin):
    def parts(revision, at):
        waiting = tuple(Unserved(f"{number:0200}", "waiting") for number in range(3000))
        return split_plan(LivePlan("town", "response", revision, at, unserved=waiting))

    create(admin, f"{system.prefix}plans")
    mixed = [part for pair in zip(parts(5, at=1.0), parts(5, at=2.0), strict=True) for part in pair]
    with closing(KafkaProducer(bootstrap_servers=system.kafka)) as producer:
        for part in [parts(4, at=0.0)[0], *mixed, *parts(3, at=3.0), *parts(6, at=4.0)]:
            producer.send(f"{system.prefix}plans", part, b"town").get(PATIENCE_S)
    with CallCentre(system.kafka, "town", topic_prefix=system.prefix) as centre:
        plans = centre.plans(PATIENCE_S)
        assert [(plan["revision"], len(plan["unserved"])) for plan in (next(plans), next(plans))] == [
            (5, 3000),
            (6, 3000),
        ]
        plans.close()


def test_calls_are_read_however_they_are_compressed_from_before_intake_starts_and_after(system, admin):
    def send(when):
        for codec in codecs:
            options = {"topic_prefix": system.prefix, "compression_type": codec}
            with CallCentre(system.kafka, "town", **options) as centre:
                centre.report({"id": f"{when}-{codec}", "location": place(), "notes": "fell " * 200})

    codecs = ("gzip", "lz4", "snappy", "zstd")
    create(admin, f"{system.prefix}calls", **STAMPED)
    send("before")
    system.serve("intake", "dispatch")
    send("after")
    system.until(lambda plan: len(plan.patients) == 2 * len(codecs), seconds=PATIENCE_S)


def test_a_planner_that_its_group_turns_away_plans_meanwhile_and_keeps_trying(system, admin):
    system.serve("intake", "dispatch")
    group = f"{system.prefix}goldenhour-fallback"
    options = {"group_id": group, "partition_assignment_strategy": [RangePartitionAssignor]}  # not ours
    with closing(
        KafkaConsumer(f"{system.prefix}journal", bootstrap_servers=system.kafka, **options)
    ) as other:
        eventually(lambda: other.poll(100) is not None and other.assignment(), PATIENCE_S)
        system.serve("fallback")
        system.call("fall", place())
        system.until(lambda plan: plan.routes, seconds=PATIENCE_S)
        eventually(lambda: "rejoining the consumer group" in system.log.read_text(), PATIENCE_S)

    def members():
        return [member["client_id"] for member in admin.describe_groups([group])[group]["members"]]

    eventually(lambda: [name[:8] for name in members()] == ["aiokafka"], PATIENCE_S, "joining the group")


def test_a_journal_topic_that_would_forget_is_refused(system, admin):
    create(admin, f"{system.prefix}journal", **{"retention.ms": "86400000"})
    system.launch("intake")
    assert f"'{system.prefix}journal' needs retention.ms=-1" in system.last_words("intake")
    assert "needs retention.ms=-1" in run_cli("purge", "--older-than-days", 1, *system.storage).stderr


def test_transactions_and_replaced_topics_lose_no_call_unnoticed(system, admin):
    system.serve("intake", "dispatch")
    with closing(KafkaProducer(bootstrap_servers=system.kafka, transactional_id=system.prefix)) as producer:
        producer.init_transactions()
        for name in ("a", "b"):  # each leaves an offset that holds no message, in both topics
            producer.begin_transaction()
            producer.send(f"{system.prefix}calls", json.dumps({"id": name}).encode())
            producer.send(f"{system.prefix}journal", b"not an event")
            producer.commit_transaction()
    until_open(system, "a", "b")
    assert run_cli("audit", "b", *system.storage).returncode == 0
    assert eventually(lambda: plans_topic(system), PATIENCE_S)

    admin.delete_topics([f"{system.prefix}calls"])
    create(admin, f"{system.prefix}calls", **STAMPED)
    with CallCentre(system.kafka, "town", topic_prefix=system.prefix) as centre:
        centre.report({"id": "c"})
    until_open(system, "a", "b", "c")

    admin.delete_topics([f"{system.prefix}journal"])
    create(admin, f"{system.prefix}journal")
    assert "it was replaced" in system.last_words("intake")
