from heapq import heapreplace
from math import factorial
from random import Random
from statistics import fmean

import pytest
from msgspec.structs import replace

from goldenhour.domain.scenario import Hospital
from goldenhour.policies.outlook import World
from goldenhour.simulation.engine import run
from goldenhour.simulation.policies import POLICIES
from tests.policies.desk import START, at, town, with_units

from .logs import logged, random_log

TOWN = town((0, 0, 10, 20, 20), calls_at=range(20), turnout_min=0.5)


def journal(calls, policy, region=TOWN):
    events = []
    run(World(region), calls, policy, on_event=events.append)
    return events


def test_with_no_travel_the_wait_is_erlang_c():
    """The formula needs a long run. So a plain queue meets it, and the simulator meets that queue."""
    units, service_min, load, dice = 3, 30.0, 1.8, Random(0)
    free_at, minute, jobs, waits = [0.0] * units, 0.0, [], []
    for _ in range(200_000):
        minute += dice.expovariate(load / service_min)
        jobs.append((minute, dice.expovariate(1 / service_min)))
        waits.append(max(free_at[0] - minute, 0.0))
        heapreplace(free_at, minute + waits[-1] + jobs[-1][1])
    queued = load**units / factorial(units) * units / (units - load)
    chance = queued / (queued + sum(load**busy / factorial(busy) for busy in range(units)))
    assert fmean(wait > 0 for wait in waits) == pytest.approx(chance, rel=0.03)
    assert fmean(waits) == pytest.approx(chance * service_min / (units - load), rel=0.05)

    calls = [
        logged(f"c{n}", at_min, at(0), "urgent", False, job) for n, (at_min, job) in enumerate(jobs[:1200])
    ]
    visits = run(World(town(homes=[0] * units)), calls, "closest").visits
    simulated = [(visits[call.id].reached - call.received) / 60 for call in calls]
    assert simulated == pytest.approx(waits[: len(calls)], abs=1 / 60)


@pytest.mark.parametrize("policy", ["closest", "optimized"])
def test_changing_later_calls_changes_no_earlier_decision(policy):
    calls = random_log(40, every_min=10)
    cut = calls[25].received
    others = [
        replace(call, received=call.received + 1, location=at(2), scene_min=90) for call in calls[25:35]
    ]
    first, second = journal(calls, policy), journal(calls[:25] + others, policy)
    assert [e for e in first if e.at < cut] == [e for e in second if e.at < cut]
    assert sum(e.at < cut and e.routes_proposed is not None for e in first) >= 20
    assert first != second


def test_no_decision_depends_on_how_a_visit_will_turn_out():
    calls = random_log(30, every_min=10)
    call = calls[15]
    leaves = run(World(TOWN), calls, "optimized").visits[call.id].reached + 60 * call.scene_min
    other = [*calls[:15], replace(call, scene_min=200, transport=not call.transport), *calls[16:]]
    first, second = ([e for e in journal(log, "optimized") if e.at < leaves] for log in (calls, other))
    assert first == second


def test_a_seed_repeats_and_fills_the_gaps_in_a_log():
    calls = [replace(call, scene_min=None) for call in random_log(20, every_min=6)]
    first, again, other = (run(World(TOWN), calls, "optimized", seed).visits for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("policy", [name for name in POLICIES if name != "learned"])
def test_every_policy_serves_every_call_with_shifts_and_few_beds(policy):
    hospitals = (Hospital("h", at(10), beds=2, handover_min=20), Hospital("far", at(25), beds=3))
    days = tuple(replace(unit, shift_start_min=60, shift_end_min=180) for unit in TOWN.vehicles[:2])
    region = replace(TOWN, hospitals=hospitals, vehicles=days + TOWN.vehicles[2:])
    calls = random_log(15, every_min=25)
    visits = run(World(region), calls, policy).visits
    assert visits.keys() == {call.id for call in calls}
    assert all(visit.finished is not None for visit in visits.values())


def test_closest_takes_a_unit_that_is_driving_home():
    calls = [logged("first", 0, at(9), transport=False), logged("second", 21, at(8), transport=False)]
    visit = run(World(town()), calls, "closest").visits["second"]
    assert (visit.unit, visit.reached) == ("a", pytest.approx(START + 60 * 22, abs=1e-3))


def test_closest_takes_emergencies_first_and_the_nearest_open_hospital():
    hospitals = (Hospital("shut", at(1), diverted=True), Hospital("near", at(4)), Hospital("far", at(9)))
    calls = [logged("first", 0, at(1)), logged("urgent", 1, at(1), "urgent"), logged("arrest", 2, at(1))]
    visits = run(World(replace(town(homes=[0]), hospitals=hospitals)), calls, "closest").visits
    assert list(visits) == ["first", "arrest", "urgent"]
    assert {visit.hospital for visit in visits.values()} == {"near"}


def test_a_call_waits_for_the_morning_shift():
    region = with_units(town(), shift_start_min=8 * 60, shift_end_min=16 * 60)
    assert run(World(region), [logged("p", 0, at(1))], "optimized").visits["p"].reached == START + 481 * 60


@pytest.mark.parametrize("policy", ["closest", "optimized"])
def test_a_run_ends_though_no_hospital_ever_has_a_bed(policy):
    region = with_units(town(beds=0), shift_start_min=0, shift_end_min=600)
    done = run(World(region), [logged("arrest", 0, at(1)), logged("fall", 0, at(19), "urgent")], policy)
    assert done.visits["arrest"].delivered and done.overfull
