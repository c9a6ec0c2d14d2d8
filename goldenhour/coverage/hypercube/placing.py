"""Places a fleet by the hypercube: from the best placement for mexclp, move one unit at a time."""

import dataclasses

import numpy as np
from msgspec.structs import replace

from ..budget import Budget, now
from ..day import Day
from ..models import Ints
from ..problem import CoverageProblem
from .model import Hypercube
from .service import Service, service_of

_SEARCH_STATES = 64  # up to here the exact model is as quick as the approximation
_LIKELY = 3  # sites tried for each unit, until that finds nothing more
_BUSIEST = 0.9
_NOISE = 1e-7  # of the demand


def loads_of(problem: CoverageProblem) -> list[float]:
    """The units that each period's calls keep busy."""
    model = problem.model
    rates = (period.calls_per_hour or model.calls_per_hour or 0.0 for period in problem.day)
    return [max(rate * (model.service_min or 0.0) / 60, 1e-9) for rate in rates]


def as_mexclp(problem: CoverageProblem) -> CoverageProblem:
    """The same problem if every unit were as busy as the mean."""
    busy = sum(loads_of(problem)) / max(sum(map(problem.fleet_in, problem.day)), 1)
    return replace(problem, model=replace(problem.model, kind="mexclp", busy_fraction=min(busy, _BUSIEST)))


class Placer:
    def __init__(self, problem: CoverageProblem, day: Day) -> None:
        self._model, self._day, self._loads = problem.model, day, loads_of(problem)
        self._cubes = [Hypercube(scorer.minutes, scorer.weights) for scorer in day.scorers]

    def service(self, period: int, units: Ints) -> Service:
        cube = self._cubes[period]
        return service_of(self._model, cube, cube.solve(units, self._loads[period]))

    def improved(self, units: Ints, budget: Budget, dice: np.random.Generator) -> Ints:
        """Until no move gains. An iteration looks for a better site for one unit."""
        day, units, tried, began = self._day, units.copy(), 0, now()
        self.service(0, units[0])
        # Leave the time that it takes to evaluate the result.
        budget = dataclasses.replace(budget, deadline=budget.deadline - (now() - began) * (len(units) + 1))
        for width in (_LIKELY, len(day.fixed)):
            moved = True
            while moved:
                moved = False
                for period, origin in dice.permutation(np.argwhere(units > day.fixed)):
                    if not budget.seconds or tried == budget.iterations:
                        return units
                    tried += 1
                    moved |= self._move(units, period, origin, width, budget)
        return units

    def _move(self, units: Ints, period: int, origin: int, width: int, budget: Budget) -> bool:
        day, cube, row = self._day, self._cubes[period], units[period]
        best, chosen = self._merit(units, period) + _NOISE * day.scorers[period].total, origin
        row[origin] -= 1
        worth = day.scorers[period].near * day.scorers[period].weights
        gains = cube.gains(cube.estimate(row, self._loads[period], _SEARCH_STATES), worth)
        targets = [site for site in np.argsort(-gains) if site != origin and row[site] < day.capacity[site]]
        for target in targets[:width]:
            if not budget.seconds:
                break
            row[target] += 1
            if (merit := self._merit(units, period)) > best:
                best, chosen = merit, target
            row[target] -= 1
        row[chosen] += 1
        return bool(chosen != origin)

    def _merit(self, units: Ints, period: int) -> float:
        cube = self._cubes[period]
        late = service_of(
            self._model, cube, cube.estimate(units[period], self._loads[period], _SEARCH_STATES)
        ).late
        moves = sum(self._day.moves(units))
        return float(self._day.scorers[period].weights @ (1 - late)) - self._day.move_cost * moves
