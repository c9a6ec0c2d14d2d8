import json
from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from goldenhour.domain.errors import InputError
from goldenhour.domain.learned import LearnedSite, LearnedTable, Ring
from goldenhour.domain.region import Delay, OtherWork
from goldenhour.domain.tuning import CoverageSettings
from goldenhour.formats.calls import write_calls
from goldenhour.formats.region import load_region, write_region
from goldenhour.learning import iteration
from goldenhour.learning.iteration import learn
from goldenhour.learning.rehearsal import Rehearsal
from goldenhour.learning.town import Town
from goldenhour.policies.learned import Valuation
from goldenhour.policies.world import World
from goldenhour.simulation.study import Study
from tests.policies.desk import Desk, at, town, with_units
from tests.simulation.logs import logged
from tests.support import run_inside


def calls_of(count, seed):
    """Most come from near 20, the rest from near 0, and none from the site at 40."""
    dice, minute, calls = Random(seed), 0.0, []
    for number in range(count):
        minute += dice.expovariate(1 / 60)
        place = at(dice.choice([0, 20, 20]) + dice.randint(-2, 2))
        calls.append(logged(f"c{number}", minute, place, transport=dice.random() < 0.7))
    return tuple(calls)


TOWN = replace(town(homes=(40, 40, 40), sites=(0, 20, 40), turnout_min=1.0), history=calls_of(200, 0))
TABLE = LearnedTable(
    1,
    0,
    0,
    TOWN.settings.reach_mins,
    (Ring(5, (9.0, 2.0)),),
    tuple(LearnedSite(site.id, site.location, 0.0) for site in TOWN.sites),
)


def with_model(region, model, **more):
    return replace(region, settings=replace(region.settings, coverage=CoverageSettings(model, **more)))


@pytest.fixture(scope="module")
def lesson():
    return learn(World(TOWN), rounds=12)


def test_it_learns_posts_that_beat_going_home_on_days_that_it_never_saw(lesson):
    assert lesson.check.learned < 0.2 < 0.8 < lesson.check.from_home
    # With no floor, it is the table alone that posts them.
    region = with_model(replace(TOWN, learned=lesson.table), "ertm", floor_cost=0)
    blank = replace(region, learned=replace(TABLE, rings=(Ring(5, (0.0,)),)))
    learned, ignorant = (
        Study(World(each), calls_of(40, 1)).figures("learned", 3)["emergency"].late_share
        for each in (region, blank)
    )
    assert learned < 0.5 * ignorant


def test_it_learns_that_a_first_unit_is_worth_more_than_a_third_and_where_calls_come(lesson):
    valuation = Valuation(lesson.table, ["s0", "s20", "s40"], np.array([[0, 20.0], [20, 0], [40, 20]]))
    alone, with_two = valuation.gains(np.array([[0, 0, 0], [0, 2, 0]]), np.array([0.4, 0.6]))
    assert min(alone[:2]) > alone[2]
    assert with_two[1] < alone[1] and with_two.argmax() == 0


def test_gains_are_those_of_the_fleet_s_whole_worth():
    dice = np.random.default_rng(0)
    minutes, shares, counts = 12 * dice.random((6, 9)), dice.random(9), dice.integers(3, size=(20, 6))
    minutes[0, 0] = np.inf
    rings = (Ring(8, (5.0, 2.0, 0.5)), Ring(3, (4.0,)), Ring(5, (3.0, 1.0)))
    table = replace(TABLE, rings=rings, sites=(LearnedSite("2", at(0), 0.7),))

    def whole(units):
        covered = (
            share * sum(ring.worth[: units[minutes[:, point] <= ring.within_min].sum()])
            for ring in rings
            for point, share in enumerate(shares)
        )
        return sum(covered) + 0.7 * units[2]

    expected = [[whole(units + one) - whole(units) for one in np.eye(6, dtype=int)] for units in counts]
    assert Valuation(table, "012345", minutes).gains(counts, shares) == pytest.approx(np.array(expected))


def test_rehearsed_days_are_as_late_as_the_simulator_s():
    settings = replace(TOWN.settings, handling={"emergency": Delay(2, 0.5)}, other_work=OtherWork(0, 5, 0.3))
    region = replace(town(homes=(0, 20, 20)), settings=settings, history=calls_of(500, 2))
    region = with_model(region, "ertm", even_share=0)
    days = Rehearsal(Town(World(region), 0), 64, np.random.default_rng(0))
    outcomes = [days.next_call() for _ in range(300)]
    late = np.concatenate([each.late[each.kind == 0] for each in outcomes]).mean()
    simulated = Study(World(region), region.history).figures("closest", 3)["emergency"].late_share
    assert 0.1 < late == pytest.approx(simulated, abs=0.04)


def test_a_seed_repeats():
    first, again, other = (learn(World(TOWN), seed, rounds=2).table for seed in (1, 1, 2))
    assert first == again and first.rings != other.rings


