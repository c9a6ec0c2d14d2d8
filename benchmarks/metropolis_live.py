"""400 units on Auckland's roads, live: 280 at work, a position from each every 5 s, an emergency a second.

python -m benchmarks.metropolis_live [--seconds 90] [--journal sqlite|kafka] [--baseline CHECKOUT]
"""

import argparse
import json
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from heapq import heappop, heappush
from itertools import count, cycle
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from kafka import KafkaProducer

from goldenhour.domain.places import METRES_A_DEGREE
from goldenhour.domain.region import Region
from goldenhour.formats.region import load_region
from goldenhour.services.runtime.config import SERVICES
from tests.harness import Kafka, eventually

from .live import Bench, Rows, first_plans, warm_up
from .metropolis import SEED, metropolis

AT_WORK, REPORT_EVERY_S, STEP_M = 280, 5.0, 60.0
STAGES = ("en_route", "on_scene", "transporting", "at_hospital", "available")
STAGE_S = AT_WORK / (len(STAGES) - 1)  # so that a call a second keeps so many at work


class Fleet:
    """Crews that take the unit advised, and go through their statuses by the clock."""

    def __init__(
        self, region: Region, send: Callable[[dict[str, Any]], None], advised: dict[str, str]
    ) -> None:
        self._region, self._send, self._advised, self._dice = region, send, advised, Random(SEED)
        sites = {site.id: site.location for site in region.sites}
        self._at = {
            each.id: complex(sites[each.home].east, sites[each.home].north) for each in region.vehicles
        }
        self._bound_for = dict(self._at)
        self._hospitals = {
            each.id: complex(each.location.east, each.location.north) for each in region.hospitals
        }
        self._scenes: dict[str, complex] = {}
        self._crews: dict[str, str] = {}
        self._steps: list[tuple[float, str, int]] = []

    def call(self, name: str, answered_at: float) -> None:
        place = self._dice.choice(self._region.history).location
        assert place is not None
        self._scenes[name] = complex(place.east, place.north)
        location = {"lat": place.lat, "lon": place.lon}
        self._send({"call_reported": {"id": name, "location": location, "priority": "emergency"}})
        heappush(self._steps, (answered_at, name, 0))

    def work(self, now: float) -> None:
        while self._steps and self._steps[0][0] <= now:
            due, name, stage = heappop(self._steps)
            unit = self._crews.get(name) or self._advised.get(name)
            if unit is None or (not stage and unit in self._crews.values()):
                heappush(self._steps, (now + 1, name, stage))
                continue
            self._crews[name], scene = unit, self._scenes[name]
            hospital = min(self._hospitals, key=lambda each: abs(self._hospitals[each] - scene))
            report = {"id": unit, "status": STAGES[stage], "patient": name}
            self._bound_for[unit] = self._hospitals[hospital] if stage > 1 else scene
            if STAGES[stage] in ("transporting", "at_hospital"):
                report["hospital"] = hospital
            if STAGES[stage] in ("on_scene", "at_hospital"):
                self._at[unit] = self._bound_for[unit]
            self._send({"unit_reported": report})
            if stage + 1 < len(STAGES):
                heappush(self._steps, (due + STAGE_S, name, stage + 1))
            else:
                del self._crews[name], self._scenes[name]
                site = self._dice.choice(self._region.sites).location
                self._bound_for[unit] = complex(site.east, site.north)

    def locate(self, unit: str) -> None:
        """Every fix is new, as a parked unit's wanders too."""
        left, step = self._bound_for[unit] - self._at[unit], STEP_M / METRES_A_DEGREE
        self._at[unit] += left if abs(left) < step else left * step / abs(left)
        fix = self._at[unit] + complex(self._dice.gauss(0, 3e-5), self._dice.gauss(0, 3e-5))
        self._send({"unit_reported": {"id": unit, "location": {"lat": fix.imag, "lon": fix.real}}})


