"""One thread's search: rounds of cooling, fitted to the time or the iterations allowed."""

import threading
import time
from math import inf, sqrt

from ..method import Options
from .annealing import anneal
from .layout import SURVIVORS, Facts, Schedule, Work
from .pricing import Standing
from .recreate import EVERY_ROUTE, NEARBY_ROUTES
from .resequencer import resequencer_for

_BATCH_S = 0.004  # between looks at the clock
_BATCH_ITERATIONS = 200  # the same without a deadline, when no clock may matter
_REPORT_EVERY_S = 0.2
_EVERY_ROUTE_UP_TO = 60  # patients
_PROBE_SHARE = 0.03  # of the time, spent cold, to learn how many iterations the rest will hold
_FULL_HEAT_FROM = 100  # iterations a patient; a shorter search has no time to recover from heat
_ROUND = 15  # iterations for each pair of patients, before the search starts again from full heat
_ROUND_OF_SEGMENTS = 1.0  # the same for moves on whole segments, which settle sooner
_MOST_HEAT = 0.5  # of a trip's drive, on long routes, whose drives are far shorter than a unit's first
_POLISH_ITERATIONS = 20  # a patient, once everyone survives


def most_iterations(patients: int, options: Options) -> float:
    # A handful of patients are planned as well as they ever will be long before the time is up.
    return min(100 * patients**3, inf if options.iterations is None else options.iterations)


class Annealer:
    def __init__(
        self, facts: Facts, plan: Schedule, standing: Standing, work: Work, options: Options
    ) -> None:
        self.facts, self.work, self.options = facts, work, options
        self.best, self.standing, self.current, self._trial = plan, standing, plan.copy(), plan.copy()
        self._patients = len(facts.patients)
        self._counts_lives = facts.goal["kind"][0] == SURVIVORS
        self._left = most_iterations(self._patients, options)
        self._segments = resequencer_for(facts, plan, work, options)
        self._ruins_due = 0.0
        self._pace = 0.0  # iterations a second
        self._reported_at = -inf
        self._halted: threading.Event | None = None

    def run(self, hot: float, cold: float, halted: threading.Event | None = None) -> "Annealer":
        options, self._halted = self.options, halted
        by_clock = options.iterations is None and options.deadline < inf
        self._report()
        a_round: float = _ROUND * self._patients**2
        if segments := self._segments:
            a_round *= (_ROUND_OF_SEGMENTS / _ROUND) ** segments.share
            cooler = min(_MOST_HEAT * segments.drive / hot, 1.0) ** segments.share
            hot, cold = hot * cooler, cold * cooler
        if by_clock:
            self._cool(cold, cold, self._seconds_left() * _PROBE_SHARE, self._left * _PROBE_SHARE)
        while self._left > 0 and (seconds := self._seconds_left()) > 0:
            if self._all_survive():
                self._cool(cold, cold, seconds, _POLISH_ITERATIONS * self._patients, to_the_end=True)
                break
            expected = min(self._left, self._pace * seconds) if by_clock else self._left
            rounds = max(round(expected / (a_round + 500)), 1)
            patience = min(max(expected, 1) / (_FULL_HEAT_FROM * self._patients), 1.0)
            first, last = hot * patience, cold * sqrt(patience)
            self._cool(max(first, last), last, seconds / rounds, self._left / rounds)
        return self

    def _cool(
        self, hot: float, cold: float, seconds: float, most: float, *, to_the_end: bool = False
    ) -> None:
        iterations, began = max(int(min(most, self._left)), 1), time.perf_counter()
        reach = EVERY_ROUTE if self._patients <= _EVERY_ROUTE_UP_TO else NEARBY_ROUTES
        cooling = (cold / hot) ** (1 / iterations)
        done, elapsed, batch = 0, 0.0, 1 if seconds < inf else _BATCH_ITERATIONS
        while done < iterations and elapsed < seconds and self._seconds_left() > 0:
            cooled = max(done / iterations, elapsed / seconds) if hot > cold else 1.0
            heat = hot * (cold / hot) ** cooled
            batch = min(batch, iterations - done)
            plans = self._trial, self.current, self.best
            self._ruins_due += batch
            if self._segments:
                self._segments.run(plans, batch, cooled)
                self._ruins_due -= batch * self._segments.share
            ruins, self._ruins_due = divmod(self._ruins_due, 1)
            self.standing = anneal(self.facts, *plans, self.work, reach, int(ruins), heat, cooling)
            done, elapsed = done + batch, time.perf_counter() - began
            self._report()
            if self._all_survive() and not to_the_end:
                break
            if seconds < inf:
                self._pace = done / max(elapsed, 1e-9)
                batch = max(min(4 * batch, int(self._pace * min(_BATCH_S, seconds / 20))), 1)
        self._left -= done

    def _all_survive(self) -> bool:
        return bool(self._counts_lives and not self.standing.unserved)

    def _seconds_left(self) -> float:
        return 0.0 if self._halted is not None and self._halted.is_set() else self.options.seconds_left()

    def _report(self) -> None:
        if self.options.progress is not None and time.perf_counter() - self._reported_at >= _REPORT_EVERY_S:
            self._reported_at, unserved = time.perf_counter(), self.standing.unserved
            self.options.report(
                unserved, self._patients - unserved if self._counts_lives else self.standing.cost
            )
