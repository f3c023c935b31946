"""Layout never changes a result; where a range can be read two ways, it is refused."""

import datetime
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.io.grid import Grid
from reserving.io.long_form import LongTable
from reserving.io.reading_options import ReadingOptions
from reserving.io.triangles import read_triangle
from tests.addin.inputs.layouts import (
    AGES,
    FUTURES,
    NOT_AVAILABLE,
    NUMBERS,
    ORIGINS,
    by_valuation,
    framed,
    long,
    serial,
    wide,
)
from tests.addin.support import columns, notes, reason, value
from tests.support import RAA, RAA_CELLS, edited, random_triangle

RAA_SE = approx(26_909.01, abs=0.005)


def read(rows):
    return read_triangle(Grid.of("triangle", rows))


@pytest.mark.parametrize("origins", [None, *ORIGINS])
def test_any_labels_in_either_order_with_any_future(origins):
    for ages, future, newest_first in itertools.product([None, *AGES], FUTURES, [False, True]):
        cells = wide(RAA.values, ORIGINS.get(origins), AGES.get(ages), float, future, newest_first)
        assert value("MACK_SE", cells) == RAA_SE, (ages, future, newest_first)
        assert np.array_equal(read(framed(cells)).values, RAA.values, equal_nan=True), (ages, future, newest_first)


@pytest.mark.parametrize("number", NUMBERS)
def test_numbers_as_text(number):
    assert value("MACK_SE", wide(RAA.values, number=NUMBERS[number])) == RAA_SE
    assert value("MACK_SE", wide(RAA.increments, str, AGES["text"], NUMBERS[number]), "incremental=yes") == RAA_SE


def test_a_point_that_could_be_either_mark_is_refused():
    cells = wide(RAA.values, number=lambda x: f"{x:,.0f}".replace(",", "."))
    assert "row 1 column 1, holds the text '5.012'. It could be 5.012 or 5012" in reason("MACK_SE", cells)
    assert value("MACK_SE", cells, "decimal_mark=comma") == RAA_SE


def test_whole_columns():
    assert value("MACK_SE", RAA_CELLS + ((None,) * 11,) * (2**20 - 11)) == RAA_SE


def test_totals_without_labels_and_columns_that_are_not_ages():
    sums = np.nansum(RAA.values, axis=0).tolist()
    assert value("MACK_SE", [*wide(RAA.values), sums]) == RAA_SE
    assert value("MACK_SE", [*RAA_CELLS, [None, *sums]]) == RAA_SE
    cells = [
        [row[0], 9e4 if i else "Premium", *row[1:], 5.0 if i else "Grand Total"] for i, row in enumerate(RAA_CELLS)
    ]
    assert value("MACK_SE", cells) == RAA_SE
    assert "'Premium' is not an age" in notes("MACK_SE", cells)
    assert "'Average' is not an origin" in notes("MACK_SE", [*RAA_CELLS, ["Average", *[2.0] * 10]])
    assert "not an origin" in reason("MACK_SE", [*RAA_CELLS, ["Ours", *[2.0] * 10]])


@pytest.mark.parametrize(
    "heading",
    [
        float,
        str,
        lambda y: datetime.date(y, 12, 31),
        lambda y: serial(datetime.date(y, 12, 31)),
        "12/31/{}".format,
        "Dec {}".format,
    ],
)
def test_columns_headed_by_valuation(heading):
    for before in (None, 0.0, "-"):
        header, *rows = by_valuation(RAA.values, heading, before)
        assert value("MACK_SE", [header, *rows]) == value("MACK_SE", [header, *rows[::-1]]) == RAA_SE
        assert read([header, *rows]).ages == tuple(range(12, 121, 12))


def test_right_aligned_without_labels_and_misheaded():
    cells = by_valuation(RAA.values)
    assert value("MACK_SE", [row[1:] for row in cells]) == value("MACK_SE", [row[1:] for row in cells[1:]]) == RAA_SE
    assert "before this origin began" in reason("MACK_SE", [cells[0], *RAA_CELLS[1:]])
    assert value("MACK_SE", [RAA_CELLS[0], *cells[1:]]) == RAA_SE
    assert "read as valuations" in notes("MACK_SE", [RAA_CELLS[0], *cells[1:]])
    assert "Check its headings" in reason("MACK_SE", [RAA_CELLS[0][1:], *(row[1:] for row in cells[1:])])
    assert value("MACK_SE", list(zip(*RAA_CELLS, strict=True))) == RAA_SE


