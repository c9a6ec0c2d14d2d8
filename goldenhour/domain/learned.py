"""learned.json: what a state of the fleet is worth, in minutes saved on a call. See docs/learning.md."""

from typing import Annotated, Literal

import msgspec

from .places import Location
from .record import Amount, Count, Id, Record

_Units = Annotated[tuple[Amount, ...], msgspec.Meta(min_length=1, max_length=20)]


class Ring(Record, frozen=True):
    """To have a first, a second... free unit within this drive of every caller."""

    within_min: Amount
    worth: _Units


class LearnedSite(Record, frozen=True):
    """What a unit there is worth besides its rings."""

    id: Id
    location: Location
    worth: Amount


class LearnedTable(Record, frozen=True):
    """It holds for these sites, and for the targets in `reach_min`. `days` is how many were simulated."""

    version: Literal[1]
    seed: Count
    days: Count
    reach_min: dict[Id, Amount]
    rings: Annotated[tuple[Ring, ...], msgspec.Meta(min_length=1, max_length=100)]
    sites: tuple[LearnedSite, ...]
