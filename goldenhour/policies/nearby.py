"""In a large fleet, the few patients and units that could matter, so that work follows what has changed.

Units are picked as the crow flies, and then timed.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice, takewhile
from math import inf

import numpy as np
from numpy.typing import NDArray

from ..domain.places import Location, flat
from ..domain.route_rules import crew_fault
from ..domain.state import OpenPatient, State, Unit
from .outlook import Outlook
from .world import LARGE_FLEET

TIMED, _FURTHER = 6, 40  # idle units for each patient
_FASTEST_M_A_MIN, _JOINING_MIN = 1400.0, 1.0  # a straight motorway, and getting on and off it
_KEPT, _SOON_FREE, _BUSY = 3, 3, 8
_LONG_DRIVE_MIN = 10.0  # beyond it, even a crew in the middle of a job may be sooner
_JOB_MIN = 120.0
_UNITS_A_PATIENT = 5  # with fewer, picking costs more than it saves
_CLEARLY_NEARER = 0.7

Points = NDArray[np.complex128]


def is_large(outlook: Outlook) -> bool:
    """A supplied matrix need have nothing to do with distance."""
    fleet = len(outlook.state.units)
    if fleet <= LARGE_FLEET or outlook.settings.travel.kind == "matrix":
        return False
    return fleet - len(outlook.world.rostered) > LARGE_FLEET or outlook.on_duty > LARGE_FLEET


def has_units_to_spare(outlook: Outlook) -> bool:
    state = outlook.state
    if state.objective != "response" or not is_large(outlook):
        return False
    return _UNITS_A_PATIENT * len(unreached(state)) <= len(outlook.idle())


def unreached(state: State) -> list[OpenPatient]:
    """Those whom no crew has set off for."""
    return [
        *state.waiting(),
        *(patient for unit in state.unsettled() for patient in planned_for(state, unit)),
    ]


def ill_served(outlook: Outlook, freed: Sequence[Unit] | None = None) -> Iterator[OpenPatient]:
    """Planned patients who wait behind other work, or on a unit that an idle one is clearly nearer than."""
    state, next_up = outlook.state, []
    for unit in state.unsettled():
        planned = planned_for(state, unit)
        ready = unit.uncommitted and not unit.lapse and not unit.assisting and outlook.counts_on(unit)
        yield from planned[ready:]
        if ready and planned:
            next_up.append(unit)
    yield from _beaten(outlook, next_up, freed)


def worth_a_look(outlook: Outlook, since: State | None) -> Iterator[OpenPatient]:
    """Those whom the router may now do better for than it could `since` an earlier state, if any."""
    state = outlook.state
    if since is None or (since.closures, "response") != (state.closures, state.objective):
        freed = None
        yield from unreached(state)
    else:
        freed = [u for u in outlook.idle() if not ((was := since.units.get(u.id)) and was.idle)]
        yield from (p for p in unreached(state) if p.id not in state.unit_of or _is_news(p, state, since))
        yield from ill_served(outlook, freed)
    going = [unit for unit in state.units.values() if unit.status == "en_route" and unit.attending]
    yield from _beaten(outlook, going, freed)


def narrowed(outlook: Outlook, patients: Iterable[OpenPatient], only_idle: bool = False) -> Outlook:
    """With the units that have these patients, and those near them. A small fleet's are never read."""
    if not is_large(outlook):
        return outlook
    state = outlook.state
    asking = {each.id: each for each in patients if each.id in state.unit_of or outlook.wants_crew(each)}
    if len(asking) * _UNITS_A_PATIENT > len(state.units):
        return outlook
    considered = {state.unit_of.get(name) for name in asking} | {each.pinned_unit for each in asking.values()}
    if asking:
        idle, at_work = _Crowd(outlook, outlook.idle()), cache(partial(_at_work, outlook))
        for patient in asking.values():
            if (place := patient.location) is None or patient.pinned_unit:
                continue
            quickest, minutes = _quickest(outlook, patient, place, idle, len(asking))
            considered.update(unit.id for unit in quickest)
            if not only_idle:
                near = minutes < _LONG_DRIVE_MIN
                able = at_work(near).able(patient, place, idle.between(quickest[0], place) if near else inf)
                considered.update(
                    u.id for u in islice(filter(outlook.counts_on, able), _SOON_FREE if near else _BUSY)
                )
    return outlook.considering(sorted(name for name in considered if name in state.units and name))


