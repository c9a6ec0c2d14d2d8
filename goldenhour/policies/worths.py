"""The inner loops of `readiness`, compiled. Tables are by demand point and place.

`own` is the place of each unit asked about, or -1. A result has a row for each, and a column for each place.
"""

import numpy as np
from numpy.typing import NDArray

from ..compiled import kernel

Small = NDArray[np.float32]
Numbers = NDArray[np.int64]


@kernel
def by_rings(
    rings: NDArray[np.uint8],
    prices: Small,
    shares: Small,
    absent: Small,
    own: Numbers,
    taken: float,
    out: Small,
) -> None:
    """`absent` is the chance, by place, that no unit is to be had there. `out` needs a spare last row."""
    points, places = rings.shape
    paid, worth, extra = np.empty(len(prices), np.float32), np.empty(places, np.float32), out[-1]
    for point in range(points):
        for ring in range(len(paid)):
            paid[ring] = 1
        for place in range(places):
            paid[rings[point, place]] *= absent[place]
        chance = shares[point]
        for ring in range(len(paid)):
            chance *= paid[ring]
            if chance < 1e-20:  # a denormal is slow
                chance -= chance
            paid[ring] = chance * prices[ring]
        for ring in range(len(paid) - 2, -1, -1):
            paid[ring] += paid[ring + 1]
        for place in range(places):
            worth[place] = paid[rings[point, place]]
            extra[place] += worth[place]
        for unit in range(len(own)):
            # Without the unit itself, more is paid wherever it was inside the ring.
            if own[unit] >= 0 and worth[own[unit]] > 0:
                mine, row = worth[own[unit]], out[unit]
                for place in range(places):
                    row[place] += min(worth[place], mine)
    for unit in range(len(own)):
        for place in range(places):
            out[unit, place] = (1 - taken) * (extra[place] + (1 / taken - 1) * out[unit, place])


@kernel
def gained(within: Small, counts: Small, shares: Small, own: Numbers, others: int, out: Small) -> None:
    """The demand in reach that has just so many `others` in reach. A last column has all such demand."""
    points, places = within.shape
    for point in range(points):
        if counts[point] <= others + 1:
            for unit in range(len(own)):
                if counts[point] - (within[point, own[unit]] if own[unit] >= 0 else 0) == others:
                    row = out[unit]
                    for place in range(places):
                        row[place] += shares[point] * within[point, place]
                    row[places] += shares[point]


def warm_up() -> None:
    """Compile them, or load them, before they are wanted."""
    one, own = np.ones(1, np.float32), np.zeros(1, np.int64)
    by_rings(np.zeros((1, 1), np.uint8), one, one, one, own, 0.5, np.zeros((2, 1), np.float32))
    gained(np.ones((1, 1), np.float32), one, one, own, 0, np.zeros((1, 2), np.float32))
