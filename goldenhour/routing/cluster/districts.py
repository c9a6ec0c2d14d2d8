"""Halving a problem by place until the parts are small. Each has its own patients, units and beds."""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from ...domain.scenario import Finish
from ...travel import Minutes
from ..greedy import most_pressing_first
from ..on_board import deliver_on_board
from ..problem import NOBODY, UNLIMITED, Ints, Problem

_MOST_PATIENTS = 250
_FEWEST_UNITS = 6
_FAR = 1e9


class District(Problem):
    """Some `patients` and `units` of a whole, with all its hospitals. The tables are cut from the whole's."""

    def __init__(self, whole: Problem, patients: Ints, units: Ints, beds: Ints, finishes: Ints) -> None:
        scenario = whole.scenario
        part = replace(
            scenario,
            patients=tuple(scenario.patients[patient] for patient in patients.tolist()),
            ambulances=tuple(scenario.ambulances[unit] for unit in units.tolist()),
            finish=scenario.finish if scenario.finish.kind == "anywhere" else Finish("home"),
        )
        super().__init__(part, whole.travel)
        self.patients, self.units, self.beds = patients, units, beds
        self.reach_by, self.deliver_by = whole.reach_by[patients], whole.deliver_by[patients]
        self.shift_end = whole.shift_end[units]
        self.can_treat = whole.can_treat[np.ix_(patients, units)]
        wards = np.arange(whole.first_hospital, whole.first_unit)
        places = np.concatenate([patients, wards, whole.first_unit + units])
        self.to_patient = whole.to_patient[np.ix_(whole.row_of[places[self._leads_to_patients]], patients)]
        self.to_door = whole.to_door[places]
        if scenario.finish.kind != "anywhere":  # each unit's finish stands as its home
            self.to_finish = whole.to_finish[np.ix_(places, np.append(finishes[units], -1))]


def districts_of(problem: Problem) -> list[District]:
    """There are none if the problem is too small to split."""
    parts = list(_halves(problem, np.arange(problem.patient_count), np.arange(problem.unit_count)))
    if len(parts) == 1:
        return []
    of_patient, of_unit = np.zeros(problem.patient_count, np.int64), np.zeros(problem.unit_count, np.int64)
    for number, (patients, units) in enumerate(parts):
        of_patient[patients], of_unit[units] = number, number
    # Whoever has no crew in their own district joins that of the nearest crew that may serve them.
    usable = problem.can_serve
    for patient in np.flatnonzero(~(usable & (of_patient[:, None] == of_unit)).any(axis=1)).tolist():
        drives = problem.to_patient[problem.row_of[problem.first_unit :], patient]
        of_patient[patient] = of_unit[np.where(usable[patient], np.minimum(drives, _FAR), np.inf).argmin()]
    riders = problem.carrier != NOBODY
    of_patient[riders] = of_unit[problem.carrier[riders]]
    beds = _shared_beds(problem, of_patient, len(parts))
    finishes = deliver_on_board(problem)[1]
    return [
        District(problem, patients, units, beds[number], finishes)
        for number, (_, units) in enumerate(parts)
        if len(patients := np.flatnonzero(of_patient == number))
    ]


def _halves(problem: Problem, patients: Ints, units: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Half of the units, and as large a share of the work, go with each of two patients far apart."""
    if len(patients) <= _MOST_PATIENTS or len(units) < 2 * _FEWEST_UNITS:
        yield patients, units
        return
    count = len(patients)
    places = [problem.places[place] for place in (*patients.tolist(), *(problem.first_unit + units).tolist())]
    drives = [np.arange(count, 0.0, -1)]
    for _ in range(3):
        farthest = np.where(drives[-1][:count] < _FAR, drives[-1][:count], -1.0).argmax()
        drives.append(np.minimum(problem.travel.matrix([places[farthest]], places)[0], _FAR))
    side = drives[-1] - drives[-2]
    patients, units = (
        patients[side[:count].argsort(kind="stable")],
        units[side[count:].argsort(kind="stable")],
    )
    work, half = np.cumsum(_work(problem, patients)), len(units) // 2
    cut = int(np.searchsorted(work, work[-1] * half / len(units), "right"))
    yield from _halves(problem, patients[:cut], units[:half])
    yield from _halves(problem, patients[cut:], units[half:])


def _work(problem: Problem, patients: Ints) -> Minutes:
    """Roughly the minutes that each takes; all count alike where it is the driving that matters."""
    if problem.objective.kind == "travel":
        return np.ones(len(patients))
    rides = problem.to_hospital[patients].min(axis=1, where=problem.can_admit[patients], initial=_FAR)
    return 1 + problem.scene[patients] + np.where(problem.transport[patients] & (rides < _FAR), 2 * rides, 0)


def _shared_beds(problem: Problem, of_patient: Ints, districts: int) -> Ints:
    """[district, hospital]: the nearest free bed for each patient in turn, and an even share of the rest."""
    beds, free = np.zeros((districts, problem.hospital_count), np.int64), problem.beds.copy()
    if (free < UNLIMITED).any():
        order = np.append(np.flatnonzero(problem.carrier != NOBODY), most_pressing_first(problem))
        rides = np.where(problem.can_admit, problem.to_hospital[: problem.patient_count], np.inf)
        rides[:, free == 0] = np.inf
        for patient in order[problem.transport[order]].tolist():
            if rides[patient, hospital := rides[patient].argmin()] < np.inf:
                beds[of_patient[patient], hospital] += 1
                free[hospital] -= 1
                if not free[hospital]:
                    rides[:, hospital] = np.inf
    shared: Ints = beds + free // districts
    return shared
