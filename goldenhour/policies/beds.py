"""Finding a bed for a patient who has a crew but no hospital."""

from math import inf

from ..domain.apply.edit import Edit
from ..domain.plan import Stop
from ..domain.record import PRIORITIES
from ..domain.route_rules import committed_stops, delivering, hospital_fault
from ..domain.state import OpenPatient, State
from .outlook import Outlook


def suitable_hospitals(state: State, patient: OpenPatient) -> list[str]:
    return [name for name in state.hospitals if hospital_fault(state, name, patient) is None]


def _need(state: State, patient: OpenPatient) -> float:
    """Lower is greater. A patient with a crew comes first, and a fixed hospital is half a priority."""
    if state.stage(patient.id) != "planned":
        return -1.0
    return PRIORITIES.index(patient.priority) - (patient.hospital is not None) / 2


class Beds:
    """Hands out a draft's beds, taking them where it must from less urgent patients who are only planned."""

    def __init__(self, outlook: Outlook, edit: Edit) -> None:
        self.outlook, self.edit, self.state = outlook, edit, edit.state
        self._hopeless: set[tuple[object, ...]] = set()  # thousands may wait for the same bed
        self._taken = False

    def find_missing(self) -> None:
        state = self.state
        self._taken = True
        while self._taken:  # whoever lost a bed may find another
            self._taken = False
            for unit in state.unsettled():
                for rider in unit.on_board:
                    self._deliver(unit.id, state.patients[rider])
            bedless = [
                (
                    _need(state, patient),
                    PRIORITIES.index(patient.priority),
                    not patient.specialities,
                    place,
                    unit.id,
                    stop,
                )
                for unit in state.unsettled()
                if unit.seats
                for place, stop in enumerate(unit.route)
                if stop.action == "treat"
                and not stop.assists
                and (patient := state.patients[stop.patient]).may_ride
            ]
            for *_, name, stop in sorted(bedless, key=lambda each: each[:-1]):
                self._carry(name, stop)

    def _make_room(self, patient: OpenPatient, hospitals: list[str]) -> str | None:
        """Free one bed in one of these hospitals for the patient, and say where."""
        state, need = self.state, _need(self.state, patient)
        own_count = [name for name in hospitals if state.beds(name, patient.priority) < inf]
        full = {
            n
            for n in own_count
            if len(state.bookings(n, patient.priority)) >= state.beds(n, patient.priority)
        }
        claims = [
            (PRIORITIES.index(other.priority), position, unit.id, other.id, stop.hospital)
            for unit in state.units.values()
            for position, stop in enumerate(unit.route)
            if stop.hospital in hospitals
            and _need(state, other := state.patients[stop.patient]) > need
            and (stop.hospital not in full or other.priority == patient.priority)
        ]
        if not claims:
            return None
        *_, unit, loser, hospital = max(claims)
        self.edit.unbook(unit, {loser})
        self.edit.repair(unit)
        self._taken = True
        self._hopeless.clear()
        return hospital

    def _soonest_first(self, unit: str, patient: OpenPatient, names: list[str]) -> list[str]:
        state, outlook = self.state, self.outlook
        here = (
            outlook.position(state.units[unit]) if state.stage(patient.id) == "on_board" else patient.location
        )
        if not names or here is None:
            return []
        drives = outlook.travel.driving("carrying").matrix(
            [here], [state.hospitals[n].location for n in names]
        )
        ways = sorted(
            (drive + outlook.queue_min(n), n) for drive, n in zip(drives[0].tolist(), names, strict=True)
        )
        return [name for minutes, name in ways if minutes < inf]

    def _bed(self, unit: str, patient: OpenPatient) -> str | None:
        state, priority = self.state, patient.priority
        needs = patient.hospital, patient.specialities, priority, _need(state, patient)
        if needs in self._hopeless:
            return None
        names = [n for n in suitable_hospitals(state, patient) if state.beds(n) and state.beds(n, priority)]
        within_reach = self._soonest_first(unit, patient, names)
        found = next((name for name in within_reach if state.free_beds(name, priority)), None)
        found = found or self._make_room(patient, within_reach)
        if found is None and len(within_reach) == len(names):
            self._hopeless.add(needs)
        return found

    def _last_resort(self, unit: str, patient: OpenPatient) -> str | None:
        """With no bed anywhere: one that is accepting, else one with the speciality, else any."""
        hospitals = self.state.hospitals
        allowed = [name for name in hospitals if patient.hospital in (None, name)]
        special = [name for name in allowed if set(patient.specialities) <= set(hospitals[name].specialities)]
        accepting = [name for name in allowed if not hospitals[name].diverted]
        for names in (suitable_hospitals(self.state, patient), accepting, special, allowed):
            if within_reach := self._soonest_first(unit, patient, names):
                return within_reach[0]
        return None

    def _deliver(self, name: str, rider: OpenPatient) -> None:
        state = self.state
        old = next((stop for stop in state.units[name].route if stop.patient == rider.id), None)
        if old is not None and (not old.no_bed or delivering(state, state.units[name], old)):
            return
        bed = self._bed(name, rider)
        if hospital := bed or (None if old else self._last_resort(name, rider)):
            unit = state.units[name]
            kept = committed_stops(state, unit)
            rest = [stop for stop in unit.route[kept:] if stop != old]
            self.edit.set_route(
                name, [*unit.route[:kept], Stop("dropoff", rider.id, hospital, no_bed=not bed), *rest]
            )

    def _carry(self, name: str, visit: Stop) -> None:
        state = self.state
        patient, unit = state.patients[visit.patient], state.units[name]
        if unit.on_board and unit.route[0] == visit:
            alone = patient.ride_alone or any(state.patients[rider].ride_alone for rider in unit.on_board)
            if alone or len(unit.on_board) >= unit.seats:
                return
        if state.unit_of.get(patient.id) == name and (hospital := self._bed(name, patient)):
            route = state.units[name].route
            if visit in route:
                at = route.index(visit)
                trip = Stop("pickup", patient.id), Stop("dropoff", patient.id, hospital)
                self.edit.set_route(name, [*route[:at], *trip, *route[at + 1 :]])
