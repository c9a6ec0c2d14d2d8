"""One solve on one thread, judged by the shared checker (else by our own), and tables of many."""

import json
import runpy
import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from benchmarks.routing_peers import PEERS
from goldenhour.domain.checker import check
from goldenhour.domain.decoding import decode
from goldenhour.domain.plan import Plan
from goldenhour.domain.scenario import Scenario
from goldenhour.routing import solve
from goldenhour.routing.generate import spelt_out
from goldenhour.travel import open_travel

SHARED = Path(__file__).resolve().parents[2] / "shared"


class Task(NamedTuple):
    instance: Path | Scenario
    method: str
    seconds: float


class Outcome(NamedTuple):
    value: float | None  # None if the checker refuses the plan
    seconds: float
    proven: bool
    stopped_early: bool


def count_cpu_time() -> None:
    """Make every limit and figure of this process count its CPU seconds, for a machine that is shared."""
    time.perf_counter = time.process_time


@cache
def _checker() -> dict[str, Any]:
    return runpy.run_path(str(SHARED / "tools" / "check.py"))


def instance_path(family: str, name: str) -> Path:
    return SHARED / "benchmarks" / family / f"{name}.json"


def references(family: str) -> dict[str, dict[str, Any]]:
    return json.loads((SHARED / "benchmarks" / f"{family}.reference.json").read_text())


def run(task: Task) -> Outcome:
    from_file = isinstance(task.instance, Path)
    instance = json.loads(task.instance.read_text()) if from_file else spelt_out(task.instance)
    if task.method in PEERS:
        plan = PEERS[task.method](instance, task.seconds)
    else:
        plan = json.loads(
            msgspec.json.encode(
                solve(decode(instance, Scenario), method=task.method, time_limit=task.seconds)
            )
        )
    value = value_of(instance, plan)
    stopped_early = any(notice.startswith("stopped") for notice in plan.get("notices", ()))
    return Outcome(value, plan["solve_seconds"], plan.get("proven", False), stopped_early)


def value_of(instance: dict[str, Any], plan: dict[str, Any]) -> float | None:
    if not SHARED.is_dir():
        scenario = decode(instance, Scenario)
        verdict = check(scenario, decode(plan, Plan), open_travel(scenario.travel).minutes)
        whole = scenario.objective.kind == "survivors" or not verdict.unserved
        return verdict.objective_value if verdict.valid and whole else None
    try:
        return _checker()["score_plan"](instance, plan)
    except _checker()["Invalid"]:
        return None


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> None:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows)]
    print(f"### {title}\n", *([note + "\n"] if note else []), *lines, "", sep="\n", flush=True)
