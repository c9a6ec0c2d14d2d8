"""A large fleet is planned from the units nearby, with the answers that looking at all of them gives."""

from random import Random

import pytest
from msgspec.structs import replace

from goldenhour.domain.places import Location, TravelSpec
from goldenhour.domain.region import Site, Vehicle
from goldenhour.policies import move_ups, nearby, router
from goldenhour.policies.cards import Cards
from goldenhour.policies.outlook import Outlook
from goldenhour.policies.publishing import live_plan
from goldenhour.travel import open_travel
from tests.support import SHARED, needs_shared

from .desk import Desk, at, town


def grid(skilled=()):
    sites = tuple(Site(f"s{n}", at(4 * (n % 12), 4 * (n // 12))) for n in range(120))
    fleet = tuple(Vehicle(f"m{n}", site.id, skills=("ALS",) * (n in skilled)) for n, site in enumerate(sites))
    return replace(town(), sites=sites, vehicles=fleet)


def played(seed):
    desk, dice, seen = Desk(grid()), Random(seed), None
    for number in range(25):
        desk.wait(0.5)
        desk.call(
            f"c{number}", at(dice.uniform(0, 44), dice.uniform(0, 36)), dice.choice(["emergency", "urgent"])
        )
        desk.fallback()
        desk.routes(router.propose(desk.state, desk.world, desk.now, desk.search(), seen))
        seen = desk.state.draft()
        for unit in list(desk.state.units.values()):
            if unit.route and not unit.attending:
                desk.crew(unit.id, "en_route", unit.route[0].patient)
    return desk.state.unit_of


@pytest.mark.parametrize("seed", range(3))
def test_the_same_units_go_as_when_all_are_looked_at(seed, monkeypatch):
    narrowly = played(seed)
    monkeypatch.setattr(nearby, "LARGE_FLEET", 1000)
    assert narrowly == played(seed)


def test_only_a_few_are_looked_at_but_a_far_one_that_alone_can_go_is_among_them():
    desk = Desk(grid(skilled=[119]))
    desk.call("plain", 0)
    desk.call("arrest", 1, skills=("ALS",))
    assert (
        len(nearby.narrowed(Outlook(desk.state, desk.world, desk.now), desk.state.waiting()).considered) < 15
    )
    desk.fallback()
    assert desk.state.unit_of == {"plain": "m0", "arrest": "m119"}


def test_a_gap_in_a_large_fleet_is_closed_by_a_unit_beside_it():
    desk = Desk(grid())
    for number in (n for n in range(120) if n % 12 < 5 and n // 12 < 5):
        desk.crew(f"m{number}", "out_of_service")
    assert move_ups.propose(desk.state, desk.world, desk.now, gaps=False) is None
    moves = desk.move_ups()
    assert any(
        desk.state.sites[site].location.x < 16 > desk.state.sites[site].location.y for site in moves.values()
    )


def test_a_unit_that_comes_free_beside_a_patient_relieves_the_crew_on_its_way():
    desk = Desk(grid())
    corner = [f"m{n}" for n in range(120) if n % 12 < 3 and n // 12 < 3]
    for name in corner:
        desk.crew(name, "out_of_service")
    desk.call("fall", 0)
    desk.fallback()
    desk.crew(desk.state.unit_of["fall"], "en_route", "fall")
    seen = desk.state.draft()
    assert not list(nearby.worth_a_look(Outlook(desk.state, desk.world, desk.now), seen))
    desk.crew("m0", "available")
    desk.routes(router.propose(desk.state, desk.world, desk.now, None, seen))
    assert desk.state.unit_of["fall"] == "m0"


def test_a_unit_with_no_gps_is_found_half_way_to_its_site():
    desk = Desk(grid())
    desk.crew("m0", "available", site="s11")
    desk.wait(22)
    desk.call("fall", 22)
    desk.fallback()
    assert desk.state.unit_of["fall"] == "m0"


def test_with_nobody_idle_a_patient_queues_behind_a_crew_close_by():
    desk = Desk(grid())
    for number, unit in enumerate(list(desk.state.units.values())):
        desk.call(f"c{number}", unit.location, transport=False)
        desk.crew(unit.id, "on_scene", f"c{number}")
    desk.call("fall", at(44, 36))
    desk.fallback()
    assert desk.state.unit_of["fall"] == "m119"


@needs_shared
def test_on_real_roads_the_unit_sent_is_the_quickest_of_the_whole_fleet():
    spec = TravelSpec("roads", path="auckland-roads")
    travel, dice = open_travel(spec, SHARED / "data"), Random(3)
    corners = [place for line in travel.streets() for place in line]
    sites = tuple(Site(f"s{n}", place) for n, place in enumerate(dice.sample(corners, 120)))
    region = replace(grid(), sites=sites, hospitals=(), settings=replace(grid().settings, travel=spec))
    desk, lost = Desk(region, travel), []
    for number, place in enumerate(dice.sample(corners, 150)):
        desk.call(name := f"c{number}", place, transport=False)
        outlook = nearby.narrowed(Outlook(desk.state, desk.world, desk.now), [desk.state.patients[name]])
        drives = travel.matrix([site.location for site in sites], [place])[:, 0]
        lost.append(min(drives[int(unit[1:])] for unit in outlook.considered) - drives.min())
    assert max(lost) == 0


@pytest.mark.parametrize("seed", range(3))
def test_kept_cards_give_the_plan_that_drawing_afresh_does(seed):
    desk, dice, cards = Desk(grid()), Random(seed), Cards()
    for number in range(60):
        busy = [unit for unit in desk.state.units.values() if unit.route]
        if number % 3 == 0 or not busy:
            desk.call(f"c{number}", at(dice.uniform(0, 44), dice.uniform(0, 36)), units=dice.choice([1, 2]))
        else:
            unit = dice.choice(busy)
            status = dice.choice(["en_route", "on_scene", "transporting", "available", "out_of_service"])
            desk.crew(unit.id, status, unit.route[0].patient)
        for step in (lambda: None, desk.fallback):
            step()
            outlook = Outlook(desk.state.draft(), desk.world, desk.now)
            assert live_plan(outlook, kept=cards) == live_plan(outlook)


def test_a_new_position_alone_is_shown_once_the_card_is_freshened_or_has_grown_old():
    desk, cards = Desk(grid()), Cards()

    def shown(after_s):
        desk.wait(after_s / 60)
        return live_plan(Outlook(desk.state, desk.world, desk.now), kept=cards).units[0].location

    shown(0)
    desk.crew("m0", None, location=at(0.1))
    assert shown(5) == Location(x=0, y=0)
    assert len(cards.freshen(Outlook(desk.state, desk.world, desk.now), 8)) == 8
    assert shown(0) == at(0.1)
    desk.crew("m0", None, location=at(0.2))
    assert shown(11) == at(0.2)
