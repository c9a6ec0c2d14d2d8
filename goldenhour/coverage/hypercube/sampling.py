"""The hypercube's own chain of states, followed for millions of steps where they are too many to list.

Larson's approximation knows that a busy fleet makes every unit busier, but not that neighbours are busy
together. So it is hopeful, most of all about a quiet site that lives on the overflow of those near it.
"""

import numpy as np

from ...compiled import kernel
from ..models import Floats, Ints
from .erlang import busy_counts

_WORK = 16_000_000  # sites looked at, in all
_STEPS = 2**16  # at a time
_SETTLING = 10  # job lengths
_BALANCINGS = 3
_TINY = 1e-200


def answers(order: Ints, units: Ints, loads: Floats) -> Floats:
    """As `states.answers`. The same fleet always gets the same figures."""
    dice, order, fleet = np.random.default_rng(0), np.ascontiguousarray(order), int(units.sum())
    homes = np.repeat(np.arange(len(units)), units)
    ranks = np.arange(fleet) - (units.cumsum() - units)[homes]
    upto = np.append(loads.cumsum()[:-1], np.inf)
    guide = np.searchsorted(upto, np.arange(4 * len(loads) + 1) * loads.sum() / (4 * len(loads)))
    free, found, full = units.copy(), np.zeros(order.shape), np.zeros(len(units))
    rate, means, work, looks = loads.sum() + fleet, np.zeros(len(units)), 0, 0

    def follow(steps: int) -> int:
        draws, chain = rate * dice.random(steps), (units, homes, ranks, upto, guide, loads.sum())
        return _follow(draws, order, *chain, free, found, full, means)

    follow(int(_SETTLING * rate))
    found[:] = full[:] = means[:] = 0
    steps = len(loads) * (_STEPS // len(loads) + 1)
    while work < _WORK:
        work += follow(steps)
        looks += steps
    answered = 1 - busy_counts(fleet, float(loads.sum()))[-1]
    return _balanced(found * len(loads) / looks, order, loads, answered, full / looks, means / looks)


def load_kernel() -> None:
    ones, zero = np.ones(1, np.int64), np.zeros(1, np.int64)
    tallies = np.zeros((1, 1)), np.zeros(1), np.zeros(1)
    _follow(np.zeros(0), zero[None], ones, zero, zero, np.ones(1), zero, 1.0, ones, *tallies)


def _balanced(
    shares: Floats, order: Ints, loads: Floats, answered: float, full: Floats, busy: Floats
) -> Floats:
    """A site's work is known from the calls that it would take, and from the time that it was seen busy.

    The first is the surer where it is seldom full, and the second where it mostly is.
    """

    def carried() -> Floats:
        return np.asarray(np.bincount(order.ravel(), (shares * loads[:, None]).ravel()), np.float64)

    shares += _TINY
    work = (1 - full) * carried() + full * busy
    for _ in range(_BALANCINGS):
        shares *= ((work + _TINY) / (carried() + _TINY))[order]
        shares *= answered / shares.sum(axis=1, keepdims=True)
    return shares


@kernel
def _follow(
    draws: Floats,
    order: Ints,
    units: Ints,
    homes: Ints,
    ranks: Ints,
    upto: Floats,
    guide: Ints,
    load: float,
    free: Ints,
    found: Floats,
    full: Floats,
    busy: Floats,
) -> int:
    """A draw below `load` is a call, and any other names a unit, whose job ends if it has one.

    At each step the next point in turn notes in `found` who would answer it. `full` and `busy` count
    steps by site. Gives the work done.
    """
    points, sites = order.shape
    since, asked, work = np.zeros(sites, np.int64), 0, 0
    for step in range(len(draws)):
        draw, site, change = draws[step], 0, 0
        if draw < load:
            point = guide[int(draw / load * (len(guide) - 1))]
            while upto[point] < draw:
                point += 1
            for rank in range(sites):
                work += 1
                if free[order[point, rank]]:
                    site, change = order[point, rank], -1
                    break
        else:
            unit = min(int(draw - load), len(homes) - 1)
            site = homes[unit]
            change = int(ranks[unit] >= free[site])
        spell, since[site] = step - since[site], step
        full[site] += spell * (free[site] == 0)
        busy[site] += spell * (units[site] - free[site])
        free[site] += change
        for rank in range(sites):
            work += 1
            if free[order[asked, rank]]:
                found[asked, rank] += 1
                break
        asked = asked + 1 if asked + 1 < points else 0
    for site in range(sites):
        full[site] += (len(draws) - since[site]) * (free[site] == 0)
        busy[site] += (len(draws) - since[site]) * (units[site] - free[site])
    return work + 2 * len(draws)
