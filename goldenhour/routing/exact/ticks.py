"""What the two CP-SAT models share: whole ticks for minutes, and the choice of a hospital."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf
from typing import TypeVar

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...travel import Minutes
from ..method import Options, Routes
from ..or_tools import CpAnswer
from ..problem import ROUNDING_MIN, Problem
from ..scoring import Timetable, drive_routes, objective_value, timetable

Part = TypeVar("Part")

PER_MIN = 10**7
_HANDLING_SHARE = 0.6  # of the time that a model took to build, to close, load and free it


def build(add: Callable[[Part], None], parts: Iterable[Part], options: Options) -> Options | None:
    """Add each part to a model. Gives the options to solve it with, or None if no time would be left."""
    began, solving = time.perf_counter(), options
    for part in parts:
        add(part)
        solving = replace(
            options, deadline=options.deadline - _HANDLING_SHARE * (time.perf_counter() - began)
        )
        if solving.expired():
            return None
    return solving


def ticks(minutes: float) -> int:
    return round(minutes * PER_MIN)


def horizon_of(problem: Problem) -> float:
    """A minute by which any plan has ended."""
    longest = problem.minutes.max(axis=0, where=problem.minutes < inf, initial=0.0)
    visits = longest[: problem.patient_count] + problem.scene
    handover = (longest[problem.first_hospital : problem.first_unit] + problem.handover).max(initial=0.0)
    start = max(problem.available.max(), problem.earliest.max())
    return float(start + visits.sum() + problem.transport.sum() * handover + 1)


def quickest_ways(problem: Problem) -> Minutes:
    """[place, patient or hospital], by way of any stops; a supplied matrix can make a detour quicker."""
    ways = problem.minutes[:, : problem.first_unit].copy()
    for via in range(problem.first_unit):
        np.minimum(ways, ways[:, via, None] + ways[via], out=ways)
    return ways


def times_of(problem: Problem, routes: Routes) -> Timetable:
    return timetable(problem, routes, drive_routes(problem, routes), [0.0] * len(routes))


def worth(problem: Problem, routes: Routes) -> tuple[int, float]:
    """How many are unserved, and the objective's value."""
    times = times_of(problem, routes)
    return problem.patient_count - int(times.served.sum()), objective_value(problem, times)


def keeps_deadlines(problem: Problem, routes: Routes) -> bool:
    times = times_of(problem, routes)
    lateness = np.fmax(times.reached - problem.reach_by, times.delivered - problem.deliver_by)
    return not (lateness > ROUNDING_MIN).any()


class Admissions:
    """For each patient who needs a hospital, a literal for each that could take them; beds are kept."""

    def __init__(self, model: CpModel, problem: Problem, served: list[IntVar]) -> None:
        self.model = model
        self.choices: dict[int, dict[int, IntVar]] = {}
        for patient in np.flatnonzero(problem.transport).tolist():
            hospitals = np.flatnonzero(problem.can_admit[patient] & (problem.beds > 0)).tolist()
            self.choices[patient] = {hospital: model.new_bool_var("") for hospital in hospitals}
            model.add_exactly_one([~served[patient], *self.choices[patient].values()])
        for hospital, beds in enumerate(problem.beds.tolist()):
            model.add(sum(choice[hospital] for choice in self.choices.values() if hospital in choice) <= beds)

    def leg(self, patient: int, minutes: Minutes, driven: IntVar) -> LinearExpr:
        """`minutes[the patient's hospital]` in ticks. If `driven`, that hospital must have a way."""
        literals, lengths = [], []
        for hospital, chosen in self.choices[patient].items():
            if minutes[hospital] < inf:
                literals.append(chosen)
                lengths.append(ticks(minutes[hospital]))
            else:
                self.model.add_implication(driven, ~chosen)
        return LinearExpr.weighted_sum(literals, lengths)

    def hospital_of(self, patient: int, answer: CpAnswer) -> int:
        return next(hospital for hospital, chosen in self.choices[patient].items() if answer[chosen])
