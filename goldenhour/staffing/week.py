"""The week to come, hour by hour from Monday 00:00, as far as the history can tell it.

A few days of calls are mostly chance. So each pattern (the hour of the day, the weekend, the single day) is
believed only by as much as it stands out from chance.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..coverage.models import Floats, Ints
from ..coverage.workload import WEEK_HOURS, Arrivals, arrivals_of, jobs_of
from ..domain.record import PRIORITIES, WEEKDAYS, Priority
from ..policies.outlook import World

HOURS = np.arange(WEEK_HOURS)
_WEEKEND = (HOURS >= 4 * 24 + 18) & (HOURS < 6 * 24 + 18)  # Friday evening until Sunday's
_BLUR_H = 2.0  # over which a day's departure from the usual is smoothed
_FEW_CALLS = 500


class Week(NamedTuple):
    """`priority` is the history's most urgent: the one whose late calls are counted."""

    priority: Priority
    calls: Floats
    counted: Floats  # each hour's share of the week's calls of that priority
    counted_share: float  # of all jobs
    load: Floats  # crews at work
    job_min: float
    overrun_h: float  # what is left of the job that a busy crew is on
    notices: tuple[str, ...]


def week_of(world: World) -> Week:
    arrivals = arrivals_of(world.region)
    ranks = np.array([PRIORITIES.index(call.priority or "emergency") for call in arrivals.calls])
    seen, pressing = (
        np.bincount(hours, minlength=WEEK_HOURS).astype(np.float64)
        for hours in (arrivals.hours, arrivals.hours[ranks == ranks.min()])
    )
    calls = arrivals.scale * _rates(seen, arrivals.watched)
    counted = calls * _daily(pressing, calls * arrivals.watched)
    jobs = jobs_of(world.region, world.travel, float(calls.mean()))
    lengths = np.maximum(jobs.minutes, 1.0) / 60
    return Week(
        priority=PRIORITIES[ranks.min()],
        calls=calls,
        counted=counted / counted.sum(),
        counted_share=float(pressing.sum() / seen.sum()) / jobs.per_call,
        load=_at_work(jobs.per_call * calls, lengths),
        job_min=60 * float(lengths.mean()),
        overrun_h=float((lengths**2).mean() / (2 * lengths.mean())),
        notices=tuple(_doubts(arrivals, len(world.region.history))),
    )


def _rates(seen: Floats, watched: Floats) -> Floats:
    rates = _daily(seen, watched)
    rates = rates * _departure(seen, rates * watched, HOURS % 24 + 24 * _WEEKEND)
    # What one day showed may be that day's own, and not its weekday's.
    weeks = watched.sum() / WEEK_HOURS
    return np.asarray(rates * (1 + (_departure(seen, rates * watched, HOURS) - 1) * weeks / (weeks + 1)))


def _daily(seen: Floats, exposure: Floats) -> Floats:
    """Calls for each unit of exposure, by the hour of the day. Each harmonic is shrunk by its noise."""
    counts, hours = (each.reshape(7, 24).sum(axis=0) for each in (seen, exposure))
    mean, known = counts.sum() / hours.sum(), hours > 0
    waves = np.fft.rfft(np.divide(counts, hours, out=np.full(24, mean), where=known))
    noise = (mean / hours[known]).sum()
    waves[1:] *= np.maximum(1 - 2 * noise / np.maximum(np.abs(waves[1:]) ** 2, 1e-12), 0.0)
    return np.tile(np.maximum(np.fft.irfft(waves), 0.05 * mean), 7)


def _departure(seen: Floats, expected: Floats, group: Ints) -> Floats:
    """By what factor each group of hours is busier than expected. Groups go round a day, or the week."""
    cycle = WEEK_HOURS if group.max() >= 48 else 24
    seen, expected = (np.bincount(group, each).reshape(-1, cycle).astype(float) for each in (seen, expected))
    blur = gaussian_filter1d(np.eye(cycle), _BLUR_H, mode="wrap")
    usual = np.maximum(expected @ blur, 1e-9)
    excess, noise = (seen - expected) @ blur / usual, expected @ blur**2 / usual**2
    real = max(float(np.average(excess**2 - noise, weights=usual)), 0.0)
    # The edge of what was watched says little about the hours beyond it.
    return np.asarray(1 + excess * real / (real + np.maximum(noise, blur.max() / 2 / usual))).ravel()[group]


def _at_work(jobs: Floats, lengths_h: Floats) -> Floats:
    """A job that starts in one hour keeps its crew into the next."""
    starts = (np.arange(6) + 0.5) / 6
    lags = np.arange(int(lengths_h.max()) + 3)
    ends = starts[:, None] + lengths_h
    worked = np.diff([np.clip(lag, starts[:, None], ends).mean() for lag in lags])
    return np.asarray(np.sum([part * np.roll(jobs, lag) for lag, part in enumerate(worked)], axis=0))


def _doubts(arrivals: Arrivals, calls: int) -> Iterator[str]:
    days = arrivals.watched.reshape(7, 24)
    if unseen := [day.title() for day, hours in zip(WEEKDAYS, days, strict=True) if hours.sum() < 12]:
        yield f"The history shows little or nothing of {', '.join(unseen)}: the other days stand in."
    if blind := int((days.sum(axis=0) == 0).sum()):
        yield f"The history never saw {blind} hours of the day: they get its mean rate."
    if len(arrivals.calls) < _FEW_CALLS:
        yield f"The history has only {len(arrivals.calls):,} calls with a time, so its pattern is uncertain."
    if untimed := calls - len(arrivals.calls):
        yield f"Past calls with no time, spread over the week as the others are: {untimed:,}."
    if arrivals.holes:
        yield f"Silences of over a day in the history, taken as holes in it: {arrivals.holes:,}."
