"""The coverage methods beside spopt and a plain MIP: python -m benchmarks.placement [--quick]

The plain MIP is each model as its paper writes it, given to HiGHS through SciPy. spopt runs CBC through
PuLP, and has no double standard model. Seconds include building the model, but not imports or compiling.
This file cannot be called coverage.py: numba would import it as that package, from any script beside it.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import shortest_path

from goldenhour.coverage import CoverageModel, CoverageProblem, CoverageSite, DemandPoint, SiteUnits, cover
from goldenhour.coverage.day import day_of
from goldenhour.coverage.hypercube import sampling
from goldenhour.coverage.hypercube.model import Hypercube
from goldenhour.coverage.hypercube.service import service_of
from goldenhour.coverage.models import Floats
from goldenhour.domain.places import TravelSpec
from goldenhour.formats.coverage import read_problem
from goldenhour.formats.jsonfile import write_json

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
PEER_S = 5.0
PEER_NODES = 200  # beyond this, the peers take longer to build a p-median model than to solve it
SF_ANSWERS = {"artm": 2982.1268579890657, "mclp": 875_247}

# From a problem and a time limit to the units at each site, or None if no placement was found.
Solver = Callable[[CoverageProblem, float], Sequence[int] | None]


class Run(NamedTuple):
    value: float | None
    seconds: float


def ours(method: str, problem: CoverageProblem, seconds: float) -> list[int]:
    placed = {
        entry.site: entry.ambulances for entry in cover(problem, method=method, time_limit=seconds).placement
    }
    return [placed.get(site.id, 0) for site in problem.sites]


def plain_mip(problem: CoverageProblem, seconds: float) -> list[int] | None:
    day = day_of(problem)
    minutes, weights, model = day.scorers[0].minutes, day.scorers[0].weights, problem.model
    sites, points = minutes.shape
    each, fleet = sparse.eye(points), np.ones((1, sites))
    rules: list[tuple[list[Any], float, float]]
    if model.kind == "artm":
        costs = (minutes * weights).ravel()
        rules = [
            ([None, sparse.kron(fleet, each)], 1, 1),
            ([-sparse.kron(sparse.eye(sites), np.ones((points, 1))), sparse.eye(minutes.size)], -np.inf, 0),
            ([fleet, None], problem.fleet, problem.fleet),
        ]
    elif model.kind == "mclp":
        costs = -weights
        rules = [
            ([model.r1_min >= minutes.T, -each], 0, np.inf),
            ([fleet, None], problem.fleet, problem.fleet),
        ]
    else:
        costs = np.concatenate([np.zeros(points), -weights])
        rules = [
            ([model.r2_min >= minutes.T, None, None], 1, np.inf),
            ([None, weights[None], None], model.alpha * weights.sum(), np.inf),
            ([model.r1_min >= minutes.T, -each, -each], 0, np.inf),
            ([None, each, -each], 0, np.inf),
            ([fleet, None, None], problem.fleet, problem.fleet),
        ]
    blocks = [[None if b is None else sparse.coo_array(b, dtype=float) for b in row] for row, _, _ in rules]
    heights = [next(b.shape[0] for b in row if b is not None) for row in blocks]
    low, high = np.repeat([rule[1:] for rule in rules], heights, axis=0).T
    found = optimize.milp(
        np.concatenate([np.zeros(sites), costs]),
        constraints=optimize.LinearConstraint(sparse.block_array(blocks), low, high),
        integrality=np.concatenate([np.ones(sites), np.full(len(costs), model.kind != "artm")]),
        bounds=optimize.Bounds(0, np.concatenate([day.capacity, np.ones(len(costs))])),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return None if found.x is None else [round(count) for count in found.x[:sites]]


def with_spopt(problem: CoverageProblem, seconds: float) -> list[int] | None:
    import pulp
    from spopt.locate import MCLP, PMedian

    scorer = day_of(problem).scorers[0]
    if problem.model.kind == "artm":
        model = PMedian.from_cost_matrix(scorer.minutes.T, scorer.weights, problem.fleet)
    else:
        model = MCLP.from_cost_matrix(scorer.minutes.T, scorer.weights, problem.model.r1_min, problem.fleet)
    try:
        model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=seconds), results=False)
    except RuntimeError:  # it raises when CBC has no solution
        return None
    return [round(variable.value()) for variable in model.fac_vars]


def run(solver: Solver, problem: CoverageProblem, seconds: float) -> Run:
    began = time.perf_counter()
    units = solver(problem, seconds)
    took = time.perf_counter() - began
    return Run(None if units is None else judged(problem, units), took)


def judged(problem: CoverageProblem, units: Sequence[int]) -> float:
    """The value of a placement, worked out without the library's scorer."""
    if problem.model.kind == "dsm":
        return checked(problem, units)
    if sum(units) != problem.fleet:
        sys.exit(f"a placement has {sum(units)} units, not {problem.fleet}")
    nearest = np.array(problem.travel.minutes)[np.flatnonzero(units)].min(axis=0)
    weights = np.array([point.weight for point in problem.demand])
    if problem.model.kind == "mclp":
        return float(weights @ (nearest <= problem.model.r1_min))
    return float(np.average(nearest, weights=weights))


