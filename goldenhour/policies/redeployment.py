"""A tabu search over where the idle units wait, in which every move has a price."""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from ..travel import Minutes

Posts = list[int | None]
Worth = Callable[[Sequence[int | None], Sequence[int]], Minutes]

_TENURE = 4  # steps for which a unit may not go back to a place
_PATIENCE = 2  # steps with no better placement
_MOST_STEPS = 40
_ROUNDING = 1e-3


def redeployed(
    posts: Posts, asked: list[int], worth: Worth, prices: Minutes, room: Minutes, deepest: float
) -> Posts:
    """The placement whose worth, less the prices, is the highest found by moving those `asked`.

    `prices` are by unit asked and place, and infinite where it may not go. `room` is by place. A step that
    loses less than `deepest` is tried, since two moves may gain where neither does alone.
    """
    just_one_to_post = len(asked) == 1 and posts[asked[0]] is None
    posts = _posted(list(posts), asked, worth, prices, room)
    rows = [
        n for n in np.flatnonzero(np.isfinite(prices).sum(axis=1) > 1).tolist() if posts[asked[n]] is not None
    ]
    movers, prices = [asked[row] for row in rows], prices[rows]
    best, gained, best_gained, best_step = list(posts), 0.0, 0.0, 0
    barred_until = np.zeros((len(movers), len(room)))
    for step in range(1, _MOST_STEPS + 1) if movers and not just_one_to_post else ():
        values = worth(posts, movers) - prices
        own = np.arange(len(movers)), np.array([posts[unit] for unit in movers])
        gains = np.where(_has_room(posts, room), values - values[own][:, None], -inf)
        gains[own] = -inf
        gains[(barred_until >= step) & (gained + gains <= best_gained + _ROUNDING)] = -inf
        mover, place = divmod(int(gains.argmax()), len(room))
        gained += gains[mover, place]
        improves = gained > best_gained + _ROUNDING
        if not improves and (step - best_step > _PATIENCE or gained < best_gained - deepest):
            break
        barred_until[mover, own[1][mover]] = step + _TENURE
        posts[movers[mover]] = place
        if improves:
            best, best_gained, best_step = list(posts), gained, step
    return best


def _posted(posts: Posts, asked: list[int], worth: Worth, prices: Minutes, room: Minutes) -> Posts:
    """Each unit that has no post gets one, the best first."""
    while rows := [row for row, unit in enumerate(asked) if posts[unit] is None]:
        values = worth(posts, [asked[row] for row in rows]) - prices[rows]
        values[:, ~_has_room(posts, room)] = -inf
        row, place = divmod(int(values.argmax()), len(room))
        if values[row, place] == -inf:
            break
        posts[asked[rows[row]]] = place
    return posts


def _has_room(posts: Posts, room: Minutes) -> np.ndarray:
    return (
        np.bincount(np.array([post for post in posts if post is not None], np.int64), minlength=len(room))
        < room
    )
