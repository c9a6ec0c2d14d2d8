"""A steady-state genetic algorithm: tournaments, a crossover of routes, mutation and a short descent."""

import numpy as np

from .lns import warm_up
from .method import Draft, Method, Options, Routes
from .population import Member, Population
from .problem import Problem

_MEMBERS = 10
_BY_TIME = 0.3  # the share of crossovers that cut every route, and do not take some whole
_MUTATED = 0.03  # the chance that a patient is put in afresh


def _run(problem: Problem, options: Options) -> Draft:
    population = Population(problem, options)
    members, chance = [population.best], population.chance
    while population.goes_on():
        if len(members) < _MEMBERS:
            members.append(population.member())
            continue
        members.sort(key=lambda member: member.standing)
        # Two tournaments of two: the members are in order, so the lower position wins.
        mother, father = chance.permutation(_MEMBERS)[:4].reshape(2, 2).min(axis=1).tolist()
        child = population.member(_mutated(_crossed(members[mother], members[father], chance), chance))
        is_new = not any(_alike(child, member) for member in members)
        if child.standing < (members[-1] if is_new else members[0]).standing:
            members[-1] = child
    return population.draft()


def _crossed(mother: Member, father: Member, chance: np.random.Generator) -> Routes:
    """Some of the mother's routes, or the beginnings of all; the father's routes see to whom they can."""
    units = len(mother.routes)
    by_time = units == 1 or chance.random() < _BY_TIME
    shares = np.full(units, chance.random()) if by_time else _related(mother, father, chance)
    taken = {
        patient
        for visits, share in zip(mother.routes, shares.tolist(), strict=True)
        for patient, _ in visits[: round(share * len(visits))]
    }
    return [
        [visit for visit in hers if visit[0] in taken]
        + [visit for visit in his if visit[0] not in taken and share < 1]
        for hers, his, share in zip(mother.routes, father.routes, shares.tolist(), strict=True)
    ]


def _related(mother: Member, father: Member, chance: np.random.Generator) -> np.ndarray:
    """By unit, 1 for up to half of them. Each has in the mother's plan someone whom the last has in his."""
    units = len(mother.routes)
    chosen, unit = np.zeros(units), int(chance.integers(units))
    for _ in range(1 + int(chance.integers(units // 2))):
        chosen[unit] = 1.0
        heirs = (int(mother.unit_of[patient]) for patient, _ in father.routes[unit])
        others = [heir for heir in heirs if heir >= 0 and not chosen[heir]]
        unit = others[chance.integers(len(others))] if others else int(chance.integers(units))
    return chosen


def _mutated(routes: Routes, chance: np.random.Generator) -> Routes:
    patients = sorted({patient for visits in routes for patient, _ in visits})
    lost = set(np.compress(chance.random(len(patients)) < _MUTATED, patients).tolist())
    return [[visit for visit in visits if visit[0] not in lost] for visits in routes]


def _alike(one: Member, other: Member) -> bool:
    return one.standing[:2] == other.standing[:2] and abs(one.standing.cost - other.standing.cost) < 1e-6


METHOD = Method(_run, prepare=warm_up)
