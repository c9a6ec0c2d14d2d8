"""What a change of plan costs the people who must read it and act on it.

Prices are in the units of the objective's cost. The search, the re-matching and the final test all use these.
"""

from ..domain.state import OpenPatient, State, Unit
from ..routing.surcharges import Surcharges
from .outlook import Outlook

SMALLEST_GAIN = 1.0
_NEXT_JOB = 3.0  # under `response`, for a crew that has been told its next job and has not yet set off
_QUEUED_CHANGES = 6.0  # a patient further down a queue gains less from a change than its estimate says
_BACKLOG_CHANGES = 15.0  # each new call would make some other order look better
_STOOD_DOWN_MIN = 60.0
# What the other objectives count for a minute of one patient's wait.
_MINUTE = {"makespan": 0.1, "survivors": 1.0, "travel": 1.0}


def _minute(outlook: Outlook, patient: OpenPatient) -> float:
    return _MINUTE.get(outlook.state.objective) or outlook.weight(patient)


def change_min(outlook: Outlook, patient: OpenPatient) -> float:
    """How much sooner another unit must come. It doubles with each change that the patient has had."""
    state = outlook.state
    unit = state.units[state.unit_of[patient.id]]
    first = unit.route[0].patient == patient.id and unit.status in ("available", "en_route")
    times: float = 2 ** len(patient.former_units)
    if state.in_backlog and patient.priority != "emergency":
        return outlook.settings.dispatch.change_min * _BACKLOG_CHANGES * times
    return outlook.settings.dispatch.change_min * (times - 1 if first else _QUEUED_CHANGES * times)


def leaving_price(outlook: Outlook, patient: OpenPatient) -> float:
    """For giving a planned patient any other unit."""
    return _minute(outlook, patient) * change_min(outlook, patient)


def matching_price(outlook: Outlook, patient: OpenPatient, unit: str) -> float:
    """For going back to a unit, or to one that a dispatcher stood down."""
    if unit in patient.stood_down and unit != patient.pinned_unit:
        return _minute(outlook, patient) * _STOOD_DOWN_MIN
    if unit in patient.former_units and unit != outlook.state.unit_of.get(patient.id):
        return _minute(outlook, patient) * outlook.settings.dispatch.change_min * len(patient.former_units)
    return 0.0


def next_job_price(outlook: Outlook, unit: Unit) -> float:
    """For changing the call that this crew is going to."""
    if not unit.route or unit.on_board or unit.status not in ("available", "en_route"):
        return 0.0
    settings = outlook.settings
    turned = settings.dispatch.redirect_gain_min * settings.objective.emergency_weight
    return turned if unit.status == "en_route" else _NEXT_JOB


def overtime_price(outlook: Outlook) -> float:
    """For a job that is no emergency and ends after the crew's shift."""
    settings = outlook.settings
    minute = _MINUTE.get(outlook.state.objective) or settings.objective.urgent_weight
    return minute * settings.dispatch.overrun_min


def surcharges_for(outlook: Outlook, patients: list[OpenPatient], kept: dict[str, int]) -> Surcharges:
    """For planning these patients on these units, of which so many stops stay as they are."""
    state = outlook.state
    units = [state.units[name] for name in kept]
    ends = {unit.id: left for unit in units if (left := outlook.duty_left_min(unit)) < float("inf")}
    return Surcharges(
        leaving={
            each.id: (state.unit_of[each.id], leaving_price(outlook, each))
            for each in patients
            if state.unit_of.get(each.id) in kept
        },
        matching={
            (each.id, name): price
            for each in patients
            for name in (*each.former_units, *each.stood_down)
            if name in kept and (price := matching_price(outlook, each, name))
        },
        next_job={
            unit.id: (unit.route[0].patient, price)
            for unit in units
            if not kept[unit.id] and (price := next_job_price(outlook, unit))
        },
        overtime={name: (left, overtime_price(outlook)) for name, left in ends.items()},
    )


def price_of(outlook: Outlook, draft: State) -> float:
    """Of all that differs between the outlook's plan and a draft of it."""
    state, price = outlook.state, SMALLEST_GAIN
    for unit in state.changed_in(draft):
        route = draft.units[unit.id].route
        if route is unit.route:
            continue
        if unit.route and (not route or route[0].patient != unit.route[0].patient):
            price += next_job_price(outlook, unit)
        for name in dict.fromkeys(stop.patient for stop in unit.route):
            if (taker := draft.unit_of.get(name, unit.id)) != unit.id:
                patient = state.patients[name]
                price += leaving_price(outlook, patient) + matching_price(outlook, patient, taker)
                price -= matching_price(outlook, patient, unit.id)
    return price
