"""Two `up`s with one topic prefix."""

import random
import time
from contextlib import ExitStack

import pytest

from tests.chaos.checker import violations
from tests.chaos.faults import until_working
from tests.chaos.rig import FOLLOWERS, PATIENCE_S, kill_outright, owned, until_healthy
from tests.chaos.run import gather
from tests.chaos.traffic import Traffic
from tests.harness import System, eventually, write_town

REGIONS = ["east", "north", "south", "west"]


def until_shared(systems):
    def shared(service):
        first, second = (owned(system, service) for system in systems)
        return first and second and sorted([*first, *second]) == REGIONS

    for system in systems:
        until_healthy(system)
    for service in FOLLOWERS:
        eventually(lambda service=service: shared(service), PATIENCE_S, f"{service} sharing the regions")


def kill_and_take_over(dead, survivor, traffic, chance):
    orphans = owned(dead, "dispatch")
    kill_outright(dead)
    killed = time.monotonic()
    for service in FOLLOWERS:
        eventually(lambda service=service: owned(survivor, service) == set(REGIONS), PATIENCE_S, "a takeover")
    until_working(traffic, chance, min(orphans))
    print(f"every service took over, and a new call was planned, after {time.monotonic() - killed:.1f} s")
    for region in REGIONS:
        until_working(traffic, chance, region)


@pytest.mark.timeout(600)
def test_two_replicas_share_the_regions_and_one_that_is_killed_loses_nothing_and_comes_back(broker, tmp_path):
    towns, chance = [write_town(tmp_path / name, name) for name in REGIONS], random.Random(1)
    options = {"kafka": broker.address, "flags": ["--partitions", 2]}
    first = System(tmp_path / "first", *towns, **options)
    second = System(tmp_path / "second", *towns, prefix=first.prefix, **options)
    with ExitStack() as stack:
        for system in (first, second):
            system.start(wait=False)
            stack.push(system)
        until_shared([first, second])
        traffic = stack.enter_context(Traffic([first, second], REGIONS, seed=1))
        for region in REGIONS:
            call = traffic.new_call(chance, region, location=None)
            traffic.deliver(call)
            for system in (first, second):  # whichever owns it
                system.until(
                    lambda plan, call=call: call["call_reported"]["id"] in {p.id for p in plan.patients},
                    region,
                )

        kill_and_take_over(first, second, traffic, chance)
        first.start(wait=False)
        until_shared([first, second])
        for region in REGIONS:
            until_working(traffic, chance, region)
        assert violations(gather(traffic, [first, second])) == []
