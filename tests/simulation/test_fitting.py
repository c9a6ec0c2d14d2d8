"""`calibrate` on exports that the simulator made, with settings that it must find again."""

import json
from random import Random

import pytest
from msgspec.structs import replace

from goldenhour.domain.errors import InputError
from goldenhour.domain.places import TravelSpec
from goldenhour.domain.region import Delay, LoggedCall, OtherWork, Region, Settings, Site, Vehicle
from goldenhour.domain.scenario import Hospital
from goldenhour.domain.shifts import spell_at
from goldenhour.formats.cad import import_calls
from goldenhour.formats.exporting import write_export
from goldenhour.formats.jsonfile import read_json
from goldenhour.formats.mapping import Mapping
from goldenhour.formats.region import load_region, write_region
from goldenhour.policies.world import World
from goldenhour.simulation.engine import run
from goldenhour.simulation.export import dispatches_of
from goldenhour.simulation.fitting import calibrate
from tests.policies.desk import START, at
from tests.support import run_inside

SITES = tuple(
    Site(f"s{n}", at(x, y)) for n, (x, y) in enumerate([(3, 3), (13, 3), (3, 13), (13, 13), (8, 8)])
)
PLAIN = Region(
    Settings("town", TravelSpec("planar")),
    (Hospital("h", at(8, 7), handover_min=10),),
    SITES,
    (Vehicle("placeholder", "s4"),),
)
TRUE = replace(
    PLAIN,
    settings=Settings(
        "town",
        TravelSpec(
            "planar",
            siren_speed=1.4,
            quiet_speed=0.8,
            carrying_speed=0.6,
            slow_start_min=0.8,
            siren_spread=0.2,
            quiet_spread=0.3,
        ),
        turnout_min=1.0,
        turnout_spread=0.4,
        handling={"emergency": Delay(1.2, 0.3), "urgent": Delay(2.5, 0.5)},
        other_work=OtherWork(stood_down_share=0.1, other_share=0.05, other_min=25),
    ),
    vehicles=(
        *(Vehicle(f"m{n}", f"s{n}") for n in range(4)),
        Vehicle(
            "day",
            "s4",
            shift_start_min=8 * 60,
            shift_end_min=20 * 60,
            days=("mon", "tue", "wed", "thu", "fri"),
        ),
    ),
)


def fortnight():
    dice = Random(1)
    return [
        LoggedCall(
            f"c{n}",
            START + dice.uniform(0, 14 * 86_400),
            at(dice.uniform(0, 16), dice.uniform(0, 16)),
            dice.choice(["emergency", "urgent"]),
            dice.random() < 0.7,
            dice.uniform(6, 18),
            dice.uniform(10, 20),
        )
        for n in range(700)
    ]


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    path, calls = tmp_path_factory.mktemp("export") / "export.csv", fortnight()
    return path, write_export(path, dispatches_of(run(World(TRUE), calls, "current", seed=3), calls))


def fitted(export, *without):
    path, mapping = export[0], read_json(export[1], Mapping)
    imported = import_calls(
        path, replace(mapping, columns=replace(mapping.columns, **dict.fromkeys(without)))
    )
    return imported.calls, imported.dispatches


@pytest.fixture(scope="module")
def fit(export):
    return calibrate(PLAIN, *fitted(export))


def test_the_pace_and_the_delays_are_found_again(fit):
    found, true = fit.region.settings, TRUE.settings
    for name in ("siren_speed", "quiet_speed", "carrying_speed"):
        assert getattr(found.travel, name) == pytest.approx(getattr(true.travel, name), rel=0.12)
    for name in ("siren_spread", "quiet_spread"):
        assert getattr(found.travel, name) == pytest.approx(getattr(true.travel, name), abs=0.15)
    assert found.travel.slow_start_min == pytest.approx(0.8, abs=0.4)
    assert found.travel.speed_by_hour == ()
    assert (found.turnout_min, found.turnout_spread) == pytest.approx((1.0, 0.4), abs=0.08)
    for name, delay in true.handling.items():
        assert found.handling[name].mean_min == pytest.approx(delay.mean_min, abs=0.35)
    assert (found.scene_min, fit.region.hospitals[0].handover_min) == pytest.approx((12, 15), abs=0.5)
    assert (found.other_work.stood_down_share, found.other_work.other_share) == pytest.approx(
        (0.1, 0.05), abs=0.02
    )


def test_the_fleet_is_found_again_with_its_homes_and_its_week(fit):
    units = fit.region.vehicles
    assert {(each.id, each.home) for each in units if each.shift_start_min is None} == {
        (f"m{n}", f"s{n}") for n in range(4)
    }
    zone, hours = World(TRUE).zone, [START + 3600 * (hour + 0.5) for hour in range(168)]
    days = [each for each in units if each.id.startswith("day")]
    wrong = sum(
        any(spell_at(u, zone, h).on for u in days) != spell_at(TRUE.vehicles[-1], zone, h).on for h in hours
    )
    assert wrong <= 15  # of its 60 hours
    assert {each.home for each in days} == {"s4"}


def test_with_fewer_columns_it_fits_what_it_can_and_says_what_it_assumed(export):
    known_fleet = replace(PLAIN, vehicles=TRUE.vehicles)
    calls, rows = fitted(export, "unit", "dispatched", "en_route", "left_scene", "at_hospital")
    fit = calibrate(known_fleet, calls[:150], rows)
    basis = {each.setting: each.basis for each in fit.findings}
    assert [basis[name] for name in ("ambulances", "turnout_min", "handling.urgent")] == ["assumed"] * 3
    assert basis["travel.siren_speed"] == "fitted"
    assert fit.region.settings.travel.siren_speed > fit.region.settings.travel.quiet_speed
    assert fit.region.vehicles == TRUE.vehicles


def test_with_no_arrival_times_the_speeds_are_left_alone(export):
    calls = [replace(call, response_min=None) for call in fitted(export)[0]]
    fit = calibrate(PLAIN, calls, [])
    assert fit.region.settings.travel == PLAIN.settings.travel
    assert ("travel", "assumed") in [(each.setting, each.basis) for each in fit.findings]


def test_too_few_calls_are_refused():
    with pytest.raises(InputError, match="gives 5 calls"):
        calibrate(PLAIN, fortnight()[:5], [])


def test_the_command_writes_a_region_whose_twin_matches_other_days(export, tmp_path):
    write_region(tmp_path / "plain", PLAIN)
    given = [tmp_path / "plain", export[0], "-m", export[1], "-o", tmp_path / "fit", "--until", "2023-11-18"]
    assert "round 5 of 5" in run_inside("calibrate", *given).stderr
    assert load_region(tmp_path / "fit").settings.travel.siren_speed > 1.2
    assert "travel.turn_round_min,1,assumed" in (tmp_path / "fit" / "calibration.csv").read_text()
    with pytest.raises(InputError, match="--force"):
        run_inside("calibrate", *given)

    calls, fit = tmp_path / "calls.csv", tmp_path / "fit"
    run_inside("import", export[0], "-m", export[1], "--from", "2023-11-25", "-o", calls)
    run_inside("simulate", fit, "--calls", calls, "--policy", "current", "-o", tmp_path / "r.json")
    report = json.loads((tmp_path / "r.json").read_text())
    for priority, real in report["actual"].items():
        assert report["policies"]["current"][priority]["mean_min"] == pytest.approx(
            real["mean_min"], rel=0.15
        )
