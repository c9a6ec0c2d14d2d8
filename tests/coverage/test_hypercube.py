import itertools
import json
import math
import random

import numpy as np
import pytest
from msgspec.structs import replace

from goldenhour.coverage import (
    CoverageModel,
    CoveragePeriod,
    CoverageProblem,
    CoverageSite,
    DemandPoint,
    Scorer,
    SiteUnits,
    cover,
    problem_from,
)
from goldenhour.coverage.hypercube.model import Hypercube
from goldenhour.coverage.hypercube.service import service_of
from goldenhour.coverage.workload import arrivals_of
from goldenhour.domain.errors import InputError
from goldenhour.domain.places import Location, TravelSpec
from goldenhour.domain.region import LoggedCall, Region, Settings, Site, Vehicle
from goldenhour.domain.scenario import Hospital
from goldenhour.formats.region import write_region
from goldenhour.policies.outlook import World
from goldenhour.services.coverage.service import _regions_own
from goldenhour.simulation.study import Study
from goldenhour.v1 import coverage_pb2

from .oracle import placements, units_of
from .test_command import run

MONDAY = 1_515_974_400  # 00:00 UTC
# Larson's two examples: whether calls queue, each district's rate and order of units, and the busy shares.
KNOWN = [
    (False, [(0.45, "123"), (0.45, "321"), (0.30, "231")], [0.3548, 0.3650, 0.3724]),
    (True, [(0.5, "123"), (0.25, "132"), (0.35, "213"), (0.4, "312")], [0.5574, 0.4734, 0.4693]),
]


def fixed_problem(minutes, rates, units, queue=True, r1_min=1.5):
    """A job takes an hour, so the rates are loads."""
    return CoverageProblem(
        CoverageModel("hypercube", r1_min, calls_per_hour=sum(rates), service_min=60, queue=queue),
        TravelSpec("matrix", minutes=tuple(map(tuple, minutes))),
        sum(units),
        tuple(CoverageSite(f"s{n}") for n in range(len(units))),
        tuple(DemandPoint(f"d{n}", weight=rate) for n, rate in enumerate(rates)),
        tuple(SiteUnits(f"s{n}", count) for n, count in enumerate(units)),
    )


def town(seed, sites, points=40):
    dice = np.random.default_rng(seed)
    minutes = 10 * np.linalg.norm(dice.random((sites, 1, 2)) - dice.random((points, 2)), axis=2)
    weights = dice.exponential(size=points)
    return minutes, weights / weights.sum()


@pytest.mark.parametrize(("queue", "districts", "busy"), KNOWN)
def test_the_known_answers(queue, districts, busy):
    minutes, rates = (
        [[order.index(unit) for _, order in districts] for unit in "123"],
        [r for r, _ in districts],
    )
    problem = fixed_problem(minutes, rates, [1, 1, 1], queue)
    result = cover(problem)
    assert [entry.busy_share for entry in result.placement] == pytest.approx(busy, abs=5e-5)
    assert (result.queueing.exact, result.optimal, result.method) == (True, True, "none")
    cube = Hypercube(np.array(minutes, float), np.array(rates))
    rough = service_of(problem.model, cube, cube.estimate(np.ones(3, int), sum(rates)))
    assert rough.busy == pytest.approx(busy, rel=0.02)


@pytest.mark.parametrize("queue", [False, True])
def test_several_units_at_a_site_agree_with_a_chain_of_every_unit_and_place_in_the_queue(queue):
    (minutes, shares), units, longest = town(1, 3, 6), [2, 1, 2], 120 * queue
    homes, rates = np.repeat(range(3), units), 2.8 * shares
    states = [(busy, 0) for busy in itertools.product((0, 1), repeat=5)]
    states += [((1,) * 5, waiting + 1) for waiting in range(longest)]
    flows, driven = np.zeros((len(states), len(states))), np.zeros(len(states))
    for number, (busy, waiting) in enumerate(states):
        for point, rate in enumerate(rates):
            if free := [unit for unit in range(5) if not busy[unit]]:
                sent = min(free, key=lambda unit: minutes[homes[unit], point])
                flows[number, states.index(((*busy[:sent], 1, *busy[sent + 1 :]), 0))] += rate
                driven[number] += shares[point] * minutes[homes[sent], point]
            elif waiting < longest:
                flows[number, number + 1] += rate
                driven[number] += shares[point] * (minutes[homes, point].mean() + 60 * (waiting + 1) / 5)
        for unit in np.flatnonzero(busy):
            after = (busy, waiting - 1) if waiting else ((*busy[:unit], 0, *busy[unit + 1 :]), 0)
            flows[number, states.index(after)] += 1
    balance = np.vstack([(flows - np.diag(flows.sum(axis=1))).T, np.ones(len(states))])
    chances = np.linalg.lstsq(balance, np.eye(len(balance))[-1])[0]

    result = cover(fixed_problem(minutes.tolist(), rates.tolist(), units, queue))
    busy = np.bincount(homes, chances @ [busy for busy, _ in states]) / units
    assert [entry.busy_share for entry in result.placement] == pytest.approx(busy)
    assert result.queueing.none_free_share == pytest.approx(chances[31:].sum())
    assert result.queueing.mean_min == pytest.approx(chances @ driven / (1 if queue else 1 - chances[31]))


