"""`auto` and the live search, here and in another checkout: python -m benchmarks.routing_against CHECKOUT

The two take turns, and every limit and figure is in CPU seconds. CHECKOUT needs its own .venv.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import mean, median
from typing import Any

from benchmarks.routing import SETS, best_values, gap
from benchmarks.routing_runs import SHARED, instance_path, print_table, value_of

WORKER = """
import json, sys, time
from random import Random
import msgspec
time.perf_counter = time.process_time
from benchmarks.simulation import *
from goldenhour.formats.scenario import read_scenario
from goldenhour.routing import generate, lns, solve

def pace(kind, size, seed):
    scenario, began = getattr(generate, kind + "_scenario")(*size, seed=seed), time.process_time()
    return solve(scenario, iterations=4000, seed=seed).objective_value, time.process_time() - began

def auto(path, seconds, seed):
    return solve(read_scenario(path), time_limit=seconds, seed=seed)

def live(calls, seed):
    dice, now, state = Random(seed), midnight(0), State("city")
    apply(state, Event(region_opened=roster_of(world.region)))
    for n in range(calls):
        call = LoggedCall(str(n), now - 1, dice.choice(log).location, dice.choice(PRIORITIES))
        apply(state, call_event(call))
    apply(state, Event(at=now, routes_proposed=fallback.propose(state, world, now)))
    began = time.process_time()
    router.search(state.draft(), world, now, router.Effort(0.02 + 0.0005 * calls, 300 * calls, seed))
    return 1000 * (time.process_time() - began)

lns.warm_up()
world, log = city()
for line in sys.stdin:
    job, *arguments = json.loads(line)
    print(msgspec.json.encode(globals()[job](*arguments)).decode(), flush=True)
"""


def ask(worker: subprocess.Popen[str], *job: object) -> Any:
    print(json.dumps(job), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def live(workers: list[subprocess.Popen[str]], seeds: int) -> None:
    rows = []
    for calls in (2, 5, 10, 20, 100, 500):
        pairs = [[ask(worker, "live", calls, seed) for worker in workers] for seed in range(21)]
        medians = (f"{median(side):.1f}" for side in zip(*pairs, strict=True))
        rows.append([calls, *medians, f"{median(here / there for here, there in pairs):.2f}"])
    note = "24 units in San Francisco, with the router's own limits. Medians of 21."
    print_table("The live search, ms", ["Open calls", "Here", "There", "Ratio"], rows, note)


def pace(workers: list[subprocess.Popen[str]], seeds: int) -> None:
    rows = []
    for kind, size in (("makespan", (50, 13)), ("survivors", (256, 8)), ("travel", (75, 70))):
        pairs = [[ask(worker, "pace", kind, size, seed) for worker in workers] for seed in range(11)]
        same = sum(abs(here[0] - there[0]) < 1e-6 for here, there in pairs)
        rows.append([kind, *size, f"{median(here[1] / there[1] for here, there in pairs):.2f}", same])
    header = ["Objective", "Patients", "Ambulances", "Median time, here over there", "Same value"]
    print_table("4,000 iterations on 11 generated scenarios", header, rows)


def families(workers: list[subprocess.Popen[str]], seeds: int) -> None:
    rows = []
    for group in SETS:
        gaps: list[list[float]] = [[], []]
        for name, best in best_values(group).items():
            path = instance_path(group.family, name)
            for seed in range(seeds):
                for worker, found in zip(workers, gaps, strict=True):
                    plan = ask(worker, "auto", str(path), group.seconds, seed)
                    if (value := value_of(json.loads(path.read_text()), plan)) is None:
                        sys.exit(f"The checker refuses {worker.args[0]}'s plan for {path}.")
                    found.append(gap(group.family, value, best))
        cells = (f"{mean(found):.2f}%, {max(found):.2f}%" for found in gaps)
        rows.append([group.title, f"{group.seconds:g}", *cells])
    print_table("`auto`: mean gap, worst", ["Set", "Limit, s", "Here", "There"], rows)


def main() -> None:
    sections = {"live": live, "pace": pace, "families": families}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--only", nargs="+", choices=sections)
    parser.add_argument("--seeds", type=int, default=1, help="runs of auto on each instance (default 1)")
    arguments = parser.parse_args()
    if not SHARED.is_dir():
        print(f"Skipped: {SHARED}, with its instances, is absent.")
        return
    there = arguments.checkout.absolute()
    sides = (sys.executable, Path(__file__).parents[1]), (there / ".venv" / "bin" / "python", there)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    workers = [
        subprocess.Popen([python, "-c", WORKER], cwd=cwd, env=environment, **pipes) for python, cwd in sides
    ]
    for name in arguments.only or sections:
        sections[name](workers, arguments.seeds)
    for worker in workers:
        worker.communicate()


if __name__ == "__main__":
    main()
