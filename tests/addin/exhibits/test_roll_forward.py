import io

import openpyxl
import pytest
from pytest import approx

from reserving import ReservingError, mack
from reserving.io.grid import Grid
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import Book, Ref, Sheet
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.render import render
from reserving_addin.exhibits.rollforward.rebuild import stale_exhibits
from reserving_addin.exhibits.rollforward.record import FORMAT
from reserving_addin.exhibits.rollforward.saved import SavedBook
from reserving_addin.exhibits.sources import Source
from tests.support import RAA, RAA_CELLS, edited

LAST_YEAR = [row[:10] for row in edited(RAA_CELLS, {(i, 11 - i): None for i in range(1, 11)})[:10]]


def mack_book(cells, prior=None, ref=None, taken=()):
    return exhibits()["mack"].lay_out(
        Book("Caption", taken), {"triangle": Source(Grid.of("triangle", cells), ref)}, "", prior
    )


def type_in(book, block, row, column, value):
    sheet, found = next((s, j) for s in book.sheets for j in s.judgements if j.name.startswith(block))
    sheet.model.values[found.cells.top + row, found.cells.left + column] = value


def judged(book):
    type_in(book, "Exclusions", 1, 0, "x")
    type_in(book, "Selected", 0, 2, 1.3)
    type_in(book, "Options", 0, 0, "simple")
    return book


def expected_se():
    exclude = [[(i, k) == (1, 0) for k in range(9)] for i in range(10)]
    selected = [1.3 if k == 2 else float("nan") for k in range(9)]
    return mack(RAA, average="simple", exclude=exclude, selected=selected).total_se


def prior_of(book):
    return SavedBook(render(book).xlsx).exhibits()[0]


def standard_error(book):
    return render(book).value(book.headlines[1].cell)


def test_judgement_follows_its_origin_and_age_through_two_rolls():
    rolled = mack_book(RAA_CELLS, prior_of(judged(mack_book(LAST_YEAR))))
    assert standard_error(rolled) == approx(expected_se())
    assert "3 of the prior workbook's 3 entries" in render(rolled).notes[-1]
    assert standard_error(mack_book(RAA_CELLS, prior_of(rolled))) == approx(expected_se())


def test_what_no_longer_fits_is_listed():
    earlier = mack_book(LAST_YEAR)
    type_in(earlier, "Exclusions", 0, 0, "x")
    without_1981 = [row[:10] for row in (RAA_CELLS[0], *RAA_CELLS[2:])]
    rolled = mack_book(without_1981, prior_of(earlier))
    listed = list(next(sheet for sheet in rolled.sheets if sheet.key == "Rolled forward").model.values.values())
    assert {"1981, 1-2", "No longer fits"} <= set(listed)


def test_a_formula_that_was_typed_over_is_reported():
    workbook = openpyxl.load_workbook(io.BytesIO(render(mack_book(LAST_YEAR)).xlsx))
    workbook["Mack factors"]["A2"] = "mine"
    workbook.save(saved := io.BytesIO())
    assert "Mack factors" in SavedBook(saved.getvalue()).exhibits()[0].warnings[0]


def test_a_newer_format_is_refused():
    book = mack_book(LAST_YEAR)
    book.sheets[-1].model.values[3, 1] = FORMAT + 1.0
    with pytest.raises(ReservingError, match="Upgrade"):
        prior_of(book)


def saved_with_data(path, books, cells):
    """The user's workbook: a data sheet, and the exhibits that the ribbon put beside it."""
    data = Sheet("My data", "My data", "")
    for i, row in enumerate(cells):
        for k, cell in enumerate(row):
            data.put(i + 2, k + 1, cell, Style())
    whole = Book()
    whole.sheets = [data, *(sheet for book in books for sheet in book.sheets)]
    path.write_bytes(render(whole).xlsx)
    return path


def test_refresh_rebuilds_a_grown_triangle_once(tmp_path):
    first = judged(mack_book(LAST_YEAR, ref=Ref("My data", 2, 1, 10, 10)))
    path = tmp_path / "book.xlsx"
    assert stale_exhibits(saved_with_data(path, [first], LAST_YEAR)) == []
    before = saved_with_data(path, [first], RAA_CELLS).read_bytes()
    (second,) = stale_exhibits(path)
    assert path.read_bytes() == before
    assert second.sheets[0].name == "Mack (2)"
    assert standard_error(second) == approx(expected_se())
    assert stale_exhibits(saved_with_data(path, [first, second], RAA_CELLS)) == []
