"""What the first release left on Kafka, and how it was recorded. Never edit the sample.

python -m tests.system.released CHECKOUT BROKER    runs that checkout's `up`, and prints the sample.
"""

import json
import signal
import subprocess
import sys
import tempfile
from base64 import b64decode, b64encode
from contextlib import closing
from pathlib import Path

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, OffsetAndMetadata, TopicPartition
from kafka.admin import ConfigResource

from goldenhour.services.producer import CallCentre
from tests.chaos.rig import FOLLOWERS, PATIENCE_S, kill_outright, pid_of
from tests.harness import System, eventually, place, write_town

from .topics import create

SAMPLE = Path(__file__).with_name("released.json")
TOPICS = ("journal", "snapshots", "base-snapshots", "calls", "dead-letters", "plans")
REGIONS = ("north", "south")  # they fall in different partitions of two


def view(plan):
    return {
        "revision": plan.revision,
        "patients": {each.id: [each.priority, each.stage, each.received] for each in plan.patients},
        "routes": {r.ambulance: [[s.action, s.patient, s.hospital] for s in r.stops] for r in plan.routes},
        "units": {each.id: each.status for each in plan.units},
        "beds": {each.id: each.beds for each in plan.hospitals},
    }


def lay_down(system, admin, sample):
    """Every message at its offset, and every group's positions."""
    with closing(KafkaProducer(bootstrap_servers=system.kafka)) as producer:
        for name, topic in sample["topics"].items():
            create(admin, system.prefix + name, len(topic["partitions"]), **topic["settings"])
            for number, partition in enumerate(topic["partitions"]):
                where = TopicPartition(system.prefix + name, number)
                sent = [
                    producer.send(where.topic, b"purged", partition=number) for _ in range(partition["first"])
                ]
                for key, value, headers, at in partition["messages"]:
                    headers = [(header, b64decode(text)) for header, text in headers]
                    sent.append(
                        producer.send(
                            where.topic, b64decode(value), key and b64decode(key), headers, number, at
                        )
                    )
                for each in sent:
                    each.get(PATIENCE_S)
                if partition["first"]:
                    admin.delete_records({where: partition["first"]})
    for group, positions in sample["groups"].items():
        options = {"bootstrap_servers": system.kafka, "group_id": system.prefix + group}
        with closing(KafkaConsumer(**options, enable_auto_commit=False)) as consumer:
            for topic, number, offset, note in positions:
                consumer.commit(
                    {TopicPartition(system.prefix + topic, number): OffsetAndMetadata(offset, note, -1)}
                )


def _recorded(system):
    def text(value):
        return value and b64encode(value).decode()

    def partition(where):
        consumer.assign([where])
        consumer.seek_to_beginning()
        first, end, messages = consumer.position(where), consumer.end_offsets([where])[where], []
        while consumer.position(where) < end:
            for each in consumer.poll(200).get(where, ()):
                headers = [[name, text(value)] for name, value in each.headers]
                messages.append([text(each.key), text(each.value), headers, each.timestamp])
        return {"first": first, "messages": messages}

    topics, groups = {}, {}
    options = {"bootstrap_servers": system.kafka}
    with KafkaAdminClient(**options) as admin, KafkaConsumer(**options, fetch_max_wait_ms=20) as consumer:
        for short in TOPICS:
            name = system.prefix + short
            settings = admin.describe_configs([ConfigResource("TOPIC", name)])["topic"][name]
            topics[short] = {
                "settings": {
                    key: each["value"]
                    for key, each in settings.items()
                    if each["config_source"] == "DYNAMIC_TOPIC_CONFIG"
                },
                "partitions": [
                    partition(TopicPartition(name, n)) for n in sorted(consumer.partitions_for_topic(name))
                ],
            }
        for short in (*FOLLOWERS, "intake-calls"):
            name = f"{system.prefix}goldenhour-{short}"
            if kept := admin.list_group_offsets(name)[name]:
                groups[f"goldenhour-{short}"] = [
                    [where.topic.removeprefix(system.prefix), where.partition, at.offset, at.metadata]
                    for where, at in kept.items()
                ]
    return {"topics": topics, "groups": groups}


def run_the_release(system):
    """A purge, a snapshot with entries after it, a dead letter, a crash, and calls that nobody has read."""

    def say(region, *messages):
        with CallCentre(system.kafka, region, topic_prefix=system.prefix) as centre:
            for message in messages:
                centre.report(message)

    def crew(region, patient, *statuses):
        for status in statuses:
            system.report(
                {"region": region, "unit_reported": {"id": "m1", "status": status, "patient": patient}}
            )

    def until_planned(region, count):
        system.until(lambda plan: len(plan.patients) == count and not plan.unserved, region, PATIENCE_S)

    for region in REGIONS:
        system.call("served", place(1), region)
        crew(region, "served", "en_route", "on_scene", "transporting", "at_hospital", "available")
        say(region, {"id": "by-topic", "location": place(-2, 1), "priority": "urgent"})
        until_planned(region, 1)
    subprocess.run(
        [system.program, "purge", "--older-than-days", "0", *system.storage], check=True, stdout=sys.stderr
    )
    for region in REGIONS:
        system.call("carried", place(3, -3), region, priority="emergency")
        crew(region, "carried", "en_route", "on_scene", "transporting")
    old = system.pid("dispatch")
    system.signal("dispatch", signal.SIGTERM)  # it saves a snapshot as it stops
    pid_of(system, "dispatch", other_than=old)
    for region in REGIONS:
        say(region, {"notes": "no id"}, {"hospital_reported": {"id": "h2", "beds": 3}})
        say(region, {"id": "after-the-snapshot", "location": place(-3, 3), "priority": "routine"})
        until_planned(region, 3)
    eventually(lambda: len(_recorded(system)["groups"].get("goldenhour-intake-calls", ())) == 2, PATIENCE_S)
    for planner in ("router", "fallback", "coverage"):
        system.signal(planner, signal.SIGSTOP)  # so that the plans stay as they are
    plans = {region: view(system.plan(region)) for region in REGIONS}
    kill_outright(system)
    for region in REGIONS:
        say(region, {"id": "unread", "location": place(), "priority": "emergency"})
    return _recorded(system) | {"plans": plans}


def towns(folder):
    return [write_town(folder / name, name) for name in REGIONS]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        system = System(folder, *towns(folder), kafka=sys.argv[2], flags=["--partitions", 2])
        system.program = Path(sys.argv[1], ".venv/bin/goldenhour")
        with system:
            print(json.dumps(run_the_release(system)))
        print(f"The topics start with {system.prefix}", file=sys.stderr)
