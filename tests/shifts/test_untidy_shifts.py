"""Whole shifts, with every kind of report in any order: late, repeated or missing. SEEDS=1000 runs more."""

import os
from collections import Counter
from contextlib import suppress
from random import Random

import pytest
from msgspec.structs import replace

from goldenhour.domain.apply import apply, roster_of
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import KINDS
from goldenhour.policies.explain import explain
from goldenhour.policies.outlook import Outlook
from goldenhour.services.journal import codec

from .oracle import Oracle, check_everyone_has_a_crew_or_a_reason
from .town import Town
from .untidy import REGION, Senders

FIRST, SEEDS = int(os.environ.get("FIRST_SEED", 0)), int(os.environ.get("SEEDS", 12))
STEPS = 60
PLANNERS = ("search", "fallback", "rematch", "fallback")


class WatchedTown(Town):
    """Every entry is judged, and also read by a second service that now and then restarts from a snapshot."""

    oracle = None

    def __init__(self, planners):
        super().__init__(REGION, planners=planners)
        self.oracle, self.effects = Oracle(self.plan), Counter()
        self.twin = restarted(self.state)

    def enter(self, event):
        before = codec.freeze(self.state)
        outcome = super().enter(event)
        if self.oracle is None:
            return outcome
        after = codec.freeze(self.state)
        if outcome.refusal or outcome.repeat:
            assert after == before
        else:
            assert outcome.warnings or replace(after, seen=before.seen, seen_at=before.seen_at) != before
            self.effects[event.kind] += bool(outcome.revision)
            self.oracle.follow(event, outcome, self.plan)
        assert apply(self.twin, codec.decode_event(codec.encode_event(event))) == outcome
        return outcome


def restarted(state):
    return codec.decode_snapshot(codec.encode_snapshot(0, [codec.freeze(state)]))[1][0]


def play(seed, steps=STEPS):
    random, town = Random(seed), WatchedTown(PLANNERS[seed % len(PLANNERS)])
    senders, delayed, sent = Senders(town, random), [], []
    for step in range(steps):
        town.now += senders.pause()
        dice = random.random()
        if dice < 0.1 and delayed:
            town.enter(delayed.pop(random.randrange(len(delayed))))
        elif dice < 0.15 and sent:
            again = random.choice(sent[-20:])
            town.enter(random.choice([again, replace(again, id=f"again{step}")]))
        elif dice < 0.16:
            town.write(region_opened=replace(roster_of(REGION), break_min=random.choice([20.0, 30.0])))
        else:
            with suppress(InputError):
                sent.append(town.admit(senders.event()).event)
                if (fate := random.random()) < 0.85:
                    town.enter(sent[-1])
                elif fate < 0.96:
                    delayed.append(sent[-1])
        if random.random() < 0.25:
            town.settle()
            check_everyone_has_a_crew_or_a_reason(town.plan)
        if step % 30 == 29:
            assert codec.freeze(town.twin) == codec.freeze(town.state)
            town.twin = restarted(town.twin)
            outlook = Outlook(town.state, town.world, town.now)
            assert all(explain(outlook, patient).summary for patient in town.state.patients.values())
    return town


@pytest.mark.parametrize("seed", range(FIRST, FIRST + SEEDS))
def test_nobody_is_lost_or_booked_twice_and_no_report_is_swallowed(seed):
    play(seed)


def test_long_shifts_try_every_kind_of_event_and_every_way_of_closing():
    towns = [play(seed, steps=400) for seed in (-1, -2, -3, -4)]
    assert set(KINDS) - {kind for town in towns for kind in +town.effects} <= {
        "road_closed",
        "road_reopened",
        "moves_proposed",
        "settings_changed",
    }
    assert {how for town in towns for how in town.oracle.closings} == {
        "cancelled",
        "merged",
        "treated",
        "delivered",
    }