def _usage(pid: int) -> tuple[float, float]:
    """Resident bytes, and seconds of CPU."""
    stat = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return int(stat[21]) * os.sysconf("SC_PAGE_SIZE"), (int(stat[11]) + int(stat[12])) / os.sysconf(
        "SC_CLK_TCK"
    )


def load(bench: Bench, folder: Path, seconds: int) -> Rows:
    region, advised = load_region(folder), dict[str, str]()
    with bench.system(folder) as system, first_plans(system, advised) as seen, ThreadPoolExecutor(8) as pool:
        system.until_ready("router")
        producer = KafkaProducer(bootstrap_servers=bench.kafka, acks="all") if bench.kafka else None

        def send(event: dict[str, Any]) -> None:
            if producer:
                producer.send(f"{system.prefix}calls", json.dumps(event).encode(), region.id.encode())
            else:
                pool.submit(system.report, event)

        def usage() -> list[tuple[float, ...]]:
            return list(zip(*(_usage(system.pid(each)) for each in SERVICES), strict=True))

        fleet, started = Fleet(region, send, advised), time.time()
        for number in range(AT_WORK):  # as if one had come in each second until now
            fleet.call(f"open{number}", started - number)
            if number % 20 == 19:
                eventually(lambda number=number: f"open{number}" in seen, 120)
                fleet.work(started)
        time.sleep(10)
        fleet.work(started)
        late_by, started = time.time() - started, time.time()
        units, a_second = cycle(region.vehicles), round(len(region.vehicles) / REPORT_EVERY_S)
        sent, looks = {}, [pool.submit(usage)]
        for tick in count(1):
            time.sleep(max(started + tick / a_second - time.time(), 0))
            fleet.locate(next(units).id)
            fleet.work(time.time() - late_by)
            if tick % a_second == 0:
                sent[name := f"new{tick}"] = time.time()
                fleet.call(name, time.time() - late_by + 5)
            if tick % (seconds * a_second // 6) == 0:
                looks.append(pool.submit(usage))
            if tick == seconds * a_second:
                break
        eventually(lambda: all(name in seen for name in sent), 120)
        waits = np.percentile([1000 * (seen[name] - at) for name, at in sent.items()], [50, 95, 99])
        yield "Emergency to published plan: p50, p95, p99", ", ".join(f"{each:.0f}" for each in waits) + " ms"
        memory, cpu = np.array([look.result() for look in looks]).transpose(1, 0, 2)
        yield (
            "Memory of the six services at each sixth",
            ", ".join(f"{mb:.0f}" for mb in memory[1:].sum(1) / 1e6) + " MB",
        )
        for label, figures in ("MB", memory[-1] / 1e6), ("% of a core", 100 * (cpu[-1] - cpu[0]) / seconds):
            yield (
                label,
                ", ".join(f"{each} {figure:.0f}" for each, figure in zip(SERVICES, figures, strict=True)),
            )
        accepted = (
            system.metric(s, "goldenhour_proposals_total", outcome="accepted") for s in ("router", "coverage")
        )
        yield "Proposals accepted: router, move-ups", ", ".join(f"{each:.0f}" for each in accepted)
        if producer:
            producer.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--journal", choices=["sqlite", "kafka"], action="append")
    parser.add_argument("--seconds", type=int, default=90)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--baseline", type=Path, metavar="CHECKOUT")
    asked = parser.parse_args()
    checkouts = warm_up(asked.baseline)
    for journal in asked.journal or ["sqlite", "kafka"]:
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            kafka = stack.enter_context(Kafka(Path(folder, "kafka"))).address if journal == "kafka" else None
            for name, checkout in checkouts.items():
                bench = Bench(Path(tempfile.mkdtemp(dir=folder)), kafka, False, checkout)
                for label, figure in load(
                    bench, metropolis(bench.folder / "region", asked.seed), asked.seconds
                ):
                    print(f"{journal}{name}: {label}: {figure}", flush=True)


if __name__ == "__main__":
    main()
