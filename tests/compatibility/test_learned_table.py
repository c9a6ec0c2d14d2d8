"""A table that `learn` stored must go on opening, and mean the same. Never edit the sample."""

from pathlib import Path

import numpy as np
import pytest

from goldenhour.formats.region import load_region
from goldenhour.policies.learned import Valuation
from tests.policies.desk import Desk


def test_a_table_of_format_1_opens_and_posts_units():
    region = load_region(Path(__file__).parent / "learned_v1")
    valuation = Valuation(region.learned, ["s0", "s20", "s40"], np.array([[0, 20.0], [6, 2], [40, 12]]))
    [gains] = valuation.gains(np.array([[0, 1, 0]]), np.array([0.25, 0.75]))
    assert gains == pytest.approx([7.1236, 14.5642, 1.5604], abs=1e-4)
    assert {"s0", "s20"} <= set(Desk(region).move_ups().values())
