"""A large fleet is planned from the units nearby, with the answers that looking at all of them gives."""

from random import Random

import pytest
from msgspec.structs import replace

from goldenhour.domain.region import Site, Vehicle
from goldenhour.policies import nearby
from goldenhour.policies.outlook import Outlook

from .desk import Desk, at, town


def grid(skilled=()):
    sites = tuple(Site(f"s{n}", at(4 * (n % 12), 4 * (n // 12))) for n in range(120))
    fleet = tuple(Vehicle(f"m{n}", site.id, skills=("ALS",) * (n in skilled)) for n, site in enumerate(sites))
    return replace(town(), sites=sites, vehicles=fleet)


def played(seed):
    desk, dice = Desk(grid()), Random(seed)
    for number in range(25):
        desk.wait(0.5)
        desk.call(
            f"c{number}", at(dice.uniform(0, 44), dice.uniform(0, 36)), dice.choice(["emergency", "urgent"])
        )
        desk.fallback()
        desk.router()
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
    moves = desk.move_ups()
    assert any(
        desk.state.sites[site].location.x < 16 > desk.state.sites[site].location.y for site in moves.values()
    )
