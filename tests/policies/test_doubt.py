"""Planning where drives vary, and keeping the plan calm."""

import numpy as np
import pytest
from msgspec.structs import replace

from goldenhour.domain.region import Target
from goldenhour.domain.tuning import CoverageSettings, DispatchSettings
from goldenhour.policies.appraisal import wait_cost
from goldenhour.policies.calm import change_min
from goldenhour.policies.outlook import Outlook
from goldenhour.policies.publishing import live_plan
from goldenhour.policies.redeployment import redeployed
from goldenhour.policies.rhythm import PERIODS, shares_by_period

from .desk import Desk, at, paced, town


def etas(desk):
    plan = live_plan(Outlook(desk.state, desk.world, desk.now))
    return [stop.arrive_min for route in plan.routes for stop in route.stops]


def test_etas_use_sirens_to_an_emergency_and_each_leg_s_own_hour():
    region = town((0,), scene_min=60)
    desk = Desk(paced(region, siren_speed=2, carrying_speed=0.5, speed_by_hour=(1, 0.25, *[1] * 22)))
    desk.call("arrest", 8)
    desk.fallback()
    assert etas(desk) == [4, 4 + 60 + 2 / 0.5 / 0.25]


def test_a_crew_under_way_has_had_part_of_its_slow_start():
    desk = Desk(paced(town((0,)), slow_start_min=2))
    desk.call("arrest", 8)
    desk.crew("a", "en_route", "arrest")
    desk.wait(5)
    assert etas(desk)[0] == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize(("turn_round_min", "goes"), [(0, "a"), (4, "b")])
def test_a_crew_is_turned_round_only_if_that_is_still_sooner(turn_round_min, goes):
    desk = Desk(paced(town((0, 10)), turn_round_min=turn_round_min))
    desk.call("sprain", -3, "routine")
    desk.crew("a", "en_route", "sprain")
    desk.call("arrest", 3.5)
    desk.fallback()
    desk.router()
    assert desk.state.unit_of["arrest"] == goes


def test_the_price_of_lateness_follows_its_chance_given_the_time_already_spent():
    settings = {"targets": {"emergency": Target(10)}, "dispatch": DispatchSettings(late_min=95)}
    desk = Desk(paced(town(**settings), siren_spread=0.25))
    desk.call("fresh", 1)
    desk.call("held", 1, received=desk.now - 240)
    outlook, drives = Outlook(desk.state, desk.world, desk.now), np.array([3.0, 6.0, 8.0, 10.0])
    luck = np.exp(0.25 * np.random.default_rng(0).standard_normal(100_000) - 0.25**2 / 2)
    for name, left in (("fresh", 10), ("held", 6)):
        chance = (np.outer(drives, luck) > left).mean(axis=1)
        priced = (wait_cost(outlook, desk.state.patients[name], 0.0, drives) - drives) / 100
        assert priced == pytest.approx(chance, abs=0.08)


def test_each_change_of_unit_makes_the_next_dearer():
    desk = Desk(town((0, 20)))
    desk.call("arrest", 8)
    prices = []
    for place in (8.5, 7.9, 8.0):
        desk.fallback()
        holder = desk.state.unit_of["arrest"]
        prices.append(change_min(Outlook(desk.state, desk.world, desk.now), desk.state.patients["arrest"]))
        desk.crew(holder, "out_of_service")
        desk.fallback()
        desk.crew(holder, "available", location=at(place))
        desk.router()
    assert prices == sorted(set(prices))


def test_of_two_units_as_near_the_one_less_missed_goes():
    region = town((0, 10, 10), sites=(0, 10), calls_at=[0] * 10 + [10] * 10)
    for reserve_calls, goes in ((0, {"a"}), (1, {"b", "c"})):
        settings = replace(region.settings, coverage=CoverageSettings(reserve_calls=reserve_calls))
        desk = Desk(replace(region, settings=settings))
        desk.call("sprain", 4.9, "routine")
        desk.router()
        assert desk.state.unit_of["sprain"] in goes


@pytest.mark.parametrize(("floor_cost", "moves"), [(0, []), (20, ["s40"])])
def test_the_floor_keeps_a_quiet_district_within_reach(floor_cost, moves):
    coverage = CoverageSettings(floor_cost=floor_cost, even_share=0, drive_cost=0.2)
    desk = Desk(town((0, 0), sites=(0, 40), calls_at=[0] * 150 + [40], coverage=coverage))
    assert list(desk.move_ups().values()) == moves


def test_the_tabu_search_finds_two_moves_that_gain_only_together():
    value = {(0, 1): 0.0, (1, 2): 3.0, (1, 1): -0.1, (2, 3): -5.0}

    def worth(posts, asked):
        return np.array(
            [[value.get((p, posts[1]) if n == 0 else (posts[0], p), -1.0) for p in range(4)] for n in asked]
        )

    prices, room = np.zeros((2, 4)), np.full(4, np.inf)
    assert redeployed([0, 1], [0, 1], worth, prices, room, deepest=0.5) == [1, 2]
    assert redeployed([0, 1], [0, 1], worth, prices, room, deepest=0.0) == [0, 1]
    assert redeployed([0, 1], [0, 1], worth, np.array([[0, 2.0, 0, 0], [0, 0, 2, 0]]), room, deepest=0.5) == [
        0,
        1,
    ]


def test_demand_follows_the_hour_only_where_the_history_bears_it():
    dice, usual = np.random.default_rng(0), np.full(10, 0.1)
    periods, points = dice.integers(PERIODS, size=2000), dice.integers(10, size=2000)
    assert shares_by_period(periods, points, usual) is None
    nightlife = np.where((periods == 0) & (dice.random(2000) < 0.7), 3, points)
    shares = shares_by_period(periods, nightlife, usual)
    assert shares[0, 3] > 0.4 > 0.2 > shares[1, 3]
    assert shares.sum(axis=1) == pytest.approx(1)
