"""What a routing method is, and where each one lives.

A method is a `Method` record in a module named in `_HOMES`, which is imported on first use:

    def _run(problem: Problem, options: Options) -> Draft: ...

    METHOD = Method(_run, objectives=("travel",), rules=EVERY_RULE - {"finish"}, prepare=warm_up)

`solve` validates the scenario and refuses it if it uses an objective or a rule (see rules.py) that the
method does not list. It then calls `prepare`, starts the clock, builds the `Problem` (problem.py) and calls
`run`. A method may raise `InputError` for anything else that it cannot do.

`run` returns only decisions: for each unit, its visits in order. A visit is `(patient, hospital)` by
position in the scenario, with `SCENE` for the hospital when the unit goes to the patient; a patient who
starts on board has no such visit. `solve` works out the times, the objective's value, the best finishes
and the reasons for whoever is left out. It does not check the rules: a draft must keep them.

`run` must return soon after `options.expired()`, which already leaves time to write the plan up. Without a
deadline no clock may affect the result. Compiled code draws random numbers from chance.py.
"""

import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from importlib import import_module
from math import inf
from typing import NamedTuple, get_args

from ..domain.decoding import suggest
from ..domain.errors import InputError
from ..domain.scenario import ObjectiveKind, Scenario
from .problem import Problem
from .rules import EVERY_RULE

SCENE = -1
EVERY_OBJECTIVE: tuple[ObjectiveKind, ...] = get_args(ObjectiveKind)

Visit = tuple[int, int]
Routes = list[list[Visit]]

_HOMES = {
    "auto": ("auto", "METHOD"),
    "lns": ("lns", "METHOD"),
    "greedy": ("greedy", "METHOD"),
    "lns-vnd": ("lns_vnd", "METHOD"),
    "sa": ("sa", "METHOD"),
    "allocate-schedule": ("allocate_schedule", "METHOD"),
    "exact": ("exact", "METHOD"),
    "genetic": ("genetic", "METHOD"),
    "ant-colony": ("ant_colony", "METHOD"),
    "cluster": ("cluster", "METHOD"),
    "amadini-greedy": ("baselines.amadini_greedy", "METHOD"),
    "swap-greedy": ("baselines.swap_greedy", "METHOD"),
}
METHODS = tuple(_HOMES)


class Progress(NamedTuple):
    """The best plan so far, `seconds` into a search."""

    seconds: float
    unserved: int
    objective_value: float


@dataclass(frozen=True)
class Draft:
    """`bound` is on the plan's `objective_value`; `proven` says that no plan is better."""

    routes: Routes
    bound: float | None = None
    proven: bool = False
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    """`started` and `deadline` are on `time.perf_counter`'s clock.

    `start` names only patients, units and hospitals that exist, but may break any rule.
    """

    started: float
    deadline: float = inf
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    start: Routes | None = None
    progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None

    def seconds_left(self) -> float:
        """Infinite without a deadline, and zero once the search is told to stop."""
        if self.stop is not None and self.stop.is_set():
            return 0.0
        return max(self.deadline - time.perf_counter(), 0.0)

    def expired(self) -> bool:
        return self.seconds_left() == 0.0

    def split(self, share: float) -> tuple["Options", "Options"]:
        """Options for a first stage that gets this share of what is left, and for the stage after it."""
        left = self.seconds_left()
        first = replace(self, deadline=self.deadline - (1 - share) * left) if left < inf else self
        if self.iterations is None:
            return first, self
        spent = int(share * self.iterations)
        return replace(first, iterations=spent), replace(self, iterations=self.iterations - spent)

    def report(self, unserved: int, objective_value: float) -> None:
        if self.progress is not None:
            self.progress(Progress(time.perf_counter() - self.started, unserved, objective_value))


@dataclass(frozen=True)
class Method:
    """`prepare` compiles or loads kernels off the clock; it is called for every solve, so cache it.

    `default_seconds` is the time limit when the caller gives neither one nor an iteration limit.
    `specialise` may swap the method for another, given the scenario and the time limit, before `prepare`.
    """

    run: Callable[[Problem, Options], Draft]
    objectives: Collection[ObjectiveKind] = EVERY_OBJECTIVE
    rules: Collection[str] = EVERY_RULE
    prepare: Callable[[], object] | None = None
    default_seconds: float = 5.0
    specialise: Callable[[Scenario, float], "Method"] | None = None


def load_method(name: str) -> Method:
    if name not in _HOMES:
        raise InputError(f"method: '{name}' is not one of {', '.join(METHODS)}{suggest(name, METHODS)}")
    module, attribute = _HOMES[name]
    method: Method = getattr(import_module(f".{module}", __package__), attribute)
    return method