def checked(problem: CoverageProblem, units: Sequence[int]) -> float:
    """The independent checker's verdict. An invalid placement ends the benchmark."""
    placement = [SiteUnits(site.id, count) for site, count in zip(problem.sites, units, strict=True)]
    demand = [
        {"id": point.id, "location": point.location, "weight": point.weight} for point in problem.demand
    ]
    instance = {name: getattr(problem, name) for name in ("model", "travel", "fleet", "sites")}
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "instance.json"), Path(folder, "result.json")
        write_json(files[0], instance | {"demand": demand})
        write_json(files[1], {"placement": placement})
        verdict = subprocess.check_output([sys.executable, SHARED / "tools/check.py", *files], text=True)
    return float(verdict.split()[1])


def gap(value: float | None, best: float, higher_is_better: bool) -> float | None:
    return (
        None if value is None else round(100 * (value / best - 1) * (-1 if higher_is_better else 1), 6) + 0.0
    )


def cell(found: Run, best: float, higher_is_better: bool) -> str:
    short = gap(found.value, best, higher_is_better)
    return f"{'none' if short is None else f'{short:.3f}%'} in {found.seconds:.2f} s"


def summary(runs: Sequence[tuple[Run, float]], higher_is_better: bool) -> str:
    gaps = [short for found, best in runs if (short := gap(found.value, best, higher_is_better)) is not None]
    mean = f"{fmean(gaps):.3f}% (worst {max(gaps):.3f}%)" if gaps else "none"
    failed = f", {len(runs) - len(gaps)} with no placement" if 0 < len(gaps) < len(runs) else ""
    return f"{mean} in {fmean(found.seconds for found, _ in runs):.2f} s{failed}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def matrix_problem(
    model: CoverageModel, minutes: Floats, weights: Iterable[float], fleet: int
) -> CoverageProblem:
    return CoverageProblem(
        model,
        TravelSpec("matrix", minutes=tuple(map(tuple, minutes.tolist()))),
        fleet,
        tuple(CoverageSite(f"s{number}", capacity=1) for number in range(len(minutes))),
        tuple(DemandPoint(f"d{number}", weight=weight) for number, weight in enumerate(weights)),
    )


def double_standard(quick: bool) -> None:
    references = json.loads((SHARED / "benchmarks/dsm.reference.json").read_text())
    names = list(references)[:2] if quick else list(references)
    problems = {name: read_problem(SHARED / f"benchmarks/dsm/{name}.json") for name in names}
    small = [name for name in names if len(problems[name].demand) <= 400]
    groups = [(f"{len(small)} of up to 400 points", small, 0.2)]
    groups += [(name, [name], 5.0) for name in names if name not in small]

    def row(label: str, members: list[str], limit: float) -> list[str]:
        solvers: list[tuple[Solver, float]] = [
            (partial(ours, "tabu"), limit),
            (partial(ours, "swap"), limit),
            (partial(ours, "exact"), PEER_S),
            (plain_mip, PEER_S),
        ]
        runs = [[(run(s, problems[n], t), references[n]["value"]) for n in members] for s, t in solvers]
        return [label, f"{limit:g} s", *(summary(r, True) if len(r) > 1 else cell(*r[0], True) for r in runs)]

    header = ["Instances", "Search limit", "tabu", "swap", f"exact, {PEER_S:g} s", f"Plain MIP, {PEER_S:g} s"]
    table("dsm: mean gap to the reference", header, (row(*group) for group in groups))


