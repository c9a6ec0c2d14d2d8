"""A MAX-MIN ant system. An ant builds a plan by insertion, and the trail is on who serves whom.

An ant should give a patient to each unit with a chance in proportion to trail * exp(-cost / heat). Taking the
least of cost - heat * (log trail + Gumbel noise) is that very draw, so the trail reaches `lns`'s insertion as
a price on each match.
"""

import numpy as np

from ..travel import Minutes
from .lns import warm_up
from .lns.layout import Facts
from .method import Draft, Method, Options
from .population import Member, Population
from .problem import NOBODY, Problem

_ANTS = 4  # a round
_EVAPORATION = 0.3
_STRENGTH = 3.0  # the trail's exponent
_HEAT = 1.5  # of the annealing's first
_PATIENCE = 40  # rounds without a new best, before the trail is wiped


def _run(problem: Problem, options: Options) -> Draft:
    colony = Population(problem, options)
    trail = np.ones((problem.patient_count, problem.unit_count))
    leader: Member | None = colony.best
    fruitless = 0
    while colony.goes_on():
        if leader is not None:
            _lay(trail, leader)
        fruitless += 1
        for _ in range(_ANTS):
            if colony.goes_on():
                ant = colony.member(guide=_guide(colony, trail))
                if leader is None or ant.standing < leader.standing:
                    leader, fruitless = ant, 0
        if fruitless == _PATIENCE:
            trail[:], leader, fruitless = 1.0, None, 0
    return colony.draft()


def _lay(trail: Minutes, leader: Member) -> None:
    """It stays under 1, and over a floor at which an ant still strays for a few patients."""
    served = np.flatnonzero(leader.unit_of != NOBODY)
    trail *= 1 - _EVAPORATION
    trail[served, leader.unit_of[served]] += _EVAPORATION
    np.maximum(trail, 1 / trail.size, out=trail)


def _guide(colony: Population, trail: Minutes) -> Facts:
    facts, goal = colony.facts, colony.facts.goal.copy()
    appeal = _STRENGTH * np.log(trail) + colony.chance.gumbel(size=trail.shape)
    prices = _HEAT * colony.hot * (appeal.max(axis=1, keepdims=True) - appeal)
    if goal["priced"][0]:
        prices += facts.match_prices
    goal["priced"] = True
    return facts._replace(goal=goal, match_prices=prices)


METHOD = Method(_run, prepare=warm_up)
