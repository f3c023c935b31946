"""Spellings that could be read two ways, and part periods at their edges."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving import Timing, Triangle
from tests.addin.support import notes, reason, value
from tests.calendar.test_dates import PAID, RESERVE, cell, long, wide
from tests.support import random_triangle

YEARS = list(range(2020, 2025))
SPANS = [f"{year - 1}/{year % 100}" for year in YEARS]
JUNES = [f"{year}-06-30" for year in YEARS]
JULYS = [f"{year - 1}-07-01" for year in YEARS]


def emerged(age, until=12.0):
    """The share of an accident year paid by an age, after an exponential delay of 18 months."""
    earned = np.minimum(age, until)
    return (earned - 18 * (np.exp((earned - age) / 18) - np.exp(-age / 18))) / 12


def part_year(months):
    return [[1000 * emerged(age) for age in [*range(12, 12 * n + 1, 12), 12 * n + months]] for n in range(5, -1, -1)]


def by_valuation(rows, headings):
    body = [[2019.0 + i, *[None] * i, *row] for i, row in enumerate(rows)]
    return [["Origin", *map(cell, headings)], *body]


def test_numbered_valuations_of_a_trapezoid():
    rows = [row for row in long(range(1, 6), range(1, 6)) if row[1] not in (1, 2)]
    first = (740 + 870) / (420 + 480)
    second = (960 + 910) / (800 + 740)
    tails = np.cumprod([960 / 940, 1970 / 1840, second, first])
    assert value("CL_RESERVE", rows) == approx([1030, 910, 870, 500] @ (tails - 1))


@pytest.mark.parametrize("labels", [[2023.4, 2024.1, 2024.2, 2024.3, 2024.4], [98, 99, 0, 1, 2]])
def test_valuations_that_cannot_be_read_are_not_taken_for_ages(labels):
    assert "as under valuations" in reason("CL_RESERVE", long(labels, labels))


@pytest.mark.parametrize("origins", [SPANS, JULYS, [f"FY{year}" for year in YEARS]])
@pytest.mark.parametrize("valuations", [SPANS, JUNES, [f"FY{year % 100}" for year in YEARS]])
def test_a_fiscal_year_is_the_same_in_any_spelling(origins, valuations):
    cells = long(origins, valuations)
    assert value("CL_RESERVE", cells, "earned=yes") == approx(RESERVE, abs=0.01)
    for label in ("FY22", "2021/22"):
        assert value("CL_RESERVE", cells, f"origin={label}") == approx(value("CL_RESERVE", wide(), "origin=2022"))
        excluded = value("CL_RESERVE", cells, f"exclude_diagonals={label}")
        assert excluded == approx(value("CL_RESERVE", wide(), "exclude_diagonals=2022"))
    expected = [[f"FY{year}", float(year - 1000)] for year in range(2019, 2026)]
    assert value("BF_RESERVE", cells, expected) == approx(value("BF_RESERVE", wide(), [[y - 1000.0] for y in YEARS]))


def test_september_under_any_last_heading():
    rows, right = part_year(9), 1000 * sum(emerged(69) - emerged(age) for age in range(9, 70, 12))
    years, stated = list(range(2019, 2024)), "valuation=2024-09-30"
    for last, options in (("2024 YTD", stated), (2024, stated), (45565, ""), (202409, ""), (20243, "")):
        assert value("CL_RESERVE", by_valuation(rows, [*years, last]), options) == approx(right, rel=1e-3)
    assert "Set valuation" in reason("CL_RESERVE", by_valuation(rows, [*years, "2024 YTD"]))
    standard = value("TRI_CUMULATIVE", wide(rows), stated)
    assert value("CL_RESERVE", standard) == value("CL_RESERVE", standard, stated) == approx(right, rel=1e-3)
    assert "set latest_age" in str(notes("CL_RESERVE", wide(rows, range(1, 7)), stated))


def test_going_back_to_the_year_end_drops_the_part_years_ages():
    rows = part_year(9)
    cells = by_valuation(rows, [*(f"{year}-12-31" for year in range(2019, 2024)), "2024-09-30"])
    right = 1000 * sum(emerged(60) - emerged(age) for age in range(12, 61, 12))
    assert value("CL_RESERVE", cells, "valuation=2023-12-31") == approx(right)


def test_first_days_as_valuations():
    assert "2024-11-30" in str(notes("CL_RESERVE", long(YEARS, [datetime.date(y, 12, 1).isoformat() for y in YEARS])))
    januaries = long(YEARS, [f"{year + 1}-01-01" for year in YEARS])
    right = value("CL_RESERVE", wide(), "exclude_diagonals=2022")
    assert value("CL_RESERVE", januaries, "exclude_diagonals=2023-01-01") == approx(right)
    assert "two calendar years" in reason("CL_RESERVE", wide(), "exclude_diagonals=2021-2022")


@pytest.mark.parametrize("heading", ["U/W Year", "Year of account", "Policy Yr", "Pol Year", "UW_YR"])
def test_policy_year_headings(heading):
    ultimate = value("CL_RESERVE", wide(), "origin=2024") + PAID[-1][0]
    assert value("CL_RESERVE", long(YEARS, YEARS, heading), "earned=yes") == approx(RESERVE - ultimate / 2, abs=0.01)


def test_quarters_spelt_as_months_with_one_missing():
    gapped = wide([PAID[0], PAID[1], PAID[3], PAID[4]], [202304, 202401, 202403, 202404], range(1, 6))
    assert "Origins of 3 months" in str(value("TRI_CHECK", gapped))


@pytest.mark.parametrize("months", [1, 3, 6, 9])
@pytest.mark.parametrize("seed", range(5))
def test_the_one_year_error_rises_with_the_horizon_to_macks(months, seed):
    triangle = Triangle(random_triangle(seed, 8).values, range(2017, 2025), timing=Timing(latest_age=months))
    errors = [reserving.one_year(triangle, horizon=n).total_se for n in (1, 2, 3, 9)]
    assert errors == sorted(errors)
    assert errors[-1] == approx(reserving.mack(triangle).total_se)


def test_a_quiet_january_leaves_a_fitted_tail_alone():
    factors, ages = 1 + 0.5 ** np.arange(1, 5), [12, 24, 36, 48, 60, 61]
    tails = [reserving.development.tails.tail_factor(np.append(factors, f), "exponential", ages) for f in (1.0001, 1.1)]
    assert tails == approx([np.prod(1 + 0.5 ** (np.arange(5, 105) + 1 / 12))] * 2)


def test_part_year_cash_flows_follow_the_delay():
    rows = part_year(3)
    triangle = Triangle(rows, range(2019, 2025), range(12, 73, 12), timing=Timing(latest_age=3))
    paid = reserving.cash_flows(triangle, earned=True).payments[:, 0]
    assert paid[-2] == approx(1000 * (emerged(27) - emerged(15)), rel=1e-3)
    # The earned quarter's last payments lie beyond the last age, and are left out as the whole year's are.
    assert paid[-1] == approx(1000 * (emerged(15, until=3) - emerged(3)), rel=0.02)


def test_long_form_keeps_what_the_labels_do_not_show():
    policy_years = wide(corner="Policy year")
    assert value("CL_RESERVE", value("TRI_LONG", policy_years), "earned=yes") == value(
        "CL_RESERVE", policy_years, "earned=yes"
    )


def test_a_frame_headed_by_valuations():
    frame = pd.DataFrame([[*[np.nan] * i, *row] for i, row in enumerate(PAID)], YEARS, YEARS)
    assert reserving.chain_ladder(Triangle.from_frame(frame)).total.reserve == approx(RESERVE, abs=0.01)
