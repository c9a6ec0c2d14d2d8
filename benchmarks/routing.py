"""Every routing method beside VROOM, OR-Tools routing and the papers' figures. Prints Markdown tables."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from itertools import product
from math import ceil
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from benchmarks.routing_peers import PEERS
from benchmarks.routing_runs import (
    SHARED,
    Outcome,
    Task,
    count_cpu_time,
    instance_path,
    print_table,
    references,
    run,
)
from goldenhour.routing import METHODS
from goldenhour.routing.generate import makespan_scenario, survivors_scenario
from goldenhour.routing.method import load_method

LARGEST = {"makespan": "p500-r50-a50", "survivors": "p5000-a200-h20", "travel": "a150-p200"}
EXACT_TRAVEL_S = 30


class Bench(NamedTuple):
    run_all: Callable[[Iterable[Task]], list[Outcome]]
    quick: bool
    methods: Sequence[str]
    shorter: float = 1

    @property
    def ours(self) -> list[str]:
        return [method for method in METHODS if method in self.methods]

    def budget(self, seconds: float) -> float:
        return seconds / (5 if self.quick else self.shorter)


class Set(NamedTuple):
    family: str
    fewest: int
    most: int  # patients
    seconds: float
    target: float  # the mean gap that `auto` must reach, in percent
    left_out: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        sizes = f"{self.fewest} to {self.most}" if self.fewest else f"up to {self.most}"
        return f"{self.family}, {self.most if self.fewest == self.most else sizes} patients"


SETS = [
    Set("makespan", 0, 50, 1, 0.5),
    Set("makespan", 200, 500, 10, 1.5, ("exact",)),
    Set("survivors", 0, 512, 1, 2.5),
    Set("survivors", 5000, 5000, 30, 2, ("exact", *PEERS)),
    Set("travel", 0, 95, 1, 0.3),
    Set("travel", 200, 200, 5, 1),
]


def methods_for(family: str) -> list[str]:
    return [name for name in METHODS if family in load_method(name).objectives]


def best_values(group: Set) -> dict[str, float]:
    return {
        name: reference["value"]
        for name, reference in references(group.family).items()
        if group.fewest <= int(re.search(r"p(\d+)", name)[1]) <= group.most
    }


def gap(family: str, value: float, best: float) -> float:
    """In percent; a plan that beats the reference has less than none."""
    return (-100 if family == "survivors" else 100) * (value / best - 1)


def gaps(bench: Bench) -> None:
    """The shared sets."""
    peers = [name for name in PEERS if name != "VROOM" or find_spec("vroom")]
    for group in SETS:
        best = best_values(group)
        names = list(best)[:2] if bench.quick else list(best)
        methods = methods_for(group.family) + (peers if group.family != "makespan" else [])
        budgets = {method: bench.budget(group.seconds) for method in methods if method not in group.left_out}
        if (group.family, group.fewest) == ("travel", 0):
            budgets["exact"] = bench.budget(EXACT_TRAVEL_S)
        budgets = {method: seconds for method, seconds in budgets.items() if method in bench.methods}
        every = bench.run_all(
            Task(instance_path(group.family, name), *budget) for name in names for budget in budgets.items()
        )
        rows = []
        for position, (method, seconds) in enumerate(budgets.items()):
            outcomes = every[position :: len(budgets)]
            rows.append(
                [method, f"{seconds:g}", *_gap_cells(group.family, outcomes, [best[n] for n in names])]
            )
        print_table(
            group.title,
            ["Method", "Budget (s)", "Mean gap", "Worst gap", "Valid", "Proven", "Mean s", "Longest s"],
            rows,
            f"One thread. The target for `auto` is {group.target}%. Gaps are over the valid plans."
            + (" A plan that leaves anyone out is not valid." if group.family != "survivors" else "")
            + (" `exact` starts from a short `lns` search." if "exact" in budgets else "")
            + (f" Not run at this size: {', '.join(group.left_out)}." if group.left_out else "")
            + ("" if "VROOM" in peers else " VROOM is not installed."),
        )


def _gap_cells(family: str, outcomes: Sequence[Outcome], best: Sequence[float]) -> list[str]:
    short = [
        gap(family, o.value, value) for o, value in zip(outcomes, best, strict=True) if o.value is not None
    ]
    seconds = [outcome.seconds for outcome in outcomes]
    return [
        *(f"{round(summary(short), 2) + 0:.2f}%" if short else "-" for summary in (mean, max)),
        f"{len(short)}/{len(outcomes)}",
        str(sum(outcome.proven for outcome in outcomes)),
        f"{mean(seconds):.2f}",
        f"{max(seconds):.2f}",
    ]


def talarico(bench: Bench) -> None:
    """The paper's 324 scenarios, at equal weights."""
    published = {10: (881, 881, 2), 25: (1069, 1026, 24), 50: (1363, 1085, 126)}
    grid = list(product((0.25, 0.5, 0.75), (1, 2, 3, 4), (1, 1.5, 2), (0.05, 0.25, 0.5)))
    rows = []
    for patients, (mip, search, search_s) in published.items():
        scenarios = [
            makespan_scenario(
                patients,
                ceil(fleet * patients),
                hospitals,
                red_share=red,
                beds_per_red=beds,
                seed=patients + 100 * n,
            )
            for n, (red, hospitals, beds, fleet) in enumerate(grid[:: 25 if bench.quick else 1])
        ]
        seconds = patients / 125
        found = [bench.run_all(Task(s, method, seconds) for s in scenarios) for method in ("lns-vnd", "auto")]
        means = [_mean_value(outcomes, [1] * len(scenarios), ".0f") for outcomes in found]
        rows.append([patients, len(scenarios), mip, f"{search} in {search_s} s", f"{seconds:g}", *means])
    print_table(
        "Talarico's grid: mean makespan",
        ["Patients", "Scenarios", "Published MIP", "Published LNS", "Our budget (s)", "lns-vnd", "auto"],
        rows,
        "The recipe is the paper's but the instances differ, so only our own columns compare like with like.",
    )


