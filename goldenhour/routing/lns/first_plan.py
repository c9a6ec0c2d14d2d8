"""The plan that the search starts from: what is usable of the caller's, and then everyone else."""

import time
from itertools import accumulate, chain, pairwise

import numpy as np

from ...domain.record import PRIORITIES
from ..finishes import best_finishes
from ..greedy import most_pressing_first
from ..method import Options, Routes
from ..on_board import deliver_on_board
from ..problem import NOBODY, Ints, Problem
from .annealing import fill, load, read_out
from .arrays import empty_schedule
from .layout import RESPONSE, Facts, Schedule, Work
from .pricing import Standing
from .recreate import EVERY_ROUTE, ROUTE_ENDS

_PATIENTS_BETWEEN_CLOCK_READINGS = 64
_NO_ONE = np.zeros(0, np.int64)


def first_plan(problem: Problem, facts: Facts, work: Work, options: Options) -> tuple[Schedule, Standing]:
    plan, standing = filled(problem, facts, work, options, options.start)
    if options.start is not None and standing.unserved and _keeps_out_the_graver(problem, facts, plan):
        # An iteration takes out only a few patients, which may never make room.
        afresh = filled(problem, facts, work, options, None)
        if afresh[1][:2] < standing[:2]:
            return afresh
    return plan, standing


def _keeps_out_the_graver(problem: Problem, facts: Facts, plan: Schedule) -> bool:
    """Whether, under `response`, someone is fetched while a more urgent patient is not."""
    waiting, fetched = problem.carrier == NOBODY, plan.stops["unit"][: problem.patient_count] != NOBODY
    gravest = problem.rank[waiting & ~fetched].min(initial=len(PRIORITIES))
    return bool(facts.goal["kind"][0] == RESPONSE and (problem.rank[fetched] > gravest).any())


def filled(
    problem: Problem,
    facts: Facts,
    work: Work,
    options: Options,
    start: Routes | None,
    order: Ints | None = None,
) -> tuple[Schedule, Standing]:
    """What is usable of `start`, and then the patients in `order`; by default, the most pressing first."""
    plan, standing = _usable_start(problem, facts, work, start)
    if not standing.unserved:
        return plan, standing
    order = most_pressing_first(problem) if order is None else order[problem.carrier[order] == NOBODY]
    order = order[plan.stops["unit"][order] < 0]
    hurry_at = time.perf_counter() + options.seconds_left() / 2
    for first in range(0, len(order), _PATIENTS_BETWEEN_CLOCK_READINGS):
        hurried = first and (time.perf_counter() > hurry_at or options.expired())
        batch = order[first : first + _PATIENTS_BETWEEN_CLOCK_READINGS]
        standing = fill(facts, plan, work, batch, ROUTE_ENDS if hurried else EVERY_ROUTE)
    return plan, standing


def _usable_start(
    problem: Problem, facts: Facts, work: Work, start: Routes | None
) -> tuple[Schedule, Standing]:
    if start is None:
        return _loaded(problem, facts, work, *deliver_on_board(problem))
    plan, standing = _loaded(problem, facts, work, start, best_finishes(problem, start))
    if standing.stranded:
        # The start's other work may have taken the time or the bed that someone on board needs.
        dropoffs, finishes = deliver_on_board(problem)
        routes = [dropoffs[unit] if unit in problem.on_board else visits for unit, visits in enumerate(start)]
        other, other_standing = _loaded(problem, facts, work, routes, finishes)
        if other_standing.stranded < standing.stranded:
            return other, other_standing
    return plan, standing


def _loaded(
    problem: Problem, facts: Facts, work: Work, routes: Routes, finishes: Ints
) -> tuple[Schedule, Standing]:
    plan = empty_schedule(problem, finishes)
    visits = np.fromiter(chain.from_iterable(chain.from_iterable(routes)), np.int64).reshape(-1, 2)
    load(facts, plan, work, visits, np.array([len(route) for route in routes], np.int64))
    return plan, fill(facts, plan, work, _NO_ONE, EVERY_ROUTE)


def routes_in(plan: Schedule) -> Routes:
    visits, lengths = np.zeros((len(plan.stops), 2), np.int64), np.zeros(len(plan.routes), np.int64)
    read_out(plan, visits, lengths)
    pairs = list(zip(visits[:, 0].tolist(), visits[:, 1].tolist(), strict=True))
    return [pairs[first:last] for first, last in pairwise(accumulate(lengths.tolist(), initial=0))]
