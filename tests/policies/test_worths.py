"""The compiled worth of a post, against the same sums written out."""

import numpy as np
import pytest

from goldenhour.policies.worths import by_rings, gained

POINTS, PLACES, RINGS, TAKEN = 9, 6, 5, 0.25
OWN = np.array([-1, 0, 4])


@pytest.mark.parametrize("seed", range(5))
def test_a_unit_is_worth_the_expected_cost_that_it_saves(seed):
    dice = np.random.default_rng(seed)
    rings = dice.integers(RINGS, size=(POINTS, PLACES), dtype=np.uint8)
    prices, shares = dice.random(RINGS, np.float32), dice.random(POINTS, np.float32)
    units = np.array([1, 0, 2, 0, 1, 0])

    def cost(units):
        inside = [(rings <= ring) @ units for ring in range(RINGS)]
        return prices @ TAKEN ** np.array(inside) @ shares

    found, one = np.zeros((len(OWN) + 1, PLACES), np.float32), np.eye(PLACES, dtype=int)
    by_rings(rings, prices, shares, (TAKEN**units).astype(np.float32), OWN, TAKEN, found)
    for row, own in zip(found, OWN, strict=False):
        others = units - (np.arange(PLACES) == own)
        assert row == pytest.approx([cost(others) - cost(others + there) for there in one], abs=1e-5)


@pytest.mark.parametrize("others", [0, 1])
def test_the_demand_gained_is_that_with_just_so_many_other_units_in_reach(others):
    dice = np.random.default_rng(others)
    within, shares = (dice.random((POINTS, PLACES)) < 0.3).astype(np.float32), dice.random(POINTS, np.float32)
    units, found = np.array([1, 0, 0, 0, 1, 0], np.float32), np.zeros((len(OWN), PLACES + 1), np.float32)
    gained(within, within @ units, shares, OWN, others, found)
    for row, own in zip(found, OWN, strict=True):
        wanting = shares * (within @ (units - (np.arange(PLACES) == own)) == others)
        assert row == pytest.approx([*(wanting @ within), wanting.sum()], abs=1e-5)