def amadini(bench: Bench) -> None:
    """The paper's 105 scenarios, drawn once each where it drew 20."""
    grid = list(product((8, 16, 32, 64, 128, 256, 512), (4, 8, 16, 32, 64), (1, 2, 4)))[
        :: 20 if bench.quick else 1
    ]
    scenarios = [survivors_scenario(*size, seed=n) for n, size in enumerate(grid)]
    percent = [100 / patients for patients, _, _ in grid]
    rows: list[list[object]] = [
        ["Published Allocate and Schedule", "none", "87.08", "24.48", ""],
        ["Published greedy", "none", "about 31 less", "", ""],
    ]
    for method, seconds in (("allocate-schedule", 10), ("amadini-greedy", 10), ("auto", 0.3)):
        outcomes = bench.run_all(Task(scenario, method, seconds) for scenario in scenarios)
        took = f"{mean(outcome.seconds for outcome in outcomes):.2f}"
        early = sum(outcome.stopped_early for outcome in outcomes)
        rows.append([method, seconds, _mean_value(outcomes, percent, ".2f"), took, early])
    print_table(
        f"Amadini's grid: {len(grid)} scenarios",
        ["Method", "Budget (s)", "Mean saved (%)", "Mean s", "Stopped early"],
        rows,
        "The recipe is the paper's but the instances differ: one draw of each size here, 20 there.",
    )


def _mean_value(outcomes: Sequence[Outcome], scales: Sequence[float], style: str) -> str:
    if invalid := sum(outcome.value is None for outcome in outcomes):
        return f"{invalid} invalid"
    return format(mean(o.value * scale for o, scale in zip(outcomes, scales, strict=True)), style)


def speed(bench: Bench) -> None:
    """The greedy's time, and how closely each method keeps to a time limit. One run at a time."""
    rows = []
    for family, name, target in (
        ("makespan", LARGEST["makespan"], 50),
        ("survivors", "p512-a32-h4", 50),
        ("survivors", LARGEST["survivors"], 2000),
    ):
        times = [run(Task(instance_path(family, name), "greedy", 60)).seconds for _ in range(3)]
        rows.append([f"{family} {name}", f"{1000 * median(times):.0f}", target])
    print_table("greedy", ["Instance", "Median of 3 (ms)", "Target (ms)"], rows)

    rows = []
    cases = [("makespan", "p50-r50-a3", 0.5), ("survivors", "p128-a4-h2", 0.5), ("travel", "a70-p95", 0.5)]
    cases += [] if bench.quick else [(f, name, 2 if f == "survivors" else 1) for f, name in LARGEST.items()]
    for method in bench.ours:
        shares = {
            f"{name} in {limit:g} s": run(Task(instance_path(family, name), method, limit)).seconds / limit
            for family, name, limit in cases
            if method in methods_for(family)
        }
        worst = max(shares, key=shares.__getitem__)
        rows.append([method, len(shares), f"{100 * shares[worst]:.0f}%", worst])
    print_table(
        "Time limits", ["Method", "Runs", "Most of its limit used", "On"], rows, "The target is 110%."
    )