def populations(quick: bool) -> None:
    references = json.loads((SHARED / "benchmarks/dsm.reference.json").read_text())
    problems = {name: read_problem(SHARED / f"benchmarks/dsm/{name}.json") for name in references}
    small = [name for name in problems if len(problems[name].demand) <= 400][: 2 if quick else None]
    groups = [(f"{len(small)} of up to 400 points", small, 0.5)]
    groups += [(name, [name], 5.0) for name in problems if len(problems[name].demand) > 400 and not quick]
    methods = ("auto", "genetic", "swarm")

    def attempt(method: str, name: str, limit: float) -> tuple[Run, float]:
        result = cover(problems[name], method=method, time_limit=limit)
        placed = {entry.site: entry.ambulances for entry in result.placement}
        units = [placed.get(site.id, 0) for site in problems[name].sites]
        value = checked(problems[name], units) if result.feasible else None
        return Run(value, result.solve_seconds), references[name]["value"]

    def row(label: str, names: list[str], limit: float) -> list[str]:
        runs = [[attempt(method, name, limit) for method in methods] for name in names]
        return [label, f"{limit:g} s", *(summary(each, True) for each in zip(*runs, strict=True))]

    table("dsm at equal time", ["Instances", "Limit", *methods], (row(*group) for group in groups))


def hypercube(quick: bool) -> None:
    """Random towns on a unit square, from 20% to 75% busy. A call is late beyond 0.35 of its side."""

    def town(seed: int, sites: int, points: int) -> tuple[Hypercube, np.random.Generator]:
        dice = np.random.default_rng(seed)
        minutes = np.linalg.norm(dice.random((sites, 1, 2)) - dice.random((points, 2)), axis=2)
        return Hypercube(minutes, dice.exponential(size=points)), dice

    def errors(seed: int, sites: int, most: int, method: str) -> list[float]:
        cube, dice = town(seed, sites, 60)
        units = dice.integers(most, size=sites) + 1
        load = dice.uniform(0.2, 0.75) * units.sum()
        model = CoverageModel("hypercube", 0.35, calls_per_hour=load, service_min=60, queue=False)
        exact = service_of(model, cube, cube.solve(units, load))
        rough = service_of(model, cube, getattr(cube, method)(units, load, most_states=0))
        busy, mean = np.abs(rough.busy / exact.busy - 1), rough.mean_min @ cube.shares
        late = (rough.late - exact.late) @ cube.shares
        return [busy.mean(), busy.max(), abs(mean / (exact.mean_min @ cube.shares) - 1), abs(late)]

    def row(label: str, sites: int, most: int, method: str) -> list[str]:
        found = 100 * np.array([errors(seed, sites, most, method) for seed in range(2 if quick else 20)])
        return [label, methods[method], *(f"{column.mean():.1f} ({column.max():.1f})" for column in found.T)]

    methods = {"solve": "Sampled", "estimate": "Larson's"}
    fleets = [("12 sites of 1 unit", 12, 1), ("7 sites of 1 to 3", 7, 3)]
    header = ["Busy share, mean site, %", "Worst site, %", "Mean minutes, %", "Late share, points"]
    rows = [row(*fleet, method) for method in methods for fleet in fleets]
    table("Against the exact hypercube: mean (worst) error", ["Fleet", "Method", *header], rows)
    cube, model = town(0, 400, 2000)[0], CoverageModel("hypercube", 0.35, calls_per_hour=240, service_min=60)
    for method, name in methods.items():
        began = time.process_time()
        service_of(model, cube, getattr(cube, method)(np.ones(400, dtype=np.int64), 240))
        print(f"\n{name}, 400 units at 400 sites, 2,000 points: {time.process_time() - began:.2f} s of CPU")

    def busy(method: str) -> Floats:
        return service_of(model, cube, getattr(cube, method)(np.ones(400, dtype=np.int64), 240)).busy

    with patch.object(sampling, "_WORK", 16 * sampling._WORK):
        longer = busy("solve")
    for method, name in methods.items():
        off = np.abs(busy(method) / longer - 1)
        print(f"{name} busy shares, against a sample 16 times as long: {off.mean():.1%} ({off.max():.1%})")


