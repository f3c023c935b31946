"""Lyons' severities and simulated means, and the transition functions."""

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from tests.addin.support import columns, notes, reason, value
from tests.support import edited

CLASSES, CASE, PAID = (
    datasets.rows(f"lyons/{n}") for n in ("initial_severity", "case_transitions", "paid_transitions")
)
MODEL = (CLASSES, CASE, PAID, 126.0)
OPTIONS = "count_variance=378; lag_mean=0.5; lag_cap=2; trials=4000"


def simulated(measure, more=""):
    return {
        name: np.array(cells) for name, cells in columns("TRANSITION_TABLE", *MODEL, measure, OPTIONS + more).items()
    }


@pytest.mark.parametrize("measure", ["case", "paid"])
def test_appendix_a_severities(measure):
    ours = np.array([row[1:] for row in value("TRANSITION_SEVERITY", CLASSES, CASE, PAID, measure)[1:]])
    his = np.array(datasets.rows(f"lyons/printed/appA_{measure}_severity")[1:])[:, 2:]
    assert ours[:-1] == approx(his, abs=1e-8)
    assert ours[-1] == approx(datasets.column("lyons/printed/appA_averages", measure), abs=0.01)


def test_his_means_hold_but_for_early_paid():
    case, paid = (datasets.column("lyons/printed/simulated_means", name) for name in ("case", "paid"))
    assert simulated("case")["Exact mean"] == approx(case, rel=0.005)
    assert simulated("paid")["Exact mean"][4:] == approx(paid[4:], rel=0.005)
    assert (simulated("paid", "; cap_paid=yes")["Mean"][:3] < paid[:3]).all()
    assert (simulated("paid")["Exact mean"][:4] > 1.01 * paid[:4]).all()


@pytest.mark.parametrize("measure", ["case", "paid", "outstanding", "ibnr", "paid_increment", "case_increment"])
def test_the_simulation_has_the_exact_moments(measure):
    found = simulated(measure)
    assert (np.abs(found["Mean"] - found["Exact mean"]) < 4 * found["SD"] / 4000**0.5).all()
    if measure in ("case", "paid"):
        assert found["SD"] == approx(found["Exact SD"], rel=0.05)


def test_ratios_on_a_process_with_no_chance_in_it():
    classes, double = ((1.0, 1.0, 1.0, 1.0), (2.0, 2.0, 0.0, 0.0)), ((0.0, 0.0), (1.0, 1.0))
    for measure, expected in (("case_factor", 2), ("paid_factor", 2), ("runoff", 1)):
        assert value("TRANSITION_PERCENTILE", classes, double, double, 2.0, measure, 1.0, 0.3, "trials=50") == expected


def test_a_matrix_from_two_valuations():
    classes = ((0.0, 0.0), (0.0, 10.0), (10.0, 50.0))
    earlier = (("Claim", "Amount"), ("a", 4.0), ("b", 8.0), ("c", 10.0))
    later = (("c", 0.0), ("b", 30.0), ("a", 5.0), ("new", 1.0))
    assert value("TRANSITION_MATRIX", classes, earlier, later) == [[1, 0, 1], [0, 0.5, 0], [0, 0.5, 0]]
    assert "only in the later" in notes("TRANSITION_MATRIX", classes, earlier, later)
    assert "Claim c is not in later" in reason("TRANSITION_MATRIX", classes, earlier, later[1:])
    assert "size classes" in reason("TRANSITION_MATRIX", classes, earlier, edited(later, {(0, 1): 99.0}))


def test_bad_input_is_named():
    assert "matrix 2 column 1, adds to 1.1" in reason(
        "TRANSITION_SEVERITY", CLASSES, edited(CASE, {(21, 1): 0.8}), PAID, "case"
    )
    flipped = np.array(CASE[1:21])[:, 1:].T
    assert "transpose" in reason("TRANSITION_SEVERITY", CLASSES, flipped, PAID, "case")
    assert "Stack matrices" in reason("TRANSITION_SEVERITY", CLASSES, CASE[:30], PAID, "case")
    assert "claim_count is -5" in reason("TRANSITION_TABLE", CLASSES, CASE, PAID, -5.0, "case")
    assert "at least the mean" in reason("TRANSITION_TABLE", *MODEL, "case", "count_variance=10")
    assert "never reach" in reason("TRANSITION_TABLE", CLASSES, CASE, np.vstack([np.eye(20)] * 3), 5.0, "case")
