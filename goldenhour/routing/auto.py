"""The default method: `lns`, then set partitioning for a surge whose routes can all be listed in time.

A surge that is too large for `lns` to settle in the time given goes to `cluster`.
"""

from dataclasses import replace
from math import inf

from ..domain.scenario import Scenario
from . import cluster, lns, pairs
from .method import SCENE, Draft, Method, Options
from .problem import Problem
from .rules import gains_by_putting_off, uses_beyond

_LEAST_SECONDS = 0.5
_LEAST_PATIENTS = 30  # lns alone finds the best plan for fewer, without the time it takes to load OR-Tools
_ROUTES_A_SECOND = 1_000_000
_MOST_ROUTES = 20_000_000
_SEARCH_SHARE = 0.3
_SEARCH_ITERATIONS_PER_PATIENT = 300
_CLUSTER_FROM = 2000  # patients
_CLUSTER_WITHIN_S = 5.0  # with longer, its lead shrinks


def _choose(scenario: Scenario, time_limit: float) -> Method:
    patients, units = scenario.patients, scenario.ambulances
    routes = len(units) * len(patients) ** 2 / 2
    if len(patients) >= _CLUSTER_FROM and time_limit <= _CLUSTER_WITHIN_S and _is_a_surge(scenario):
        return Method(_by_districts, prepare=lns.warm_up)
    partitions = (
        _LEAST_SECONDS <= time_limit < inf
        and len(patients) >= _LEAST_PATIENTS
        and routes <= min(_ROUTES_A_SECOND * time_limit, _MOST_ROUTES)
        and _is_a_surge(scenario)
    )
    return Method(_search_then_partition, prepare=_prepare) if partitions else lns.METHOD


def _is_a_surge(scenario: Scenario) -> bool:
    return (
        scenario.objective.kind == "travel"
        and all(unit.max_patients in (0, 1, 2) and len(unit.on_board) <= 2 for unit in scenario.ambulances)
        and all(patient.hospital is not None for patient in scenario.patients)
        and not gains_by_putting_off(scenario)
        and not any(uses_beyond(scenario, pairs.RULES))
    )


def _by_districts(problem: Problem, options: Options) -> Draft:
    """It is known to win only afresh, and with room for everyone."""
    wins = options.start is None and problem.max_patients.sum() >= problem.patient_count
    return (cluster.METHOD if wins else lns.METHOD).run(problem, options)


def _prepare() -> None:
    from .exact import travel

    lns.warm_up()
    travel.prepare()


def _search_then_partition(problem: Problem, options: Options) -> Draft:
    from .exact import travel

    if options.iterations is not None:  # the caller wants a result that repeats
        return lns.METHOD.run(problem, options)
    search = replace(
        options.split(_SEARCH_SHARE)[0], iterations=_SEARCH_ITERATIONS_PER_PATIENT * problem.patient_count
    )
    draft = lns.METHOD.run(problem, search)
    # The model does not weigh whom to leave out, so it is used only when no one is.
    if sum(hospital != SCENE for visits in draft.routes for _, hospital in visits) == problem.patient_count:
        draft = travel.improve(problem, pairs.surge_of(problem), draft.routes, options)
    if draft.proven or options.expired():
        return draft
    return replace(lns.METHOD.run(problem, replace(options, start=draft.routes)), bound=draft.bound)


METHOD = replace(lns.METHOD, specialise=_choose)
