"""Talarico's 3-index model: which patient follows which on each unit, so that units may differ."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import IntVar

from ..finishes import quotas
from ..problem import ROUNDING_MIN, Problem
from . import makespan
from .ticks import ticks

RULES = makespan.RULES | {
    "skills", "fixed_ambulance", "max_patients", "no_seats", "shift_end", "max_duty", "finish",
}  # fmt: skip


class ThreeIndex(makespan.TwoIndex):
    """The times are the 2-index model's, whose `follows` is here the sum of each unit's own."""

    def __init__(self, problem: Problem, unserved: int, to_beat: float) -> None:
        super().__init__(problem, unserved, to_beat)
        self.driven: dict[tuple[int, int], list[IntVar]] = defaultdict(list)
        self.visits: dict[int, list[IntVar]] = defaultdict(list)
        self.ending: dict[int, list[IntVar]] = defaultdict(list)
        self.fewest_ending, self.most_ending = quotas(problem)

    def alike_units(self) -> list[list[int]]:
        return [[unit] for unit in range(self.problem.unit_count)]

    def steps(self) -> list[Callable[[], None]]:
        return [*super().steps(), *(partial(self.add_route, unit) for unit in range(self.problem.unit_count))]

    def add_route(self, unit: int) -> None:
        """A circuit from node 0, in which whoever the unit does not visit has a loop."""
        problem, cp, firsts = self.problem, self.cp, self.firsts[unit]
        own = np.flatnonzero(problem.can_serve[:, unit] & (self.soonest < inf)).tolist()
        visits, lasts = ({patient: cp.new_bool_var("") for patient in own} for _ in range(2))
        idle = cp.new_bool_var("")
        arcs: list[tuple[int, int, Any]] = [(0, 0, idle)]
        for patient, first in firsts.items():
            if patient in visits:
                arcs.append((0, patient + 1, first))
            else:
                cp.add(first == 0)
        for patient in own:
            self.visits[patient].append(visits[patient])
            cp.add_implication(idle, ~visits[patient])
            arcs += [(patient + 1, patient + 1, ~visits[patient]), (patient + 1, 0, lasts[patient])]
            for after in own:
                if (patient, after) in self.follows:
                    self.driven[patient, after].append(drives := cp.new_bool_var(""))
                    arcs.append((patient + 1, after + 1, drives))
        cp.add_circuit(arcs)
        cp.add(sum(visits.values()) <= min(problem.max_patients.item(unit), len(own)))
        self._add_finish(unit, lasts)

    def _add_finish(self, unit: int, lasts: dict[int, IntVar]) -> None:
        problem, cp = self.problem, self.cp
        # No rule here makes a unit wait, so its duty runs from when it is available.
        latest = min(problem.shift_end[unit], problem.available[unit] + problem.max_duty[unit])
        home = problem.scenario.finish.kind == "home"
        finishes = {
            end: cp.new_bool_var("")
            for end in ([unit] if home else np.flatnonzero(self.most_ending).tolist())
        }
        cp.add_exactly_one(finishes.values())
        for finish, chosen in finishes.items():
            self.ending[finish].append(chosen)
            legs = problem.to_finish[: problem.first_unit, finish]
            binds = latest < self.horizon + legs.max(where=legs < inf, initial=0.0)
            for patient, last in lasts.items() if binds or legs.max() == inf else ():
                drives = cp.new_bool_var("")
                cp.add_bool_or([~last, ~chosen, drives])
                leg: Any = 0
                if self.red[patient]:
                    leg = self.admissions.leg(patient, legs[problem.first_hospital :], drives)
                elif legs[patient] < inf:
                    leg = ticks(legs[patient])
                else:
                    cp.add(drives == 0)
                if binds:
                    cp.add(self.done[patient] + leg <= ticks(latest + ROUNDING_MIN / 2)).only_enforce_if(
                        drives
                    )

    def join_routes(self) -> None:
        for pair, follows in self.follows.items():
            self.cp.add(follows == sum(self.driven[pair]))
        for patient, served in enumerate(self.served):
            self.cp.add(served == sum(self.visits[patient]))
        for finish, units in self.ending.items():
            self.cp.add_linear_constraint(
                sum(units), self.fewest_ending.item(finish), self.most_ending.item(finish)
            )
