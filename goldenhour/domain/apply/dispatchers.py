"""Dispatchers deciding who goes to a patient."""

from msgspec.structs import replace

from ..events import Confirmation, Pin, Relocation, UnitReport
from ..record import MOST_CREWS, PRIORITIES
from ..route_rules import crew_fault, delivering, hospital_fault
from ..state import OpenPatient, State, Unit
from .crews import unit_reported
from .edit import Edit, Refused, known
from .skills import review_skills
from .teams import rejoin, settle_charge, stand_down, take_back
from .whereabouts import is_elsewhere, wait_again


def patient_pinned(edit: Edit, pin: Pin) -> None:
    state = edit.state
    patient = known(state.patients, pin.patient, "open patient")
    if edit.at < patient.told_at.get("pinned_unit", 0.0):
        raise Refused(f"late: the pins of {patient.id} have changed since")
    unpinned = replace(patient, pinned_unit=None, hospital=None)
    if pin.unit is not None:
        _check_unit(state, pin.unit, unpinned)
    if pin.hospital not in (None, patient.hospital):
        _check_hospital(state, pin.hospital or "", unpinned)
    _pin(edit, patient.id, pin.unit, pin.hospital)


def _pin(edit: Edit, name: str, unit: str | None, hospital: str | None) -> None:
    state = edit.state
    edit.change_patient(name, pinned_unit=unit, hospital=hospital)
    if unit is not None:
        take_back(edit, unit, name)
        edit.change_unit(unit, signed_on_at=edit.at)  # the dispatcher knows better than the roster
        if state.units[unit].assisting == name and state.units[unit].attending != name:
            edit.release(unit, name)
    review_skills(edit, [name])
    kind = "pinned" if unit or hospital else "unpinned"
    edit.note(kind, patient=name, unit=unit, hospital=hospital)
    if holder := state.unit_of.get(name):
        if unit not in (None, holder):
            edit.take_off(name)
        edit.repair(holder)
    settle_charge(edit, name)


def dispatch_confirmed(edit: Edit, confirmation: Confirmation) -> None:
    """The dispatcher has sent the crew: it is on its way, and no planner may turn it round."""
    state = edit.state
    unit = known(state.units, confirmation.unit, "unit")
    patient = known(state.patients, confirmation.patient, "open patient")
    if unit.assisting == patient.id or (not unit.seats and patient.may_ride):
        backup_sent(edit, confirmation)
        return
    if state.with_crew(patient.id):
        raise Refused(f"with a crew: {patient.id} is already with {state.unit_of[patient.id]}")
    _check_can_set_off(edit, unit, patient, seats=max(unit.seats, 1))
    patient_pinned(edit, Pin(patient.id, unit.id, patient.hospital))
    unit_reported(edit, UnitReport(unit.id, "en_route", patient=patient.id))


def backup_sent(edit: Edit, sent: Confirmation) -> None:
    """One more crew is on its way. The one in charge still goes."""
    state = edit.state
    unit = known(state.units, sent.unit, "unit")
    patient = known(state.patients, sent.patient, "open patient")
    if patient.id in (unit.attending, *unit.on_board):
        edit.warn(f"unchanged: {unit.id} has already gone to {patient.id}")
        return
    if state.unit_of.get(patient.id) == unit.id:
        raise Refused(f"twice: {unit.id} has charge of {patient.id}; confirm it, or send another")
    if unit.status == "out_of_service" or unit.leaving:
        raise Refused(f"service: {unit.id} is out of service")
    _check_can_set_off(edit, unit, patient, seats=1)
    going = sum(crew.attending == patient.id and crew.seats > 0 for crew in state.crews(patient.id)[1:])
    if unit.seats and unit.assisting != patient.id:
        edit.change_patient(patient.id, units=min(max(patient.units, going + 2), MOST_CREWS))
    edit.note("backup_sent", patient=patient.id, unit=unit.id)
    unit_reported(edit, UnitReport(unit.id, "en_route", patient=patient.id))


