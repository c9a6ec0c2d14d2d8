"""Where idle units should wait."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..coverage.regions import model_from
from ..domain.events import Move, MoveUps
from ..domain.places import Location
from ..domain.state import State, Unit
from ..travel import Minutes
from .demand import demand_of
from .nearby import is_large, nearest
from .outlook import Outlook, World
from .readiness import readiness_of
from .redeployment import Posts, redeployed

# A post pays off until the picture has changed: roughly, until this share of the fleet has been called out.
_FLEET_SHARE_AHEAD = 1 / 6
_FEWEST_CALLS_AHEAD = 2.0
_FAR = 1e6
_GAPS, _UNITS_A_GAP = 5, 4
_DEEPEST_MOVES = 0.5  # of the price of a move: a step that loses more is not followed up


class Coverage(NamedTuple):
    """Shares of demand within `r1_min` of idle units. `standard` is the share wanted; `gaps` have no unit."""

    covered_once: float
    covered_twice: float
    r1_min: float
    standard: float
    gaps: list[Location]


def propose(state: State, world: World, now: float, gaps: bool = True) -> MoveUps | None:
    """A post for each unit that has just come free, and whichever moves gain more than they cost.

    Without `gaps`, a large fleet's units that have a post are left alone.
    """
    if world.settings.coverage.model == "off" or not world.region.sites:
        return None
    outlook, demand = Outlook(state, world, now), demand_of(world)
    idle = outlook.idle()
    posts = [demand.row.get(unit.post or "") for unit in idle]
    if not (asked := _worth_asking(outlook, idle, posts, gaps)):
        return None
    drives = outlook.travel.matrix([outlook.position(idle[n]) for n in asked], list(demand.places.values()))
    allowed = np.where(_may_go(outlook, [idle[number] for number in asked]), drives, inf)
    found = _choose(outlook, idle, posts, asked, drives, allowed)
    if not (rows := [row for row, number in enumerate(asked) if found[number] != posts[number]]):
        return None

    # The same sites are filled whoever goes where, so send each unit to the nearest that it can.
    movers = [asked[row] for row in rows]
    sites = [site for mover in movers if (site := found[mover]) is not None]
    for row, mover in zip(rows, movers, strict=True):
        if (post := posts[mover]) is not None:
            allowed[row, post] = drives[row, post]
    _, order = linear_sum_assignment(allowed[rows][:, sites])
    names = list(demand.places)
    moves = tuple(
        Move(idle[mover].id, names[sites[number]], idle[mover].post)
        for mover, number in zip(movers, order.tolist(), strict=True)
        if sites[number] != posts[mover]
    )
    reason = "moved up to close a gap" if any(move.leaving for move in moves) else "posted where most needed"
    return MoveUps(moves, reason) if moves else None


def coverage_now(state: State, world: World, now: float) -> Coverage:
    """By where the idle units are, not where they are going."""
    outlook, demand = Outlook(state, world, now), demand_of(world)
    r1_min = model_from(world.settings).r1_min or 0.0
    idle = [outlook.position(unit) for unit in outlook.idle()]
    near = np.zeros(len(demand.points))
    if idle and demand.points:
        near = (outlook.travel.driving("sirens").matrix(idle, demand.points) <= r1_min).sum(axis=0)
    once, twice = (min(float(demand.shares @ (near >= count)), 1.0) for count in (1, 2))
    gaps = [point for point, count in zip(demand.points, near, strict=True) if not count]
    return Coverage(once, twice, r1_min, world.settings.coverage.alpha, gaps)


def calls_ahead(world: World, on_duty: int, hour: int) -> float:
    """For how many calls a post is taken to pay off."""
    return max(_FLEET_SHARE_AHEAD * on_duty, _FEWEST_CALLS_AHEAD) * demand_of(world).busyness[hour]


def _worth_asking(outlook: Outlook, idle: list[Unit], posts: Posts, gaps: bool) -> list[int]:
    """In a large fleet: the units with no post, and those near the places where one more would do most."""
    asked = [number for number, post in enumerate(posts) if post is None]
    if not is_large(outlook) or (gaps and len(idle) <= _GAPS * _UNITS_A_GAP):
        return list(range(len(idle)))
    if not gaps:
        return asked
    [gains] = readiness_of(outlook.world)(outlook.travel).worth(outlook, [*posts, None], [len(posts)])
    sites = outlook.world.region.sites
    neediest = np.argsort(-gains[: len(sites)], kind="stable")[:_GAPS].tolist()
    return sorted({*asked, *nearest(outlook, idle, [sites[n].location for n in neediest], _UNITS_A_GAP)})


def _may_go(outlook: Outlook, idle: list[Unit]) -> np.ndarray:
    """[unit, place]: within the crew's limit for the hour, and not back to a site that it left in it."""
    state, row = outlook.state, demand_of(outlook.world).row
    allowed = np.array([[name in state.sites for name in row]]).repeat(len(idle), axis=0)
    for number, unit in enumerate(idle):
        if outlook.break_left_min(unit) or outlook.duty_left_min(unit) < 0:
            allowed[number] = False
        elif unit.post is not None:
            left = [move.leaving for move in unit.moves if state.minutes(move.at, outlook.now) < 60]
            if len(left) >= outlook.settings.coverage.moves_per_hour:
                allowed[number] = False
            for name in (unit.post, *left):
                if name in row:
                    allowed[number, row[name]] = False
    return allowed


def _choose(
    outlook: Outlook, idle: list[Unit], posts: Posts, asked: list[int], drives: Minutes, allowed: Minutes
) -> Posts:
    world, settings = outlook.world, outlook.settings.coverage
    demand, readiness = demand_of(world), readiness_of(world)(outlook.travel)
    calls = calls_ahead(world, outlook.on_duty, world.hour(outlook.now))
    sites = (outlook.state.sites.get(name) for name in demand.places)
    room = np.array([inf if site is None or site.capacity is None else site.capacity for site in sites])
    counted = {unit.id for unit in idle}
    for unit in outlook.state.units.values():  # one that is off shift still takes up its place
        if unit.post in demand.row and unit.id not in counted and unit.idle:
            room[demand.row[unit.post]] -= 1
    prices = settings.drive_cost * np.minimum(allowed, _FAR) + np.where(allowed < inf, 0.0, inf)
    for row, number in enumerate(asked):
        if (post := posts[number]) is not None:
            prices[row] += settings.move_cost
            prices[row, post] = settings.drive_cost * min(drives.item(row, post), _FAR)

    def worth(placed: Sequence[int | None], asked: Sequence[int]) -> Minutes:
        return calls * readiness.worth(outlook, placed, asked)

    return redeployed(posts, asked, worth, prices, room, _DEEPEST_MOVES * settings.move_cost)
