"""What is shown of one unit, its route and its patients. A large plan's cards are kept for the next."""

from collections.abc import Sequence
from functools import lru_cache
from heapq import nsmallest
from itertools import pairwise
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from ..domain.live_plan import LivePatient, LiveRoute, LiveStop, LiveUnit
from ..domain.places import Location
from ..domain.route_rules import committed_stops
from ..domain.state import OpenPatient, Stage, State, Unit
from ..travel import Travel
from ..travel.lines import thinned
from .flags import Flags
from .nearby import is_large
from .outlook import Outlook, Timeline

STALE_POSITION_MIN = 3.0
LEGS_DRAWN = 3  # later legs will change before anyone drives them
_MANY_PATIENTS = 200
_LINES_KEPT = 2048
_FRESH_S, _OLDEST_S = 4.0, 10.0
_OFF_LINE_M = 30.0, 150.0, 150.0  # by leg, in a large fleet, whose lines would be most of the plan


class Card(NamedTuple):
    """`facts` and `about` are the records that it was drawn from, `at` that instant."""

    unit: LiveUnit
    route: LiveRoute | None
    patients: list[LivePatient]
    facts: Unit
    about: list[OpenPatient]
    at: float


def are_kept(outlook: Outlook) -> bool:
    """Otherwise every plan is drawn whole. In a replay, a few seconds are minutes."""
    state = outlook.state
    return is_large(outlook) or (len(state.patients) > _MANY_PATIENTS and state.clock_speed <= 1)


class Cards:
    """A card is drawn again at once when its facts change, but for a new position only when `freshen`ed."""

    def __init__(self) -> None:
        self._cards: dict[str, Card] = {}
        self._setting: object = None

    def of(self, outlook: Outlook) -> list[Card]:
        """One for each unit."""
        state = outlook.state
        setting = list(state.closures.values()), state.clock_speed, state.roster
        if setting != self._setting or not are_kept(outlook):
            self._setting, self._cards = setting, {}
        self._draw(outlook, [unit for unit in state.units.values() if not self._holds(outlook, unit)])
        self._cards = {name: self._cards[name] for name in state.units}
        return list(self._cards.values())

    def freshen(self, outlook: Outlook, most: int) -> list[Card]:
        """Draw the oldest again."""
        old = [card for card in self._cards.values() if card.at < outlook.now - _FRESH_S]
        names = [card.unit.id for card in nsmallest(most, old, key=lambda card: card.at)]
        units = outlook.state.units
        return self._draw(outlook, [units[name] for name in names if name in units])

    def _holds(self, outlook: Outlook, unit: Unit) -> bool:
        state, card = outlook.state, self._cards.get(unit.id)
        if card is None or not 0 <= outlook.now - card.at < _OLDEST_S:
            return False
        was = card.facts
        if was is not unit and was != replace(unit, location=was.location, position_at=was.position_at):
            return False
        # Where there are several crews, what each card says depends on the others.
        return not any(
            state.patients.get(each.id) is not each or each.id in state.backups for each in card.about
        ) and not any(each.backups for each in card.patients)

    def _draw(self, outlook: Outlook, units: list[Unit]) -> list[Card]:
        state, flags, thin = outlook.state, Flags(outlook), is_large(outlook)
        backups = [state.units[name] for names in state.backups.values() for name in names]
        sooner: dict[str, float] = {}
        for unit, timeline in zip(backups, outlook.timelines(backups), strict=True):
            if (name := unit.assisting) and not unit.lapse:
                sooner[name] = min(sooner.get(name, inf), state.after(outlook.now, timeline.arrivals[0]))
        for unit, timeline in zip(units, outlook.timelines(units), strict=True):
            raised: dict[str, list[str]] = {}
            route = _route(outlook, unit, timeline, sooner, raised, thin) if unit.route else None
            visits = zip(unit.route, timeline.arrivals, strict=True)
            arrivals = {stop.patient: minutes for stop, minutes in visits if not stop.hospital}
            about = [
                state.patients[n] for n in dict.fromkeys((*unit.on_board, *(s.patient for s in unit.route)))
            ]
            patients = [
                live_patient(outlook, p, [*flags.of_patient(p, arrivals.get(p.id)), *raised.get(p.id, ())])
                for p in about
                if state.unit_of.get(p.id) == unit.id
            ]
            shown = _unit(outlook, unit, timeline.places[0], flags.of_unit(unit))
            self._cards[unit.id] = Card(shown, route, patients, unit, about, outlook.now)
        return [self._cards[unit.id] for unit in units]


