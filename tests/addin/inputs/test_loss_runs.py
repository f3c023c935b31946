"""Triangles from loss runs, against worked cases and chainladder's own."""

import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from reserving import LossRun, ReservingError, datasets
from reserving.io import loss_runs
from reserving.io.files import read_file
from reserving.io.grid import Grid
from reserving.io.loss_runs import is_loss_run, read_loss_run
from tests.addin.inputs.layouts import framed, long, serial
from tests.addin.support import columns, notes, reason, value
from tests.support import RAA, RAA_CELLS, edited

TRANSACTIONS = [
    ["Claim No", "Date of Loss", "Report Date", "Closed Date", "Transaction Date", "Paid", "Reserve Change", "LOB"],
    ["A", "2020-03-15", "2020-04-01", "2022-02-01", "2020-04-01", 100.0, 400.0, "Auto"],
    ["A", "2020-03-15", "2020-04-01", "2022-02-01", "2022-02-01", 600.0, -400.0, "Auto"],
    ["B", "2020-09-20", "2021-01-05", None, "2021-08-13", 50.0, 25.0, "Home"],
    ["C", "2022-07-02", "2022-07-03", None, "2022-12-20", 30.0, None, "Auto"],
]
SNAPSHOTS = [
    ["Claim", "Accident date", "Valuation date", "Total paid", "Outstanding", "Status"],
    [1.0, "2020-03-15", "2020-12-31", 100.0, 400.0, "Open"],
    [1.0, "2020-03-15", "2021-12-31", 450.0, 0.0, "Closed"],
    [1.0, "2020-03-15", "2022-12-31", 700.0, 10.0, "Reopened"],
    [2.0, "2021-05-01", "2022-12-31", 20.0, 5.0, "Open"],
]


def body(claims, options=""):
    return [[cell for cell in row[1:] if cell != ""] for row in value("TRI_FROM_CLAIMS", claims, options)[1:]]


def test_transactions_fill_the_whole_grid():
    assert body(TRANSACTIONS) == body(framed(TRANSACTIONS)) == [[100, 150, 750], [0, 0], [30]]
    assert body(TRANSACTIONS, "measure=incurred") == [[500, 575, 775], [0, 0], [30]]
    assert body(TRANSACTIONS, "measure=reported_count") == [[1, 2, 2], [0, 0], [1]]
    assert body(TRANSACTIONS, "measure=closed_count") == [[0, 0, 1], [0, 0], [0]]
    assert body(TRANSACTIONS, "segment=home") == [[0, 50, 50], [0, 0], [0]]
    assert body(edited(TRANSACTIONS, {(2, 7): "AUTO "}), "segment=Auto")[0] == [100, 100, 700]
    assert body(TRANSACTIONS, "valuation=2021") == [[100, 150], [0]]


def test_a_layer_applies_to_each_claims_running_total():
    assert body(TRANSACTIONS, "limit=300") == [[100, 150, 350], [0, 0], [30]]
    assert body(TRANSACTIONS, "attachment=80; limit=300") == [[20, 20, 300], [0, 0], [0]]
    tied = columns("TRI_RECONCILE", TRANSACTIONS, "limit=300")
    assert (tied["Loss run"], tied["Outside the layer"]) == ([780, 805, 3, 1], [400, 400, 0, 0])
    assert tied["Latest diagonal"] == [380, 405, 3, 1]


def test_part_years_fiscal_years_and_grains_have_true_ages():
    header, *rows = value("TRI_FROM_CLAIMS", TRANSACTIONS, "valuation=2022-05-31")
    assert (header[1:], rows[0]) == ([5, 17, 29], [2020, 100, 100, 750])
    header, *rows = value("TRI_FROM_CLAIMS", TRANSACTIONS, "year_end=6")
    assert header[1:] == [6, 18, 30, 42]
    assert rows[:2] == [["2019-07-01", 0, 100, 100, 700], ["2020-07-01", 0, 50, 50, ""]]
    assert [len(row) for row in body(TRANSACTIONS, "age_grain=quarter")] == [12, 8, 4]
    assert value("TRI_FROM_CLAIMS", TRANSACTIONS, "origin_grain=month")[1][:3] == ["2020-03", 0, 100]