def test_one_unit_is_the_textbook_queue():
    figures = cover(fixed_problem([[2, None]], [0.5, 0], [1], r1_min=62)).queueing
    assert (figures.wait_min, figures.mean_min) == pytest.approx((60, 62))
    assert figures.late_share == pytest.approx(0.5 * math.exp(-0.5))
    assert (figures.areas[1].late_share, figures.areas[1].mean_min) == (1, None)


def beside_exact(method, seed, most, busy):
    units = np.random.default_rng(seed).integers(most, size=9 - most) + 1
    cube, load = Hypercube(*town(seed, len(units))), busy * units.sum()
    model = CoverageModel("hypercube", 4, calls_per_hour=load, service_min=60)
    exact, rough = cube.solve(units, load), method(cube, units, load, most_states=0)
    assert (exact.exact, rough.exact) == (True, False)
    exact, rough = service_of(model, cube, exact), service_of(model, cube, rough)
    assert rough.none_free == pytest.approx(exact.none_free)
    return exact, rough, cube.shares


@pytest.mark.parametrize(("seed", "most", "busy"), [(0, 1, 0.2), (1, 3, 0.2), (2, 3, 0.9)])
def test_every_figure_of_a_sampled_fleet_is_within_two_percent_of_the_exact(seed, most, busy):
    exact, sampled, shares = beside_exact(Hypercube.solve, seed, most, busy)
    assert sampled.busy == pytest.approx(exact.busy, rel=0.02)
    assert sampled.mean_min == pytest.approx(exact.mean_min, rel=0.02)
    assert sampled.late @ shares == pytest.approx(exact.late @ shares, rel=0.02)
    assert sampled.late == pytest.approx(exact.late, abs=0.01)


@pytest.mark.parametrize("most", [1, 3])
def test_larsons_approximation_is_near_enough_to_search_by(most):
    errors = []
    for seed in range(8):
        exact, rough, shares = beside_exact(Hypercube.estimate, seed, most, 0.3 + 0.06 * seed)
        assert rough.late @ shares == pytest.approx(exact.late @ shares, abs=0.02)
        errors.append(np.abs(rough.busy / exact.busy - 1).mean())
    assert np.mean(errors) < 0.02


