"""Labels, gaps, uneven ages and part years, each against arithmetic done by hand."""

import datetime

import numpy as np
import pytest
from pytest import approx

import reserving
from reserving import Timing, Triangle
from reserving.timeline import Earning
from tests.addin.support import columns, notes, reason, value
from tests.support import random_triangle

PAID = [[400, 720, 880, 940, 960], [440, 800, 960, 1030], [420, 740, 910], [480, 870], [500]]
RESERVE = 1091.16
QUARTERS = ["2023Q4", "2024Q1", "2024Q2", "2024Q3", "2024Q4"]


def cell(each):
    return each if isinstance(each, str) else float(each)


def wide(rows=PAID, origins=None, ages=None, corner="Origin"):
    origins, ages = origins or range(2025 - len(rows), 2025), ages or range(12, 12 * len(rows[0]) + 1, 12)
    body = [[cell(o), *map(float, row), *[None] * (len(ages) - len(row))] for o, row in zip(origins, rows, strict=True)]
    return [[corner, *map(float, ages)], *body]


def long(origins, valuations, heading="Origin"):
    rows = [
        [cell(origins[i]), cell(valuations[i + k]), float(x)] for i, row in enumerate(PAID) for k, x in enumerate(row)
    ]
    return [[heading, "Valuation", "Paid"], *rows]


def column(values):
    return [[float(each)] for each in values]


def grain(cells, options=""):
    return dict(map(tuple, value("TRI_CHECK", cells, options)))["Grain"]


@pytest.mark.parametrize(
    "labels",
    [
        [20234, 20241, 20242, 20243, 20244],
        [20222, 20231, 20232, 20241, 20242],
        [1, 2, 3, 4, 5],
        [0, 1, 2, 3, 4],
        [98, 99, 100, 101, 102],
        [202312, 202403, 202406, 202409, 202412],
        [202304, 202401, 202402, 202403, 202404],
        [202012, 202112, 202212, 202312, 202412],
        [202006, 202106, 202206, 202306, 202406],
        ["2023-4", "2024-1", "2024-2", "2024-3", "2024-4"],
        ["FY20", "FY21", "FY22", "FY23", "FY24"],
        ["2019/20", "2020/21", "2021/22", "2022/23", "2023/24"],
        [f"{year}-01-01" for year in range(2020, 2025)],
        ["2023-10-01", "2024-01-01", "2024-04-01", "2024-07-01", "2024-10-01"],
    ],
    ids=str,
)
def test_valuations_spelt_as_the_origins_are(labels):
    assert value("CL_RESERVE", long(labels, labels), "earned=yes") == approx(RESERVE, abs=0.01)


@pytest.mark.parametrize(
    "origins", [[f"FY{y}" for y in range(20, 25)], [f"{y - 1}/{y % 100}" for y in range(2020, 2025)]]
)
def test_a_fiscal_year_end_comes_from_the_valuations_or_an_option(origins):
    by_date = long(origins, [f"{year}-06-30" for year in range(2020, 2025)])
    assert value("CL_RESERVE", by_date, "earned=yes") == approx(RESERVE, abs=0.01)
    assert "ends in June" in notes("CL_RESERVE", by_date)
    assert "2024-06-30" in grain(value("TRI_CUMULATIVE", by_date))
    assert "set year_end" in grain(wide(origins=origins))
    assert "set year_end" in notes("CL_RESERVE", wide(origins=origins), "exclude_diagonals=2022-12-31")
    for stated in ("year_end=6", "valuation=2024-06-30"):
        assert grain(wide(origins=origins), stated).endswith("valued at 2024-06-30 by the labels")


def test_a_missing_origin_moves_no_diagonal_and_no_trend():
    cells = wide([row for row in PAID if row[0] != 420], [2020, 2021, 2023, 2024])
    assert value("CAPECOD_RESERVE", cells, column([1400] * 4), "trend=10%") == approx(1102.3, abs=0.05)
    used = value("DEV_USED", cells, "exclude_diagonals=2023")
    assert [row[1:] for row in used[1:4]] == [[1, 1, 0, 1], [1, 0, 1, ""], [1, "", "", ""]]
    costs = columns("EXPECTED_TABLE", column([100] * 3), column([1] * 3), "trend=10%", None, column([2020, 2021, 2024]))
    assert costs["Trended"] == approx([146.41, 133.1, 100])