def test_snapshots():
    assert body(SNAPSHOTS) == [[100, 450, 700], [0, 20], [0]]
    assert body(SNAPSHOTS, "measure=incurred") == [[500, 450, 710], [0, 25], [0]]
    assert body(SNAPSHOTS, "measure=reported_count") == [[1, 1, 1], [0, 1], [0]]
    assert body(SNAPSHOTS, "measure=closed_count") == [[0, 1, 0], [0, 0], [0]]
    assert value("TRI_FROM_CLAIMS", [SNAPSHOTS[0], *SNAPSHOTS[2:]])[1] == [2020, "", 450, 700]
    assert "no snapshot at 2021-06-30" in reason("TRI_FROM_CLAIMS", SNAPSHOTS, "valuation=2021Q2")


def test_a_claim_that_leaves_the_snapshots_must_be_settled():
    cells = [*SNAPSHOTS[:3], SNAPSHOTS[4]]
    assert "row 3, the claim is in no later snapshot" in reason("TRI_FROM_CLAIMS", cells)
    assert body(cells, "missing_claims=keep")[0] == [100, 450, 450]
    assert body(cells, "missing_claims=zero")[0] == [100, 450, 0]


def test_impossible_rows_are_listed():
    early = edited(TRANSACTIONS, {(1, 4): "2019-01-01", (4, 4): "2022-01-01"})
    assert "rows 2, 5, the transaction date is before the accident" in reason("TRI_FROM_CLAIMS", early)
    assert "rows 3, 6, one claim is twice at one valuation" in reason("TRI_FROM_CLAIMS", [*SNAPSHOTS, SNAPSHOTS[2]])
    assert "row 3 column 6," in reason("TRI_FROM_CLAIMS", edited(TRANSACTIONS, {(2, 5): "n/a"}))
    assert "row 3 column 2," in reason("TRI_FROM_CLAIMS", edited(TRANSACTIONS, {(2, 1): None}))
    assert "incremental=no" in reason("TRI_FROM_CLAIMS", edited(TRANSACTIONS, {(0, 5): "Paid to date"}))


@pytest.mark.parametrize(
    "write",
    [lambda day: day, serial, *(f"{{:{each}}}".format for each in ("%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%Y%m%d"))],
)
def test_dates_in_any_form(write):
    cells = [[write(datetime.date.fromisoformat(c)) if str(c)[:3] == "202" else c for c in row] for row in TRANSACTIONS]
    assert body(cells, "measure=reported_count") == body(TRANSACTIONS, "measure=reported_count")
    assert body(cells, "age_grain=month") == body(TRANSACTIONS, "age_grain=month")


def test_dates_that_could_be_either_way_round_are_refused():
    cells = [["Loss date", "Paid date", "Amount"], ["1/2/2020", "3/4/2020", 5.0]]
    assert "date_order" in reason("TRI_FROM_CLAIMS", cells)
    assert body(cells, "date_order=day_first; age_grain=month") == [[0, 0, 0, 5]]
    assert "disagree" in reason("TRI_FROM_CLAIMS", [cells[0], ["13/2/2020", None, 0.0], ["2/13/2020", None, 0.0]])


def test_columns_named_by_the_user_and_amounts_by_kind():
    cells = [["Nr", "Schaden", "Buchung", "Betrag"], *([row[0], row[1], row[4], row[5]] for row in TRANSACTIONS[1:])]
    named = "claim_column=Nr; accident_column=schaden; transaction_column=Buchung; paid_column=Betrag"
    assert body(cells, named) == body(TRANSACTIONS)
    assert "accident_column" in reason("TRI_FROM_CLAIMS", cells)
    rows = [["2020-01-01", "2020-12-01", kind, 10.0] for kind in ("Payment", "Reserve change", "Salvage")]
    cells = [["Loss date", "Transaction date", "Type", "Amount"], *rows]
    assert (body(cells[:3]), body(cells[:3], "measure=incurred")) == ([[10]], [[20]])
    assert "'Salvage'" in reason("TRI_FROM_CLAIMS", cells)