@pytest.mark.parametrize(("sites", "busy"), [(1, 0.95), (5, 0.5), (200, 0.001), (200, 0.95)])
def test_400_units_do_all_the_work_and_no_more(sites, busy):
    minutes, shares = town(3, sites, 100)
    result = cover(fixed_problem(minutes.tolist(), (400 * busy * shares).tolist(), [400 // sites] * sites))
    assert not result.queueing.exact
    assert result.queueing.busy_share == pytest.approx(busy)
    assert all(0 <= entry.busy_share < 1 for entry in result.placement)
    taken = Hypercube(minutes, shares).estimate(np.full(sites, 400 // sites), 400 * busy).taken
    assert (400 * busy * taken @ shares < 400 // sites).all()


@pytest.mark.parametrize(
    ("units", "queue", "extra"), [(2, True, 2), (3, True, 1), (0, True, 4), (0, False, 1)]
)
def test_a_fleet_that_cannot_keep_up_is_told_so(units, queue, extra):
    result = cover(fixed_problem([[1]], [3], [units], queue))
    assert (result.feasible, result.extra_ambulances, result.bound) == (False, extra, None)
    assert (result.queueing.late_share, result.queueing.mean_min) == (1, None)
    assert "3.0 ambulances busy" in result.advice


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_best_of_a_small_town(seed):
    minutes, shares = town(seed, 5)
    rates, sites = (1.5 * shares).tolist(), (CoverageSite(f"s{n}", capacity=2) for n in range(5))
    free = replace(
        fixed_problem(minutes.tolist(), rates, [1, 0, 0, 0, 0], r1_min=4), fleet=4, sites=tuple(sites)
    )
    values = {
        tuple(units): cover(fixed_problem(minutes.tolist(), rates, units, r1_min=4)).objective_value
        for units in placements(free, 4)
    }
    result = cover(free, iterations=200)
    assert result.objective_value == pytest.approx(values[tuple(units_of(free, result.placement))])
    assert result.objective_value == pytest.approx(max(values.values()))
    assert (result.optimal, result.bound) == (False, None)


def test_each_period_has_its_own_rate():
    periods = (CoveragePeriod("day"), CoveragePeriod("night", calls_per_hour=0.2))
    result = cover(replace(fixed_problem([[1]], [1], [2]), periods=periods))
    assert [period.placement[0].busy_share for period in result.periods] == pytest.approx([0.5, 0.1])
    assert result.objective_value == pytest.approx(sum(1 - p.queueing.late_share for p in result.periods))


def test_what_cannot_take_the_hypercube_says_so():
    problem = replace(fixed_problem([[1]], [1], [2]), fleet=3)
    with pytest.raises(InputError, match="exact cannot place units by the hypercube"):
        cover(problem, method="exact")
    with pytest.raises(InputError, match="Scorer cannot"):
        Scorer(problem.model, [[1]], [1])
    with pytest.raises(InputError, match="needs calls_per_hour and service_min"):
        CoverageModel("hypercube", 8)


def village(calls, **travel):
    """Drives take a moment, so that a free unit is as good as home. Jobs are exponential."""
    dice, now, history = random.Random(1), MONDAY, []
    for number in range(calls):
        now += 3600 * dice.expovariate(2)
        place = Location(x=dice.choice([0, 0, 0, 4, 9]), y=0)
        history.append(LoggedCall(f"c{number}", now, place, "emergency", False, 60 * dice.expovariate(1)))
    targets = {"emergency": replace(Settings("v", TravelSpec("planar")).target("emergency"), reach_min=0.055)}
    return Region(
        Settings("village", TravelSpec("planar", units_per_min=100, **travel), targets=targets),
        (Hospital("h", Location(x=5, y=0)),),
        tuple(Site(f"s{x}", Location(x=x, y=0)) for x in (0, 5, 10)),
        tuple(Vehicle(f"m{n}", home) for n, home in enumerate(["s0", "s0", "s5", "s10"])),
        tuple(history),
    )


def test_the_exact_model_agrees_with_the_simulator_where_its_assumptions_hold():
    region = village(2500)
    problem = problem_from(region, kind="hypercube")
    assert (problem.model.calls_per_hour, problem.model.service_min) == pytest.approx((2, 60), rel=0.04)
    homes = (SiteUnits("s0", 2), SiteUnits("s5", 1), SiteUnits("s10", 1))
    result = cover(replace(problem, model=replace(problem.model, r1_min=0.055), fixed=homes))
    study = Study(World(region), region.history)
    busy = [
        1 - crew.minutes["available"] / sum(crew.minutes.values()) for crew in study.run("closest", 4).crews
    ]
    simulated = [(busy[0] + busy[1]) / 2, *busy[2:]]
    assert [entry.busy_share for entry in result.placement] == pytest.approx(simulated, abs=0.02)
    figures = study.figures("closest", 4)["emergency"]
    assert result.queueing.late_share == pytest.approx(figures.late_share, abs=0.025)
    assert result.queueing.mean_min == pytest.approx(figures.mean_min, rel=0.25)


def test_a_hole_in_the_history_does_not_thin_its_rate():
    region = village(400)
    later = [replace(call, received=call.received + 400 * 86_400) for call in region.history[200:]]
    arrivals = arrivals_of(replace(region, history=(*region.history[:200], *later)))
    assert arrivals.holes == 1
    assert arrivals.per_hour() == pytest.approx(arrivals_of(region).per_hour(), rel=0.02)


def test_a_job_is_every_part_of_it_for_every_crew():
    place = Location(x=0, y=0)
    calls = [
        LoggedCall(f"c{n}", MONDAY + 3600 * n, place, "urgent", True, 20, 30, units=2) for n in range(48)
    ]
    settings = Settings("one", TravelSpec("planar", quiet_speed=0.5, carrying_speed=0.25), turnout_min=1)
    hospital, site = Hospital("h", Location(x=3, y=0)), Site("s", Location(x=0, y=2))
    model = problem_from(Region(settings, (hospital,), (site,), (), tuple(calls)), kind="hypercube").model
    assert (model.calls_per_hour, model.service_min) == pytest.approx((2, 1 + 4 + 20 + (12 + 30) / 2))


def test_coverage_is_timed_with_sirens():
    slow, fast = (cover(problem_from(village(50, siren_speed=s), kind="artm"), iterations=50) for s in (1, 2))
    assert fast.objective_value == pytest.approx(slow.objective_value / 2)
    assert fast.objective_value > 0


def test_the_command_evaluates_a_regions_homes_with_rates_from_its_history(tmp_path):
    write_region(tmp_path, village(300))
    said = run(tmp_path, "--model", "hypercube", "--add", 0, "-o", tmp_path / "out.json")
    result = json.loads((tmp_path / "out.json").read_text())
    assert said.splitlines()[-3].split() == ["s0", "2", f"{result['placement'][0]['busy_share']:.1%}"]
    assert f"{result['queueing']['none_free_share']:.1%} queue" in said
    assert "19-07: " in run(tmp_path, "--model", "hypercube", "--periods", "7,19", "--iterations", 5)
    with pytest.raises(InputError, match=r"history\.csv is missing"):
        problem_from(village(0), kind="hypercube")


def test_a_caller_who_sends_only_a_model_gets_the_regions_problem_and_rates():
    region = village(300)
    problem = _regions_own(World(region), coverage_pb2.CoverageModel(kind="hypercube", r1_min=3, queue=False))
    own = problem_from(region, kind="hypercube")
    assert problem == replace(own, model=replace(own.model, r1_min=3, queue=False))
    assert _regions_own(World(region), coverage_pb2.CoverageModel()) == problem_from(region)
    with pytest.raises(InputError, match=r"problem\.model\.kind: 'cube' is not one of"):
        _regions_own(World(region), coverage_pb2.CoverageModel(kind="cube"))
