"""The 3-index model of `exact`. It starts from a plan that does nothing, so the model does it all."""

import pytest
from msgspec.structs import replace

from goldenhour.domain.scenario import Finish
from goldenhour.routing import exact, solve
from goldenhour.routing.exact import unlike_units
from goldenhour.routing.generate import makespan_scenario
from tests.routing.brute_force import awkward_scenario, optimum
from tests.routing.scenes import checked, hospital, patient, scenario, stops, unit
from tests.routing.test_against_brute_force import valid_standing


@pytest.fixture(autouse=True)
def from_nothing(monkeypatch):
    monkeypatch.setattr(exact, "_first_plan", lambda problem, *_: [[] for _ in range(problem.unit_count)])


def proven(case):
    plan = checked(case, method="exact", iterations=None)
    assert plan.proven
    return plan


def test_it_agrees_with_brute_force():
    for seed in range(30):
        # With gaps that no detour bridges, a finish may be out of reach whatever the plan.
        metric = bool(seed % 2)
        rules = unlike_units.RULES - (set() if metric else {"finish"})
        case = awkward_scenario("makespan", rules, seed, metric=metric)
        plan = solve(case, method="exact")
        assert valid_standing(case, plan) == pytest.approx(optimum(case)), seed
        assert (plan.proven, plan.bound) == (True, pytest.approx(plan.objective_value))


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_the_two_index_model(seed, monkeypatch):
    case = makespan_scenario(5 + (seed == 2), 2 + seed % 2, red_weight=1 + seed, seed=seed)
    value = proven(case).objective_value
    monkeypatch.setattr(exact, "_are_unlike", lambda _: True)
    assert proven(case).objective_value == pytest.approx(value)


def test_the_far_crew_goes_if_only_it_has_the_skill():
    units = [unit("near", 0), unit("far", 30, skills=("ALS",))]
    plan = proven(scenario(units, [patient("p", 5, skills=("ALS",))], [hospital("h", 0)], "makespan"))
    assert (stops(plan), plan.objective_value) == ({"far": ["p", "p>h"]}, 30)


@pytest.mark.parametrize(("counts", "goes"), [({"west": 1, "east": 1}, "near"), ({"east": 2}, "far")])
def test_a_shift_must_hold_the_drive_to_a_finish_that_has_room(counts, goes):
    units, wards = (
        [unit("near", 0, shift_end_min=20), unit("far", 50)],
        [hospital("west", 0), hospital("east", 60)],
    )
    case = scenario(units, [patient("p", 5, transport=False)], wards, "makespan", Finish("counts", counts))
    assert stops(proven(case)) == {goes: ["p"]}


def test_too_many_legs_are_left_to_lns():
    case = makespan_scenario(100, 11)
    plan = solve(replace(case, finish=Finish("home")), method="exact")
    assert not plan.proven
    assert "unlike ambulances" in plan.notices[0]
