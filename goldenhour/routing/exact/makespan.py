"""Talarico's 2-index model: which patient follows which, on whatever unit, and each red one's hospital."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from math import inf

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ..method import SCENE, Draft, Options, Routes
from ..or_tools import CpAnswer, solve_cp
from ..problem import Problem
from .ticks import PER_MIN, Admissions, build, horizon_of, quickest_ways, ticks, worth

RULES = frozenset({
    "beds", "handover", "diversion", "available_at", "treat_only",
    "fixed_hospital", "specialities", "ride_alone",
})  # fmt: skip
_WEIGHT_STEPS = 10_000


def improve(problem: Problem, start: Routes, options: Options, kind: type["TwoIndex"]) -> Draft:
    """The best of `start` and what the model finds, with a bound for plans that serve as many."""
    unserved, value = worth(problem, start)
    model = kind(problem, unserved, value)
    bound = 0.0 if unserved else min(model.simple_bound, value)
    if (solving := build(lambda add: add(), model.steps(), options)) is None:
        return Draft(start, bound)
    model.close()
    answer = solve_cp(model.cp, solving)
    if answer.values is not None and (found := worth(problem, routes := model.routes(answer))) < (
        unserved,
        value,
    ):
        start, (unserved, value) = routes, found
    if answer.complete and answer.values is not None:  # it allows `start`, so "infeasible" proves nothing
        return Draft(start, value, proven=True)
    if answer.bound is not None:
        bound = max(bound, answer.bound / PER_MIN - model.unserved_cost * unserved)
    return Draft(start, min(bound, value))


class TwoIndex:
    def __init__(self, problem: Problem, unserved: int, to_beat: float) -> None:
        self.problem, self.cp = problem, CpModel()
        self.weights = {True: problem.objective.red_weight, False: problem.objective.green_weight}
        horizon, patients = horizon_of(problem), range(problem.patient_count)
        self.horizon = horizon
        self.unserved_cost = horizon * sum(self.weights.values()) + 1
        self.served = [self.cp.new_bool_var("") for _ in patients]
        self.cp.add(sum(self.served) >= problem.patient_count - unserved)
        self.admissions = Admissions(self.cp, problem, self.served)
        latest = {
            red: ticks(min(to_beat / weight + 1e-3, horizon) if weight and not unserved else horizon)
            for red, weight in self.weights.items()
        }
        self.ends = {red: self.cp.new_int_var(0, latest[red], "") for red in self.weights}
        if not unserved and (heavier := max(self.weights.values())):
            # No worse than the plan in hand. Weights must be whole here; rounding down loses no plan.
            scale = _WEIGHT_STEPS / heavier
            weighted = sum(int(weight * scale) * self.ends[red] for red, weight in self.weights.items())
            self.cp.add(weighted <= ticks(to_beat * scale + 1))
        self.red: list[bool] = problem.transport.tolist()
        self.done = [self.cp.new_int_var(0, latest[red], "") for red in self.red]
        self.depots = self.alike_units()
        self.firsts: list[dict[int, IntVar]] = [{} for _ in self.depots]
        self.follows: dict[tuple[int, int], IntVar] = {}
        self.arcs: list[tuple[int, int, object]] = []
        self.least_work: dict[bool, list[LinearExpr]] = {True: [], False: []}

        wards = slice(problem.first_hospital, problem.first_unit)
        self.from_hospital = problem.minutes[wards]
        self.delivery = np.where(
            problem.can_admit, problem.to_hospital[: len(patients)] + problem.handover, inf
        )
        ways = quickest_ways(problem)[problem.first_unit :, : len(patients)]
        self.soonest = (problem.available[:, None] + ways).min(axis=0) + problem.scene
        self.soonest += np.where(problem.transport, self.delivery.min(axis=1, initial=inf), 0.0)
        self.simple_bound = sum(
            weight
            * float(self.soonest.max(where=(problem.transport == red) & (self.soonest < inf), initial=0))
            for red, weight in self.weights.items()
        )

    def alike_units(self) -> list[list[int]]:
        """Units that start in one place at one time are interchangeable, so they share their variables."""
        alike = defaultdict(list)
        for unit, record in enumerate(self.problem.scenario.ambulances):
            alike[record.location, record.available_at_min].append(unit)
        return list(alike.values())

    def steps(self) -> list[Callable[[], None]]:
        """Of building the model; the clock is read after each."""
        return [partial(self.add_ways_to, patient) for patient in range(self.problem.patient_count)]

    def add_ways_to(self, patient: int) -> None:
        problem, cp, served, done = self.problem, self.cp, self.served[patient], self.done[patient]
        self.arcs.append((patient + 1, patient + 1, ~served))
        if self.soonest[patient] == inf:
            cp.add(served == 0)
            return
        work: LinearExpr = ticks(problem.scene[patient]) * served
        if self.red[patient]:
            work += self.admissions.leg(patient, self.delivery[patient], served)
        least_work = self.least_work[self.red[patient]]
        least_work.append(work)
        cp.add(done >= ticks(max(self.soonest[patient] - 1e-4, 0.0)) * served)
        cp.add(self.ends[self.red[patient]] >= done)

        starts = []
        for units, firsts in zip(self.depots, self.firsts, strict=True):
            arrives = problem.available[units[0]] + problem.minutes[problem.first_unit + units[0], patient]
            if arrives < inf:
                firsts[patient] = cp.new_bool_var("")
                starts.append(ticks(arrives) * firsts[patient])
        first, last = cp.new_bool_var(""), cp.new_bool_var("")
        cp.add(first == sum(firsts[patient] for firsts in self.firsts if patient in firsts))
        cp.add(done >= sum(starts) + work)
        least_work += starts
        self.arcs += [(0, patient + 1, first), (patient + 1, 0, last)]

        for before in range(problem.patient_count):
            if self.red[before]:
                least = self.from_hospital[:, patient].min(where=self.delivery[before] < inf, initial=inf)
            else:
                least = problem.minutes[before, patient]
            if before == patient or least == inf:
                continue
            follows = self.follows[before, patient] = cp.new_bool_var("")
            leg: LinearExpr | int = ticks(least)
            if self.red[before]:
                leg = self.admissions.leg(before, self.from_hospital[:, patient], follows)
            cp.add(done >= self.done[before] + leg + work).only_enforce_if(follows)
            self.arcs.append((before + 1, patient + 1, follows))
            least_work.append(ticks(least) * follows)

    def join_routes(self) -> None:
        # The circuit constraint needs one route at least, so a spare node gives it an empty one.
        cp, spare = self.cp, self.problem.patient_count + 1
        cp.add_multiple_circuit([*self.arcs, (0, spare, True), (spare, 0, True)])  # type: ignore[list-item]
        for depot, firsts in zip(self.depots, self.firsts, strict=True):
            cp.add(sum(firsts.values()) <= len(depot))

    def close(self) -> None:
        cp, units = self.cp, self.problem.unit_count
        self.join_routes()
        # Implied by the rest, but they are what lifts the bound: all the work must fit into the fleet's time.
        last_end = cp.new_int_var(0, ticks(self.horizon), "")
        cp.add_max_equality(last_end, list(self.ends.values()))
        cp.add(sum(self.least_work[True]) + sum(self.least_work[False]) <= units * last_end)
        for red, end in self.ends.items():
            cp.add(sum(self.least_work[red]) <= units * end)
        unserved = len(self.served) - sum(self.served)
        cp.minimize(
            sum(float(self.weights[red]) * end for red, end in self.ends.items())
            + self.unserved_cost * PER_MIN * unserved
        )

    def routes(self, answer: CpAnswer) -> Routes:
        after = {before: patient for (before, patient), follows in self.follows.items() if answer[follows]}
        routes: Routes = [[] for _ in range(self.problem.unit_count)]
        for units, firsts in zip(self.depots, self.firsts, strict=True):
            starters = [patient for patient, first in firsts.items() if answer[first]]
            for unit, patient in zip(units, starters, strict=False):
                while patient >= 0:
                    routes[unit].append((patient, SCENE))
                    if self.red[patient]:
                        routes[unit].append((patient, self.admissions.hospital_of(patient, answer)))
                    patient = after.get(patient, -1)
        return routes
