"""Cluster first, route second: `lns` plans each district apart, and then the whole, to mend the borders."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import ceil

from .. import lns
from ..lns.arrays import facts_of, new_work
from ..lns.first_plan import first_plan
from ..method import Draft, Method, Options, Routes
from ..problem import Problem
from .districts import District, districts_of

_DISTRICTS_SHARE = 0.7


def _run(problem: Problem, options: Options) -> Draft:
    if not (districts := districts_of(problem)):
        notice = "too few patients or ambulances to split; this is lns's plan"
        return replace(lns.METHOD.run(problem, options), notices=(notice,))
    apart, mending = options.split(_DISTRICTS_SHARE)
    routes: Routes = [[] for _ in range(problem.unit_count)]

    def plan(number: int) -> None:
        district: District = districts[number]
        turns = ceil((len(districts) - number) / options.threads)
        own = replace(
            apart.split(1 / turns)[0],
            iterations=apart.iterations and apart.iterations // len(districts),
            seed=options.seed + number,
            threads=1,
            # Given no start, each might choose for itself whether the red patients go first.
            start=[[] for _ in district.units] if problem.objective.kind == "makespan" else None,
            progress=None,
        )
        for unit, visits in zip(district.units.tolist(), lns.METHOD.run(district, own).routes, strict=True):
            routes[unit] = [(district.patients.item(patient), hospital) for patient, hospital in visits]

    with ThreadPoolExecutor(options.threads) as pool:
        list(pool.map(plan, range(len(districts))))
    start = routes if options.start is None else _better(problem, [options.start, routes], mending)
    return lns.METHOD.run(problem, replace(mending, start=start))


def _better(problem: Problem, starts: list[Routes], options: Options) -> Routes:
    facts, work = facts_of(problem), new_work(problem, options.seed, 0)
    return min(starts, key=lambda start: first_plan(problem, facts, work, replace(options, start=start))[1])


METHOD = Method(_run, prepare=lns.warm_up)
