"""Travel whose times are costly to find, so each is found once and kept in a table of bounded size."""

from abc import abstractmethod
from collections.abc import Sequence
from math import isnan
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ..domain.places import Location
from .base import Minutes, Travel

Slots = NDArray[np.intp]

PLACES_KEPT = 2048
_SLOTS_AT_ONCE = 64


class Table:
    """Minutes between the places used most recently, NaN where unknown. Threads may share it."""

    def __init__(self, capacity: int = PLACES_KEPT) -> None:
        self.capacity = capacity
        self._lock = Lock()
        self._slots: dict[Location, int] = {}
        self._free: list[int] = []  # wiped already, since wiping a column at a time is slow
        self._minutes = np.empty((capacity, capacity))  # takes memory only as it is written
        self._size = 0  # no slot from here on has been used
        self._room = capacity // 2  # moving units would fill any size, so only a large matrix gets it all
        self._last_used = np.zeros(capacity, np.int64)
        self._clock = 0

    def one(self, origin: Location, destination: Location) -> float:
        with self._lock:
            row, column = self._slots.get(origin), self._slots.get(destination)
            if row is None or column is None:
                return np.nan
            self._last_used[row] = self._last_used[column] = self._clock
            return self._minutes.item(row, column)

    def read(self, origins: Sequence[Location], destinations: Sequence[Location], *, paired: bool) -> Minutes:
        with self._lock:
            slots = self._seat(origins, destinations)
            if slots is None:
                return np.full(len(origins) if paired else (len(origins), len(destinations)), np.nan)
            rows, columns = slots
            return self._minutes[rows if paired else rows[:, None], columns]

    def write(self, origins: Sequence[Location], destinations: Sequence[Location], minutes: Minutes) -> None:
        with self._lock:
            if slots := self._seat(origins, destinations):
                self._minutes[slots[0][:, None], slots[1]] = minutes

    def _seat(self, origins: Sequence[Location], ends: Sequence[Location]) -> tuple[Slots, Slots] | None:
        """The rows and columns of these places, or None if there are too many to keep."""
        places = [*origins, *ends]
        found = [self._slots.get(place, -1) for place in places]
        self._clock += 1
        if -1 in found:
            known = list(set(found) - {-1})
            new = dict.fromkeys(place for place, slot in zip(places, found, strict=True) if slot < 0)
            if len(known) + len(new) > self.capacity:
                return None
            if 2 * (len(known) + len(new)) > self._room:
                self._room = self.capacity
            if len(new) > len(self._free):
                self._last_used[known] = self._clock
                self._make_room(len(new) - len(self._free))
            self._slots.update((place, self._free.pop()) for place in new)
            found = [self._slots[place] for place in places]
        slots = np.array(found, np.intp)
        self._last_used[slots] = self._clock
        return slots[: len(origins)], slots[len(origins) :]

    def _make_room(self, count: int) -> None:
        """From slots never used, then from those idle longest: many at a time, so that sorting is rare."""
        old, self._size = self._size, min(self._size + max(count, _SLOTS_AT_ONCE), self._room)
        freed = list(range(old, self._size))
        if len(freed) < count:
            last_used = self._last_used.tolist()
            idle = [place for place, slot in self._slots.items() if last_used[slot] < self._clock]
            idle.sort(key=lambda place: last_used[self._slots[place]])
            freed += [self._slots.pop(place) for place in idle[: max(count - len(freed), self._room // 4)]]
        freed.sort()
        self._minutes[freed, : self._size] = self._minutes[: self._size, freed] = np.nan
        self._free += freed[::-1]


class Remembered(Travel):
    """Asks `_find` only for the rows and columns that it has not seen."""

    _legs_at_once = 8

    def __init__(self) -> None:
        self._table = Table()

    @abstractmethod
    def _find(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        """A matrix. NaN in it means "not known now", and is asked for again next time."""

    def matrix(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        minutes = self._table.read(origins, destinations, paired=False)
        unknown = np.isnan(minutes)
        if not unknown.any():
            return minutes
        if unknown.all():
            self._table.write(origins, destinations, minutes := self._find(origins, destinations))
            return minutes
        # New rows first, then what is left in old rows: one block around both would be the whole matrix.
        new_row = unknown.sum(axis=1) * 2 > len(destinations)
        for rows in np.flatnonzero(new_row), np.flatnonzero(unknown.any(axis=1) & ~new_row):
            if len(rows):
                columns = np.flatnonzero(unknown[rows].any(axis=0))
                minutes[rows[:, None], columns] = self._learn(origins, rows, destinations, columns)
        return minutes

    def legs(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        minutes = self._table.read(origins, destinations, paired=True)
        unknown = np.flatnonzero(np.isnan(minutes))
        for first in range(0, len(unknown), self._legs_at_once):
            some = unknown[first : first + self._legs_at_once]
            minutes[some] = self._learn(origins, some, destinations, some).diagonal()
        return minutes

    def minutes(self, origin: Location, destination: Location) -> float:
        known = self._table.one(origin, destination)
        return self.matrix([origin], [destination]).item() if isnan(known) else known

    def _learn(
        self, origins: Sequence[Location], rows: Slots, destinations: Sequence[Location], columns: Slots
    ) -> Minutes:
        starts = [origins[row] for row in rows.tolist()]
        ends = [destinations[column] for column in columns.tolist()]
        minutes = self._find(starts, ends)
        self._table.write(starts, ends, minutes)
        return minutes