def test_a_listing_is_paid_at_closing():
    listing = value("PROCESS_CLAIMS", "base", "first_exposure=500")
    tied = columns("TRI_RECONCILE", listing)
    assert tied["Latest diagonal"] == approx([sum(row[4] for row in listing[1:]), *[len(listing) - 1] * 2])
    assert "paid when it closed" in notes("TRI_FROM_CLAIMS", listing)
    assert "Rows 2 have an amount but no date" in reason("TRI_FROM_CLAIMS", edited(listing, {(1, 3): None}))


def test_telling_a_loss_run_from_a_triangle():
    assert is_loss_run(Grid.of("", framed(SNAPSHOTS)))
    assert not is_loss_run(Grid.of("", RAA_CELLS))
    assert not is_loss_run(Grid.of("", long(RAA.values, ("Accident date", "Valuation date", "Paid"))))
    run = datasets.rows("examples/loss_run")
    assert value("MACK_SE", run) == value("MACK_SE", value("TRI_FROM_CLAIMS", run))
    assert "The triangle is of paid losses" in notes("MACK_SE", run)


def test_limits(monkeypatch):
    assert "limit is 600" in reason(
        "TRI_FROM_CLAIMS", edited(TRANSACTIONS, {(3, 1): "1920-01-01"}), "origin_grain=month"
    )
    monkeypatch.setattr(loss_runs, "MAX_ROWS", 3)
    assert "Give from 1 to 3" in reason("TRI_FROM_CLAIMS", TRANSACTIONS)


@cache
def prism():
    import chainladder
    import pandas as pd

    path = Path(chainladder.__file__).parent / "utils/data/prism.csv"
    return read_loss_run(read_file(str(path))), pd.read_csv(path)


@pytest.mark.parametrize(
    ("measure", "dated", "column", "grains", "segment"),
    [
        ("paid", "PaymentDate", "Paid", ("year", "year"), None),
        ("paid", "PaymentDate", "Paid", ("month", "month"), None),
        ("incurred", "PaymentDate", "Incurred", ("year", "quarter"), "Auto"),
        ("reported_count", "ReportDate", "reportedCount", ("quarter", "quarter"), None),
        ("closed_count", "CloseDate", "reportedCount", ("quarter", "month"), "Auto"),
    ],
)
def test_prism_agrees_with_chainladder(measure, dated, column, grains, segment):
    import chainladder

    run, frame = prism()
    frame = frame[frame.Line == segment] if segment else frame
    theirs = chainladder.Triangle(frame, "AccidentDate", dated, column, cumulative=False)
    theirs = theirs.grain("O{}D{}".format(*(each[0].upper() for each in grains))).incr_to_cum().set_backend("numpy")
    ours = run.triangle(measure, segment=segment, origin_grain=grains[0], age_grain=grains[1])
    assert list(ours.ages) == list(theirs.development)
    assert np.nan_to_num(ours.values) == approx(np.nan_to_num(theirs.values[0, 0]), rel=1e-9)
    assert ours.latest.sum() == approx(run.totals(segment=segment)[measure]) == frame[column].sum()


def test_a_frame_of_transactions_gives_chainladders_triangle():
    import chainladder as cl
    import pandas as pd

    frame = pd.read_csv(Path(cl.__file__).parent / "utils/data/prism.csv")
    run = LossRun.from_frame(
        frame, accident="AccidentDate", date="PaymentDate", paid="Paid", claim="ClaimNo", segment="Line"
    )
    peer = cl.Triangle(frame[frame["Line"] == "Auto"], "AccidentDate", "PaymentDate", "Paid", cumulative=False)
    expected = peer.grain("OYDY").incr_to_cum().set_backend("numpy").values[0, 0]
    np.testing.assert_allclose(run.triangle(segment="Auto").values, expected, rtol=1e-9)
    with pytest.raises(ReservingError, match="AccidentDate is before PaymentDate in rows 0, 1"):
        LossRun.from_frame(frame, accident="PaymentDate", date="AccidentDate", paid="Paid")
