"""The one interface to driving times."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ..domain.places import Closure, Location
from .pace import Manner, Pace

Minutes = NDArray[np.float64]

_CLOSURE_SETS_KEPT = 4
_CLOSURES_IGNORED = "Closures are not reflected in driving times: that needs travel of kind 'roads'."
_views_lock = Lock()


class Travel(ABC):
    """Driving minutes. They may be asymmetric, and are infinite where there is no way."""

    speed_by_hour: tuple[float, ...] = ()
    paces: Mapping[Manner, Pace] = {}  # empty where crews drive as the map says

    @abstractmethod
    def matrix(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        """A row for each origin and a column for each destination."""

    @abstractmethod
    def legs(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        """From each origin to the destination at the same position."""

    def minutes(self, origin: Location, destination: Location) -> float:
        return float(self.legs([origin], [destination])[0])

    def path(self, origin: Location, destination: Location) -> list[Location]:
        """The line driven, both ends included. It is straight where no way is known."""
        return [origin, destination]

    def under(self, closures: Sequence[Closure] = (), hour: int | None = None) -> "Travel":
        """The same travel with just these closures, at this local hour. Cheap when repeated."""
        return self._view(frozenset(closures), self._factor_at(hour), "quiet")

    def driving(self, manner: Manner) -> "Travel":
        """The same travel, driven with sirens, quietly, or with a patient on board."""
        return self._view(frozenset(), 1.0, manner)

    def at_hour(self, hour: int | None) -> "Travel":
        """The same travel, closures and manner, at this local hour."""
        return self._view(frozenset(), self._factor_at(hour), "quiet")

    @property
    def pace(self) -> Pace:
        """What turns the map's minutes into these."""
        return Pace()

    def _factor_at(self, hour: int | None) -> float:
        return self.speed_by_hour[hour % 24] if self.speed_by_hour and hour is not None else 1.0

    def _view(self, closed: frozenset[Closure], factor: float, manner: Manner) -> "Travel":
        if not closed and factor == 1 and not self.paces:
            return self
        with _views_lock:
            if closed not in self._views:
                self._views[closed] = self._closing(closed) if closed else self, {}
            inner, known = self._views[closed] = self._views.pop(closed)  # the latest goes last
            if len(self._views) > _CLOSURE_SETS_KEPT:
                del self._views[next(iter(self._views))]
            key = factor, manner if self.paces else "quiet"
            if key not in known:
                known[key] = _View(self, inner, closed, *key)
            return known[key]

    @property
    def knows_streets(self) -> bool:
        """Whether there are streets to draw and to close."""
        return False

    def closed_streets(self, closure: Closure) -> list[list[Location]]:
        """The stretches of street that a closure shuts."""
        return []

    def streets(self) -> list[list[Location]]:
        """Lines to draw a map with."""
        return []

    @property
    def notice(self) -> str | None:
        """What people should know of these times, such as that they are estimates."""
        return None

    def _closing(self, closures: frozenset[Closure]) -> "Travel":
        """The times with these closures, for a kind that knows streets."""
        return self

    @cached_property
    def _views(self) -> dict[frozenset[Closure], tuple["Travel", dict[tuple[float, Manner], "Travel"]]]:
        return {}


class _View(Travel):
    """What `under` gives: the times of `inner` at one hour's speed, driven in one manner."""

    def __init__(
        self, root: Travel, inner: Travel, closed: frozenset[Closure], factor: float, manner: Manner
    ) -> None:
        self._root, self._inner, self._closed = root, inner, closed
        self._factor, self._manner = factor, manner
        self.speed_by_hour, self.paces = root.speed_by_hour, root.paces
        speed, slow_start_min = root.paces.get(manner, Pace())
        self._pace = Pace(speed * factor, slow_start_min)
        self._warning = _CLOSURES_IGNORED if closed and not root.knows_streets else None

    def matrix(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        return self._pace.of(self._inner.matrix(origins, destinations))

    def legs(self, origins: Sequence[Location], destinations: Sequence[Location]) -> Minutes:
        return self._pace.of(self._inner.legs(origins, destinations))

    def minutes(self, origin: Location, destination: Location) -> float:
        return self._pace.of_one(self._inner.minutes(origin, destination))

    def path(self, origin: Location, destination: Location) -> list[Location]:
        return self._inner.path(origin, destination)

    def under(self, closures: Sequence[Closure] = (), hour: int | None = None) -> Travel:
        return self._root._view(frozenset(closures), self._factor_at(hour), self._manner)

    def driving(self, manner: Manner) -> Travel:
        return self._root._view(self._closed, self._factor, manner) if self.paces else self

    def at_hour(self, hour: int | None) -> Travel:
        return self._root._view(self._closed, self._factor_at(hour), self._manner)

    @property
    def pace(self) -> Pace:
        return self._pace

    @property
    def knows_streets(self) -> bool:
        return self._root.knows_streets

    def closed_streets(self, closure: Closure) -> list[list[Location]]:
        return self._root.closed_streets(closure)

    def streets(self) -> list[list[Location]]:
        return self._root.streets()

    @property
    def notice(self) -> str | None:
        return " ".join(filter(None, (self._inner.notice, self._warning))) or None
