"""The running system on both journals: latency, bursts, throughput, memory, restart and takeover.

python -m benchmarks.live [--quick] [--journal sqlite|kafka] [--baseline CHECKOUT] [SECTION...]

The baseline is a checkout of another release with its own .venv. Each section runs on it and then on this.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

import grpc
import numpy as np
from kafka import KafkaConsumer, KafkaProducer, TopicPartition

from goldenhour.formats.region import load_region
from goldenhour.services.runtime.config import SERVICES
from goldenhour.v1 import services_pb2 as pb
from tests.harness import Kafka, System, eventually, meddling, unit_of
from tests.support import ROOT, SHARED

CITY = SHARED / "data/san-francisco"
REGION = load_region(CITY)
PLACES = [{"lat": call.location.lat, "lon": call.location.lon} for call in REGION.history if call.location]
OUTCOMES = ("accepted", "refused")
Rows = Iterator[tuple[str, str]]


class Bench:
    def __init__(self, folder: Path, kafka: str | None, quick: bool, checkout: Path = ROOT) -> None:
        self.checkout = checkout
        self.folder, self.kafka, self.scale = folder, kafka, 0.1 if quick else 1.0
        self.random = Random(0)
        self._made = 0

    def system(self, region: Path = CITY, **options: Any) -> Any:
        self._made += 1
        system = System(self.folder / str(self._made), region, kafka=self.kafka, **options)
        if self.checkout != ROOT:
            system.program = self.checkout / ".venv/bin/goldenhour"
        return system

    def call(self, name: str, priority: str | None = None) -> dict[str, Any]:
        priority = priority or self.random.choice(["emergency", "urgent"])  # about the city's own mix
        return {"id": name, "location": self.random.choice(PLACES), "priority": priority}


@contextmanager
def first_plans(system: Any, units: dict[str, str] | None = None) -> Iterator[dict[str, float]]:
    """When a plan that gives each patient a unit first reached a reader: of `plans`, or of WatchPlan.

    `units` is kept up with the unit that each has.
    """
    seen: dict[str, float] = {}
    units = {} if units is None else units
    done = threading.Event()

    def from_topic() -> None:
        consumer = KafkaConsumer(bootstrap_servers=system.kafka, fetch_max_wait_ms=100)
        topic = f"{system.prefix}plans"
        consumer.assign([TopicPartition(topic, each) for each in consumer.partitions_for_topic(topic)])
        consumer.seek_to_beginning()
        while not done.is_set():
            for records in consumer.poll(100).values():
                now = time.time()
                for plan in (json.loads(record.value) for record in records):
                    for route in plan["routes"]:
                        for stop in route["stops"]:
                            units[stop["patient"]] = route["ambulance"]
                            seen.setdefault(stop["patient"], now)
        consumer.close()

    def from_watch() -> None:
        with suppress(grpc.RpcError):
            for reply in stream:
                now = time.time()
                for route in reply.plan.routes:
                    for stop in route.stops:
                        units[stop.patient] = route.ambulance
                        seen.setdefault(stop.patient, now)

    stream: Any = None if system.kafka else system.dispatch.WatchPlan(pb.WatchPlanRequest())
    reader = threading.Thread(target=from_topic if system.kafka else from_watch)
    reader.start()
    try:
        yield seen
    finally:
        done.set()
        if stream:
            stream.cancel()
        reader.join()


def latency(bench: Bench) -> Rows:
    """Calls go in as a call centre would send them: to the `calls` topic, or over gRPC without Kafka."""
    with bench.system() as system, first_plans(system) as seen, ThreadPoolExecutor(8) as pool:
        system.until_ready("router")
        producer = KafkaProducer(bootstrap_servers=bench.kafka, acks="all") if bench.kafka else None

        def send(event: dict[str, Any]) -> None:
            if producer:
                producer.send(f"{system.prefix}calls", json.dumps(event).encode(), REGION.id.encode())
            else:
                pool.submit(system.report, event)

        for label, size, rate, seconds in (
            ("5 open, 2 calls/s", 5, 2, 20),
            ("500 open, 20 calls/s", 500, 20, 45),
        ):
            names = deque(f"{size}-open{number}" for number in range(size))
            for name in names:
                send({"call_reported": bench.call(name)})
            eventually(lambda names=names: all(name in seen for name in names), 120)
            before = {
                each: system.metric("router", "goldenhour_proposals_total", outcome=each) for each in OUTCOMES
            }
            sent, started = {}, time.time()
            for number in range(int(max(seconds * bench.scale, 5, size / 40) * rate)):
                time.sleep(max(started + number / rate - time.time(), 0))
                call = bench.call(f"{size}-new{number}")
                if call["priority"] == "emergency":
                    sent[call["id"]] = time.time()
                send({"call_reported": call})
                names.append(call["id"])
                send({"call_cancelled": {"call": names.popleft()}})  # holds the number open
            eventually(lambda sent=sent: all(name in seen for name in sent), 60)
            p50, p99 = np.percentile([1000 * (seen[name] - at) for name, at in sent.items()], [50, 99])
            yield (
                f"Emergency to published plan, {label}: p50, p99",
                f"{p50:.0f}, {p99:.0f} ms (n={len(sent)})",
            )
        made = [
            system.metric("router", "goldenhour_proposals_total", outcome=each) - before[each]
            for each in OUTCOMES
        ]
        yield "Router's proposals accepted meanwhile", f"{made[0]:.0f} of {sum(made):.0f}"
        if producer:
            producer.close()


def singles(bench: Bench) -> Rows:
    count = int(5000 * max(bench.scale, 0.4))
    events = [
        {"unit_reported": {"id": "m01", "location": PLACES[0] | {"lat": PLACES[0]["lat"] + n * 1e-7}}}
        for n in range(count)
    ]
    with bench.system() as system, ThreadPoolExecutor(32) as pool:
        system.until_ready("router")
        seconds = timed(lambda: list(pool.map(system.report, events)))
    yield "One event a request, 32 callers", f"{count / seconds:,.0f} a second"


def burst(bench: Bench) -> Rows:
    for count in (50, int(5000 * bench.scale)):
        calls = [bench.call(f"c{number}") for number in range(count)]
        rows = ["{id},{location[lat]},{location[lon]},{priority}".format(**call) for call in calls]
        (file := bench.folder / "burst.csv").write_text("\n".join(["id,lat,lon,priority", *rows]))
        with bench.system() as system, first_plans(system) as seen:
            system.until_ready("router")
            started = time.time()
            assert system.cli("send", file).returncode == 0
            acknowledged = time.time() - started
            eventually(lambda count=count: len(seen) == count, 300)
            planned = max(seen.values()) - started
            yield (
                f"`send` of {count:,} calls: acknowledged, all planned",
                f"{acknowledged:.1f}, {planned:.1f} s",
            )


def working_days(bench: Bench) -> Iterator[dict[str, Any]]:
    """Each round gives every unit a call, and takes it through its statuses with a position after each."""
    for round_number in range(10**9):
        jobs = {vehicle.id: f"c{round_number}-{vehicle.id}" for vehicle in REGION.vehicles}
        yield from ({"call_reported": bench.call(name)} for name in jobs.values())
        for status in ("en_route", "on_scene", "transporting", "at_hospital", "available"):
            for unit, name in jobs.items():
                yield {"unit_reported": {"id": unit, "status": status, "patient": name}}
                yield {"unit_reported": {"id": unit, "location": bench.random.choice(PLACES)}}


def stream(bench: Bench) -> Rows:
    total, events, batch = int(100_000 * bench.scale), working_days(bench), 50
    followers = [service for service in SERVICES if service != "console"]
    system = bench.system()
    empty = timed(lambda: (system.start(), eventually(lambda: system.cli("status").returncode == 0)))
    with ExitStack() as stack:
        stack.callback(system.stop)
        system.until_ready("router")
        memory, lags, seconds = [], [], 0.0
        for _ in range(4):
            started = time.time()
            for _ in range(total // 4 // batch):
                assert all(
                    receipt.accepted for receipt in system.report(*(next(events) for _ in range(batch)))
                )
            seconds += time.time() - started
            lags += [system.metric(service, "goldenhour_journal_lag_events") for service in followers]
            memory.append(
                sum(system.metric(s, "goldenhour_process_resident_memory_bytes") for s in followers)
            )
        yield f"{total:,} events in batches of {batch}", f"{total / seconds:,.0f} a second"
        yield "Largest journal lag at each quarter", f"{max(lags):.0f} events"
        yield (
            "Memory of five services at each quarter",
            ", ".join(f"{each / 1e6:.0f}" for each in memory) + " MB",
        )

        old = system.pid("dispatch")
        system.signal("dispatch")
        seconds = timed(lambda: eventually(lambda: system.pid("dispatch") != old and system.plan()))
        yield "Dispatch killed after them: answering again", f"{seconds:.1f} s"
        system.stop()
        full = timed(lambda: (system.start(), eventually(lambda: system.cli("status").returncode == 0)))
        yield "`up` until `status` is ready: empty journal, after them", f"{empty:.1f}, {full:.1f} s"


def takeover(bench: Bench) -> Rows:
    for fault, number in (("killed", signal.SIGKILL), ("hung", signal.SIGUSR1)) if bench.kafka else ():
        calm, seconds = _taken_over(bench, number)
        yield "Call to plan with a standby, no fault", calm
        yield f"Call to plan with a standby, every acting replica {fault} as it is sent", seconds


def _taken_over(bench: Bench, fault: signal.Signals) -> list[str]:
    options = {"flags": ["--no-restart"], "env": meddling(bench.folder)}
    with (
        bench.system(**options) as first,
        bench.system(prefix=first.prefix, **options) as second,
        first_plans(second) as seen,
        closing(KafkaProducer(bootstrap_servers=bench.kafka)) as producer,
    ):
        acting, figures, patience = (
            ("intake", "fallback", "dispatch", "router"),
            [],
            15 if bench.scale < 1 else 60,
        )

        def owners(service: str) -> list[Any]:
            return [each for each in (first, second) if each.metric(service, "goldenhour_region_owned")]

        for system in (first, second):
            system.until_ready("router")
        eventually(lambda: all(len(owners(service)) == 1 for service in acting), 60)
        for name, victims in (("calm", ()), ("fault", acting)):
            pids = [owners(service)[0].pid(service) for service in victims]
            started = time.time()
            for pid in pids:
                os.kill(pid, fault)
            message = json.dumps(bench.call(name, "emergency")).encode()
            producer.send(f"{first.prefix}calls", message, REGION.id.encode()).get(30)
            with suppress(AssertionError):
                eventually(lambda name=name: name in seen, patience)
            figures.append(f"{seen[name] - started:.2f} s" if name in seen else f"none in {patience} s")
            for pid in pids:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        return figures


def reactions(bench: Bench) -> Rows:
    """On the city's roads."""
    shutil.copytree(
        CITY,
        city := bench.folder / "roads",
        ignore=shutil.ignore_patterns("raw"),
        copy_function=shutil.copyfile,
    )
    settings = json.loads((city / "region.json").read_text())
    (city / "region.json").write_text(json.dumps(settings | {"travel": {"kind": "roads"}}))
    lons = {site.id: site.location.east for site in REGION.sites}

    def until(event: list[dict[str, Any]], holds: Callable[[Any], object]) -> float:
        watch = system.dispatch.WatchPlan(pb.WatchPlanRequest(), timeout=3)
        next(watch)
        seconds = timed(lambda: (system.report(*event), next(reply for reply in watch if holds(reply.plan))))
        watch.cancel()
        return seconds

    def west(plan: Any) -> list[str]:
        return [u.id for u in plan.units if u.status == "available" and lons.get(u.post, 0) < -122.44]

    with bench.system(city) as system:
        system.until_ready("router")
        gone = west(system.plan())
        away = [{"unit_reported": {"id": unit, "status": "out_of_service"}} for unit in gone]
        seconds = until(away, lambda plan: set(west(plan)) - set(gone))
        yield "The west emptied: move-up published", f"{1000 * seconds:.0f} ms"
        calls, closures = [], []
        for name in map(str, range(10)):
            event = {"call_reported": bench.call(name, "emergency")}
            calls.append(until([event], lambda plan, name=name: unit_of(plan, name)))
            [line] = [route.geometry for route in system.plan().routes]
            scene = event["call_reported"]["location"]
            reached = [(point.lat, point.lon) for point in line].index((scene["lat"], scene["lon"]))
            halfway = reached // 2 if 2 * reached > len(line) else (reached + len(line)) // 2
            ends = line[halfway - 1 : halfway + 1]  # of the longer leg
            middle = {"lat": (ends[0].lat + ends[1].lat) / 2, "lon": (ends[0].lon + ends[1].lon) / 2}
            was = [(point.lat, point.lon) for point in line]

            def changed(plan: Any, was: object = was) -> bool:
                return [[(at.lat, at.lon) for at in route.geometry] for route in plan.routes] != [was]

            # A street that the patient or the unit is on stays in the line; such a try is not counted.
            with suppress(grpc.RpcError):
                closures.append(until([{"road_closed": {"id": name, "points": [middle]}}], changed))
            system.report({"call_cancelled": {"call": name}}, {"road_reopened": {"id": name}})
        for label, times in (("Call to plan on roads", calls), ("Street in use closed: new route", closures)):
            yield (
                f"{label}: median, worst",
                f"{1000 * median(times):.0f}, {1000 * max(times):.0f} ms ({len(times)} of 10)",
            )


