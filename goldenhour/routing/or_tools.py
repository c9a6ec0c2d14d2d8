"""OR-Tools' solvers, run within a search's time limit and obeying its stop."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper
from ortools.sat.python import cp_model
from scipy import sparse

from ..travel import Minutes
from .method import Options
from .watch import watched

_GRACE_S = 0.03
_ITERATIONS_PER_CP_SECOND = 1000  # of CP-SAT's deterministic time, which counts work done
_linear: Any = model_builder_helper


@dataclass(frozen=True)
class LinearAnswer:
    values: Minutes
    optimal: bool
    bound: float
    duals: Minutes


def solve_linear(
    costs: Minutes, matrix: Any, least: Minutes, most: Minutes, options: Options, *, binary: bool
) -> LinearAnswer | None:
    """Minimise over non-negative or binary variables, with each row of the sparse matrix within limits."""
    model, count = _linear.ModelBuilderHelper(), len(costs)
    highest = np.full(count, 1.0 if binary else inf)
    model.fill_model_from_sparse_data(np.zeros(count), highest, costs, least, most, sparse.csr_matrix(matrix))
    solver = _linear.ModelSolverHelper("scip" if binary else "glop")
    if binary:
        for variable in range(count):
            model.set_var_integrality(variable, True)
        nodes = -1 if options.iterations is None else max(options.iterations, 1)
        settings = {"limits/gap": 0, "limits/totalnodes": nodes, "misc/catchctrlc": "FALSE"}
        solver.set_solver_specific_parameters("\n".join(f"{name} = {to}" for name, to in settings.items()))
    if not (left := options.seconds_left()):
        return None
    if left < inf:
        solver.set_time_limit_in_seconds(left)
    returned = watched(lambda: solver.solve(model) or True, solver.interrupt_solve, options, _GRACE_S)
    if not (returned and solver.has_solution()):
        return None
    optimal = solver.status() == _linear.SolveStatus.OPTIMAL
    if binary:
        return LinearAnswer(solver.variable_values(), optimal, solver.best_objective_bound(), np.zeros(0))
    if not optimal:
        return None
    return LinearAnswer(solver.variable_values(), optimal, solver.objective_value(), solver.dual_values())


@dataclass
class CpAnswer:
    """`values` are the best solution's, by variable index. `complete` is optimal, or proven infeasible."""

    values: list[int] | None = None
    bound: float | None = None
    complete: bool = False

    def __getitem__(self, variable: cp_model.IntVar) -> int:
        assert self.values is not None
        return self.values[variable.index]


class _Keeper(cp_model.CpSolverSolutionCallback):
    """Holds on to each solution, in case the solver is too slow to stop."""

    def __init__(self) -> None:
        super().__init__()
        self.latest = CpAnswer()

    def on_solution_callback(self) -> None:
        self.latest = CpAnswer(list(self.response_proto.solution), self.best_objective_bound)


def solve_cp(model: cp_model.CpModel, options: Options, **settings: object) -> CpAnswer:
    solver, keeper = cp_model.CpSolver(), _Keeper()
    solver.best_bound_callback = lambda bound: setattr(keeper.latest, "bound", bound)
    parameters = solver.parameters
    parameters.catch_sigint_signal = False
    # With numbers as large as our ticks, this step of its presolve has called sound models infeasible.
    parameters.presolve_inclusion_work_limit = 0
    parameters.random_seed = options.seed % 2**31
    parameters.num_workers = options.threads
    if options.iterations is not None:
        parameters.max_deterministic_time = options.iterations / _ITERATIONS_PER_CP_SECOND
        parameters.interleave_search = options.threads > 1  # threads repeat only in step
    for name, value in settings.items():
        setattr(parameters, name, value)
    if not (left := options.seconds_left()):
        return CpAnswer()
    parameters.max_time_in_seconds = left
    status = watched(lambda: solver.solve(model, keeper), solver.stop_search, options, _GRACE_S)
    if status is None:
        return keeper.latest
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refuses the model: {model.validate()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = list(solver.response_proto.solution)
        return CpAnswer(values, solver.best_objective_bound, status == cp_model.OPTIMAL)
    return CpAnswer(bound=keeper.latest.bound, complete=status == cp_model.INFEASIBLE)
