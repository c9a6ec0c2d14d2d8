"""`genetic`, `ant-colony` and `cluster` beside `lns` at equal CPU time, on scenarios generated afresh."""

import argparse
from statistics import mean

from msgspec.structs import replace

from benchmarks.routing_runs import count_cpu_time, print_table
from goldenhour.domain.checker import check
from goldenhour.domain.scenario import Objective, Scenario
from goldenhour.routing import solve
from goldenhour.routing.generate import makespan_scenario, survivors_scenario, travel_scenario
from goldenhour.travel import Planar

RIVALS = ["genetic", "ant-colony", "cluster"]
KINDS = ["response", "makespan", "survivors", "travel"]
# By size: the seconds, and for each kind its patients, ambulances and hospitals.
SIZES = {
    "small": (1, [(60, 6, 3), (60, 6, 3), (128, 5, 3), (80, 60, 8)]),
    "large": (5, [(3000, 150, 12), (3000, 150, 12), (3000, 48, 12), (2000, 1500, 12)]),
}


def generated(kind: str, size: tuple[int, int, int], seed: int) -> Scenario:
    recipe = {"survivors": survivors_scenario, "travel": travel_scenario}.get(kind, makespan_scenario)
    return replace(recipe(*size, seed=seed), objective=Objective(kind))


def outcome(scenario: Scenario, method: str, seconds: float) -> tuple[int, float]:
    """How many are unserved, and the value."""
    verdict = check(scenario, solve(scenario, method=method, time_limit=seconds), Planar().minutes)
    if not verdict.valid:
        raise SystemExit(f"{method}: {verdict.violations[0].message}")
    return len(verdict.unserved), verdict.objective_value


def compared(kind: str, own: list[tuple[int, float]], base: list[tuple[int, float]]) -> str:
    sign, pairs = -100 if kind == "survivors" else 100, list(zip(own, base, strict=True))
    worse = mean(sign * (one[1] / other[1] - 1) for one, other in pairs)
    fewer = sum(one[0] - other[0] for one, other in pairs) * (kind != "survivors")
    return f"{worse:+.2f}%, won {sum(one < other for one, other in pairs)}" + f", {fewer:+} unserved" * bool(
        fewer
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--objectives", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--methods", nargs="+", default=RIVALS)
    parser.add_argument("--draws", type=int, default=2, help="scenarios of each size (default 2)")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--longer", type=float, default=1, help="multiplies every limit")
    arguments = parser.parse_args()
    count_cpu_time()
    rows = []
    for seconds, sizes in map(SIZES.get, arguments.sizes):
        seconds *= arguments.longer
        for kind in arguments.objectives:
            size = sizes[KINDS.index(kind)]
            scenarios = [generated(kind, size, arguments.first_seed + n) for n in range(arguments.draws)]
            methods = ["lns", *arguments.methods]
            base, *others = zip(*([outcome(s, m, seconds) for m in methods] for s in scenarios), strict=True)
            rows.append([kind, *size[:2], seconds, *(compared(kind, own, base) for own in others)])
    header = ["Objective", "Patients", "Ambulances", "Limit, s", *arguments.methods]
    print_table(f"How much worse than `lns`, and draws won of {arguments.draws}", header, rows)


if __name__ == "__main__":
    main()
