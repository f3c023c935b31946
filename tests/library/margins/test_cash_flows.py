"""Cash flows and discounting, against hand arithmetic and the chain ladder's own square."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving import Triangle, chain_ladder
from reserving.margins.cash_flows import cash_flows
from tests.support import RAA, random_triangle

ROWS = [[100, 200, 300], [100, 200], [100]]
SMALL = Triangle(ROWS, [2021, 2022, 2023])
ANNUAL_BY_QUARTER = Triangle([[1, 2, 3, 4, 5, 6, 7, 8, 9], [1, 2, 3, 4, 5], [1]], [2021, 2022, 2023])


def test_payments_are_the_diagonals_of_the_completed_square():
    steps = np.diff(chain_ladder(RAA).square, prepend=0)
    assert cash_flows(RAA).by_period[:9] == approx([steps[RAA.calendar == k].sum() for k in range(1, 10)])


def test_a_tail_and_a_rate_by_hand():
    flows = cash_flows(SMALL, tail=1.1, tail_years=2)
    assert flows.payments == approx(np.array([[15, 15, 0, 0], [100, 15, 15, 0], [100, 100, 15, 15]]))
    assert flows.discounted(0.21)[0] == approx(15 / 1.1 + 15 / 1.1**3)


def test_given_amounts_follow_the_remaining_pattern():
    flows = cash_flows(SMALL, unpaid=[10, np.nan, 50], tail_years=2)
    assert flows.payments == approx(np.array([[5, 5, 0, 0], [100, 0, 0, 0], [25, 25, 0, 0]]))
    assert "Origin 2021 has an unpaid amount but no paid development left" in flows.notes[0]
    incurred = chain_ladder(SMALL.with_values(SMALL.values + 30))
    assert cash_flows(SMALL, unpaid=incurred).reserve == approx(incurred.ultimate - SMALL.latest)


def test_recoveries_do_not_gear_a_given_amount():
    flows = cash_flows(SMALL, unpaid=[0, 0, 50], selected=[2, 0.501])
    assert np.abs(flows.payments).sum() == approx(50)


@pytest.mark.parametrize(
    ("origins", "ages", "months"),
    [
        ([2021, 2022, 2023], [12, 24, 36], 12),
        (["a", "b", "c"], [3, 6, 9], 3),
        ([2021, 2022, 2023], [0, 1, 2], 12),
        (["2023Q1", "2023Q2", "2023Q3"], None, 3),
        (["2023Q1", "2023Q2", "2023Q3"], [0.25, 0.5, 0.75], 3),
        (["2022H2", "2023H1", "2023H2"], None, 6),
        (["2009-10", "2010-11", "2011-12"], None, 12),
        (["2022-11", "2022-12", "2023-01"], None, 1),
        ([202303, 202306, 202309], None, 3),
        (["Jan 2023", "Feb 2023", "Mar 2023"], None, 1),
        ([datetime.date(2023, month, 1) for month in (1, 2, 3)], None, 1),
        ([45016, 45107, 45199], None, 3),
    ],
)
def test_the_labels_give_the_length_of_a_period(origins, ages, months):
    flows = cash_flows(Triangle(ROWS, origins, ages))
    assert (flows.period_months, flows.notes) == (months, ())


def test_ages_with_no_clue_are_years_with_a_note():
    assert "age_unit" in cash_flows(Triangle(ROWS)).notes[0]
    assert cash_flows(Triangle(ROWS), age_unit="quarters").years[0] == 0.125
    assert cash_flows(ANNUAL_BY_QUARTER).period_months == 3


def test_uneven_ages_are_timed_by_their_length():
    flows = cash_flows(Triangle([[10, 20, 40], [10]], ages=[6, 12, 24]))
    assert flows.by_period[:4] == approx([10, 10, 10, 0])


@given(st.integers(0, 999), st.integers(2, 8), st.integers(2, 8), st.sampled_from([1, 5, 12, 24]))
def test_every_period_length_pays_the_whole_reserve(seed, origins, ages, months):
    triangle = random_triangle(seed, max(origins, ages), ages)
    flows = cash_flows(triangle, tail=1.05, period_months=months)
    assert flows.reserve == approx(chain_ladder(triangle, tail=1.05).reserve)
    assert flows.discounted(0) == approx(flows.reserve)
    assert (flows.discounted(0.03) < flows.reserve).all()