def _route(
    outlook: Outlook,
    unit: Unit,
    timeline: Timeline,
    sooner: dict[str, float],
    flags: dict[str, list[str]],
    thin: bool,
) -> LiveRoute:
    """`sooner` is when a back-up stops a patient's clock. What the route shows is added to `flags`."""
    state = outlook.state
    committed = committed_stops(state, unit)
    stops = []
    for position, (stop, minutes) in enumerate(zip(unit.route, timeline.arrivals, strict=True)):
        patient = state.patients[stop.patient]
        target = outlook.deliver_target(patient) if stop.hospital else outlook.reach_target(patient)
        there = position == 0 and unit.status == "on_scene" and committed
        eta = unit.since if there else state.after(outlook.now, minutes)
        first = eta if stop.hospital else min(eta, patient.reached_at or inf, sooner.get(patient.id, inf))
        late = target is not None and state.minutes(patient.wanted_at, first) > target
        if not stop.assists and (minutes == inf or late):
            flags.setdefault(patient.id, []).append("late" if minutes < inf else "unreachable")
        if stop.no_bed or (stop.action == "treat" and patient.may_ride and not stop.assists):
            flags.setdefault(patient.id, []).append("no_hospital")
        soon, then = (round(minutes, 2), round(eta, 1)) if minutes < inf else (None, None)
        stops.append(
            LiveStop(
                stop.action,
                stop.patient,
                stop.hospital,
                soon,
                then,
                position < committed,
                late,
                stop.assists,
                stop.no_bed,
            )
        )
    line = timeline.places[:1]
    for (start, end), off_m in zip(pairwise(timeline.places[: LEGS_DRAWN + 1]), _OFF_LINE_M, strict=False):
        line += (_thin_path(outlook.travel, start, end, off_m) if thin else outlook.travel.path(start, end))[
            1:
        ]
    return LiveRoute(unit.id, tuple(stops), tuple(line))


@lru_cache(_LINES_KEPT)  # only a route's first leg changes as its unit moves
def _thin_path(travel: Travel, start: Location, end: Location, off_m: float) -> list[Location]:
    return thinned(travel.path(start, end), off_m)


def live_patient(outlook: Outlook, patient: OpenPatient, flags: Sequence[str]) -> LivePatient:
    state = outlook.state
    stage = _furthest_stage(state, patient.id)
    reach, deliver = outlook.reach_target(patient), outlook.deliver_target(patient)
    return LivePatient(
        patient.id,
        patient.call,
        patient.priority,
        stage,
        patient.received,
        patient.location,
        patient.triage,
        patient.rule,
        patient.transport,
        state.unit_of.get(patient.id),
        None if reach is None else state.after(patient.wanted_at, reach),
        None if deliver is None else state.after(patient.wanted_at, deliver),
        patient.pinned_unit,
        patient.hospital,
        tuple(dict.fromkeys(flags)),
        patient.maybe_same_as,
        patient.skills,
        patient.specialities,
        patient.address,
        patient.notes,
        patient.units,
        state.backups.get(patient.id, ()),
        patient.grade,
        patient.booked_for if patient.is_booked else None,
    )


def _furthest_stage(state: State, patient: str) -> Stage:
    stage = state.stage(patient)
    for name in state.backups.get(patient, ()) if stage not in ("on_scene", "on_board") else ():
        if (unit := state.units[name]).attending and unit.status == "on_scene":
            return "on_scene"
        if unit.attending and not unit.lapse:
            stage = "en_route"
    return stage


def _unit(outlook: Outlook, unit: Unit, position: Location, flags: tuple[str, ...]) -> LiveUnit:
    silent = outlook.state.minutes(max(unit.position_at, unit.since), outlook.now)
    driving = unit.status in ("en_route", "transporting") or unit.heading not in (None, unit.location)
    stale = bool(unit.lapse) or (driving and silent > STALE_POSITION_MIN)
    duty_left = outlook.duty_left_min(unit)
    return LiveUnit(
        unit.id,
        "out_of_service" if "off_shift" in flags else unit.status,
        position,
        unit.since,
        unit.position_at,
        stale,
        unit.patient,
        unit.on_board,
        unit.home,
        unit.post,
        unit.seats,
        unit.skills,
        flags,
        round(outlook.state.after(outlook.now, duty_left), 1) if abs(duty_left) < inf else None,
        unit.break_until if unit.break_until > outlook.now else None,
        unit.borrowed,
        unit.lender,
    )
