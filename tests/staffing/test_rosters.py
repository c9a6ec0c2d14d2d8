import itertools
import re
from collections import Counter
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from msgspec.structs import replace

from goldenhour.domain.errors import InputError
from goldenhour.domain.places import Location
from goldenhour.domain.record import WEEKDAYS
from goldenhour.domain.region import Delay, Target
from goldenhour.domain.shifts import hours_of, spell_at, unit_hours_of
from goldenhour.formats.region import load_region, write_region
from goldenhour.policies.outlook import World
from goldenhour.staffing.check import late_among, replayed
from goldenhour.staffing.curves import curves_of
from goldenhour.staffing.lateness import Lateness
from goldenhour.staffing.planning import Planner
from goldenhour.staffing.programme import Programme
from goldenhour.staffing.shifts import Shift
from goldenhour.staffing.week import week_of
from tests.support import run_inside

from .towns import MONDAY, calls_of, town

PLENTY_S = 600


def planner_of(region, lengths=(12,)):
    return Planner(World(region), lengths, time_limit=PLENTY_S)


def homes_on_duty(vehicles):
    """In each hour of the week, by the rule that the simulator and the live system use."""
    moments = (MONDAY + 3600 * hour + 60 for hour in range(168))
    return [Counter(u.home for u in vehicles if spell_at(u, ZoneInfo("UTC"), at).on) for at in moments]


def late(region, vehicles, calls):
    return replayed(World(region), vehicles, calls, 0)["emergency"].late_share


@pytest.fixture(scope="module")
def planner():
    return planner_of(town())


def test_the_same_hours_cut_lateness_on_days_that_the_roster_never_saw(planner):
    region, roster, unseen = town(), planner.for_budget(840), calls_of(10, seed=1)
    assert 828 <= unit_hours_of(roster.vehicles) <= unit_hours_of(region.vehicles) == 840
    on_duty = homes_on_duty(roster.vehicles)
    assert [homes.total() for homes in on_duty] == roster.on_duty.tolist()
    assert roster.on_duty[15] > roster.on_duty[3] > 0
    assert "s90" not in {unit.home for unit in roster.vehicles}
    ours = late(region, roster.vehicles, unseen)
    assert ours < 0.9 * late(region, region.vehicles, unseen)
    assert roster.late_share == pytest.approx(ours, abs=0.05)
    shares = [share for _, share in roster.curve]
    assert shares == sorted(shares, reverse=True)
    assert dict(roster.curve)[roster.unit_hours] == pytest.approx(roster.late_share)


def test_the_programme_agrees_with_brute_force():
    world = World(town())
    week = week_of(world)
    curves = curves_of(lateness := Lateness(world, week), lateness.ranking())
    shifts = [Shift(start, 12, tuple(range(7))) for start in (0, 7, 12, 19)]

    def cost(chosen):
        crews = sum(shift.crews(week, 0) for shift in chosen)
        return week.counted @ [np.interp(count, *curve) for count, curve in zip(crews, curves, strict=True)]

    best = min(map(cost, itertools.combinations_with_replacement(shifts, 9)))
    programme = Programme(week, curves, shifts, 0, 99)
    assert cost(programme.choose(9 * 84 + 50, PLENTY_S)) == pytest.approx(best, rel=0.01)
    assert programme.estimate(9 * 84) <= best + 1e-9


def test_a_target_is_met_and_not_by_much(planner):
    region, roster = town(), planner.for_target(0.1)
    assert 0.08 < max(roster.late_share, late(region, roster.vehicles, region.history)) <= 0.1


def test_a_budget_too_small_for_the_calls_still_leaves_no_hour_empty(planner):
    roster = planner.for_budget(170)
    assert roster.on_duty.tolist() == [1] * 168
    assert "cannot keep up" in " ".join(roster.notices)
    assert planner.for_budget(12).unit_hours == 12


def test_sites_are_not_overfilled_and_a_target_beyond_them_says_so():
    planner = planner_of(town(calls_of(2), capacity=1))
    roster = planner.for_budget(1e6)
    assert max(max(homes.values()) for homes in homes_on_duty(roster.vehicles)) == 1
    assert "no room for more" in roster.notices[-1]
    with pytest.raises(InputError, match=r"out of reach\. The best is \d+\.\d+%.*room for only 4 crews"):
        planner.for_target(0.02)