def test_long_form():
    for cells in (
        long(RAA.values),
        long(RAA.values, None),
        long(RAA.values, ("Jahr", "Monat", "Betrag")),
        long(RAA.values, ("ACCIDENT_YEAR", "calendar year", "Paid"), lambda year, k: float(year + k)),
        [row[::-1] for row in long(RAA.values, ("AY", "Valuation Date", "x"), lambda y, k: f"31/12/{y + k}")],
        framed(long(RAA.values)),
    ):
        assert value("MACK_SE", cells) == RAA_SE
    assert value("MACK_SE", long(RAA.increments), "incremental=yes") == RAA_SE
    cells = long(RAA.values)
    assert "rows 2, 57, have the same origin and age" in reason("MACK_SE", [*cells, cells[1]])


def test_long_form_splits_by_segment_and_measure():
    rows = [
        [line, y, age, x * size, 2 * x * size, 5e4]
        for line, size in (("Auto", 1), ("Home", 3))
        for y, age, x in long(RAA.values, None)
    ]
    cells = [["LOB", "Accident Year", "Age", "Paid Loss", "Reported", "Earned Premium"], *rows]
    table = Grid.of("table", cells)
    found = LongTable.find(table, ReadingOptions())
    assert (list(found.segments), list(found.measures)) == (["Auto", "Home"], ["paid", "incurred", "premium"])
    assert found.triangle(ReadingOptions(measure="incurred", segment="Home")).latest == approx(6 * RAA.latest)
    # Premium is a level, even beside losses that are increments.
    assert found.triangle(ReadingOptions(incremental=True, measure="premium", segment="Auto")).latest == approx(
        [5e4] * 10
    )
    assert "several columns of amounts" in reason("MACK_SE", cells)


def test_increments_need_the_option():
    cells = wide(RAA.increments, float, AGES["counted"])
    assert "incremental=yes" in reason("MACK_SE", cells)
    assert value("MACK_SE", cells, "incremental=yes") == RAA_SE
    assert value("MACK_SE", wide(RAA.increments, future=0.0), "incremental=yes") == RAA_SE
    assert columns("CL_TABLE", cells, "incremental=no")["Latest"][0] == 172


def test_the_standard_form_reads_back_as_written():
    values = np.array([[9.0, 4, 1, 0], [8, 3, 0, 0], [7, 0, 0, 0], [0, 0, 0, 0]])
    triangle = read(wide(values, float, lambda k: 1981.0 + k, corner="Origin (cumulative)"))
    assert np.array_equal(triangle.values, values)
    assert triangle.ages == (1981, 1982, 1983, 1984)


@pytest.mark.parametrize("origins", ["dates", "serials"])
def test_date_origins_show_as_dates(origins):
    cells = wide(RAA.values, ORIGINS[origins], AGES["months"])
    assert columns("MACK_TABLE", cells)["Origin"][0] in ("1981-01-01", "1981-12-31")
    wanted = serial(datetime.date(1990, 1, 1) if origins == "dates" else datetime.date(1990, 12, 31))
    assert (
        value("MACK_SE", cells, [["origin", wanted]]) == value("MACK_SE", cells, "origin=1990") == approx(24_566, abs=1)
    )


def test_amounts_that_look_like_labels():
    assert read([[100.0, 200.0, 300.0], [110.0, 220.0], [120.0]]).shape == (3, 3)
    assert read([[1.0, 2.0, 3.0], [2.0, 4.0], [3.0]]).shape == (3, 3)
    assert read([[2000.0, 2500.0], [2001.0]]).shape == (2, 2)
    doubtful = [[1980.0, 2100.0, 2200.0], [1985.0, 2150.0]]
    assert "labelled=origins or none" in reason("CL_RESERVE", doubtful)
    assert value("CL_RESERVE", doubtful, "labelled=none") == approx(2150 * 100 / 2100)