def crew_stood_down(edit: Edit, order: Confirmation) -> None:
    """It closes nobody. A patient who is left with no crew is planned again, for another if there is one."""
    state = edit.state
    unit = known(state.units, order.unit, "unit")
    patient = known(state.patients, order.patient, "open patient")
    crews = state.crews(patient.id)
    if unit not in crews:
        raise Refused(f"unknown: {unit.id} is not a crew of {patient.id}")
    if patient.id in unit.on_board:
        raise Refused(f"on board: {patient.id} is in {unit.id}; move the patient instead")
    if edit.at < unit.since:
        raise Refused(f"late: {unit.id} has reported since")
    stand_down(edit, unit.id, patient.id)
    edit.change_patient(patient.id, units=max(min(patient.units, len(crews) - 1), 1))
    if patient.pinned_unit == unit.id:
        edit.change_patient(patient.id, pinned_unit=None)
    edit.note("stood_down", patient=patient.id, unit=unit.id)
    if unit.attending == patient.id:
        edit.change_unit(unit.id, heading=None)
        if not unit.on_board and edit.at >= unit.status_at:
            unit_reported(edit, UnitReport(unit.id, "available"))
    settle_charge(edit, patient.id)


def patient_moved(edit: Edit, move: Relocation) -> None:
    state = edit.state
    patient = known(state.patients, move.patient, "open patient")
    if edit.at < patient.told_at.get("location", 0.0):
        raise Refused(f"late: there is newer news of where {patient.id} is")
    if move.unit is not None:
        _check_crew(known(state.units, move.unit, "unit"), replace(patient, pinned_unit=None))
    holder = state.units.get(state.unit_of.get(patient.id, ""))
    handed_on = holder is not None and move.unit not in (None, holder.id)
    carried = state.stage(patient.id) == "on_board"
    location = move.location or (holder.location if holder and carried and handed_on else patient.location)
    edit.change_patient(patient.id, location=location, address=move.address or patient.address)
    for flag in ("address_changed", "moved_on_board"):
        edit.doubt(patient.id, flag, raised=False)
    if move.address or (move.location and is_elsewhere(state, patient, move.location)):
        edit.doubt(patient.id, "address_outdated", raised=bool(patient.address and not move.address))
    edit.note(
        "updated",
        patient=patient.id,
        detail="location" if move.location else "address" if move.address else "unit",
    )
    elsewhere = move.location is not None and (carried or is_elsewhere(state, patient, move.location))
    if holder and state.with_crew(patient.id) and (handed_on or (carried and elsewhere)):
        stand_down(edit, holder.id, patient.id)
        edit.change_patient(patient.id, left_on_scene=not elsewhere)
    if elsewhere:
        wait_again(edit, patient.id)
    if state.stage(patient.id) == "planned":
        edit.take_off(patient.id)
    if patient.location is None:
        rejoin(edit, patient.id)
    if move.unit is not None:
        _pin(edit, patient.id, move.unit, patient.hospital)


def _check_can_set_off(edit: Edit, unit: Unit, patient: OpenPatient, seats: int) -> None:
    if patient.location is None:
        raise Refused(f"location: {patient.id} has no location yet")
    if (unit.status == "on_scene" and (unit.patient or edit.format_1)) or len(unit.on_board) >= seats:
        raise Refused(f"busy: {unit.id} is with another patient; pin it instead, to send it next")
    if edit.at < unit.status_at:
        raise Refused(f"late: {unit.id} has reported since")


def _check_unit(state: State, name: str, patient: OpenPatient) -> None:
    unit = known(state.units, name, "unit")
    if state.with_crew(patient.id) and state.unit_of[patient.id] != name:
        raise Refused(f"with a crew: {patient.id} is already with {state.unit_of[patient.id]}")
    _check_crew(unit, patient)


def _check_crew(unit: Unit, patient: OpenPatient) -> None:
    if fault := crew_fault(unit, patient):
        raise Refused(fault)


def _check_hospital(state: State, name: str, patient: OpenPatient) -> None:
    """A pin may take a bed that is only planned, for someone no more urgent."""
    if fault := hospital_fault(state, name, patient):
        raise Refused(fault)
    beds = state.beds(name)
    rank = PRIORITIES.index(patient.priority)
    held = {other.id for other in state.patients.values() if other.hospital == name}
    for unit in state.units.values():
        for stop in unit.route:
            if stop.hospital == name and (
                delivering(state, unit, stop)
                or state.stage(stop.patient) != "planned"
                or PRIORITIES.index(state.patients[stop.patient].priority) < rank
            ):
                held.add(stop.patient)
    if len(held - {patient.id}) >= beds or not state.beds(name, patient.priority):
        raise Refused(f"beds: {name} has no free bed")
