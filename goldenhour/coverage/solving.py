"""The one way in."""

import math
import threading

import numpy as np

from ..domain.decoding import suggest
from ..domain.errors import InputError
from ..travel import Travel, open_travel
from .budget import Budget, now
from .day import day_of, has_own_matrix
from .problem import CoverageProblem, CoverageResult

METHODS = ("auto", "tabu", "swap", "exact", "genetic", "swarm")
DEFAULT_TIME_LIMIT_S = 5.0

_REPORTING = 0.03  # the share of the time kept for writing up the result
_STARTING = 0.2  # and that for the placement from which the hypercube starts


def cover(
    problem: CoverageProblem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    travel: Travel | None = None,
    stop: threading.Event | None = None,
) -> CoverageResult:
    """Place the fleet. It returns the best placement found even if that misses the standards.

    It ends after `time_limit` seconds (5 unless `iterations` is given), when `stop` is set, or sooner if it
    can do no better. With `iterations` and no time limit, a seed always gives the same placement.
    `travel` saves opening `problem.travel` again.
    """
    if method not in METHODS:
        raise InputError(f"method: '{method}' is not one of {', '.join(METHODS)}{suggest(method, METHODS)}")
    if time_limit is not None and not time_limit > 0:
        raise InputError("the time limit must be more than 0 seconds")
    if seed < 0 or (iterations or 0) < 0:
        raise InputError(f"{'seed' if seed < 0 else 'iterations'} must be 0 or more")
    if problem.model.kind == "hypercube" and method == "exact" and not _all_fixed(problem):
        raise InputError("method: exact cannot place units by the hypercube model, which is not linear")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT_S if iterations is None else math.inf
    if travel is None and not has_own_matrix(problem):
        travel = open_travel(problem.travel)

    # Imported late, so that scoring a placement needs neither numba nor OR-Tools.
    from .hypercube.sampling import load_kernel
    from .local.search import load_kernels
    from .methods import place
    from .report.results import period_results, result_of

    if problem.model.kind == "hypercube":
        load_kernel()
    if problem.model.kind != "hypercube" or not _all_fixed(problem):
        load_kernels()
    began, dice = now(), np.random.default_rng(seed)
    budget = Budget(began + (1 - _REPORTING) * time_limit, iterations, stop)
    if problem.model.kind == "hypercube":
        return _by_hypercube(problem, travel, method, budget, dice, began)
    day = day_of(problem, travel)
    found, settled_by = place(day, method, budget, dice)
    periods = period_results(problem, day, found.units, budget, dice)
    return result_of(problem, day, found, periods, settled_by, began)


def _by_hypercube(
    problem: CoverageProblem,
    travel: Travel | None,
    method: str,
    budget: Budget,
    dice: np.random.Generator,
    began: float,
) -> CoverageResult:
    from .exact.ranks import Found
    from .hypercube.placing import Placer, as_mexclp
    from .methods import place
    from .report.queueing import with_day, with_service
    from .report.results import period_results, result_of

    day = day_of(as_mexclp(problem), travel)
    placer, units, settled_by = Placer(problem, day), np.tile(day.fixed, (len(day.fleets), 1)), "none"
    if not _all_fixed(problem):
        start, settled_by = place(day, "swap" if method == "auto" else method, budget.part(_STARTING), dice)
        units = placer.improved(start.units, budget, dice)
    periods = [
        with_service(problem, period, day.scorers[number], placer.service(number, units[number]))
        for number, period in enumerate(period_results(problem, day, units, budget, dice))
    ]
    result = result_of(problem, day, Found(units), periods, settled_by, began)
    return with_day(problem, result, periods, _all_fixed(problem))


def _all_fixed(problem: CoverageProblem) -> bool:
    held = sum(entry.ambulances for entry in problem.fixed)
    return all(problem.fleet_in(period) == held for period in problem.day)