def test_severity_trends_allow_for_a_missing_origin():
    years = np.array([0, 1, 3, 4])
    paid = [[100 * 1.1**year * (k + 1) for k in range(5 - year)] for year in years]
    found = columns("SEVERITY_TABLE", wide(paid, list(2020 + years)), column([10] * 4))
    assert found["Ultimate"][:-1] == approx(500 * 1.1**years)


def test_diagonals_are_dates_and_not_columns():
    cells = wide([[50, 100, 150, 180, 198], [50, 100, 300, 360], [50, 100, 150], [50, 100]], ages=[6, 12, 24, 36, 48])
    assert value("CL_RESERVE", cells, "exclude_diagonals=2023") == approx(182)
    assert value("TRI_AS_AT", cells, -1.0) == value("TRI_AS_AT", cells, 2023.0)
    assert [row[0] for row in value("TRI_AS_AT", cells, -1.0)[1:]] == [2021, 2022, 2023]
    tested = columns("BACKTEST_BY_ORIGIN", cells, 1.0, "expected", "trials=10")
    assert tested["Actual"] == ["", 60, 50, "", 110]


def test_a_calendar_period_need_not_be_an_origin():
    run_off = wide()[:4]
    assert value("CL_RESERVE", run_off, "exclude_diagonals=2023") == approx(109.043, abs=1e-3)
    quarterly = wide(origins=QUARTERS, ages=range(3, 16, 3))
    assert value("DEV_USED", quarterly, "exclude_diagonals=2024Q2")[1][1:] == [1, 0, 1, 1]
    assert value("DEV_USED", quarterly, "exclude_diagonals=2024")[1][1:] == [0, 0, 0, 0]
    assert "No link ratio ends in 2023" in notes("CL_RESERVE", quarterly, "exclude_diagonals=2023")
    assert "outside the triangle" in reason("CL_RESERVE", wide(), "exclude_diagonals=2032")


@pytest.mark.parametrize(
    ("origins", "horizon"),
    [
        ([f"{2022 + i // 4}-{1 + 3 * (i % 4):02}-01" for i in range(14)], 4),
        ([f"{2022 + i // 12}M{i % 12 + 1}" for i in range(14)], 12),
    ],
)
def test_the_one_year_error_is_a_years(origins, horizon):
    triangle = Triangle(random_triangle(3, 14, decay=0.8).values, origins)
    assert reserving.one_year(triangle).total_se == reserving.one_year(triangle, horizon=horizon).total_se
    assert reserving.one_year(triangle).total_se > reserving.one_year(triangle, horizon=1).total_se


def test_bare_numbers_say_that_their_unit_is_unknown():
    bare = [row[1:] for row in wide()[1:]]
    assert "Unknown" in grain(bare)
    assert all("taken as years" in notes(name, bare) for name in ("CDR_SE", "CASHFLOW_TABLE"))
    assert value("CDR_SE", bare, "grain=quarter") == value("CDR_SE", wide(origins=QUARTERS, ages=range(3, 16, 3)))
    assert "no two origins are valued at one date" in notes("CL_RESERVE", wide(ages=range(3, 16, 3)))
    assert "12 months long" in reason("CL_RESERVE", wide(), "grain=quarter")


MARCH = wide([[25, 300, 400], [25, 300], [25]], ages=[3, 15, 27])


def test_a_part_year_keeps_its_figure_and_says_what_it_holds():
    assert (value("CL_RESERVE", MARCH), value("CL_RESERVE", MARCH, "earned=yes")) == approx((475, 175))
    assert value("BF_RESERVE", MARCH, 800.0, "earned=yes") == approx(200 + 800 * (0.25 - 25 / 400))
    assert columns("DISCOUNT_TABLE", MARCH, 0.0, "earned=yes")["Discounted"][-1] == approx(175)
    assert all("yet to happen" in notes(name, MARCH) for name in ("CL_RESERVE", "CASHFLOW_TABLE"))
    assert notes("CL_RESERVE", MARCH, "earned=no") == ""
    assert "25% earned, so only that share" in notes("CL_RESERVE", MARCH, "earned=yes")


@pytest.mark.parametrize("model", ["mack", "odp", "bootstrap", "holmberg", "murphy", "loglinear", "one_year"])
def test_every_model_counts_the_earned_part_alone(model):
    values = random_triangle(1).values.copy()
    values[:, 0] /= 8
    triangle, fit = Triangle(values, range(2017, 2025), range(3, 88, 12)), getattr(reserving, model)
    whole, part = fit(triangle), fit(triangle, earned=True)
    assert any("25% earned" in note for note in whole.notes)
    assert part.ultimate == approx(whole.ultimate * [1, 1, 1, 1, 1, 1, 1, 0.25], rel=0.02)
    assert part.se[:-1] == approx(whole.se[:-1], rel=0.06) and part.se[-1] < 0.6 * whole.se[-1]


