"""Proofs and bounds on OR-Tools. A short `lns` search gives the plan that each model has to beat."""

from dataclasses import replace
from functools import cache

import numpy as np

from ...domain.errors import InputError
from ..method import Draft, Method, Options, Routes, load_method
from ..pairs import RULES as TRAVEL_RULES
from ..pairs import surge_of
from ..problem import Problem
from ..rules import gains_by_putting_off, uses_beyond
from . import makespan, survivors, travel, unlike_units
from .ticks import horizon_of, worth

_RULES = {"makespan": unlike_units.RULES, "survivors": survivors.RULES, "travel": TRAVEL_RULES}
_MOST_PATIENTS = {"makespan": 200, "survivors": 128}
_MOST_ROUTES = 20_000_000
_MOST_LEGS = 100_000  # units x patients x patients, for unlike units
_LONGEST_HORIZON_MIN = 1e6
_START_SHARE = 0.2
_START_ITERATIONS_PER_PATIENT = 200


def _run(problem: Problem, options: Options) -> Draft:
    kind = problem.objective.kind
    if fields := list(uses_beyond(problem.scenario, _RULES[kind])):
        raise InputError(
            f"method exact cannot honour {', '.join(fields)} under {kind}; "
            "methods auto, lns and greedy take any scenario"
        )
    surge = surge_of(problem) if kind == "travel" else None
    if surge is not None and gains_by_putting_off(problem.scenario):
        notice = "the exact model cannot put off a pickup to keep a ride short; this is lns's plan"
        return Draft(_first_plan(problem, options, _START_SHARE), notices=(notice,))
    too_large = _too_large(problem)
    start = _first_plan(problem, options, 1.0 if too_large else _START_SHARE)
    if kind == "survivors" and (saved := worth(problem, start)[1]) == survivors.simple_bound(problem):
        return Draft(start, saved, proven=True)
    if too_large:
        bound = survivors.simple_bound(problem) if kind == "survivors" else None
        return Draft(
            start, bound, notices=(f"too large for the exact model ({too_large}); this is lns's plan",)
        )
    if surge is not None:
        return travel.improve(problem, surge, start, options)
    if kind == "survivors":
        return survivors.improve(problem, start, options)
    return makespan.improve(
        problem, start, options, unlike_units.ThreeIndex if _are_unlike(problem) else makespan.TwoIndex
    )


def _are_unlike(problem: Problem) -> bool:
    return any(uses_beyond(problem.scenario, makespan.RULES))


def _too_large(problem: Problem) -> str:
    kind = problem.objective.kind
    if kind == "travel":
        routes = problem.unit_count * problem.patient_count**2 // 2
        return f"over {_MOST_ROUTES:,} routes" if routes > _MOST_ROUTES else ""
    if problem.patient_count > _MOST_PATIENTS[kind]:
        return f"over {_MOST_PATIENTS[kind]} patients"
    if (
        kind == "makespan"
        and _are_unlike(problem)
        and problem.unit_count * problem.patient_count**2 > _MOST_LEGS
    ):
        return f"over {_MOST_LEGS:,} legs for unlike ambulances"
    return f"times over {_LONGEST_HORIZON_MIN:,.0f} min" if horizon_of(problem) > _LONGEST_HORIZON_MIN else ""


def _first_plan(problem: Problem, options: Options, share: float) -> Routes:
    if share < 1:
        deadline = options.deadline - (1 - share) * np.nan_to_num(options.seconds_left(), posinf=0.0)
        iterations = _START_ITERATIONS_PER_PATIENT * problem.patient_count
        if options.iterations is not None:
            iterations = min(iterations, options.iterations)
        options = replace(options, deadline=float(deadline), iterations=iterations)
    return load_method("lns").run(problem, options).routes


@cache
def _prepare() -> None:
    if prepare_search := load_method("lns").prepare:
        prepare_search()
    travel.prepare()


METHOD = Method(_run, objectives={"makespan", "survivors", "travel"}, prepare=_prepare, default_seconds=60.0)