def nearest(outlook: Outlook, units: Sequence[Unit], places: Sequence[Location], count: int) -> list[int]:
    """The positions among `units` of so many round each place."""
    crowd = _Crowd(outlook, units)
    return sorted({n for place in places for n in crowd.apart(place).argsort(kind="stable")[:count].tolist()})


class _Crowd:
    """Units on a flat map. One that has said nothing since it set off may be anywhere on its way."""

    def __init__(self, outlook: Outlook, units: Sequence[Unit]) -> None:
        self.units, self._middle = units, next(iter(outlook.state.units.values())).location
        self._starts = self.points([unit.location for unit in units])
        unheard = [
            n
            for n, u in enumerate(units)
            if u.position_at <= u.since and u.heading and u.heading != u.location
        ]
        self._unheard = np.array(unheard, np.intp)
        self._ways = (
            self.points([units[n].heading or self._middle for n in unheard]) - self._starts[self._unheard]
        )

    def points(self, places: Sequence[Location]) -> Points:
        return np.array(flat(places, self._middle), np.complex128)

    def apart(self, place: Location) -> NDArray[np.float64]:
        offsets = flat([place], self._middle)[0] - self._starts
        if len(self._unheard):
            offsets[self._unheard] -= self._ways * (offsets[self._unheard] / self._ways).real.clip(0, 1)
        return np.abs(offsets)

    def able(self, patient: OpenPatient, place: Location, within: float = inf) -> Iterator[Unit]:
        """Nearest first."""
        apart = self.apart(place)
        order = apart.argsort(kind="stable")[: np.count_nonzero(apart <= within)].tolist()
        return (self.units[n] for n in order if crew_fault(self.units[n], patient) is None)

    def between(self, unit: Unit, place: Location) -> float:
        here, there = flat([unit.location, place], self._middle)
        return abs(here - there)


def _quickest(
    outlook: Outlook, patient: OpenPatient, place: Location, idle: _Crowd, rivals: int
) -> tuple[list[Unit], float]:
    """A few idle units in order, and the first one's drive."""
    travel, able = outlook.travel_to(patient), idle.able(patient, place)

    def timed(units: list[Unit]) -> NDArray[np.float64]:
        return travel.matrix([outlook.position(unit) for unit in units], [place])[:, 0]

    if not (units := list(islice(able, TIMED + rivals - 1))):
        return [], inf
    drives = timed(units)
    # A river can hide the quickest: go on to all that a straight motorway could bring sooner.
    reach_m = _FASTEST_M_A_MIN * (travel.pace.reach(float(drives.min())) - _JOINING_MIN)
    further = takewhile(lambda unit: outlook.state.metres(unit.location, place) < reach_m, able)
    if more := list(islice(further, _FURTHER)):
        units, drives = units + more, np.append(drives, timed(more))
    order = [units[number] for number in drives.argsort(kind="stable").tolist()]
    # One that is resting, or near the end of its shift, may be passed over.
    sure = [
        n
        for n, unit in enumerate(order)
        if not outlook.break_left_min(unit) and outlook.duty_left_min(unit) > _JOB_MIN
    ]
    return order[: sure[_KEPT + rivals]] if len(sure) > _KEPT + rivals else order, float(drives.min())


def _at_work(outlook: Outlook, soon_free: bool) -> _Crowd:
    later = ("on_scene", "transporting") if soon_free else ()
    units = outlook.state.units.values()
    return _Crowd(
        outlook, [u for u in units if u.status not in later and (u.status != "available" or u.route)]
    )


def planned_for(state: State, unit: Unit) -> list[OpenPatient]:
    visits = (stop.patient for stop in unit.route if not (stop.hospital or stop.assists))
    return [state.patients[name] for name in visits if name != unit.attending]


def _is_news(patient: OpenPatient, state: State, since: State) -> bool:
    name = patient.id
    return since.patients.get(name) is not patient or since.unit_of.get(name) != state.unit_of.get(name)


def _beaten(outlook: Outlook, holders: list[Unit], freed: Sequence[Unit] | None) -> Iterator[OpenPatient]:
    """The next patients of these units, where one of the `freed`, or else any idle, is clearly nearer."""
    if holders and (rivals := outlook.idle() if freed is None else freed):
        crowd = _Crowd(outlook, rivals)
        scenes = crowd.points([outlook.place(unit.route[0]) for unit in holders])
        own = np.abs(crowd.points([unit.location for unit in holders]) - scenes)
        best = np.abs(scenes[:, None] - crowd.points([unit.location for unit in rivals])).min(axis=1)
        for number in np.flatnonzero(best < _CLEARLY_NEARER * own).tolist():
            yield outlook.state.patients[holders[number].route[0].patient]
