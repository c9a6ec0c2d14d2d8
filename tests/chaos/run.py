"""One long-lived system meets its faults one after another; then the evidence is gathered."""

import json
import random
import time
from contextlib import closing, suppress

from kafka import KafkaConsumer, TopicPartition

from goldenhour.services.journal.codec import freeze
from goldenhour.services.journal.digest import digest
from goldenhour.services.journal.history import Past
from goldenhour.services.runtime.wire import plain
from goldenhour.v1 import services_pb2 as pb
from tests.harness import eventually

from .checker import open_patients
from .faults import schedule, until_working
from .rig import FOLLOWERS, PATIENCE_S, REGIONS, Rig, states_of, with_journal
from .traffic import Traffic


def run(folder, journal, seed, count=None, mount=True, only=()):
    """The evidence for the checker. With no count, each kind of fault comes once."""
    with Rig(folder, journal, mount) as rig, Traffic(rig.systems, REGIONS, seed) as traffic:
        until_working(traffic, random.Random(seed), REGIONS[0])
        for report in traffic.incident(random.Random(seed), REGIONS[0]):  # once for certain, before any fault
            traffic.deliver(report)
            assert report["id"] not in traffic.reasons, (report, traffic.reasons[report["id"]])
        for number, fault in enumerate(schedule(rig, count, random.Random(f"{seed} {journal}"), only), 1):
            chance, started = random.Random(f"{seed} {journal} {number}"), time.monotonic()
            print(f"{journal} {number:3} {fault.__name__.replace('_', ' ')}", end="", flush=True)
            target = fault(rig, traffic, chance)
            rig.until_healthy()
            for region in REGIONS:
                until_working(traffic, chance, region)
            print(f"{f' ({target})' * bool(target)}: {time.monotonic() - started:.1f} s", flush=True)
        return gather(traffic, rig.systems)


def gather(traffic, systems, settle_s=60):
    """Whatever has not come right in time is left for the checker to name."""
    traffic.quieten(PATIENCE_S)
    evidence = traffic.evidence

    def taken_in():
        requests = [pb.GetPlanRequest(region=region) for region in traffic.regions]
        evidence.final = [plain(s.dispatch.GetPlan(r, timeout=30).plan) for s in systems for r in requests]
        still_open = set().union(*map(open_patients, evidence.final))
        return (
            evidence.acknowledged - set(evidence.closing) <= still_open and not evidence.closed & still_open
        )

    def level():
        evidence.states = [
            (f"{service} {replica}", region, *state)
            for replica, system in enumerate(systems)
            for service in FOLLOWERS
            for region, state in states_of(system, service).items()
        ]
        places = {(region, offset) for _, region, offset, _ in evidence.states}
        heard = {(who.split()[0], region) for who, region, *_ in evidence.states}
        return len(places) == len(traffic.regions) and len(heard) == len(FOLLOWERS) * len(places)

    def published():
        evidence.publishers = plans_topic(systems[0])
        newest = {
            (region, plan["revision"]) for (_, region), plans in evidence.publishers.items() for plan in plans
        }
        return all(any(r == p["region"] and n >= p["revision"] for r, n in newest) for p in evidence.final)

    for settled in (taken_in, level, *([published] if systems[0].kafka else [])):
        with suppress(AssertionError):
            eventually(settled, settle_s if settled is taken_in else PATIENCE_S)
    for region in traffic.regions:
        offsets = {who.split()[0]: offset for who, where, offset, _ in evidence.states if where == region}
        assert offsets.keys() == set(FOLLOWERS), f"only {sorted(offsets)} show their state of {region}"
        evidence.states.append(("a fresh fold", region, *_folded(systems[0], region, max(offsets.values()))))
    evidence.logs = "".join(system.log.read_text(errors="replace") for system in systems)
    return evidence


def _folded(system, region, until):
    """The services may all have started from one wrong snapshot, so the journal gets a say as well."""

    async def fold(journal):
        past = Past(journal, journal.partition_of(region))
        async for _ in past.steps(until):
            pass
        return past.offset, digest(freeze(past.states[region]))

    return with_journal(system, fold)


def plans_topic(system):
    """Every message on it, by publisher and region."""
    plans, topic = {}, f"{system.prefix}plans"
    with closing(KafkaConsumer(bootstrap_servers=system.kafka.split(","), fetch_max_wait_ms=20)) as consumer:
        places = [TopicPartition(topic, number) for number in consumer.partitions_for_topic(topic)]
        consumer.assign(places)
        consumer.seek_to_beginning()
        ends = consumer.end_offsets(places)
        while any(consumer.position(place) < end for place, end in ends.items()):
            for records in consumer.poll(200).values():
                for record in records:
                    name = dict(record.headers)["publisher"].decode(), record.key.decode()
                    plans.setdefault(name, []).append(json.loads(record.value))
    return plans
