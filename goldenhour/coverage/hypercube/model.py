"""Who answers whose calls in the long run, and what one more unit would be worth."""

from collections.abc import Callable
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from ..models import Floats, Ints, no_way_min
from . import erlang, larson, states

MOST_STATES = 2**14
MOST_EXACT_UNITS = 40  # longer chains of states settle too slowly
_PRICINGS = 6
_TINY = 1e-12

_Answers = Callable[[Ints, Ints, Floats], Floats]


class Steady(NamedTuple):
    """A fleet's steady state. Until calls queue it is the same whether they would queue or be lost."""

    units: Ints
    load: float
    taken: Floats  # site, point: the share of the point's calls that the site takes if none can queue
    exact: bool

    @property
    def backlog(self) -> float:
        return erlang.backlog(int(self.units.sum()), self.load)

    def at_once(self, queue: bool) -> Floats:
        """Like `taken`: the shares that are answered without a wait."""
        return self.taken * (1 - self.backlog) if queue else self.taken


class Hypercube:
    """`minutes` has a row per site and a column per point. Of sites equally near, the first is asked."""

    def __init__(self, minutes: Floats, weights: Floats) -> None:
        self.minutes, self.shares = minutes, weights / weights.sum()
        self.no_way_min = no_way_min(minutes)

    def solve(self, units: Ints, load: float, most_states: int = MOST_STATES) -> Steady:
        """`load` is the calls that come in the time of one job. A small fleet is solved exactly."""
        from . import sampling  # Numba

        return self._steady(units, load, most_states, sampling.answers)

    def estimate(self, units: Ints, load: float, most_states: int = 0) -> Steady:
        """For a search: by Larson's approximation, which is rougher than `solve` and far quicker."""
        return self._steady(units, load, most_states, larson.answers)

    def _steady(self, units: Ints, load: float, most_states: int, otherwise: _Answers) -> Steady:
        staffed, taken = np.flatnonzero(units), np.zeros(self.minutes.shape)
        exact = bool(units.sum() <= MOST_EXACT_UNITS and prod((units + 1).tolist()) <= most_states)
        if len(staffed):
            sites = self._order[units[self._order] > 0].reshape(-1, len(staffed))
            numbered = (np.cumsum(units > 0) - 1)[sites]
            shares = (states.answers if exact else otherwise)(numbered, units[staffed], load * self.shares)
            taken[sites, np.arange(len(sites))[:, None]] = shares
        return Steady(units.copy(), load, taken, exact)

    def gains(self, steady: Steady, worth: Floats) -> Floats:
        """Roughly what one more unit at each site would add, where `worth` is that of a site taking a point.

        It counts the calls that the unit would take, and what the units relieved of them could then do.
        """
        order, loads = self._order, steady.load * self.shares[:, None]
        taken, worth = (np.take_along_axis(each.T, order, axis=1) for each in (steady.taken, worth))
        passing = np.maximum(1 - taken.cumsum(axis=1), 0.0)

        def by_site(values: Floats) -> Floats:
            return np.asarray(np.bincount(order.ravel(), values.ravel()), dtype=np.float64)

        carried, overflow, own = by_site(taken * loads), by_site(passing * loads), by_site(passing * worth)
        stiffness, prices = _stiffness(steady.units, carried, overflow), np.zeros(len(carried))
        for _ in range(_PRICINGS):
            net = (taken * (worth - loads * prices[order])).cumsum(axis=1)
            better = own - by_site(net[:, -1:] - net)  # if every call that passes the site stopped there
            prices = better / (stiffness + overflow + _TINY)
        return better / (1 + overflow)

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.minutes.T, axis=1, kind="stable")


def _stiffness(units: Ints, carried: Floats, overflow: Floats) -> Floats:
    """The work that would double the chance that a site is full, by the slope of Erlang's formula."""
    offered = carried + overflow + _TINY
    full = overflow / offered
    return np.maximum((1 - full) / np.maximum(units / offered - 1 + full, _TINY) - overflow, 0.0)
