"""A range, a file and a frame of the same cells give the same answer, or the same refusal."""

import csv
import datetime
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reserving import ReservingError, read_loss_run, read_triangle
from reserving.io import by_column, known_layouts, text_files, triangles
from reserving.io.by_column import ColumnRows
from reserving.io.files import read_file
from reserving.io.grid import Grid
from tests.support import random_triangle


def written(folder, rows, delimiter=","):
    with (path := folder / "cells.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


@st.composite
def layouts(draw):
    """Cells with their options, and the amounts that they hold."""
    size, width = draw(st.integers(4, 8)), draw(st.integers(0, 1))
    values = random_triangle(draw(st.integers(0, 99)), size, size - width).values.round(2)
    spell = draw(st.sampled_from([lambda i: 2015 + i, lambda i: f"AY{2015 + i}", lambda i: f"{2015 + i}-01-01"]))
    increments, order = draw(st.booleans()), draw(st.sampled_from([1, -1]))
    shown = np.diff(values, prepend=0).round(2) if increments else values
    if draw(st.booleans()):
        cells = [(i, k) for i, k in np.argwhere(~np.isnan(values)).tolist()][::order]
        heading, key = draw(
            st.sampled_from([("Age", lambda i, k: 12 * k + 12), ("As at", lambda i, k: f"{2015 + i + k}-12-31")])
        )
        rows = [["Origin", heading, "Paid"], *([spell(i), key(i, k), float(shown[i, k])] for i, k in cells)]
    else:
        future = draw(st.sampled_from([None, 0.0, "-"]))
        body = [[spell(i), *(future if np.isnan(x) else x for x in row)] for i, row in enumerate(shown.tolist())]
        rows = [["Origin", *range(12, 12 * values.shape[1] + 1, 12)], *body[::order]]
    return rows, {"incremental": increments or None}, values


@given(layouts())
def test_a_triangle(tmp_path_factory, layout):
    rows, options, values = layout
    path, frame = written(tmp_path_factory.mktemp("same"), rows), pd.DataFrame(rows[1:], columns=rows[0])
    first, *others = (
        read_triangle(each, **options) for each in (rows, path, frame, frame.set_index("Origin"), pd.read_csv(path))
    )
    np.testing.assert_allclose(first.values, values)
    for other in others:
        np.testing.assert_allclose(other.values, values)
        assert (other.origins, other.ages, other.notes) == (first.origins, first.ages, first.notes)


def claims(seed, count=60):
    rng, start = np.random.default_rng(seed), datetime.date(2020, 1, 1)
    numbers = rng.integers(1, count // 3, count).tolist()
    days = [(start + datetime.timedelta(number * 50), int(rng.integers(400))) for number in numbers]
    return [
        ["Claim", "Line", "Accident date", "Payment date", "Paid"],
        *(
            [n, "AB"[n % 2], str(day), str(day + datetime.timedelta(lag)), round(float(rng.lognormal(6)), 2)]
            for n, (day, lag) in zip(numbers, days, strict=True)
        ),
    ]


def outcome(data):
    try:
        run = read_loss_run(data)
        return run.description, run.notes, run.segments, np.nan_to_num(run.triangle(limit=900).values).round(6).tolist()
    except ReservingError as error:
        return str(error)


ODD = ["", " ", "007", "7", "n/a", "-", "(12.50)", "1,250", "1.250", "$40", "nan", "inf", "TRUE", "Total", "#REF!"]
ODD += ["1e5", "2020-13-45", "03/04/2021", "1234567890123456789", 'a "b"', "two\nlines", "Café", "12,5"]


@settings(max_examples=150)
@given(
    st.integers(0, 9),
    st.lists(st.tuples(st.integers(1, 60), st.integers(0, 4), st.sampled_from(ODD)), max_size=2),
    st.sampled_from(",;\t"),
    st.booleans(),
)
def test_a_file_read_by_column_or_by_cell(tmp_path_factory, seed, edits, delimiter, framed):
    rows = claims(seed)
    for i, k, text in edits:
        rows[i][k] = text
    rows = [["Loss run"], [], *rows, [], ["Total", "", "", "", 1.5]] if framed else rows
    path = written(tmp_path_factory.mktemp("same"), rows, delimiter)
    by_cell = outcome(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(by_column, "LONG_TABLE", 10)
        patch.setattr(text_files, "_SAMPLE_BYTES", 400)
        assert outcome(path) == by_cell
        assert edits or delimiter != "," or isinstance(read_file(str(path)).rows, ColumnRows)


@pytest.mark.parametrize("long_table", [10, 5000])
def test_a_loss_run_from_rows_a_file_and_a_frame(tmp_path, monkeypatch, long_table):
    monkeypatch.setattr(by_column, "LONG_TABLE", long_table)
    rows = claims(1)
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    dated = frame.astype({"Accident date": "datetime64[s]", "Payment date": "datetime64[s]", "Line": "category"})
    assert outcome(rows) == outcome(written(tmp_path, rows)) == outcome(frame) == outcome(dated)
    assert read_triangle(dated, segment="a").latest.sum() == pytest.approx(frame.query("Line == 'A'").Paid.sum())
    dated.loc[7, "Accident date"] = pd.NaT
    assert re.match("The frame, row 7 column Accident date, is blank", outcome(dated[3:]))


@given(
    st.integers(0, 99),
    st.lists(
        st.tuples(st.integers(1, 5), st.integers(1, 5), st.sampled_from([0.0, -5.0, 1.0, 1e9, None, "x"])), max_size=3
    ),
)
def test_a_remembered_layout_changes_no_reading(seed, edits):
    def reading(read, rows):
        try:
            found = read(Grid.of("triangle", rows))
            return found.origins, found.ages, found.notes, np.nan_to_num(found.values).tolist(), found.latest.tolist()
        except ReservingError as error:
            return str(error)

    rows = [
        ["Origin", 12, 24, 36, 48, 60],
        *([2020 + i, *row] for i, row in enumerate(random_triangle(seed, 5).values)),
    ]
    triangles.read_triangle(Grid.of("triangle", rows))
    assert known_layouts.PlainLayout.of(Grid.of("triangle", rows), None).recalled()
    for i, k, cell in edits:
        rows[i][k] = cell
    assert reading(triangles.read_triangle, rows) == reading(
        lambda grid: triangles.examine_triangle(grid).triangle, rows
    )