def test_placeholders_among_the_known_cells_are_refused():
    for row, column in [(3, 2), (5, 6), (1, 10), (10, 1), (2, 9), (9, 2)]:
        for cell in ("-", NOT_AVAILABLE, "tbc"):
            assert f"row {row + 1} column {column + 1}," in reason("MACK_SE", edited(RAA_CELLS, {(row, column): cell}))
    assert "row 10 column 1," in reason("MACK_SE", edited(wide(RAA.values), {(9, 0): "tbc"}))


def test_zeros_that_may_or_may_not_be_future_are_refused():
    stray = edited(RAA_CELLS, {(8, k): 0.0 for k in range(4, 11)})
    assert "future_zeros" in reason("MACK_SE", stray)
    assert value("MACK_SE", stray, "future_zeros=yes") == RAA_SE


def test_a_complete_square_that_ends_in_a_zero_is_not_taken_for_a_triangle():
    square = [[9.0, 5.0, 3.0, 1.0], [8.0, 6.0, 2.0, 1.0], [7.0, 5.0, 2.0, 1.0], [9.0, 4.0, 3.0, 0.0]]
    assert "future_zeros" in reason("CL_RESERVE", square, "incremental=yes")
    assert value("CL_RESERVE", square, "incremental=yes; future_zeros=no") == 0


def test_a_first_age_with_a_spoiled_heading_is_not_dropped():
    assert "row 1 column 2," in reason("MACK_SE", edited(RAA_CELLS, {(0, 1): "n/a"}))


def test_ranges_beside_a_newest_first_triangle_are_matched_by_label_or_refused():
    newest_first = [RAA_CELLS[0], *RAA_CELLS[:0:-1]]
    priors = [[1981.0 + i, 20_000.0 + 1_000 * i] for i in range(10)]
    expected = value("BF_TABLE", RAA_CELLS, [row[1:] for row in priors])
    assert value("BF_TABLE", newest_first, [["Year", "Prior"], *priors[::-1], ["Total", 1.0]]) == expected
    assert "order of expected is in doubt" in reason("BF_TABLE", newest_first, [row[1:] for row in priors])
    assert "in doubt" in reason("MACK_SE", newest_first, "", "", edited([[None] * 9] * 10, {(1, 0): "x"}))
    assert value("MACK_SE", newest_first, "", "", [[1982.0, 1.0]]) == value(
        "MACK_SE", RAA_CELLS, "", "", [[1982.0, 1.0]]
    )


def test_columns_as_rows_with_headings_and_totals():
    priors = [20_000.0 + 1_000 * i for i in range(10)]
    expected = value("BF_TABLE", RAA_CELLS, priors)
    for cells in (["Prior", *priors], [*priors, sum(priors)], [f"${x:,.0f}" for x in priors]):
        assert value("BF_TABLE", RAA_CELLS, cells) == value("BF_TABLE", RAA_CELLS, [[c] for c in cells]) == expected
    assert reason("BF_TABLE", RAA_CELLS, [*priors, 5.0])
    ranges = [[812.0, 1_433.0, 95.0], [900.0, 1_610.0, 131.0], [1_045.0, 1_990.0, 240.0]]
    assert value("SIM_PERCENTILE", *([*x, sum(x)] for x in ranges), 0.9) == value("SIM_PERCENTILE", *ranges, 0.9)
    assert "differ in length" in reason("SIM_PERCENTILE", ranges[0][:2], *ranges[1:], 0.9)


def test_a_triangle_beyond_the_limit_is_refused():
    assert "limit is 600" in reason("CL_RESERVE", [[float(i * i + 5), 1e6] for i in range(601)])


@given(
    st.integers(0, 10**6),
    st.integers(4, 12),
    st.integers(4, 12),
    st.sampled_from([None, *ORIGINS.values()]),
    st.sampled_from([None, *AGES.values()]),
    st.sampled_from(list(NUMBERS.values())),
    st.sampled_from(FUTURES),
    st.booleans(),
    st.booleans(),
)
def test_layout_never_changes_a_result(seed, rows, width, origins, ages, number, future, newest_first, frame):
    values = (random_triangle(seed, rows, width, decay=0.8).values * 10).round()
    cells = wide(values, origins, ages, number, future, newest_first)
    assert np.array_equal(read(framed(cells) if frame else cells).values, values, equal_nan=True)
    assert np.array_equal(read(long(values, seed=seed)).values, values, equal_nan=True)
