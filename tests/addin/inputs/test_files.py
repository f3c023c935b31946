"""Files as spreadsheets and databases save them."""

import csv
import io

import pytest
import xlsxwriter
from pytest import approx

from reserving.errors import ReservingError
from reserving.io import files, text_files
from reserving.io.columns import read_column
from reserving.io.files import read_file
from tests.addin.inputs.layouts import AGES, NUMBERS, ORIGINS, framed, wide
from tests.addin.support import reason, value
from tests.support import RAA, RAA_CELLS

RAA_SE = approx(26_909.01, abs=0.005)


def saved(path, rows, delimiter=",", encoding="utf-8", ending="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return str(path)


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return str(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("delimiter", "number"),
    [(",", "numbers"), (",", "dollars"), (";", "continental"), ("\t", "spaces"), ("|", "numbers")],
)
def test_encodings_and_delimiters(tmp_path, encoding, delimiter, number):
    rows = framed(wide(RAA.values, "Année {}".format, lambda k: k + 1, NUMBERS[number]))
    for ending in ("\r\n", "\n", "\r"):
        grid = read_file(saved(tmp_path / "a.csv", rows, delimiter, encoding, ending))
        assert value("MACK_SE", grid, "origin=Année 1990") == approx(24_566, abs=0.5)


def test_a_number_that_could_be_two_is_never_guessed(tmp_path):
    grid = read_file(saved(tmp_path / "a.csv", wide(RAA.values, number=NUMBERS["commas"]), ";"))
    assert "cell A1, holds the text '5,012'. It could be 5012 or 5.012" in reason("MACK_SE", grid)
    assert value("MACK_SE", grid, "decimal_mark=point") == RAA_SE
    assert read_column(read_file(saved(tmp_path / "a.csv", [["Factor"], ["1.050"], ["1.010"]]))) == approx([1.05, 1.01])
    assert read_column(read_file(saved(tmp_path / "a.csv", [["Factor"], ["1,05"], ["1,010"]], ";"))) == approx(
        [1.05, 1.01]
    )


def test_identifiers_stay_text(tmp_path):
    texts = ["007", "12E3", "12345678901234567890", "nan", "=1+1"]
    assert read_file(saved(tmp_path / "a.csv", [texts])).rows == [tuple(texts)]


@pytest.mark.parametrize("name", ["a.xlsx", "a#1.xlsm", "a.csv"])
def test_sheets_and_ranges(tmp_path, name):
    dated = framed(wide(RAA.values, ORIGINS["dates"], AGES["months"]))
    path = workbook(tmp_path / name, **{"Paid": dated, "Bob's data": [[1, 2, *row] for row in RAA_CELLS]})
    for place in ("#paid", "#'Bob''s data'!C1:M11", "#Bob's data!$C:$M"):
        assert value("MACK_SE", read_file(path + place)) == RAA_SE
    for place, why in [("", "several sheets: Paid, Bob's data"), ("#Other", "no sheet"), ("#Paid!X1:Z9", "no data")]:
        with pytest.raises(ReservingError, match=why):
            read_file(path + place)


def test_an_error_in_a_workbook_is_not_a_hole(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(RAA_CELLS, 1):
            sheet.write_row(i, 1, row)
        sheet.write_formula("D4", "=1/0", None, "#DIV/0!")
    assert "cell D4, holds #DIV/0!" in reason("MACK_SE", read_file(str(tmp_path / "a.xlsx")))


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"", "no data"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (bytes(range(256)), "neither text"),
        (b'a,"b\n1,2\n', "quotation mark"),
    ],
)
def test_a_file_that_cannot_be_read_gets_one_line(tmp_path, content, why):
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(ReservingError, match=why):
        read_file(str(tmp_path / "a.xlsx"))


def test_limits_apply_to_rows_and_to_the_unpacked_size(tmp_path, monkeypatch):
    (tmp_path / "long.csv").write_text("1\n" * (text_files.MAX_ROWS + 2_000))
    with pytest.raises(ReservingError, match="over 2,000,000 rows"):
        read_file(str(tmp_path / "long.csv"))
    path = workbook(tmp_path / "a.xlsx", Data=[[1] * 50] * 200)
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2 * (tmp_path / "a.xlsx").stat().st_size)
    with pytest.raises(ReservingError, match="the limit is"):
        read_file(path)
