"""A region with more ambulances, or fewer. A size counts rows of ambulances.csv."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from ..coverage import Scorer
from ..coverage.regions import model_from
from ..domain.errors import InputError
from ..domain.region import Vehicle
from ..domain.shifts import is_weekly, unit_hours_of, week_of
from ..policies.demand import demand_of
from ..policies.outlook import World

MOST_UNITS = 2000


def unit_hours(vehicles: Sequence[Vehicle]) -> int:
    """In a week."""
    return round(unit_hours_of(vehicles))


class _Week:
    """The units on duty in each hour of the week, as a roster is changed a row at a time."""

    def __init__(self, vehicles: Sequence[Vehicle]) -> None:
        self._hours = {vehicle.id: np.array(week_of(vehicle), dtype=float) for vehicle in vehicles}
        self._on_duty = np.sum(list(self._hours.values()), axis=0)
        self._shape = self._on_duty / len(vehicles)

    def best(self, vehicles: Sequence[Vehicle], step: int, size: int) -> list[Vehicle]:
        """Those whose shift, added or taken away, leaves the week nearest its shape at this size."""
        after = self._on_duty + step * np.array([self._hours[vehicle.id] for vehicle in vehicles])
        misfits = ((after - size * self._shape) ** 2).sum(axis=1)
        return [vehicles[number] for number in np.flatnonzero(np.isclose(misfits, misfits.min())).tolist()]

    def change(self, vehicle: Vehicle, step: int) -> None:
        self._on_duty += step * self._hours[vehicle.id]


def with_fleet(world: World, size: int) -> World:
    """Units are added where they cut expected response most, and taken away where they are missed least.

    A weekly roster keeps its shape: each hour of the week gains or loses in proportion.
    """
    region, vehicles = world.region, list(world.region.vehicles)
    if size == len(vehicles):
        return world
    if not 1 <= size <= MOST_UNITS:
        raise InputError(f"fleet: expected 1 to {MOST_UNITS:,} ambulances, not {size}")
    if not vehicles:
        raise InputError("fleet: the region has no ambulance to model others on")
    demand = demand_of(world)
    scorer = Scorer(model_from(world.settings, "ertm"), demand.minutes(world.travel), demand.shares)
    names, ids = list(demand.places), {vehicle.id for vehicle in vehicles}
    counts = np.bincount([demand.row[vehicle.home] for vehicle in vehicles], minlength=len(names))
    room = np.zeros(len(names))
    room[: len(region.sites)] = [size if site.capacity is None else site.capacity for site in region.sites]
    week = _Week(region.vehicles) if is_weekly(vehicles) else None
    while len(vehicles) > size:
        spare = week.best(vehicles, -1, len(vehicles) - 1) if week else vehicles
        losses = scorer.losses(counts)
        gone = min(reversed(spare), key=lambda v: (losses[demand.row[v.home]], demand.row[v.home]))
        vehicles.remove(gone)
        counts[demand.row[gone.home]] -= 1
        if week:
            week.change(gone, -1)
    while len(vehicles) < size:
        gains, open_to = scorer.gains(counts), counts < room
        home = int((np.where(open_to, gains, -np.inf) if open_to.any() else gains).argmax())
        name = f"extra-{len(vehicles) + 1}"
        while name in ids:
            name += "+"
        models = week.best(region.vehicles, 1, len(vehicles) + 1) if week else region.vehicles
        model = models[len(vehicles) % len(models)]
        vehicles.append(replace(model, id=name, home=names[home]))
        if week:
            week.change(model, 1)
        counts[home] += 1
    return World(replace(region, vehicles=tuple(vehicles)), world.travel)