def test_the_earned_part_is_paid_sooner():
    whole, part = (columns("DISCOUNT_TABLE", MARCH, 0.04, f"earned={each}")["Mean term"][2] for each in ("no", "yes"))
    assert part < whole


def test_a_policy_year_earns_over_two_years():
    assert Earning(basis="policy").share([6, 12, 18, 24]) == approx([1 / 8, 1 / 2, 7 / 8, 1])
    assert Earning(basis="policy", policy_months=6).share(12) == approx(3 / 4)
    for cells, options in (
        (wide(corner="Policy year"), ""),
        (wide(origins=[f"UW {year}" for year in range(2020, 2025)]), ""),
        (long(range(2020, 2025), range(2020, 2025), "Underwriting year"), ""),
        (wide(), "basis=policy"),
    ):
        assert columns("DEV_TABLE", value("TRI_CUMULATIVE", cells, options))["Earned"][-3:-1] == [1, 0.5]
    assert columns("DEV_TABLE", wide(corner="Policy year"), "basis=accident")["Earned"][-2] == 1


@pytest.mark.parametrize("curve", ["exponential", "inverse_power", "bondy"])
def test_extra_columns_move_no_tail(curve):
    def tail(ages):
        rows = [[1000 * -np.expm1(-age / 24) for age in ages if age <= reach] for reach in range(72, 0, -12)]
        found = columns("DEV_FACTORS", wide(rows, ages=ages), f"tail={curve}")
        assert value("DEV_TAIL", [found["Factor"][:-1]], curve, [found["Age"]]) == found["Factor"][-1]
        return found["Factor"][-1]

    annual = list(range(12, 73, 12))
    assert tail([3, 6, 9, *annual]) == approx(tail(annual)) == approx(tail([6, 12, 18, *annual[1:]]))


def test_triangles_are_matched_by_their_calendars():
    reported, closed = ([row[: 4 - i] for i in range(4)] for row in ([8, 10, 10, 10], [2, 5, 8, 10]))
    paid = wide([[100, 200, 300, 400][: 4 - i] for i in range(4)])

    def counts(**labels):
        return wide(reported, **labels), wide(closed, **labels)

    assert "2024-12-31 and 2024-03-31" in reason("CLOSED_RESERVE", paid, *counts(ages=[3, 15, 27, 39]), 0.05)
    assert "different origins" in reason("CLOSED_RESERVE", paid, *counts(origins=range(2020, 2024)), 0.05)
    respelt = counts(origins=[f"{year}-12-31" for year in range(2021, 2025)], ages=[1, 2, 3, 4])
    assert value("CLOSED_RESERVE", paid, *respelt, 0.05) == value("CLOSED_RESERVE", paid, *counts(), 0.05)


def test_a_column_meets_its_origins_in_any_spelling_but_not_in_another_grain():
    premium, quarterly = [700.0, 900.0, 1100.0, 1500.0, 2000.0], wide(origins=QUARTERS, ages=range(3, 16, 3))
    starts = ["2023-10-01", "2024-01-01", "2024-04-01", "2024-07-01", "2024-10-01"]
    for labels in (starts, [20234, 20241, 20242, 20243, 20244], [202312, 202403, 202406, 202409, 202412]):
        beside = [[cell(label), amount] for label, amount in zip(labels, premium, strict=True)]
        assert value("CAPECOD_RESERVE", quarterly, beside[::-1]) == approx(1548.09, abs=0.01)
    by_quarter = [[f"{year}-{month:02}-01", 100.0] for year in range(2020, 2025) for month in (1, 4, 7, 10)]
    assert "periods of 3 months" in reason("CAPECOD_RESERVE", wide(), by_quarter)
    assert "does not name one origin" in reason("CL_RESERVE", quarterly, "origin=2023")


def test_python_states_what_the_labels_cannot():
    stated = Timing(grain="quarter", basis="policy", valuation=datetime.date(2024, 12, 31))
    triangle = Triangle(PAID, timing=stated)
    assert triangle.timeline.earned == approx([1, 7 / 8, 5 / 8, 3 / 8, 1 / 8])
    earlier = reserving.as_at(triangle, datetime.date(2024, 6, 30))
    assert (earlier.shape, earlier.timeline.valuation) == ((3, 3), datetime.date(2024, 6, 30))
