"""The policies that can be compared, each as the planners that it runs and when."""

from collections.abc import Iterator
from math import inf
from operator import attrgetter
from typing import NamedTuple, cast, get_args

from msgspec.structs import replace

from ..domain.decoding import suggest
from ..domain.errors import InputError
from ..domain.events import Event, Lapses
from ..domain.state import State
from ..domain.tuning import LiveModel
from ..policies import fallback, timekeeper
from ..policies.nearby import unreached
from ..policies.outlook import Outlook, World
from ..policies.scenarios import stuck
from . import closest

_MODELS = tuple(name for name in get_args(LiveModel) if name != "off")
POLICIES = ("closest", "optimized", "current", "fallback", "router", *_MODELS)
PRACTICES = ("current", "closest")  # what services do without us; the first that is run is the baseline

LOOK_AGAIN_S, POST_AGAIN_S, GAPS_AGAIN_S = 120.0, 300.0, 60.0
_BREAKS_EVERY_S = 600.0
# Far less than a live router searches, so that a disaster is simulated in seconds.
ITERATIONS_A_PATIENT, MOST_ITERATIONS = 50, 300
BACKLOG_SEARCH_EVERY_S = 120.0


class Moment(NamedTuple):
    """`pressing` says that a call came in, a crew came free or a bed count changed."""

    now: float
    pressing: bool


class Closest:
    def __init__(self, world: World) -> None:
        self.world = world

    def is_due(self, state: State, moment: Moment) -> bool:
        return self.has_work(state)

    def has_work(self, state: State) -> bool:
        if len(state.unit_of) < len(state.patients) or self.world.with_breaks or state.backups:
            return True
        if any(stuck(u) or (u.route and u.route[0].action == "treat") for u in state.unsettled()):
            return True
        return max(map(attrgetter("units"), state.patients.values()), default=1) > 1

    def proposals(self, state: State, moment: Moment) -> Iterator[Event]:
        """The caller applies each before asking for the next."""
        if routes := closest.propose(state, self.world, moment.now):
            yield Event(at=moment.now, by="closest", routes_proposed=routes)
        if due := tuple(timekeeper.breaks_due(Outlook(state, self.world, moment.now))):
            yield Event(at=moment.now, by="closest", time_passed=Lapses(due))

    def wakes_at(self, state: State, now: float) -> float:
        return _next_appointment(state, self.world, now)


class Compliance(Closest):
    """The closest unit, and the free ones posted by the region's table."""

    def has_work(self, state: State) -> bool:
        return True

    def proposals(self, state: State, moment: Moment) -> Iterator[Event]:
        from ..policies import compliance  # SciPy

        yield from super().proposals(state, moment)
        if moves := compliance.propose(state, self.world, moment.now):
            yield Event(at=moment.now, by="current", moves_proposed=moves)


class Live:
    """The services of `up`, taking turns. Thinking takes no simulated time."""

    def __init__(self, world: World, seed: int, with_router: bool) -> None:
        self.world, self._seed, self._with_router = world, seed, with_router
        self._searched_at = self._looked_at = self._posted_at = self._reviewed_at = self._gaps_at = -inf
        self._seen: State | None = None
        self._idle: list[str] = []

    def is_due(self, state: State, moment: Moment) -> bool:
        """A crew that reports what the plan foresaw changes nothing, and waits for the next look."""
        return (
            moment.pressing
            or moment.now >= self._looked_at + LOOK_AGAIN_S
            or len(state.unit_of) < len(state.patients)
            or any(map(stuck, state.unsettled()))
        )

    def proposals(self, state: State, moment: Moment) -> Iterator[Event]:
        from ..policies import move_ups, router  # SciPy, which the baseline need not wait for

        world, now = self.world, moment.now
        self._looked_at = now
        if review := now >= self._reviewed_at + LOOK_AGAIN_S:
            self._reviewed_at, self._seen = now, None
        if (review or world.with_breaks) and (lapses := timekeeper.propose(state, world, now)):
            yield Event(at=now, by="fallback", time_passed=lapses)
        if routes := fallback.propose(state, world, now):
            yield Event(at=now, by="fallback", routes_proposed=routes)
        if self._with_router:
            found = None
            if iterations := self._iterations(state, moment):
                effort = router.Effort(iterations=iterations, seed=self._seed + state.revision.number)
                found = router.search(state, world, now, effort)
            if routes := router.propose(state, world, now, found, self._seen):
                yield Event(at=now, by="router", routes_proposed=routes)
            self._seen = state.draft()
        idle = [unit.id for unit in state.units.values() if unit.status == "available" and unit.idle]
        if idle != self._idle or now >= self._posted_at + POST_AGAIN_S:
            self._idle, self._posted_at = idle, now
            if gaps := now >= self._gaps_at + GAPS_AGAIN_S:
                self._gaps_at = now
            if moves := move_ups.propose(state, world, now, gaps):
                yield Event(at=now, by="coverage", moves_proposed=moves)

    def _iterations(self, state: State, moment: Moment) -> int:
        queued = len(unreached(state)) if moment.pressing else 0
        resting = queued > len(state.units) and moment.now < self._searched_at + BACKLOG_SEARCH_EVERY_S
        if queued < 2 or resting:  # re-matching alone finds one patient's best unit
            return 0
        self._searched_at = moment.now
        return min(ITERATIONS_A_PATIENT * queued, MOST_ITERATIONS)

    def wakes_at(self, state: State, now: float) -> float:
        due = [at for patient in state.waiting() if (at := fallback.due_at(state, self.world, patient)) > now]
        working = any(unit.status not in ("available", "out_of_service") for unit in state.units.values())
        return min(
            [
                *due,
                max(self._looked_at + LOOK_AGAIN_S, now + 1) if working else inf,
                _next_appointment(state, self.world, now),
            ]
        )


def _next_appointment(state: State, world: World, now: float) -> float:
    """When a booking is next to be planned, or a break may be due or end."""
    booked = [patient for patient in state.waiting() if patient.is_booked]
    instants = list(map(Outlook(state, world, now).held_until, booked)) if booked else []
    if world.with_breaks:
        instants += [now + _BREAKS_EVERY_S, *(unit.break_until for unit in state.units.values())]
    return min((at for at in instants if at > now), default=inf)


def check_policy(name: str) -> None:
    if name not in POLICIES:
        raise InputError(f"policy: '{name}' is not one of {', '.join(POLICIES)}{suggest(name, POLICIES)}")


def moves_up(name: str) -> bool:
    """Whether the coverage planner posts its idle units."""
    return name == "optimized" or name in _MODELS


def policy_for(name: str, world: World, seed: int) -> Closest | Live:
    check_policy(name)
    if name == "current" and world.region.posts:
        return Compliance(world)
    if name in PRACTICES:
        return Closest(world)
    coverage = world.settings.coverage
    if name != "optimized":
        coverage = replace(coverage, model=cast(LiveModel, name if name in _MODELS else "off"))
    # Simulated hospitals report every change, so a count that is old is still true.
    dispatch = replace(world.settings.dispatch, beds_old_min=None)
    region = replace(world.region, settings=replace(world.settings, coverage=coverage, dispatch=dispatch))
    return Live(World(region, world.travel), seed, with_router=name != "fallback")
