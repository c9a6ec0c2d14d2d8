from random import Random

import pytest
from msgspec.structs import replace

from goldenhour.domain.events import Cancellation, HospitalReport, Pin, Switch
from goldenhour.domain.record import PRIORITIES
from goldenhour.domain.region import Target
from goldenhour.domain.route_rules import committed_stops
from goldenhour.domain.scenario import Hospital, Objective
from goldenhour.domain.tuning import DispatchSettings
from goldenhour.policies import router
from goldenhour.simulation.crews import Crews
from tests.simulation.logs import logged

from .desk import START, Desk, at, town

OBJECTIVES = ("response", "survivors", "makespan", "travel")


def on_its_way(**dispatch):
    """Unit a is driving to a sprain when an arrest comes in right beside it."""
    desk = Desk(town(dispatch=DispatchSettings(**dispatch)))
    desk.call("sprain", 8, "routine")
    desk.router()
    desk.crew("a", "en_route", "sprain")
    desk.wait(1)
    desk.call("arrest", 2)
    desk.fallback()
    return desk


def test_a_crew_is_turned_round_for_an_emergency_and_its_patient_gets_another():
    desk = on_its_way()
    proposal = desk.router()
    assert (desk.queue("a"), desk.queue("b")) == (["arrest"], ["sprain"])
    assert {offer.unit for offer in proposal.routes if offer.redirect} == {"a"}
    assert desk.fallback() is None


@pytest.mark.parametrize(
    "dispatch", [{"redirect": False}, {"redirects_per_call": 0}, {"redirect_gain_min": 99}]
)
def test_the_region_can_forbid_or_ration_redirects(dispatch):
    desk = on_its_way(**dispatch)
    desk.router()
    assert desk.queue("a")[0] == "sprain"


def test_a_crew_is_never_turned_from_a_pinned_patient():
    desk = on_its_way()
    desk.happen(patient_pinned=Pin("sprain", unit="a"))
    desk.router()
    assert desk.queue("a")[0] == "sprain"


@pytest.mark.parametrize(("other_at", "goes"), [(15.8, "a"), (10, "b")])
def test_a_unit_that_comes_free_relieves_a_crew_only_for_a_real_gain(other_at, goes):
    desk = Desk(town())
    desk.crew("b", "out_of_service")
    desk.call("arrest", 8)
    desk.fallback()
    desk.crew("a", "en_route", "arrest")
    desk.crew("b", "available", location=at(other_at))
    desk.router()
    assert desk.state.unit_of["arrest"] == goes


def test_an_emergency_turns_a_crew_round_in_a_backlog_too():
    desk = Desk(town())
    for number in range(12):
        desk.call(f"sprain{number}", 8 + number / 4, "routine")
    desk.router()
    for unit in "ab":
        desk.crew(unit, "en_route")
    desk.call("arrest", 1)
    desk.fallback()
    desk.router()
    assert desk.queue("a")[0] == "arrest"
    assert len(desk.state.unit_of) == 13


def test_what_happened_during_the_search_is_allowed_for():
    desk = Desk(town())
    for number in range(4):
        desk.call(f"old{number}", 5 * number, "urgent")
    found = desk.search()
    desk.happen(call_cancelled=Cancellation("old0"))
    desk.call("new", 3, "urgent")
    desk.crew("b", "out_of_service")
    desk.router(found=found)
    assert sorted(desk.queue("a")) == ["new", "old1", "old2", "old3"]


def test_a_free_unit_goes_to_an_emergency_first_whatever_the_deadlines():
    desk = Desk(town(homes=[10]))
    desk.call("arrest", 10)
    desk.call("fracture", 12, "urgent", deliver_within_min=25)
    desk.router()
    assert desk.queue("a") == ["arrest", "fracture"]


