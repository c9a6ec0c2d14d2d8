"""Coverage problems from a region."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from statistics import fmean
from typing import get_args

from ..domain.decoding import suggest
from ..domain.errors import InputError
from ..domain.record import WEEKDAYS, Priority
from ..domain.region import DEFAULT_TARGETS, Delay, Region, Settings, Vehicle
from ..domain.shifts import DAY_MIN, hours_of, is_weekly, week_of
from ..travel import Travel, open_travel
from .demand import demand_from
from .problem import CoverageModel, CoveragePeriod, CoverageProblem, CoverageSite, DemandPoint, ModelKind
from .workload import arrivals_of, jobs_of

_SHORTEST_R1_MIN = 1.0
_SHORTEST_JOB_MIN = 0.01


def kind_named(word: str, where: str) -> ModelKind:
    kinds: tuple[ModelKind, ...] = get_args(ModelKind)
    if word not in kinds:
        raise InputError(f"{where}: '{word[:60]}' is not one of {', '.join(kinds)}{suggest(word, kinds)}")
    return word


def model_from(settings: Settings, kind: ModelKind | None = None) -> CoverageModel:
    """The region's model, or another `kind` with its figures. In place of `off` or `learned`, ertm.

    Unless the region sets them, r1 and r2 are the emergency and urgent targets less handling and turnout.
    """
    chosen = settings.coverage
    r1_min = chosen.r1_min or min(_drive_min(settings, "emergency"), chosen.r2_min or float("inf"))
    r2_min = chosen.r2_min or max(_drive_min(settings, "urgent"), r1_min)
    kind = kind or ("ertm" if chosen.model == "off" or chosen.model == "learned" else chosen.model)
    return CoverageModel(kind, r1_min, r2_min, chosen.alpha, chosen.busy_fraction)


def problem_from(
    region: Region,
    *,
    hours: Collection[int] | None = None,
    priority_weights: Mapping[Priority, float] | Mapping[str, float] | None = None,
    period_starts: Sequence[int] = (),
    kind: ModelKind | None = None,
    travel: Travel | None = None,
) -> CoverageProblem:
    """Place the region's ambulances for the demand in its history.

    `period_starts` are local hours that cut the day into periods. Each has the calls and the mean speed of
    its hours and the ambulances on shift half way through it, on an average day of the week.
    `kind` replaces the region's model. The hypercube takes its rates from the history, and times jobs by
    `travel`, which saves opening the region's again.
    """
    if not region.sites:
        raise InputError("the region has no sites to place ambulances at")
    if hours is not None and period_starts:
        raise InputError("give hours or periods, not both")
    settings, speeds = region.settings, region.settings.travel.speed_by_hour

    arrivals = arrivals_of(region) if kind == "hypercube" else None
    model = model_from(settings, "mexclp" if arrivals else kind)
    crews = 1.0
    if arrivals:
        jobs = jobs_of(region, travel or open_travel(settings.travel, region.folder), arrivals.per_hour())
        crews, service_min = jobs.per_call, max(float(jobs.minutes.mean()), _SHORTEST_JOB_MIN)
        rate = crews * arrivals.per_hour(hours)
        model = CoverageModel("hypercube", model.r1_min, calls_per_hour=rate, service_min=service_min)

    def demand_in(span: Collection[int] | None) -> tuple[DemandPoint, ...]:
        return demand_from(
            region.history,
            hours=span,
            timezone=settings.timezone,
            priority_weights={str(name): weight for name, weight in (priority_weights or {}).items()},
            sites=region.sites,
        )

    def period(start: int, end: int) -> CoveragePeriod:
        span = hours_between(start, end)
        on_shift = [unit for unit in region.vehicles if _on_shift(unit, 60 * start + 30 * len(span))]
        return CoveragePeriod(
            id=f"{start:02}-{end:02}",
            fleet=_on_an_average_day(on_shift),
            weights=tuple(point.weight for point in demand_in(span)),
            speed_factor=fmean(speeds[hour] for hour in span) if speeds else 1.0,
            calls_per_hour=crews * arrivals.per_hour(span) if arrivals else None,
        )

    starts = sorted({hour % 24 for hour in period_starts})
    periods = tuple(map(period, starts, starts[1:] + starts[:1]))
    if hours and speeds:
        periods = (CoveragePeriod("hours", speed_factor=fmean(speeds[hour % 24] for hour in hours)),)
    return CoverageProblem(
        model=model,
        travel=settings.travel,
        fleet=usual_homes(region.vehicles, hours).total()
        if is_weekly(region.vehicles)
        else len(region.vehicles),
        sites=tuple(CoverageSite(site.id, site.location, site.name, site.capacity) for site in region.sites),
        demand=demand_in(hours),
        periods=periods,
        cyclic=bool(starts),
    )


def hours_between(start: int, end: int) -> list[int]:
    """The hours from `start` until `end`, over midnight if need be. The same hour twice is the whole day."""
    return [(start + step) % 24 for step in range((end - start) % 24 or 24)]


def usual_homes(vehicles: Sequence[Vehicle], hours: Collection[int] | None = None) -> Counter[str]:
    """The crews on duty at each home, on average over these hours of the day, in whole units."""
    span = {hour % 24 for hour in hours or range(24)}
    worked = Counter[str]()
    for unit in vehicles:
        worked[unit.home] += sum(on for hour, on in enumerate(week_of(unit)) if hour % 24 in span)
    whole = len(WEEKDAYS) * len(span)
    homes = Counter({home: count // whole for home, count in worked.items()})
    fleet = max((worked.total() + whole // 2) // whole, min(len(vehicles), 1))
    homes.update(sorted(worked, key=lambda home: -(worked[home] % whole))[: fleet - homes.total()])
    return +homes


def _on_an_average_day(vehicles: Sequence[Vehicle]) -> int:
    return round(sum(len(vehicle.days) or 7 for vehicle in vehicles) / 7) or min(len(vehicles), 1)


def _on_shift(vehicle: Vehicle, minute: float) -> bool:
    start, length = hours_of(vehicle)
    return (minute - start) % DAY_MIN < length


def _drive_min(settings: Settings, priority: Priority) -> float:
    """Where the service has its own priorities in place of this one, the tightest of their targets."""
    own = (name for name in settings.grades if settings.priority_of(name) == priority)
    name = priority if priority in settings.targets else next(own, priority)
    reach_min = settings.target(name).reach_min or DEFAULT_TARGETS[priority].reach_min or 0.0
    handling = settings.handling.get(name) or settings.handling.get(priority) or Delay()
    return max(reach_min - handling.mean_min - settings.turnout_min, _SHORTEST_R1_MIN)
