"""The parts of region.json that steer the live policies. docs/policy.md explains each."""

from typing import Annotated, Literal

import msgspec

from .record import Amount, Count, Positive, Record, Share

LiveMethod = Literal[
    "lns", "sa", "lns-vnd", "allocate-schedule", "greedy", "genetic", "ant-colony", "cluster"
]
LiveModel = Literal["dsm", "mclp", "mexclp", "artm", "ertm", "learned", "off"]


class DispatchSettings(Record, frozen=True):
    grace_s: Amount = 0.5
    redirect: bool = True
    redirects_per_call: Count = 2
    redirect_gain_min: Amount = 0.5
    change_min: Amount = 1.0
    late_min: Amount = 40.0
    acknowledge_min: Positive | None = 3.0
    silent_min: Positive | None = 5.0
    beds_old_min: Positive | None = 360.0
    break_min: Positive = 30.0
    overrun_min: Amount = 20.0
    method: LiveMethod = "lns"
    booking_lead_min: Amount = 15.0
    booked_within_min: Positive = 15.0


class CoverageSettings(Record, frozen=True):
    """`busy_fraction` is for placing a whole fleet. Live, busy units are known, and `taken_share` applies."""

    model: LiveModel = "ertm"
    r1_min: Positive | None = None
    r2_min: Positive | None = None
    alpha: Share = 0.9
    busy_fraction: Share = 0.5
    moves_per_hour: Count = 2
    taken_share: Annotated[float, msgspec.Meta(ge=0.01, le=0.99)] = 0.25
    drive_cost: Amount = 0.11
    move_cost: Amount = 0.5
    late_cost: Amount = 2.0
    look_ahead_min: Amount = 18.0
    even_share: Share = 0.2
    by_hour: bool = True
    floor_cost: Amount = 0.7
    reserve_calls: Amount = 1.0
