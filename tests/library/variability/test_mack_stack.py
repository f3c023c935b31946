import numpy as np
from pytest import approx

from reserving import Triangle, mack
from reserving.variability.mack_stack import mack_stack
from tests.support import RAA, schedule_p_paid


def test_raa():
    stack = mack_stack([RAA.values])
    assert (stack.reserve[0], stack.se[0]) == approx((52_135.23, 26_909.01), abs=0.005)


def test_it_gives_and_refuses_what_mack_does_on_real_triangles():
    paid = schedule_p_paid()
    stack = mack_stack(paid)
    for i, values in enumerate(paid):
        assert np.isnan(stack.se[i]) == bool(stack.reason(i)), i
        if not np.isnan(stack.se[i]):
            total = mack(Triangle(values)).total
            assert (stack.reserve[i], stack.se[i]) == approx((total.reserve, total.se), rel=1e-9, abs=1e-8), i