def test_a_target_beyond_the_map_gets_the_best_figure_and_the_reason():
    far = Location(x=50, y=0)
    calls = tuple(replace(call, location=far) if n % 4 == 0 else call for n, call in enumerate(calls_of(2)))
    with pytest.raises(InputError, match=r"The best is 2\d\.\d+%.*even with a crew free at every site"):
        planner_of(town(calls)).for_target(0.05)


def test_the_time_to_handle_a_call_is_taken_from_its_target():
    worlds = (World(town(handling={"emergency": Delay(minutes)})) for minutes in (0, 7.7))
    prompt, slow = (Lateness(world, week_of(world)).floor() for world in worlds)
    assert (prompt, slow) == pytest.approx((0, 1 / 3), abs=0.05)  # a third of calls are a minute from a site


def test_a_services_own_priorities_are_judged_together_and_each_by_its_target():
    there = Location(x=2, y=0)
    calls = tuple(
        replace(call, location=there, priority="emergency", grade=("C1", "C2")[n % 2], scene_min=0)
        for n, call in enumerate(calls_of(1)[:20])
    )
    world = World(region := town(calls, targets={"C1": Target(1), "C2": Target(15)}))
    assert Lateness(world, week_of(world)).floor() == pytest.approx(0.5, abs=0.02)
    figures = replayed(world, region.vehicles, calls, 0)
    assert late_among(figures, region.settings, "emergency") == (pytest.approx(0.5, abs=0.1), 20)


def test_a_shift_runs_over_the_end_of_the_week_and_loses_its_break():
    shift, week = Shift(22, 7.5, (6,)), week_of(World(town()))
    assert shift.on_duty()[[165, 166, 167, 0, 4, 5, 6]].tolist() == [0, 1, 1, 1, 1, 0.5, 0]
    assert shift.crews(week, 0).sum() - shift.crews(week, 30).sum() == pytest.approx(0.5)


def test_the_command_writes_a_roster_that_runs_as_it_is_and_its_page(tmp_path):
    write_region(tmp_path, town(calls_of(3)))
    files = ("-o", tmp_path / "ambulances.csv", "-o", tmp_path / "roster.html")
    said = run_inside("staff", tmp_path, "--shift-hours", "7.5,24", "--time-limit", PLENTY_S, *files)
    region = load_region(tmp_path)
    assert 830 < unit_hours_of(region.vehicles) <= 840
    assert {hours_of(unit)[1] for unit in region.vehicles} <= {450, 1440}
    assert {(unit.seats, unit.skills) for unit in region.vehicles} == {(2, ("ALS",))}
    assert f"{late(region, region.vehicles, region.history):.1%} of" in said.stdout
    page = (tmp_path / "roster.html").read_text()
    *by_day, by_budget = re.findall(r"<figcaption>(.*?)</figcaption>", page)
    assert by_day == ["Every day"] or sorted(", ".join(by_day).lower().split(", ")) == sorted(WEEKDAYS)
    assert "by unit-hours" in by_budget and page.count("<svg") == len(by_day) + 1
    assert "&lt;b&gt;0" in page
    assert "<b>" not in page


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--unit-hours 9 --late-share 0.1", "not both"),
        ("--unit-hours 7", "enough for a shift of 8"),
        ("--unit-hours nan", "enough for a shift of 8"),
        ("--late-share 10", "such as 0.1 or 10%"),
        ("--late-share few", "such as 0.1 or 10%"),
        ("--shift-hours 8-12", "such as 8,10,12"),
        ("--shift-hours 25", "from 1 to 24 hours"),
        ("-o {}/history.csv", "would overwrite"),
        ("-o {}/roster.pdf", "ends in .csv or .html"),
    ],
)
def test_bad_options_are_named(tmp_path, options, cause):
    write_region(tmp_path, town(calls_of(1)))
    with pytest.raises(InputError, match=cause):
        run_inside("staff", tmp_path, *(word.format(tmp_path) for word in options.split()))
