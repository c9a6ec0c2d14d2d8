"""What `genetic` and `ant-colony` share: whole plans, built and improved by `lns`'s kernels."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .chance import new_rng
from .lns.annealer import Annealer, most_iterations
from .lns.arrays import facts_of, heats, new_work
from .lns.first_plan import filled, first_plan, routes_in
from .lns.layout import Facts, Schedule
from .lns.pricing import Standing
from .method import Draft, Options, Routes
from .problem import Ints, Problem

_DESCENT = 4  # iterations a patient
_SHORTEST_DESCENT, _LONGEST_DESCENT = 50, 1000


class Member(NamedTuple):
    standing: Standing
    routes: Routes
    unit_of: Ints  # by patient, or NOBODY


class Population:
    """It makes members, counts their iterations, and keeps the `best`, which starts as `lns`'s first plan."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.facts, self._work = facts_of(problem), new_work(problem, options.seed, 0)
        self.chance = np.random.default_rng(new_rng(options.seed, 1))
        self.hot, self._cold = heats(problem, self.facts)
        count = problem.patient_count
        self._descent = min(max(_DESCENT * count, _SHORTEST_DESCENT), _LONGEST_DESCENT)
        self._left = most_iterations(count, options)
        self._keep(self._descended(*first_plan(problem, self.facts, self._work, options)))

    def goes_on(self) -> bool:
        return self._left > 0 and not self.options.expired() and not self._all_survive()

    def member(self, routes: Routes | None = None, guide: Facts | None = None) -> Member:
        """What is usable of `routes`, with the others put in at random where `guide` prices them least."""
        problem, order = self.problem, self.chance.permutation(self.problem.patient_count)
        if problem.soft_targets:  # no number of others outranks a more urgent patient
            order = order[problem.rank[order].argsort(kind="stable")]
        plan, standing = filled(problem, guide or self.facts, self._work, self.options, routes, order)
        if guide is not None:  # at the true prices
            plan, standing = filled(problem, self.facts, self._work, self.options, routes_in(plan), order[:0])
        member = self._descended(plan, standing)
        if member.standing < self.best.standing:
            self._keep(member)
        return member

    def draft(self) -> Draft:
        if self._all_survive():
            return Draft(self.best.routes, bound=self.problem.patient_count, proven=True)
        return Draft(self.best.routes)

    def _descended(self, plan: Schedule, standing: Standing) -> Member:
        brief = replace(self.options, iterations=int(min(self._descent, self._left)), progress=None)
        self._left -= self._descent
        found = Annealer(self.facts, plan, standing, self._work, brief).run(self._cold, self._cold)
        scenes, dropoffs = found.best.stops["unit"][: 2 * self.problem.patient_count].reshape(2, -1)
        return Member(found.standing, routes_in(found.best), np.maximum(scenes, dropoffs))

    def _keep(self, best: Member) -> None:
        self.best, unserved = best, best.standing.unserved
        lives = self.problem.objective.kind == "survivors"
        self.options.report(unserved, self.problem.patient_count - unserved if lives else best.standing.cost)

    def _all_survive(self) -> bool:
        return self.problem.objective.kind == "survivors" and not self.best.standing.unserved
