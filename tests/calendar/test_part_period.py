"""Year-end diagonals followed by a part-year one."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving import Timing, Triangle
from reserving.timeline import Earning
from tests.addin.support import columns, notes, reason, value
from tests.calendar.books import FIRST, Book, Writing

# Auto payments in chainladder-python's `prism` sample, at five year ends and at 30 September 2013.
PRISM = [
    ["Accident year", *(f"{year}-12-31" for year in range(2008, 2013)), "2013-09-30"],
    [2008.0, 3404254.0, 10061780.0, 12954138.0, 13822198.0, 14182320.0, 14323303.0],
    [2009.0, None, 3609385.0, 10815635.0, 13591753.0, 14702843.0, 14979897.0],
    [2010.0, None, None, 4067321.0, 11776175.0, 15127586.0, 16033608.0],
    [2011.0, None, None, None, 4125232.0, 12679848.0, 15722344.0],
    [2012.0, None, None, None, None, 4584036.0, 11667439.0],
    [2013.0, None, None, None, None, None, 2603851.0],
]
# The chain ladder on that sample's true September diagonals, for the earned part.
PRISM_UNPAID = 24.19e6
YEAR_ENDS = [row[:-1] for row in PRISM[:-1]]


def exponential(age, mean=15.0):
    """The share paid of an accident year whose delays are exponential."""
    earned = np.minimum(age, 12)
    return (earned - mean * np.exp(-age / mean) * np.expm1(earned / mean)) / 12


def noiseless(short, developed=exponential):
    ends = [*range(12, 72, 12), 72 - short]
    rows = [[2019.0 + i, float(t - 12 * i), 1000 * developed(t - 12 * i)] for i in range(6) for t in ends if t > 12 * i]
    return [["Origin", "Age", "Paid"], *rows]


def test_it_needs_no_option_and_is_near_the_true_diagonals():
    assert value("CL_RESERVE", PRISM, "earned=yes") == approx(PRISM_UNPAID, rel=0.03)
    assert value("CL_RESERVE", PRISM, "earned=yes; part_period=interpolate") == approx(PRISM_UNPAID, rel=0.03)
    assert "interpolated" in notes("CL_RESERVE", PRISM)


def test_the_amounts_and_the_year_end_factors_are_the_real_ones():
    header, *rows = value("TRI_CUMULATIVE", PRISM)
    assert header == ["Origin (cumulative; latest_age=9)", 12, 24, 36, 48, 60, 69]
    assert [list(filter(None, row)) for row in rows] == [list(filter(None, row)) for row in PRISM[1:]]
    assert columns("DEV_FACTORS", PRISM)["Factor"][:4] == approx(columns("DEV_FACTORS", YEAR_ENDS)["Factor"][:4])
    assert columns("TRI_LATEST", PRISM)["Age"][:-1] == [69, 57, 45, 33, 21, 9]


@pytest.mark.parametrize("short", [1, 3, 6, 9, 11])
def test_an_exponential_delay_is_recovered(short):
    ultimates = columns("CL_TABLE", noiseless(short))["Ultimate"][:-1]
    assert ultimates == approx([1000 * exponential(72 - short)] * 6, rel=1e-3)


def test_losses_paid_at_once_follow_the_exposure():
    assert columns("CL_TABLE", noiseless(9, Earning().share))["Ultimate"][:-1] == approx([1000] * 6, rel=5e-3)
    policy = noiseless(6, Earning(basis="policy").share)
    assert columns("CL_TABLE", policy, "basis=policy")["Ultimate"][:-1] == approx([1000] * 6, rel=5e-3)


@pytest.mark.parametrize("short", [3, 6, 9])
def test_every_model_is_near_the_chain_ladder_on_the_true_diagonals(short):
    book = Book.with_part_period(short, 12, 12, 8, short)
    true = value("CL_RESERVE", Writing().range(Book.regular(short, 12, 12, 8, short)), "earned=yes")
    found = columns("COMPARE_TABLE", Writing().range(book), 0.5, "earned=yes; trials=500")
    assert found["Reserve"] == approx([true] * 7, rel=0.04)
    flows = columns("CASHFLOW_TABLE", Writing().range(book), "earned=yes")["Payment"]
    assert flows[-1] == approx(found["Reserve"][0])


@pytest.mark.parametrize("short", [3, 9])
@pytest.mark.parametrize("earned", [True, False])
@pytest.mark.parametrize("model", [reserving.mack, reserving.odp])
def test_the_stated_error_is_the_realised_one(model, earned, short):
    """Gamma increments with a variance of 5 times their mean. 300 draws measure an error to within about 10%."""
    rng, count = np.random.default_rng(short), 8
    ages = np.arange(12.0, 12 * count + 1, 12)
    reach, last = np.arange(count)[::-1], exponential(ages[-1] - short)
    times = np.minimum(ages, (ages[reach] - short)[:, None])
    means = 1e4 * np.diff(exponential(times), prepend=0.0)
    to_come = 1e4 * (last * np.where(reach, 1, 1 - earned * short / 12) - exponential(times[:, -1])).sum()
    errors, stated = [], []
    for _ in range(300):
        values = np.where(np.arange(count) <= reach[:, None], rng.gamma(means / 5, 5).cumsum(axis=1), np.nan)
        total = model(Triangle(values, ages=ages, timing=Timing(latest_age=12 - short)), earned=earned).total
        errors.append(total.reserve - rng.gamma(to_come / 5, 5))
        stated.append(total.se)
    assert np.sqrt(np.mean(np.square(stated))) == approx(np.sqrt(np.mean(np.square(errors))), rel=0.15)


def test_the_bootstrap_agrees_with_its_formula_and_pays_the_rest_of_the_year_first():
    cells = Writing().range(Book.with_part_period(1, 12, 12, 8, 6))
    assert value("BOOT_SE", cells, "trials=4000") == approx(value("ODP_SE", cells), rel=0.1)
    completed = columns("DEV_TABLE", cells, "", [1.0] * 7)["Reserve"][-1]
    payments = columns("BOOT_CALENDAR", cells, "trials=2000")["Payments"]
    assert sum(payments[:-1]) == approx(payments[-1]) and payments[0] > completed > 0


def test_a_long_horizon_gives_macks_error():
    assert value("CDR_SE", PRISM, "horizon=9") == approx(value("MACK_SE", PRISM))
    assert value("CDR_SE", PRISM) < value("MACK_SE", PRISM)


def test_dropping_it_gives_the_last_year_end():
    long = value("TRI_LONG", PRISM)
    for cells in (PRISM, long):
        assert value("MACK_TABLE", cells, "part_period=drop") == value("MACK_TABLE", YEAR_ENDS)
        assert (
            value("TRI_AS_AT", cells, -1.0) == value("TRI_AS_AT", cells, 2012.0) == value("TRI_CUMULATIVE", YEAR_ENDS)
        )
    assert value("BACKTEST_TABLE", PRISM, 1.0, "trials=50") == value("BACKTEST_TABLE", YEAR_ENDS, 1.0, "trials=50")


def test_the_usual_columns_with_a_stated_valuation_are_the_same_triangle():
    _, *rows = block = value("TRI_CUMULATIVE", PRISM)
    for ages in (range(12, 73, 12), range(1, 7)):
        for stated in ("valuation=2013-09-30", "valuation=2013Q3", "latest_age=9"):
            cells = [["Origin", *map(float, ages)], *rows]
            assert value("MACK_SE", cells, stated) == approx(value("MACK_SE", PRISM))
    assert (
        value("MACK_TABLE", block) == value("MACK_TABLE", value("TRI_INCREMENTAL", PRISM)) == value("MACK_TABLE", PRISM)
    )
    assert "does not fit" in reason("MACK_SE", cells, "valuation=2014-03-31")


def test_earlier_quarters_of_the_year_are_left_out_and_named():
    june = ["2013-06-30", *(0.98 * row[-1] for row in PRISM[1:])]
    cells = [[*row[:-1], extra, row[-1]] for row, extra in zip(PRISM, june, strict=True)]
    assert value("MACK_TABLE", cells) == value("MACK_TABLE", PRISM)
    assert "2013-06-30" in notes("MACK_TABLE", cells)
    assert columns("TRI_LATEST", cells, "valuation=2013-06-30")["Latest"][:-1] == june[1:]


def test_snapshots_of_claims_give_the_same():
    rows = [
        [f"{row[0]:.0f}", f"{row[0]:.0f}-03-15", day, amount]
        for row in PRISM[1:]
        for day, amount in zip(PRISM[0][1:], row[1:], strict=True)
        if amount
    ]
    run = [["Claim", "Accident date", "Valuation date", "Paid"], *rows]
    assert value("TRI_FROM_CLAIMS", run) == value("TRI_CUMULATIVE", PRISM)


def test_a_frame_keeps_the_true_ages():
    frame = pd.DataFrame(value("TRI_LONG", PRISM)[1:]).pivot(index=0, columns=1, values=2)
    triangle = Triangle.from_frame(frame)
    assert triangle.timeline.valuation == datetime.date(2013, 9, 30)
    assert reserving.mack(triangle).total_se == approx(value("MACK_SE", PRISM))
    assert np.array_equal(triangle.to_frame().to_numpy(), frame.to_numpy(), equal_nan=True)


def test_origins_that_ran_off_the_edge_keep_their_amounts():
    book = Book.with_part_period(2, 12, 12, 8, 3)
    header, *rows = Writing(long=True).range(book)
    cells = [header, *(row for row in rows if row[1] <= 48)]
    latest = [book.amount("paid", start, min(start + 48, FIRST + 93)) for start in book.starts]
    for name in ("CL_TABLE", "MURPHY_TABLE"):
        found = columns(name, cells)
        assert found["Latest"][:-1] == latest and found["Reserve"][3] == 0 < found["Reserve"][4]
    assert found["Reserve"][-1] == approx(value("CL_RESERVE", cells), rel=0.01)
