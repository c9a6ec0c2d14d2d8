from cmath import rect
from itertools import accumulate, pairwise
from random import Random

import pytest

from goldenhour.domain.places import METRES_A_DEGREE, Location
from goldenhour.travel.lines import thinned


def off_line(point, line):
    return min(
        abs(a + (b - a) * min(max(((point - a) / (b - a)).real, 0), 1) - point)
        for a, b in pairwise(line)
        if a != b
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_thinned_path_keeps_its_ends_and_stays_close_with_far_fewer_points(seed):
    dice = Random(seed)
    headings = accumulate(
        dice.choice([0, 1.57, 3.14]) if dice.random() < 0.05 else dice.gauss(0, 0.05) for _ in range(300)
    )
    metres = list(accumulate(rect(dice.uniform(2, 40), heading) for heading in headings))
    path = [Location(point.imag / METRES_A_DEGREE, point.real / METRES_A_DEGREE) for point in metres]
    thin = thinned(path, 20.0)
    line = [metres[path.index(place)] for place in thin]
    assert (thin[0], thin[-1]) == (path[0], path[-1]) and len(thin) < len(path) / 3
    assert max(off_line(point, line) for point in metres) < 25
