"""Policies side by side on one log, at one or more fleet sizes and seeds."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache, partial

import numpy as np

from ..domain.errors import InputError
from ..domain.record import PRIORITIES
from ..domain.region import LoggedCall
from ..domain.shifts import is_weekly
from ..policies.outlook import World
from .assumptions import assumptions
from .engine import Run
from .fleets import MOST_UNITS, unit_hours, with_fleet
from .intervals import differences
from .log import Log
from .measures import actual_parts, breakdown, by_priority, details, responses
from .policies import PRACTICES, check_policy
from .reports.report import ByPriority, Fleet, Match, Report, Twin
from .setbacks import quietest_third, setbacks
from .twin import UNCHECKED, check_twin
from .workers import Progress, Runs, Task

_MOST_TIMES_THE_FLEET = 4
_MOST_SEEDS = 1000
_SLOWER = (0.1, 10.0)


class Study:
    """Figures are pooled over `seeds` seeds from `seed` on. Several `jobs` each open the travel anew."""

    def __init__(
        self,
        world: World,
        calls: Sequence[LoggedCall],
        seed: int = 0,
        progress: Progress | None = None,
        *,
        seeds: int = 1,
        slower: float = 1.0,
        jobs: int = 1,
    ) -> None:
        if not world.region.vehicles:
            raise InputError("the region has no ambulances")
        if seed < 0:
            raise InputError(f"seed: expected zero or more, not {seed}")
        if not 1 <= seeds <= _MOST_SEEDS:
            raise InputError(f"seeds: expected 1 to {_MOST_SEEDS:,}, not {seeds}")
        if not _SLOWER[0] <= slower <= _SLOWER[1]:
            raise InputError(f"slower: expected a factor from {_SLOWER[0]:g} to {_SLOWER[1]:g}, not {slower}")
        if jobs < 1:
            raise InputError(f"jobs: expected 1 or more, not {jobs}")
        self.world, self.log, self._seeds = world, Log(world, calls), range(seed, seed + seeds)
        self._own = len(world.region.vehicles)
        self._world_with = cache(partial(with_fleet, world))
        self._runs = Runs(self._world_with, self.log.playable, slower, jobs, progress)

    def run(self, policy: str, fleet: int) -> Run:
        """With the first seed."""
        return self._runs.get(self._tasks(policy, fleet)[:1])[0]

    def runs(self, policy: str, fleet: int) -> list[Run]:
        return self._runs.get(self._tasks(policy, fleet))

    def figures(self, policy: str, fleet: int) -> ByPriority:
        return by_priority(self.log, responses(self.log, self.runs(policy, fleet)))

    def twin(self, side_by_side: bool) -> Twin:
        if not self.log.known.any():
            return UNCHECKED
        return check_twin(self.log, self.runs("current", self._own), side_by_side)

    def report(
        self,
        policies: Sequence[str],
        fleets: Sequence[int] = (),
        match: bool = True,
        what_ifs: Sequence[str] = (),
        notices: Sequence[str] = (),
        as_logged: "Study | None" = None,
    ) -> Report:
        """Of several `fleets`, the region's own is shown in full, or else the first.

        Where this study's world or calls are not those that the log knew, `as_logged` is checked against it.
        """
        world, log, real = self.world, self.log, as_logged or self
        fleet = fleets[0] if fleets and self._own not in fleets else self._own
        policies, sizes = list(dict.fromkeys(policies)), fleets or [fleet]
        for name in policies:
            check_policy(name)
        for size in sizes:
            self._world_with(size)
        baseline = next((name for name in PRACTICES if name in policies), policies[0])
        others = [name for name in policies if name != baseline]
        slow_first = sorted(policies, key=PRACTICES.__contains__)
        self._runs.get(task for name in slow_first for size in sizes for task in self._tasks(name, size))

        minutes = {name: responses(log, self.runs(name, fleet)) for name in policies}
        first, last = (
            datetime.fromtimestamp(end(log.received), world.zone).isoformat(timespec="seconds")
            for end in (np.nanmin, np.nanmax)
        )
        twin = real.twin(side_by_side=real is self and fleet == self._own)
        matched = [name for name in others if match and baseline in PRACTICES and name not in PRACTICES]
        needs = {name: self.closest_needs(name, fleet, baseline) for name in matched}
        known = real.log.known
        said = (*notices, world.travel.notice, *self._runs.notices, *assumptions(world, log))
        return Report(
            region=world.settings.name or world.region.id,
            fleet=fleet,
            calls=len(log.calls),
            first_call=first,
            last_call=last,
            seed=self._seeds[0],
            seeds=len(self._seeds),
            weekly_roster=is_weekly(world.region.vehicles),
            twin=twin,
            actual=by_priority(real.log, real.log.actual, known),
            targets_min={
                p: world.settings.target(p).reach_min for p in (*world.settings.grades, *PRIORITIES)
            },
            what_ifs=tuple(what_ifs),
            notices=tuple(dict.fromkeys(filter(None, said))),
            policies={name: self.figures(name, fleet) for name in policies},
            baseline=baseline,
            differences={n: differences(log, minutes[n], minutes[baseline], self._seeds[0]) for n in others},
            worse={name: setbacks(log, minutes[name], minutes[baseline]) for name in others},
            quietest_third=quietest_third(log, minutes, twin.side_by_side),
            fleets=tuple(
                Fleet(size, {name: self.figures(name, size) for name in policies}, self._hours(size))
                for size in sizes
            ),
            closest_needs=needs,
            details={name: details(world, log, self.runs(name, fleet)) for name in policies},
            actual_details=(
                breakdown(real.log, real.log.actual, actual_parts(real.log), known) if known.any() else None
            ),
            areas=log.areas,
        )

    def closest_needs(self, policy: str, fleet: int, baseline: str = "closest") -> Match:
        """By halving, for both the late share and the mean of the log's most urgent calls."""
        priority, goal = next(iter(self.figures(policy, fleet).items()))

        def enough(size: int) -> bool:
            own = self.figures(baseline, size)[priority]
            pairs = (own.late_share, goal.late_share), (own.mean_min, goal.mean_min)
            return all(aim is None or (value is not None and value <= aim) for value, aim in pairs)

        most = max(min(_MOST_TIMES_THE_FLEET * fleet, MOST_UNITS), fleet)
        too_few, plenty = 0, fleet
        while not enough(plenty):
            if plenty == most:
                return Match(None, most, None)
            too_few, plenty = plenty, min(plenty + max(plenty // 2, 1), most)
        tried = plenty
        while plenty - too_few > 1:
            middle = (too_few + plenty) // 2
            too_few, plenty = (too_few, middle) if enough(middle) else (middle, plenty)
        return Match(plenty, tried, self._hours(plenty))

    def _tasks(self, policy: str, fleet: int) -> list[Task]:
        return [Task(policy, fleet, seed) for seed in self._seeds]

    def _hours(self, fleet: int) -> int:
        return unit_hours(self._world_with(fleet).region.vehicles)
