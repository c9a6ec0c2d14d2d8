"""Every method, judged by the rule checker and against the optimum of small scenarios."""

from functools import cache

import pytest
from msgspec.structs import replace

from goldenhour.domain.plan import Plan
from goldenhour.routing import exact, solve
from goldenhour.routing.exact import makespan
from goldenhour.routing.method import load_method
from goldenhour.routing.on_board import deliver_on_board
from goldenhour.routing.rules import EVERY_RULE, gains_by_putting_off
from tests.routing.brute_force import awkward_scenario, judge, optimum, ranking, standing

PAPERS = [
    ("lns-vnd", "makespan"),
    ("allocate-schedule", "survivors"),
    ("amadini-greedy", "survivors"),
    ("sa", "travel"),
    ("swap-greedy", "travel"),
]
KINDS = ["makespan", "survivors", "travel", "response"]
SEEDS = range(12)


def valid_standing(scenario, plan):
    verdict = judge(scenario, plan)
    assert verdict.violations == ()
    assert plan.objective_value == pytest.approx(verdict.objective_value)
    assert tuple(entry.patient for entry in plan.unserved) == verdict.unserved
    assert all(entry.reason for entry in plan.unserved)
    for field in ("arrive_min", "set_off_min", "put_off_until_min"):
        times = [
            [getattr(stop, field) for route in p.routes for stop in route.stops] for p in (plan, verdict)
        ]
        assert times[0] == pytest.approx(times[1]), field
    return standing(scenario, verdict)


@cache
def solved_by_force(kind, rules, seed, **shape):
    scenario = awkward_scenario(kind, rules, seed, **shape)
    return scenario, optimum(scenario)


@pytest.mark.parametrize(("method", "kind"), PAPERS)
def test_a_papers_method_keeps_every_rule_that_it_claims(method, kind):
    served = 0
    for seed in range(40):
        scenario = awkward_scenario(kind, load_method(method).rules, seed, 12, 4, pairs=kind == "travel")
        plan = solve(scenario, method=method, iterations=20_000 if method == "sa" else 60, seed=seed)
        served += 12 - valid_standing(scenario, plan)[0]
    assert served > 40 * 3


@pytest.mark.parametrize("method", ["lns", "greedy"])
@pytest.mark.parametrize("kind", KINDS)
def test_our_methods_keep_every_rule(method, kind):
    for seed in range(40):
        # With gaps that no detour bridges, a finish may be out of reach whatever the plan.
        metric = bool(seed % 2)
        rules = EVERY_RULE if metric else EVERY_RULE - {"finish"}
        scenario = awkward_scenario(kind, rules, seed, 12, 4, metric=metric)
        valid_standing(scenario, solve(scenario, method=method, iterations=200, seed=seed))


@pytest.mark.parametrize(("method", "kind"), PAPERS)
def test_a_papers_method_comes_near_the_optimum_and_never_beats_it(method, kind):
    rules = frozenset(load_method(method).rules) - ({"shared_rides"} if kind == "makespan" else set())
    shape = {"patients": 3 if kind == "survivors" else 4, "pairs": kind == "travel", "metric": True}
    hits = 0
    for seed in SEEDS:
        scenario, best = solved_by_force(kind, rules, seed, **shape)
        plan = solve(scenario, method=method, iterations=20_000 if method == "sa" else 400)
        found = valid_standing(scenario, plan)
        assert found >= best
        hits += found == best
    assert hits >= (len(SEEDS) if method in ("sa", "lns-vnd") else len(SEEDS) // 2)


@pytest.mark.parametrize("kind", KINDS)
def test_lns_finds_the_optimum(kind):
    for seed in SEEDS[:6]:
        scenario = awkward_scenario(kind, EVERY_RULE - {"finish"}, seed, metric=True)
        plan = solve(scenario, method="lns", iterations=2000)
        valid_standing(scenario, plan)
        unaided = [replace(r, stops=tuple(s for s in r.stops if not s.assists)) for r in plan.routes]
        assert ranking(scenario, judge(scenario, Plan(tuple(unaided)))) == pytest.approx(
            optimum(scenario, ranking)
        ), seed


@pytest.mark.parametrize("kind", KINDS[:3])
def test_exact_proves_the_optimum_even_from_a_plan_that_does_nothing(kind, monkeypatch):
    monkeypatch.setattr(exact, "_first_plan", lambda problem, *_: deliver_on_board(problem)[0])
    rules = makespan.RULES if kind == "makespan" else frozenset(exact._RULES[kind])
    for seed in SEEDS:
        shape = {"patients": 3 if kind == "survivors" else 4, "pairs": kind == "travel"}
        scenario, best = solved_by_force(kind, rules, seed, **shape)
        plan = solve(scenario, method="exact")
        if gains_by_putting_off(scenario):
            assert valid_standing(scenario, plan) >= best
            assert (plan.proven, plan.bound) == (False, None)
            assert "cannot put off a pickup" in plan.notices[0]
            continue
        assert valid_standing(scenario, plan) == pytest.approx(best), seed
        assert plan.proven
        assert plan.bound == pytest.approx(plan.objective_value)
