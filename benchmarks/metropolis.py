"""Replay at the size of a metropolis, and how its cost grows with the fleet.

python -m benchmarks.metropolis [--baseline CHECKOUT] [--calls 1000] [speed] [growth]

Times are CPU time in `simulation.engine.run`, its set-up included. A baseline runs beside this checkout.
"""

import argparse
import csv
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

from tests.support import ROOT, SHARED

SEED = 7
FLEET, FROM_HOUR = 400, "T10"

# Run by either checkout, so it uses only what both have.
_REPLAY = """
import json, sys, time
from goldenhour.formats.calls import read_calls
from goldenhour.formats.region import load_region
from goldenhour.policies.outlook import World
from goldenhour.simulation.engine import run
folder, policy, count = sys.argv[1:]
region = load_region(folder)
calls = [c for c in read_calls(folder + "/calls.csv", region=region).calls if c.location][: int(count)]
run(World(region), calls[:30], policy)  # loads the kernels
world, started = World(region), time.process_time()
visits = run(world, calls, policy).visits
seconds = time.process_time() - started
waits = [(c.priority, (visits[c.id].reached - c.received) / 60) for c in calls]
print(json.dumps([seconds / len(calls), waits, region.settings.target("emergency").reach_min]))
"""


def metropolis(folder: Path, seed: int, days: int = 1) -> Path:
    tool = SHARED / "tools/metropolis.py"
    subprocess.run([sys.executable, tool, folder, str(seed), str(days)], check=True)
    return folder


def sized(folder: Path, seed: int, fleet: int) -> Path:
    """From mid-morning, with sites and calls in proportion to the fleet."""
    days = -(-fleet // FLEET)
    metropolis(folder, seed, days)
    tables = {}
    for name in ("calls", "sites", "history"):
        with (folder / f"{name}.csv").open() as file:
            tables[name] = list(csv.DictReader(file))
    first_day = tables["calls"][0]["received"][:10]
    calls = Random(seed).sample(tables["calls"], len(tables["calls"]) * fleet // (days * FLEET))
    calls = [call | {"received": first_day + call["received"][10:]} for call in calls]
    calls = sorted((c for c in calls if c["received"] >= first_day + FROM_HOUR), key=lambda c: c["received"])
    more = [
        {"id": f"t{n}", "lat": c["lat"], "lon": c["lon"], "capacity": "8"}
        for n, c in enumerate(tables["history"])
    ]
    sites = (tables["sites"] + more)[: len(tables["sites"]) * fleet // FLEET]
    units = [{"id": f"u{number}", "home": sites[number % len(sites)]["id"]} for number in range(fleet)]
    for name, rows in ("calls", calls), ("sites", sites), ("ambulances", units):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            table = csv.DictWriter(file, list(rows[0]))
            table.writeheader()
            table.writerows(rows)
    return folder


def replay(checkout: Path, folder: Path, policy: str, calls: int) -> tuple[float, np.ndarray]:
    """Milliseconds a call; and by call, its wait, whether it is an emergency, and whether it was late."""
    python = sys.executable if checkout == ROOT else checkout / ".venv/bin/python"
    command = [python, "-c", _REPLAY, folder, policy, str(calls)]
    seconds, waits, target = json.loads(
        subprocess.run(command, cwd=checkout, check=True, stdout=subprocess.PIPE).stdout
    )
    return 1000 * seconds, np.array([(wait, kind == "emergency", wait > target) for kind, wait in waits])


def _figures(waits: np.ndarray) -> dict[str, np.ndarray]:
    emergency = waits[:, 1] > 0
    return {
        "late %": 100 * waits[emergency, 2],
        "emergency mean": waits[emergency, 0],
        "others' mean": waits[~emergency, 0],
    }


def speed(folder: Path, checkouts: list[Path], seed: int, calls: int) -> None:
    """Differences are by call, with a 95% interval."""
    city = SHARED / "data/san-francisco"
    big = sized(folder / "speed", seed, FLEET)
    for region, policy, count in (
        (big, "closest", 2 * calls),
        (big, "optimized", calls),
        (city, "optimized", 10**6),
    ):
        with ThreadPoolExecutor() as pool:
            runs = [pool.submit(replay, checkout, region, policy, count) for checkout in checkouts]
        (old_ms, old), (ms, waits) = runs[0].result(), runs[-1].result()
        cells = [f"{len(waits):,} calls", f"{ms:.1f} ms a call against {old_ms:.1f}: {old_ms / ms:.1f} times"]
        for (name, now), before in zip(_figures(waits).items(), _figures(old).values(), strict=True):
            margin = 1.96 * (now - before).std() / len(now) ** 0.5
            cells.append(f"{name} {now.mean():.2f} ({(now - before).mean():+.2f} ± {margin:.2f})")
        print("metropolis" if region == big else "San Francisco", policy, *cells, sep=" | ", flush=True)


def growth(folder: Path, checkouts: list[Path], seed: int, calls: int) -> None:
    """The same hours for each fleet."""
    for fleet in 100, FLEET, 1000:
        region = sized(folder / str(fleet), seed, fleet)
        times = [
            f"{p} {replay(ROOT, region, p, calls * fleet // FLEET)[0]:.1f}" for p in ("closest", "optimized")
        ]
        print(f"{fleet} units, ms a call", *times, sep=" | ", flush=True)


def main() -> None:
    sections = {section.__name__: section for section in (speed, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    parser.add_argument("--baseline", type=Path, metavar="CHECKOUT")
    parser.add_argument("--calls", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=SEED)
    asked = parser.parse_args()
    checkouts = [asked.baseline.resolve(), ROOT] if asked.baseline else [ROOT]
    with TemporaryDirectory() as folder:
        for name in asked.sections or sections:
            sections[name](Path(folder), checkouts, asked.seed, asked.calls)


if __name__ == "__main__":
    main()