def read_pmed(path: Path) -> CoverageProblem:
    (nodes, _, fleet), *edges = np.loadtxt(path, dtype=int).tolist()
    lengths = np.zeros((nodes, nodes))
    for start, end, length in edges:
        lengths[start - 1, end - 1] = lengths[end - 1, start - 1] = length
    return matrix_problem(CoverageModel("artm"), shortest_path(lengths), [1.0] * nodes, fleet)


def p_median(quick: bool, peers: dict[str, Solver]) -> None:
    folder = SHARED / "data/orlib-pmed"
    optima = dict(
        line.split() for line in (folder / "pmedopt.txt").read_text().splitlines()[1:] if line.strip()
    )
    paths = [path for name in optima if (path := folder / f"{name}.txt").exists()]
    solvers = {"auto": partial(ours, "auto"), "swap": partial(ours, "swap"), **peers}
    runs: dict[str, list[tuple[Run, float]]] = {name: [] for name in solvers}
    for path in paths[:1] if quick else paths:
        problem = read_pmed(path)
        best = int(optima[path.stem]) / len(problem.demand)
        for name, solver in solvers.items():
            if name not in peers or len(problem.demand) <= PEER_NODES:
                runs[name].append((run(solver, problem, PEER_S if name in peers else 2.0), best))
    small = len(runs["Plain MIP"])  # the instances grow in size
    rows = [
        [f"{small} of up to {PEER_NODES} nodes", *(summary(each[:small], False) for each in runs.values())],
        [f"All {len(runs['auto'])}", *("not run" if n in peers else summary(runs[n], False) for n in runs)],
    ]
    header = ["Instances", *(f"{name}, {PEER_S if name in peers else 2:g} s" for name in solvers)]
    table("artm on OR-Library: mean gap to the optimum", header, rows)


def san_francisco(peers: dict[str, Solver]) -> None:
    path = SHARED / "data/spopt-sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    lines = list(csv.DictReader(path.read_text().splitlines()))
    metres = {(line["name"], line["DestinationName"]): float(line["distance"]) for line in lines}
    people = {line["DestinationName"]: float(line["demand"]) for line in lines}
    matrix = np.array([[metres[site, tract] for tract in people] for site in sorted({s for s, _ in metres})])
    solvers = {method: partial(ours, method) for method in ("auto", "tabu", "swap", "exact")} | peers
    rows = []
    for model in (CoverageModel("artm"), CoverageModel("mclp", r1_min=5000)):
        problem = matrix_problem(model, matrix, people.values(), fleet=4)
        runs = [run(solver, problem, PEER_S) for solver in solvers.values()]
        cells = [f"{r.value:.10g} in {r.seconds:.2f} s" if r.value else "none" for r in runs]
        rows.append([model.kind, f"{SF_ANSWERS[model.kind]:.10g}", *cells])
    table("spopt's San Francisco, 4 sites", ["Model", "Known", *solvers], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few small instances only")
    quick = parser.parse_args().quick
    warnings.simplefilter("ignore", DeprecationWarning)  # PuLP's, on every variable that spopt makes
    peers: dict[str, Solver] = {"Plain MIP": plain_mip, "spopt": with_spopt}
    warm_up = matrix_problem(CoverageModel("artm"), np.ones((2, 2)), [1.0, 1.0], fleet=1)
    cover(warm_up)
    try:
        with_spopt(warm_up, PEER_S)
    except ImportError:
        print("spopt is not installed, so it is left out: it is in the `bench` extra.")
        del peers["spopt"]
    double_standard(quick)
    populations(quick)
    hypercube(quick)
    p_median(quick, peers)
    san_francisco(peers)


if __name__ == "__main__":
    main()