def test_the_time_limit_keeps_the_rounds_that_are_done(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(iteration, "now", lambda: clock[0])
    monkeypatch.setattr("goldenhour.coverage.budget.now", lambda: clock[0])
    lesson = learn(World(TOWN), rounds=99, time_limit=25, on_round=lambda: clock.insert(0, clock[0] + 10))
    assert (lesson.rounds, lesson.check) == (3, None)
    assert lesson.table == learn(World(TOWN), rounds=3).table


@pytest.mark.parametrize(
    "region",
    [
        with_units(TOWN, shift_start_min=480, shift_end_min=600, days=("mon",)),
        replace(TOWN, sites=tuple(replace(site, capacity=int(site.id == "s0")) for site in TOWN.sites)),
        replace(TOWN, sites=TOWN.sites[2:], hospitals=(), vehicles=TOWN.vehicles[:1]),
        replace(TOWN, history=tuple(replace(call, scene_min=900, units=2) for call in TOWN.history)),
    ],
    ids=["hours with nobody", "little room", "one of each", "never free"],
)
def test_an_odd_region_still_gets_a_table(region):
    table = learn(World(region), rounds=3).table
    assert np.isfinite([worth for ring in table.rings for worth in ring.worth]).all()
    assert [site.id for site in table.sites] == [site.id for site in region.sites]


@pytest.mark.parametrize(
    ("region", "options", "cause"),
    [
        (replace(TOWN, history=()), {}, "history.csv is missing"),
        (replace(TOWN, vehicles=()), {}, "no ambulances"),
        (TOWN, {"rounds": 0}, "rounds: expected"),
        (TOWN, {"seed": -1}, "seed: expected"),
        (TOWN, {"time_limit": float("nan")}, "more than 0 seconds"),
        (TOWN, {"time_limit": 1e-12}, "before the first round"),
    ],
)
def test_what_cannot_be_learned_is_named(region, options, cause):
    with pytest.raises(InputError, match=cause):
        learn(World(region), **options)


def test_the_live_planner_posts_by_the_table():
    liked = (*TABLE.sites[:2], replace(TABLE.sites[2], worth=1000))
    for table, posts in ((TABLE, {"s0", "s20"}), (replace(TABLE, sites=liked), {"s40"})):
        desk = Desk(with_model(replace(TOWN, vehicles=TOWN.vehicles[:2], learned=table), "learned"))
        desk.move_ups()
        assert {unit.post for unit in desk.state.units.values()} == posts


def test_the_command_replaces_a_stale_table_with_one_that_simulate_uses(tmp_path):
    write_region(tmp_path, with_model(replace(TOWN, learned=replace(TABLE, sites=())), "learned"))
    write_calls(tmp_path / "calls.csv", calls_of(5, 1))
    assert "of emergency calls were late" in run_inside("learn", tmp_path, "--rounds", 3).stdout
    assert len(load_region(tmp_path).learned.sites) == 3
    run_inside(
        "simulate", tmp_path, "--calls", tmp_path / "calls.csv", "--no-match", "-o", tmp_path / "r.json"
    )
    late = json.loads((tmp_path / "r.json").read_text())["policies"]
    assert late["optimized"]["emergency"]["late_share"] < late["closest"]["emergency"]["late_share"]


@pytest.mark.parametrize("option", [("--policy", "learned"), ("--set", "coverage.model=learned")])
def test_simulate_asks_for_a_table_first(tmp_path, option):
    write_region(tmp_path, TOWN)
    with pytest.raises(InputError, match="`goldenhour learn` makes one"):
        run_inside("simulate", tmp_path, "--calls", tmp_path / "history.csv", *option)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2, "more": 0', "format 2 is from a newer goldenhour"),
        ("9.0", "-9.0", r"rings\[0\].worth\[0\]: expected"),
        ('"sites"', "", r"line \d+, column \d+"),
        ('"s0"', '"old"', "out of date, since site 'old' is gone, site 's0' is new"),
        ('"x": 20', '"x": 21', "site 's20' has moved"),
        ('"emergency": 8', '"emergency": 9', "the target for 'emergency' has changed"),
    ],
)
def test_a_table_that_cannot_be_used_stops_only_a_region_that_needs_it(tmp_path, old, new, cause):
    for model in ("ertm", "learned"):
        write_region(tmp_path / model, with_model(replace(TOWN, history=(), learned=TABLE), model))
        assert load_region(tmp_path / model).learned == TABLE
        path = tmp_path / model / "learned.json"
        path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"learned.json: .*{cause}.*`goldenhour learn`") as error:
        load_region(tmp_path / "learned")
    region = load_region(tmp_path / "ertm")
    assert region.learned is None
    assert region.notices[-1].partition("learned.json")[2] == str(error.value).partition("learned.json")[2]
    path.unlink()
    with pytest.raises(InputError, match="no such file"):
        load_region(tmp_path / "learned")
