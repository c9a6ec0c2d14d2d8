"""Crews waiting at hospitals, and how long that says the next will wait."""

from collections import defaultdict
from typing import NamedTuple

from ..domain.state import State
from .world import LARGE_FLEET

_USUAL_SPREAD = 1.5  # a handover may take this many times the usual without there being a queue
_SHORTEST_USUAL_MIN = 15.0
_OVERRUN_SHARE = 0.5
_BAYS, _HANDOVERS_A_CREW = 3, 0.2  # each crew beyond so many adds this share of a handover
_BAYS_A_UNIT = 0.5  # the hospitals of a large service are built for it
_LONGEST_MIN = 60.0
_FORGOTTEN_MIN = 480.0  # such a crew has not cleared, but is surely not still waiting


class Queue(NamedTuple):
    crews: int = 0
    minutes: float = 0.0


def queues_at(state: State, now: float) -> dict[str, Queue]:
    waits, minutes_a_second = defaultdict(list), state.minutes(0.0, 1.0)
    for unit in [unit for unit in state.units.values() if unit.status == "at_hospital"]:
        waited = (now - unit.since) * minutes_a_second
        if waited < _FORGOTTEN_MIN and unit.hospital in state.hospitals:
            waits[unit.hospital or ""].append(waited)
    # In a backlog every hospital is busy, and most patients arrive hours after the crews now there have left.
    queues, backlog = {}, state.in_backlog
    bays = max(
        _BAYS,
        _BAYS_A_UNIT * len(state.units) // max(len(state.hospitals), 1)
        if len(state.units) > LARGE_FLEET
        else 0,
    )
    for name, minutes in waits.items():
        usual = max(state.hospitals[name].handover_min, _SHORTEST_USUAL_MIN)
        long = _USUAL_SPREAD * usual
        overrun = sum([waited - long for waited in minutes if waited > long]) / len(minutes)
        crowd = max(len(minutes) + 1 - bays, 0) * _HANDOVERS_A_CREW * state.hospitals[name].handover_min
        wait = _OVERRUN_SHARE * overrun + (0.0 if backlog else crowd)
        queues[name] = Queue(len(minutes), 0.0 if backlog and wait < usual / 2 else min(wait, _LONGEST_MIN))
    return queues
