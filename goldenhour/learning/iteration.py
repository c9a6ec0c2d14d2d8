"""Approximate policy iteration: each round tries other posts under the latest table, and fits it anew.

In a round each day forks. One idle unit is put at several sites, and every fork meets the same calls. What
the forks then cost differs by that post alone, so a busy hour is never taken for a bad post.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..coverage.budget import Budget, now
from ..coverage.models import Floats
from ..domain.errors import InputError
from ..domain.learned import LearnedTable
from ..domain.shifts import DAY_MIN
from ..policies.learned import load_kernel
from ..policies.world import World
from .fit import Fit
from .rehearsal import Rehearsal
from .town import Town

DEFAULT_ROUNDS, DEFAULT_TIME_LIMIT_S = 200, 540.0

_DAYS, _FORKS = 128, 4
_FEWEST_CALLS_AHEAD = 8
_DARING_MIN = 1.5  # a post that seems this much worse than the best is still often tried
_LEARNING = 0.93  # of the time; the rest is for the check
_CHECKED = 0.15  # the check's calls, for each that was learned from
_MOST_SEED = 1_000_000_000


class Check(NamedTuple):
    """The late shares of the most urgent calls, on rehearsed days that were not learned from."""

    priority: str
    learned: float
    from_home: float


class Lesson(NamedTuple):
    table: LearnedTable
    rounds: int
    check: Check | None
    notices: tuple[str, ...]


def learn(
    world: World,
    seed: int = 0,
    rounds: int = DEFAULT_ROUNDS,
    time_limit: float = DEFAULT_TIME_LIMIT_S,
    on_round: Callable[[], None] | None = None,
) -> Lesson:
    """A seed always gives the same table, unless the time limit ends the rounds early."""
    if not 0 <= seed <= _MOST_SEED:
        raise InputError(f"seed: expected 0 to {_MOST_SEED:,}, not {seed}")
    if rounds < 1:
        raise InputError(f"rounds: expected 1 or more, not {rounds}")
    if not time_limit > 0:
        raise InputError("the time limit must be more than 0 seconds")
    load_kernel()
    budget = Budget(now() + time_limit)
    learning, town, dice = budget.part(_LEARNING), Town(world, seed), np.random.default_rng([seed, 0])
    days, fit = Rehearsal(town, _DAYS, dice), Fit(world.region, seed)
    # By then most of the fleet has been called out, and a post is forgotten.
    ahead = max(round(town.on_duty.sum(axis=1).mean()), _FEWEST_CALLS_AHEAD)
    done, table = 0, fit.table(0)
    _costs(days, 2 * ahead, learning)  # until the fleet is as busy as ever
    while done < rounds and learning.seconds and _round(days, table, fit, ahead, dice, learning):
        done, table = done + 1, fit.table(round(_DAYS * days.elapsed_min / DAY_MIN))
        if on_round:
            on_round()
    if not done:
        raise InputError(f"the time limit of {time_limit:g} s ended before the first round; allow more")
    check = _check(town, table, seed, ahead, round(_CHECKED * done * ahead), budget)
    return Lesson(table, done, check, town.notices)


def _round(
    days: Rehearsal, table: LearnedTable, fit: Fit, ahead: int, dice: np.random.Generator, budget: Budget
) -> bool:
    """False if the time ran out."""
    days.follow(table)
    idle = days.fleet.post >= 0
    rows = np.flatnonzero(idle.any(axis=1))
    units = (dice.random(idle.shape) * idle).argmax(axis=1)[rows]
    merits = days.merits(rows, days.recall(rows, units))
    tried = np.argsort(-(merits + _DARING_MIN * dice.gumbel(size=merits.shape)), axis=1)
    # Where few sites have room, some are tried twice.
    open_to = np.maximum(np.isfinite(merits).sum(axis=1, keepdims=True), 1)
    tried = np.take_along_axis(tried, np.arange(_FORKS) % open_to, axis=1)
    features = days.calls_ahead * fit.features(days.valuation, days.counts(rows), days.shares, tried)

    days.fork(_FORKS)
    forks = _FORKS * rows[:, None] + np.arange(_FORKS)
    # It is there at once: the table says what a post is worth, and the planner prices the drive.
    days.send(forks.ravel(), units.repeat(_FORKS), tried.ravel(), tried.ravel())
    costs = _costs(days, ahead, budget)
    days.keep(_FORKS * np.arange(_DAYS))
    if costs is not None:
        fit.add(features, -costs[forks])
    return costs is not None


def _costs(days: Rehearsal, ahead: int, budget: Budget) -> Floats | None:
    """Of the next calls. The last count less, since by then the forks differ mostly by chance."""
    costs = np.zeros(len(days.fleet.post))
    for number in range(ahead):
        if not budget.seconds:
            return None
        costs += days.next_call().cost * (1 - (number / ahead) ** 2)
    return costs


def _check(
    town: Town, table: LearnedTable, seed: int, ahead: int, calls: int, budget: Budget
) -> Check | None:
    ours, theirs = (Rehearsal(town, _DAYS, np.random.default_rng([seed, 1])) for _ in range(2))
    ours.follow(table)
    late, counted = np.zeros(2), 0
    for number in range(-ahead, calls):
        if not budget.seconds:
            break
        both = ours.next_call(), theirs.next_call()
        if number >= 0:
            late += [each.late[each.kind == 0].sum() for each in both]
            counted += int((both[0].kind == 0).sum())
    return Check(town.kinds[0], *(late / counted).tolist()) if counted else None
