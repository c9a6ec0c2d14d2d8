"""Published routing problems: `auto` beside OR-Tools routing, by the gap to the best published value."""

import argparse
import csv
import runpy
import time
from statistics import mean
from typing import Any

import msgspec

from benchmarks.routing_public_peer import with_or_tools
from benchmarks.routing_runs import SHARED, count_cpu_time, print_table
from goldenhour.domain.decoding import decode
from goldenhour.domain.scenario import Scenario
from goldenhour.routing import lns, solve

FOLDER = SHARED / "benchmarks" / "public"
# By set, the seconds allowed and the mean gap that `auto` must reach, in percent.
SETS = {"latency-circuit": (1, 0.1), "latency-path": (10, 1), "minmax": (10, 1.5), "dial-a-ride": (5, 0.3)}


def with_auto(kind: str, instance: dict[str, Any], seconds: float, seed: int) -> dict[str, Any]:
    plan = solve(decode(instance, Scenario), time_limit=seconds, seed=seed)
    return msgspec.json.decode(msgspec.json.encode(plan))


SOLVERS = {"auto": with_auto, "or-tools": with_or_tools}


def run_set(kind: str, arguments: argparse.Namespace) -> None:
    tools, (seconds, target) = runpy.run_path(str(SHARED / "tools" / "public_sets.py")), SETS[kind]
    gaps: dict[str, list[float | None]] = {solver: [] for solver in arguments.solvers}
    rows = []
    for row in csv.DictReader((FOLDER / kind / "best.csv").read_text().splitlines()):
        if arguments.instances and row["instance"] not in arguments.instances:
            continue
        path = next((FOLDER / kind).glob(f"{row['instance']}.*"))
        instance, cells = tools["scenario"](kind, path), []
        for solver in arguments.solvers:
            found: list[float | None] = []
            began = time.perf_counter()
            for seed in range(arguments.seeds if solver == "auto" else 1):
                plan = SOLVERS[solver](kind, instance, seconds, seed)
                try:
                    found.append(100 * (tools["score"](kind, path, plan) / float(row["best"]) - 1))
                except tools["Invalid"]:
                    found.append(None)
            gaps[solver] += found
            cells += [_mean_gap(found), f"{(time.perf_counter() - began) / len(found):.1f}"]
        rows.append([row["instance"], row["best"], *cells])
    if rows:
        means = ["Mean", "", *(cell for found in gaps.values() for cell in (_mean_gap(found), ""))]
        header = ["Instance", "Best", *(cell for solver in gaps for cell in (solver, "s"))]
        print_table(kind, header, [*rows, means], f"{seconds} s on one thread. The target is {target}%.")


def _mean_gap(gaps: list[float | None]) -> str:
    valid = [gap for gap in gaps if gap is not None]
    parts = [f"{round(mean(valid), 2) + 0:.2f}%"] if valid else []
    return ", ".join(parts + [f"{len(gaps) - len(valid)} not valid"] * (len(valid) < len(gaps)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--instances", nargs="+", help="only these, by name")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--seeds", type=int, default=1, help="runs of auto on each instance (default 1)")
    parser.add_argument(
        "--cpu-time", action="store_true", help="count CPU seconds, for a machine that is shared"
    )
    arguments = parser.parse_args()
    if not FOLDER.is_dir():
        print(f"Skipped: {FOLDER}, with the published instances, is absent.")
        return
    if arguments.cpu_time:
        count_cpu_time()
    lns.warm_up()
    for kind in arguments.sets:
        run_set(kind, arguments)


if __name__ == "__main__":
    main()
