"""Precedence, seats, queues, pace and breaks. Brute force covers them too, in test_against_brute_force.py."""

import re

import pytest
from msgspec.structs import replace

from goldenhour.domain.errors import InputError
from goldenhour.domain.places import TravelSpec
from goldenhour.domain.scenario import Finish
from goldenhour.routing import score, solve
from goldenhour.routing.rules import EVERY_RULE
from goldenhour.travel import open_travel
from tests.routing.brute_force import awkward_scenario
from tests.routing.scenes import KINDS, checked, hospital, patient, scenario, stops, unit

our_methods = pytest.mark.parametrize("method", ["greedy", "lns"])
PAPERS = [
    ("lns-vnd", "makespan"), ("allocate-schedule", "survivors"), ("amadini-greedy", "survivors"),
    ("sa", "travel"), ("swap-greedy", "travel"),
    ("exact", "makespan"), ("exact", "survivors"), ("exact", "travel"),
]  # fmt: skip
PACE = {"siren_speed": 2.0, "quiet_speed": 0.8, "carrying_speed": 1.25, "slow_start_min": 1.5}


def arrivals(plan):
    return [stop.arrive_min for route in plan.routes for stop in route.stops]


@our_methods
@pytest.mark.parametrize(("grave", "lesser"), [("emergency", "urgent"), ("urgent", "routine")])
def test_under_response_no_number_of_lesser_patients_outranks_a_graver_one(method, grave, lesser):
    many = [patient(f"m{n}", 0, priority=lesser, transport=False, scene_min=2) for n in range(20)]
    one = patient("one", 10, priority=grave, transport=False, scene_min=30)
    case = scenario([unit("a", 0, shift_end_min=40)], [*many, one])
    the_many = checked(replace(case, patients=tuple(many)))
    for start in (None, the_many):
        assert stops(checked(case, method=method, start=start)) == {"a": ["one"]}


def test_other_objectives_still_count_heads_first():
    few = [patient(name, 0, priority="routine", transport=False, scene_min=20) for name in "pq"]
    one = patient("one", 10, transport=False, scene_min=30)
    case = scenario([unit("a", 0, shift_end_min=40)], [*few, one], kind="travel")
    assert [entry.patient for entry in checked(case).unserved] == ["one"]


@our_methods
@pytest.mark.parametrize("kind", KINDS)
def test_a_car_treats_but_never_carries(method, kind):
    patients = [patient("cut", 1, transport=False), patient("fall", 2)]
    plan = checked(scenario([unit("car", 0, seats=0)], patients, [hospital("h", 3)], kind), method=method)
    assert (stops(plan), plan.unserved[0].reason) == ({"car": ["cut"]}, "no suitable ambulance has a seat")


@pytest.mark.parametrize(("method", "kind"), PAPERS)
def test_a_papers_method_refuses_cars_queues_and_breaks_by_name(method, kind):
    units = [unit("car", 0, seats=0), unit("a", 0, break_until_min=9)]
    case = scenario(units, [patient("p", 1)], [hospital("h", 2, queue_min=5)], kind)
    fields = "hospitals[0].queue_min, ambulances[0].seats, ambulances[1].break_until_min"
    if (method, kind) == ("exact", "makespan"):  # its three-index model takes a unit with no seats
        fields = fields.replace("ambulances[0].seats, ", "")
    with pytest.raises(InputError, match=re.escape(fields)):
        solve(case, method=method)


@our_methods
def test_a_queue_sends_the_patient_farther(method):
    wards = [hospital("near", 2, queue_min=30), hospital("far", 5)]
    assert stops(checked(scenario([unit("a", 0)], [patient("p", 1)], wards), method=method)) == {
        "a": ["p", "p>far"]
    }


@our_methods
def test_a_crew_queues_once_a_call_and_that_is_no_driving(method):
    riders = [patient("p", 0), patient("q", 0)]
    ward = hospital("h", 4, queue_min=20, handover_min=3)
    case = scenario([unit("a", 0, seats=2, on_board=("p", "q"))], riders, [ward])
    plan = checked(case, method=method)
    assert arrivals(plan) == [4, 27]
    assert plan.objective_value == pytest.approx(10 * (24 + 27) / 4 + 4 / 2)
    assert score(case, plan, open_travel(case.travel)) == (0, pytest.approx(plan.objective_value))


@our_methods
@pytest.mark.parametrize(("priority", "approach"), [("emergency", 5 + 1.5), ("urgent", 12.5 + 1.5)])
def test_each_leg_is_driven_in_its_manner(method, priority, approach):
    records = [unit("a", 0)], [patient("p", 10, priority=priority)], [hospital("h", 20)]
    case = replace(scenario(*records, "travel", Finish("home")), travel=TravelSpec("planar", **PACE))
    plan = checked(case, method=method)
    assert arrivals(plan) == pytest.approx([approach, approach + 8 + 1.5])
    assert plan.objective_value == pytest.approx(approach + 9.5 + 25 + 1.5)


@pytest.mark.parametrize(("method", "kind"), [*PAPERS, *((m, k) for m in ("greedy", "lns") for k in KINDS)])
def test_every_method_and_score_keep_the_pace(method, kind):
    rules = EVERY_RULE if method in ("greedy", "lns") else {"beds", "handover", "available_at"}
    for seed in range(4):
        case = awkward_scenario(kind, rules, seed, 4, 2, pairs=kind == "travel", metric=True)
        case = replace(case, travel=replace(case.travel, **PACE))
        plan = checked(case, method=method, iterations=50)
        if kind != "survivors":
            assert score(case, plan, open_travel(case.travel))[1] == pytest.approx(plan.objective_value)


@our_methods
@pytest.mark.parametrize(
    ("priority", "begins", "arrives"), [("emergency", 0, 4), ("urgent", 0, 34), ("urgent", 1, 4)]
)
def test_only_an_emergency_interrupts_a_break(method, priority, begins, arrives):
    crew = unit("a", 0, break_from_min=begins, break_until_min=30)
    case = scenario([crew], [patient("p", 4, priority=priority, transport=False)])
    assert arrivals(checked(case, method=method)) == [arrives]


@our_methods
def test_a_farther_crew_goes_in_place_of_one_on_its_break(method):
    call = patient("p", 1, priority="routine", transport=False)
    case = scenario([unit("resting", 0, break_until_min=30), unit("far", 9)], [call])
    assert stops(checked(case, method=method)) == {"far": ["p"]}


@pytest.mark.parametrize("until", [None, 5])
def test_a_break_must_end_after_it_begins(until):
    with pytest.raises(InputError, match=re.escape("ambulances[0].break_until_min")):
        solve(scenario([unit("a", 0, break_from_min=9, break_until_min=until)], []))