def timed(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def warm_up(baseline: Path | None) -> dict[str, Path]:
    """The checkouts to measure, by what each adds to a column's name."""
    checkouts = ({" (baseline)": baseline.resolve()} if baseline else {}) | {"": ROOT}
    for checkout in checkouts.values():
        python = sys.executable if checkout == ROOT else checkout / ".venv/bin/python"
        subprocess.run([python, "-m", "tests.warm_up"], cwd=checkout, check=True)
    return checkouts


SECTIONS = {section.__name__: section for section in (latency, singles, burst, stream, takeover, reactions)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--journal", choices=["sqlite", "kafka"], action="append")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--baseline", type=Path, metavar="CHECKOUT")
    asked = parser.parse_args()
    journals = asked.journal or ["sqlite", "kafka"]
    checkouts = warm_up(asked.baseline)
    table: dict[str, dict[str, str]] = {}
    for journal in journals:
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            kafka = stack.enter_context(Kafka(Path(folder, "kafka"))).address if journal == "kafka" else None
            for section, (name, checkout) in product(asked.sections or SECTIONS, checkouts.items()):
                bench = Bench(Path(tempfile.mkdtemp(dir=folder)), kafka, asked.quick, checkout)
                for label, figure in SECTIONS[section](bench):
                    print(f"{journal}{name}: {label}: {figure}", file=sys.stderr)
                    table.setdefault(label, {})[journal + name] = figure
    columns = [journal + name for journal in journals for name in checkouts]
    print(f"\n| Measure | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for label, figures in table.items():
        print(f"| {label} | {' | '.join(figures.get(column, '') for column in columns)} |")


if __name__ == "__main__":
    main()