def test_it_saves_a_deadline_that_the_fallback_misses():
    desk = Desk(town(homes=[10]))
    desk.call("stable", 10, deliver_within_min=200)
    desk.wait(0.1)
    desk.call("bleeding", 12, deliver_within_min=25)
    desk.fallback()
    assert desk.queue("a") == ["stable", "bleeding"]
    desk.router()
    assert desk.queue("a") == ["bleeding", "stable"]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_missed_target_leaves_nobody_unplanned(objective):
    desk = Desk(town())
    desk.happen(settings_changed=Switch(objective=objective))
    for number in range(6):
        desk.call(f"p{number}", 3 * number, deliver_within_min=5)
    desk.wait(30)
    desk.router()
    assert len(desk.state.unit_of) == 6


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_racing_planners_keep_every_rule_and_settle(objective, seed):
    dice = Random(seed)
    region = town(homes=(0, 0, 10, 20, 20), turnout_min=0.5)
    hospitals = (Hospital("h", at(10), handover_min=20), Hospital("small", at(3, 4), beds=2, handover_min=5))
    units = [
        replace(u, seats=dice.choice([1, 1, 3]), skills=("ALS",) * (n % 2))
        for n, u in enumerate(region.vehicles)
    ]
    desk = Desk(replace(region, hospitals=hospitals, vehicles=tuple(units)))
    desk.happen(settings_changed=Switch(objective=objective))
    crews, found, calls = Crews(desk.world, [], start=START), None, 0
    for step in range(110):
        desk.wait(dice.choice([0.2, 1, 3, 8]))
        for event in crews.due(desk.now) + crews.positions(desk.now):
            desk.happen(**{event.kind: getattr(event, event.kind)})
        for _ in range(dice.choice([0, 0, 1, 1, 4]) if step < 25 else 0):
            calls += 1
            call = logged(
                f"p{calls}", 0, at(dice.uniform(0, 20), dice.uniform(0, 6)), transport=dice.random() < 0.7
            )
            crews.add_call(call)
            needs = {
                "skills": ("ALS",) * (dice.random() < 0.2),
                "deliver_within_min": dice.choice([None, 60]),
            }
            desk.call(call.id, call.location, dice.choice(PRIORITIES), **needs)
        if dice.random() < 0.05:
            desk.happen(hospital_reported=HospitalReport("small", diverted=dice.random() < 0.5))
        on_scene = {
            u.id: u.route[: committed_stops(desk.state, u)]
            for u in desk.state.units.values()
            if u.status != "en_route"
        }
        desk.router(found=found)  # a search of the last step's state
        assert desk.fallback() is None, "the fallback undid the router"
        assert any(desk.router(seed=turn) is None for turn in range(8)), "the router never settled"
        assert desk.fallback() is None
        assert desk.state.unit_of.keys() == desk.state.patients.keys()
        for unit in desk.state.units.values():
            kept = [stop.patient for stop in on_scene.get(unit.id, ())]
            assert [stop.patient for stop in unit.route[: len(kept)]] == kept
            crews.advise(unit.id, unit.route, unit.post, desk.now)
        found = desk.search()
    assert len(crews.visits) > calls / 2


@pytest.mark.parametrize(
    ("objective", "needs", "method", "notice"),
    [
        ("response", {}, "lns", "lns stands in, as method sa solves travel, not response"),
        ("travel", {"transport": False}, "lns", "lns stands in, as method sa cannot honour"),
        ("travel", {}, "sa", None),
    ],
)
def test_the_region_s_method_searches_where_it_can_and_lns_says_why_elsewhere(
    objective, needs, method, notice
):
    targets = {"routine": Target()}
    settings = {
        "objective": Objective(objective),
        "dispatch": DispatchSettings(method="sa"),
        "targets": targets,
    }
    desk = Desk(town(**settings))
    for number in range(3):
        desk.call(f"c{number}", 3 + 5 * number, "routine", hospital="h", **needs)
    found = desk.search()
    assert found.plan.method == method
    assert found.notice.startswith(notice) if notice else found.notice is None
    desk.router(found=found)
    assert len(desk.state.unit_of) == 3


def test_a_search_of_two_units_leaves_the_other_routes_as_they_are():
    desk = Desk(town(homes=(0, 0, 10, 10, 20, 20)))
    for number in range(30):
        desk.call(f"c{number}", 7 * number % 20, "urgent", transport=False)
        desk.wait(0.1)
        desk.fallback()
    effort = router.Effort(iterations=200, units=2)
    found = router.search(desk.state.draft(), desk.world, desk.now, effort)
    searched = {route.ambulance for route in found.plan.routes}
    visited = {stop.patient for route in found.plan.routes for stop in route.stops}
    assert len(searched) == 2
    assert visited == {patient for patient, unit in desk.state.unit_of.items() if unit in searched}
