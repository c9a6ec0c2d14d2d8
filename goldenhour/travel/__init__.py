"""Driving times behind one interface."""

from pathlib import Path

from ..domain.places import TravelSpec
from .base import Minutes, Travel
from .lines import along
from .pace import Pace, paces_of
from .straight import GreatCircle, Planar
from .supplied import Supplied

__all__ = ["Minutes", "Travel", "along", "open_travel"]


def open_travel(spec: TravelSpec, folder: str | Path = ".") -> Travel:
    """The travel that `spec` describes. A relative path in it starts at `folder`."""
    travel = _open(spec, Path(folder))
    travel.speed_by_hour = spec.speed_by_hour
    paces = paces_of(spec)
    if set(paces.values()) != {Pace()}:
        travel.paces = paces
    return travel.under()


def _open(spec: TravelSpec, folder: Path) -> Travel:
    # The heavier kinds are imported only when asked for.
    if spec.kind == "planar":
        return Planar(spec.units_per_min)
    if spec.kind == "great_circle":
        return GreatCircle(spec.speed_kmh, spec.detour)
    if spec.kind == "matrix":
        return Supplied(spec, folder)
    if spec.kind == "osrm":
        from .osrm import Osrm

        return Osrm(spec)
    from .roads.times import Map, Roads

    return Roads(Map(folder / (spec.path or "roads"), spec))