def start_up(bench: Bench) -> None:
    """`goldenhour solve` as a user runs it: compiling, starting again, and its memory."""
    smallest = {"makespan": "p10-r50-a3", "survivors": "p64-a4-h1", "travel": "a15-p15"}
    rows = []
    with tempfile.TemporaryDirectory() as empty:
        # Python keeps its bytecode, as it does for a user, even if this shell tells it not to.
        caches = {"NUMBA_CACHE_DIR": empty, "PYTHONPYCACHEPREFIX": empty, "PYTHONDONTWRITEBYTECODE": ""}
        for method in ("greedy",) if bench.quick else bench.ours:
            family = next(family for family in smallest if method in methods_for(family))
            path = instance_path(family, smallest[family])
            first, again = (_solve(path, method, 0, **caches)[0] for _ in range(2))
            rows.append([method, f"{first:.1f}", f"{again:.2f}"])
    note = "The whole command, with no search. Methods share kernel and bytecode caches that start empty."
    print_table(
        "Start-up",
        ["Method", "First run (CPU s)", "Next run (CPU s)"],
        rows,
        note + " Targets: 30 s and 1.5 s.",
    )
    seconds = bench.budget(5)
    peak = _solve(instance_path("survivors", LARGEST["survivors"]), "auto", seconds)[1]
    row = [LARGEST["survivors"], f"{seconds:g}", f"{peak:.0f}", 1500]
    print_table("Memory of `auto`", ["Instance", "Budget (s)", "Peak (MB)", "Target (MB)"], [row])


def _solve(path: Path, method: str, seconds: float, **environment: str) -> tuple[float, float]:
    """The command's CPU seconds and peak megabytes."""
    # A child's peak starts at its parent's size, so a small process stands between this one and the command.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("goldenhour"), "solve", path, "--method", method]
        command += ["--time-limit", str(seconds), "--threads", "1", "-o", Path(folder, "plan.json")]
        printed = subprocess.check_output(
            [sys.executable, "-c", measure, *command], env=os.environ | environment
        )
    took, peak = map(float, printed.split())
    return took, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


SECTIONS = {"gaps": gaps, "talarico": talarico, "amadini": amadini, "speed": speed, "start-up": start_up}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--jobs", type=int, default=2, help="one-thread solves to run at once (default 2)")
    parser.add_argument("--quick", action="store_true", help="a smoke run: few instances, short budgets")
    parser.add_argument("--cpu-time", action="store_true", help="count CPU seconds, for a shared machine")
    parser.add_argument("--shorter", type=float, default=1, help="divides the limits of the shared sets")
    every = [*METHODS, *PEERS]
    parser.add_argument(
        "--methods", nargs="+", choices=every, default=every, help="only these, except in the grids"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - SECTIONS.keys():
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    for method in map(load_method, METHODS):  # once here, so that the workers need not each compile
        if method.prepare:
            method.prepare()
    began, clock = time.monotonic(), count_cpu_time if arguments.cpu_time else None
    if clock:
        clock()
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn"), clock) as pool:
        bench = Bench(
            lambda tasks: list(pool.map(run, tasks)), arguments.quick, arguments.methods, arguments.shorter
        )
        for name in arguments.sections or SECTIONS:
            if SHARED.is_dir() or name in ("talarico", "amadini"):
                SECTIONS[name](bench)
            else:
                print(f"Skipped {name}: {SHARED}, with its instances, is absent.\n")
    print(f"Took {time.monotonic() - began:.0f} s, with {arguments.jobs} solves at a time.")


if __name__ == "__main__":
    main()
