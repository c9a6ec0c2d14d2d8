"""One policy on one call log, event by event, through the same `apply` as the services."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress
from math import inf
from operator import is_not
from typing import NamedTuple

from ..domain.apply import apply, roster_of
from ..domain.events import Cancellation, Event
from ..domain.region import LoggedCall
from ..domain.state import State, Unit
from ..policies.nearby import TIMED, nearest
from ..policies.outlook import Outlook, World
from .crew import Crew, Job, Visit
from .crews import Crews, call_event
from .luck import Luck
from .policies import Closest, Moment, policy_for

GIVE_UP_S = 8 * 86_400  # after the last call and the last job, so that every shift has had its turn


class Run(NamedTuple):
    """`move_ups` counts by unit. `overfull` counts the patients brought to a hospital with no free bed."""

    visits: dict[str, Visit]
    crews: list[Crew]
    move_ups: Counter[str]
    overfull: int
    jobs: list[Job]


def run(
    world: World,
    calls: Sequence[LoggedCall],
    policy: str,
    seed: int = 0,
    on_call: Callable[[], None] | None = None,
    on_event: Callable[[Event], None] | None = None,
    slower: float = 1.0,
) -> Run:
    """Every call needs a time. `on_call` hears of each as it comes in, and `on_event` of every event."""
    planner = policy_for(policy, world, seed)
    luck = Luck(world.settings, seed)
    others = luck.other_work(calls)
    events = [call_event(call, None, luck.handling_min(call)) for call in calls]
    for job, called_off_min in others:
        events.append(call_event(job))
        if called_off_min is not None:
            events.append(Event(at=events[-1].at + 60 * called_off_min, call_cancelled=Cancellation(job.id)))
    coming, logged = deque(sorted(events, key=lambda event: event.at)), {call.id for call in calls}
    now = last_work = coming[0].at if coming else 0.0
    state, move_ups = State(world.region.id), Counter[str]()
    crews = Crews(world, [*calls, *(job for job, _ in others)], seed, now, slower)

    crews.false_alarms = {job.id for job, called_off_min in others if called_off_min is not None}

    def record(events: Iterable[Event]) -> None:
        for event in events:
            if refusal := apply(state, event).refusal:
                raise RuntimeError(f"{event.by} made a {event.kind} that was refused: {refusal}")
            if event.moves_proposed:
                move_ups.update(move.unit for move in event.moves_proposed.moves if move.leaving)
            if on_event:
                on_event(event)

    record([Event(at=now, region_opened=roster_of(world.region))])
    advised, wakes, told = -1, inf, list[Unit | None]([None] * len(state.units))
    while True:
        news = crews.due(now)
        while coming and coming[0].at <= now:
            event, last_work = coming.popleft(), now
            news.append(event)
            if on_call and event.call_reported and event.call_reported.id in logged:
                on_call()
        record(news)
        if news or wakes <= now:
            if planner.is_due(state, moment := Moment(now, any(map(_is_pressing, news)))):
                record(crews.positions(now, isinstance(planner, Closest), _polled(state, world, now)))
                record(planner.proposals(state, moment))
            wakes = planner.wakes_at(state, now)
        if state.revision.number != advised:
            advised = state.revision.number
            before, told = told, list(state.units.values())
            for unit in compress(state.units.values(), map(is_not, told, before)):
                crews.advise(unit.id, unit.route, unit.post, now, None, unit.break_until)
        following = min(crews.next_at(), wakes, coming[0].at if coming else inf)
        if (
            coming
            or any(p.booked_for > now for p in state.patients.values())
            or any(crew.at_work for crew in crews.units.values())
        ):
            last_work = now
        elif (crews.finished and not state.patients) or following > last_work + GIVE_UP_S:
            break
        now = following
    for crew in crews.units.values():
        crew.halt(now)
        crew.become(crew.status, crew.patient, now)
    visits = {name: visit for name, visit in crews.visits.items() if name in logged}
    return Run(visits, list(crews.units.values()), move_ups, crews.wards.overfull, crews.jobs)


def _polled(state: State, world: World, now: float) -> Iterator[str]:
    """A dispatch system asks the free units round a new call where they are."""
    places = [each.location for each in state.waiting() if each.location and not each.is_booked]
    if places:
        free = [unit for unit in state.units.values() if unit.status == "available"]
        yield from (free[n].id for n in nearest(Outlook(state, world, now), free, places, TIMED))


def _is_pressing(event: Event) -> bool:
    report = event.unit_reported
    came_or_went = report is None or report.status == "out_of_service" or report.status == "available"
    return came_or_went and not (report and report.site)
