"""`genetic`, `ant-colony` and `cluster`."""

import threading

import numpy as np
import pytest
from msgspec.structs import replace

from goldenhour.domain.decoding import decode
from goldenhour.domain.tuning import DispatchSettings
from goldenhour.routing import ant_colony, auto, genetic, solve
from goldenhour.routing.cluster import districts
from goldenhour.routing.generate import makespan_scenario, travel_scenario
from goldenhour.routing.problem import Problem
from goldenhour.routing.rules import EVERY_RULE
from goldenhour.routing.solving import solve_live
from goldenhour.routing.surcharges import Surcharges
from goldenhour.travel import Planar
from tests.policies.desk import Desk, town
from tests.routing.brute_force import awkward_scenario
from tests.routing.scenes import KINDS, checked, earthquake, hospital, patient, scenario, stops, unit
from tests.routing.test_against_brute_force import valid_standing
from tests.routing.test_hours import uneven

every_method = pytest.mark.parametrize("method", ["genetic", "ant-colony", "cluster"])


@pytest.fixture(autouse=True)
def small_districts(monkeypatch):
    monkeypatch.setattr(districts, "_MOST_PATIENTS", 5)
    monkeypatch.setattr(districts, "_FEWEST_UNITS", 1)


@every_method
@pytest.mark.parametrize("kind", KINDS)
def test_every_rule_is_kept(method, kind):
    served = 0
    for seed in range(8):
        metric = bool(seed % 2)
        case = awkward_scenario(
            kind, EVERY_RULE - (set() if metric else {"finish"}), seed, 12, 4, metric=metric
        )
        plan = solve(case, method=method, iterations=1000, seed=seed)
        valid_standing(case, plan)
        served += 12 - len(plan.unserved)
    assert served > 8 * 3


@every_method
def test_a_seed_repeats_on_two_threads_and_another_differs(method):
    case = earthquake("response", 40)
    plans = [stops(checked(case, method=method, iterations=2500, seed=s, threads=2)) for s in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@every_method
def test_a_stop_ends_a_search_of_hours_with_a_whole_plan(method):
    case, stop = makespan_scenario(200, 8), threading.Event()
    assert not checked(case, method=method, iterations=None, time_limit=0).unserved
    threading.Timer(0.05, stop.set).start()
    assert not checked(case, method=method, iterations=None, time_limit=36_000, stop=stop).unserved


@every_method
def test_a_good_start_is_never_lost(method):
    case = earthquake("response", 30)
    start = checked(case, iterations=5000)
    assert (
        checked(case, method=method, iterations=60, start=start).objective_value
        <= start.objective_value + 1e-6
    )


@every_method
def test_surcharges_count(method):
    case = scenario([unit("near", 0), unit("far", 9)], [patient("p", 1, transport=False)])
    prices = Surcharges(matching={("p", "near"): 1000})
    assert stops(solve_live(case, prices, method=method, iterations=100)) == {"far": ["p"]}


@pytest.mark.parametrize(
    ("method", "module", "name", "without"),
    [
        ("genetic", genetic, "_crossed", lambda mother, *_: [[] for _ in mother.routes]),
        ("ant-colony", ant_colony, "_lay", lambda *_: None),
    ],
)
def test_what_is_passed_on_beats_starting_afresh(method, module, name, without, monkeypatch):
    def driven():
        return checked(travel_scenario(80, 60), method=method, iterations=16_000).objective_value

    learning = driven()
    monkeypatch.setattr(module, name, without)
    assert learning < driven()


def test_districts_follow_the_towns_and_share_out_the_beds():
    patients = [patient(f"p{n}", 100 * (n % 2) + n) for n in range(8)]
    case = scenario([unit("west", 0), unit("east", 100)], patients, [hospital("h", 50, beds=9)], "travel")
    found = {
        part.scenario.ambulances[0].id: (sorted(part.patients.tolist()), part.beds.tolist())
        for part in districts.districts_of(Problem(case, Planar()))
    }
    assert found == {"west": ([0, 2, 4, 6], [4]), "east": ([1, 3, 5, 7], [4])}


def test_a_district_s_tables_are_those_of_its_own_scenario():
    for part in districts.districts_of(Problem(makespan_scenario(20, 4), Planar())):
        alone = Problem(part.scenario, Planar())
        assert np.array_equal(part.to_patient, alone.to_patient)
        assert np.array_equal(part.to_hospital, alone.to_hospital)


def test_a_patient_crosses_a_border_for_the_only_crew_that_may_serve_them():
    patients = [patient(f"p{n}", 100 * (n % 2) + n, transport=False) for n in range(8)]
    patients[0] = replace(patients[0], skills=("ALS",))
    plan = checked(
        scenario([unit("west", 0), unit("east", 100, skills=("ALS",))], patients), method="cluster"
    )
    assert "p0" in stops(plan)["east"]
    assert plan.notices == ()


def test_cluster_says_when_there_is_nothing_to_split():
    assert "lns's plan" in checked(makespan_scenario(4), method="cluster").notices[0]


@every_method
def test_a_region_may_choose_it_for_the_live_router(method):
    desk = Desk(town(dispatch=decode({"method": method}, DispatchSettings)))
    for number in range(7):
        desk.call(f"c{number}", 3 + 2 * number, "routine")
    found = desk.search()
    assert (found.plan.method, found.notice, found.plan.unserved) == (method, None, ())
    desk.router(found=found)
    assert len(desk.state.unit_of) == 7


@every_method
def test_the_rules_are_kept_when_speeds_change_by_the_hour(method):
    for seed, kind in enumerate(KINDS):
        case = uneven(awkward_scenario(kind, EVERY_RULE, seed, 22, 4, metric=True), seed)
        assert len(checked(case, method=method, iterations=300).unserved) < 22


def test_auto_splits_a_large_surge_only_if_time_is_short(monkeypatch):
    monkeypatch.setattr(auto, "_CLUSTER_FROM", 40)
    monkeypatch.setattr(auto, "_CLUSTER_WITHIN_S", 3600)
    case = travel_scenario(40, 30)
    split, whole = (stops(checked(case, method=method)) for method in ("cluster", "lns"))
    assert split != whole
    assert [stops(checked(case, time_limit=limit)) for limit in (3600, 3601)] == [split, whole]
