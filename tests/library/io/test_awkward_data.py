"""Data as people bring it, against arithmetic done by hand and Mack's (1994) figures for the RAA triangle."""

import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import reserving
from reserving import ReservingError, Triangle, datasets, read_triangle
from tests.support import RAA

PAID = [[400, 720, 880, 940, 960], [440, 800, 960, 1030], [420, 740, 910], [480, 870], [500]]
YEARS, AGES = list(range(2020, 2025)), [12, 24, 36, 48, 60]
RESERVE = approx(1091.16, abs=0.005)
NUMBERED = [[1000, 1800, 2400, 2900, 3300], [1100, 2100, 2700, 3400], [1200, 2400, 3200], [1400, 2800], [1700]]
RAA_LONG = RAA.to_frame().stack().dropna().rename("Paid").reset_index()


def wide(rows=PAID, origins=YEARS, ages=AGES):
    return [["Origin", *ages], *([origin, *row] for origin, row in zip(origins, rows, strict=True))]


def long(**columns):
    """A column for each keyword, whose function takes the paid amount and the age."""
    cells = [(YEARS[i], AGES[k], x) for i, row in enumerate(PAID) for k, x in enumerate(row)]
    return pd.DataFrame([{"Origin": o, "Age": a} | {n: f(x, a) for n, f in columns.items()} for o, a, x in cells])


def reserve(data, **options):
    return reserving.chain_ladder(read_triangle(data, **options)).total.reserve


def noted(data, **options):
    return " ".join(read_triangle(data, **options).notes)


@pytest.mark.parametrize("read", [Triangle.from_frame, read_triangle, lambda frame: frame])
@pytest.mark.parametrize("fill_value", [None, 0])
@pytest.mark.parametrize("margins", [False, True])
def test_a_pivot_with_zeros_or_margins(read, fill_value, margins):
    pivot = RAA_LONG.pivot_table("Paid", "Origin", "Age", "sum", fill_value=fill_value, margins=margins)
    fit = reserving.mack(read(pivot))
    assert (fit.total.reserve, fit.total.se) == approx((52_135, 26_909), abs=0.5)
    assert bool(fit.notes) == (margins or fill_value == 0)


def test_a_newest_first_frame_and_its_columns():
    frame, expected = RAA.to_frame()[::-1], pd.Series(np.arange(10) * 1000.0 + 15_000, RAA.origins)
    assert reserving.chain_ladder(Triangle.from_frame(frame), periods=3).total.reserve == approx(55_892, abs=0.5)
    right = expected.to_numpy() @ (1 - 1 / reserving.develop(RAA).by_origin)
    spelt = {f"AY {year}": each for year, each in expected.sample(frac=1, random_state=1).items()}
    for data in (frame, RAA):
        for given in (expected[::-1], spelt, expected[::-1].to_frame(), expected[::-1].reset_index()):
            assert reserving.bornhuetter_ferguson(data, given).total.reserve == approx(right)
    with pytest.raises(ReservingError, match="order of expected is in doubt"):
        reserving.bornhuetter_ferguson(frame, expected.tolist())
    with pytest.raises(ReservingError, match="nothing for origin 1981"):
        reserving.bornhuetter_ferguson(RAA, expected[1:])
    assert reserving.bornhuetter_ferguson(
        read_triangle(frame).oldest_first(), expected.tolist()
    ).total.reserve == approx(right)


@pytest.mark.parametrize(
    ("method", "name", "more"),
    [
        ("cape_cod", "exposure", {}),
        ("cape_cod", "on_level", {"exposure": 1000}),
        ("loglinear", "exposure", {"model": "trend"}),
        ("bootstrap", "reserves", {"trials": 20}),
        ("cash_flows", "unpaid", {}),
        ("severity_projection", "ultimate_counts", {}),
        ("backtest", "exposure", {"trials": 20}),
    ],
)
def test_no_argument_escapes_the_matching(method, name, more):
    values, fit = pd.Series([1.0, 1.3, 1.1, 1.7, 1.4], YEARS), getattr(reserving, method)
    right = fit(wide(), **{name: values.tolist()}, **more).to_frame()
    pd.testing.assert_frame_equal(fit(wide(), **{name: values[::-1]}, **more).to_frame(), right)
    with pytest.raises(ReservingError, match="in doubt"):
        fit(wide(PAID[::-1], YEARS[::-1]), **{name: values.tolist()}, **more)


def test_columns_beside_no_triangle_are_matched_to_each_other():
    reported, shares = pd.Series([300, 100], [2023, 2024]), pd.Series([0.25, 0.75], [2024, 2023])
    assert reserving.layer_ultimate(reported, shares).ultimate == approx([400, 400])
    with pytest.raises(ReservingError, match="not oldest first"):
        reserving.loss_costs(reported[::-1], 1000, trend=0.05)


def test_a_data_set_of_increments_is_accumulated():
    assert reserving.mack(datasets.triangle("verrall/taylor_ashe_incremental")).total.se == approx(2_447_095, abs=0.5)


def test_running_totals_over_the_future():
    filled = [[*row, *[row[-1]] * (5 - len(row))] for row in PAID]
    stacked = pd.DataFrame(filled, pd.Index(YEARS, name="Origin"), pd.Index(AGES, name="Age")).stack()
    for data in (wide(filled), wide(filled[::-1], YEARS[::-1]), stacked):
        assert reserve(data) == RESERVE
        assert "10 cells below the latest diagonal only repeat it" in noted(data)
    assert reserve(wide(filled), future_zeros=False) == 0


@pytest.mark.parametrize("label", ["Prior", "2019 & prior", "<2020"])
def test_a_prior_row_is_no_evidence(label):
    prior = [6000, 6500, 6800, 6950, 7000]
    by_valuation = [[*[None] * i, *row] for i, row in enumerate(PAID)]
    with_prior = read_triangle(wide([prior, *PAID], [label, *YEARS]))
    for fit in (reserving.mack, reserving.odp, reserving.murphy, reserving.loglinear, reserving.one_year):
        found, right = fit(with_prior).total, fit(wide()).total
        assert (found.latest, found.reserve, found.se) == approx((right.latest + 7000, right.reserve, right.se))
    assert "left out of the averages" in " ".join(with_prior.notes)
    assert reserve(wide([*PAID[::-1], prior], [*YEARS[::-1], label])) == RESERVE
    if label == "Prior":
        assert reserve(wide([prior, *by_valuation], [label, *YEARS], YEARS)) == RESERVE


def test_a_footer_is_no_origin():
    cells = wide(NUMBERED, range(1, 6), range(1, 6))
    assert reserve([*cells, ["Average", 1280, 2275, 2767, 3150, 3300]]) == approx(8548, abs=0.5)
    with pytest.raises(ReservingError, match="not an origin"):
        reserve([*cells, ["Industry", 1280, 2275, 2767, 3150, 3300]])


def test_bulk_reserves_are_taken_out_and_other_columns_are_named():
    table = long(CumPaidLoss=lambda x, a: x, IncurLoss=lambda x, a: x + 150, BulkLoss=lambda x, a: 100, Single=max)
    assert read_triangle(table, measure="incurred").latest.sum() == 4270 + 5 * 50
    assert read_triangle(table, measure="incurred", incurred_column="IncurLoss").latest.sum() == 4270 + 5 * 150
    assert "'IncurLoss' less 'BulkLoss'" in noted(table, measure="incurred")
    assert "Columns not used: 'CumPaidLoss', 'Single'" in noted(table, measure="incurred")


def test_incurred_is_paid_plus_outstanding():
    table = long(Paid=lambda x, a: x, Outstanding=lambda x, a: 720 / a)
    assert read_triangle(table, measure="incurred").latest == approx([972, 1045, 930, 900, 560])
    with pytest.raises(ReservingError, match="Set measure to one of: paid, outstanding, incurred"):
        read_triangle(table)
    apart = reserving.calibrated(*(read_triangle(table, measure=each) for each in ("paid", "incurred")))
    assert reserving.calibrated(table, table).percentile(0.9) == apart.percentile(0.9)


def test_schedule_p_and_annual_report_layouts():
    assert reserve(wide([[*["XXX"] * i, *row] for i, row in enumerate(PAID)], ages=YEARS)) == RESERVE
    later = [
        "At end of accident year",
        *(f"{n} year{'s' * (n != 'One')} later" for n in ("One", "Two", "Three", "Four")),
    ]
    down = [[row[k] for row in NUMBERED if len(row) > k] for k in range(5)]
    report = [*wide(down, later, YEARS), ["Cumulative payments", *[900] * 5]]
    assert reserve(report) == reserve(wide(down, AGES, YEARS)) == approx(8548, abs=0.5)
    assert "'Cumulative payments' is not an age" in noted(report)
    assert reserve(RAA.to_frame().T) == approx(52_135, abs=0.5)
    report[2][3] = "about 2400"
    with pytest.raises(ReservingError, match="row 3 column 4"):
        reserve(report)


@pytest.mark.parametrize("heading", ["Age", "Valuation"])
def test_increments_with_no_row_are_zero(heading):
    moves = {2021: {1: 300, 2: 200, 4: 20}, 2022: {1: 320, 2: 210}, 2023: {1: 310, 2: 190}, 2024: {1: 330}}
    rows = [[o, 12 * k if heading == "Age" else o + k - 1, x] for o, row in moves.items() for k, x in row.items()]
    right = (530 + 500 + 330 * 1530 / 930) * 1.04 - 1360
    assert reserve([["Origin", heading, "Paid"], *rows], incremental=True) == approx(right) == approx(275.8, abs=0.05)
    # A quiet segment is valued as late as the others.
    table = [["Line", "Origin", heading, "Paid"], *(["A", *row] for row in rows), *(["B", *row] for row in rows[:2])]
    assert read_triangle(table, incremental=True, segment="B").values.tolist() == [[300, 500, 500, 500]]


def test_recoveries_are_losses_with_their_signs_turned():
    losses, recoveries = reserving.mack(wide()), reserving.mack(wide([[-x for x in row] for row in PAID]))
    assert (-recoveries.total.reserve, recoveries.total.se) == (RESERVE, approx(losses.total.se))
    assert recoveries.percentile(0.9) == approx(-losses.percentile(0.1))
    assert reserving.allocate(recoveries, 0.9).reserves == approx(-reserving.allocate(losses, 0.1).reserves)


def test_paid_shows_that_falling_incurred_is_cumulative():
    table = long(Paid=lambda x, a: x, Incurred=lambda x, a: 1100 + 60_000 / a**1.2 * (a < 60))
    assert read_triangle(table, measure="incurred").latest[0] == 1100
    paid, incurred = (table.pivot_table(each, "Origin", "Age") for each in ("Paid", "Incurred"))
    with pytest.raises(ReservingError, match="as increments do"):
        read_triangle(incurred)
    assert reserving.calibrated(paid, incurred).percentile(0.5) == reserving.calibrated(table, table).percentile(0.5)
    with pytest.raises(ReservingError, match="as increments do"):
        reserving.calibrated(paid, paid.diff(axis=1).combine_first(paid))


def test_a_stray_far_cell_costs_no_memory(tmp_path):
    book = openpyxl.Workbook()
    for row in wide():
        book.active.append(row)
    book.active["XFD100000"] = "x"
    book.save(path := tmp_path / "stray.xlsx")
    tracemalloc.start()
    assert reserve(f"{path}#Sheet!A1:F6") == RESERVE
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    with pytest.raises(ReservingError, match="XFD100000"):
        reserve(path)


def test_options_are_checked():
    for options, message in (
        ({"mesure": "paid"}, "Did you mean measure"),
        ({"segment": "Auto"}, "has no segment to choose"),
        ({"grain": "week"}, "It takes year"),
    ):
        with pytest.raises(ReservingError, match=message):
            read_triangle(wide(), **options)
    with pytest.raises(TypeError, match="Did you mean periods"):
        reserving.mack(RAA, period=3)


def test_increments_whose_future_is_filled_with_zeros():
    moves = read_triangle(wide()).to_frame().diff(axis=1)
    moves[12] = [row[0] for row in PAID]
    assert reserve(moves.fillna(0).stack(), incremental=True) == RESERVE


def test_frames_whose_index_is_not_plain():
    frame = read_triangle(wide()).to_frame()
    assert reserve(frame.rename_axis(index=None, columns=None).stack().dropna()) == RESERVE
    assert reserving.chain_ladder(Triangle.from_frame(pd.concat({"Auto": frame}))).total.reserve == RESERVE
    pivot = long(Paid=lambda x, a: x, Incurred=lambda x, a: x + 9).pivot_table(["Paid", "Incurred"], "Origin", "Age")
    assert reserve(pivot, measure="paid") == RESERVE
    with pytest.raises(ReservingError, match="measure=incurred is not in the data"):
        read_triangle(pivot[["Paid"]], measure="incurred")


def test_values_by_origin_in_other_shapes():
    expected = pd.Series([900, 1000, 1100, 1200, 1300], YEARS)
    right = reserving.bornhuetter_ferguson(wide(), expected.tolist()).total.reserve
    shapes = (
        expected[::-1].to_frame().T,
        expected[::-1].rename(lambda year: year % 100),
        pd.concat({"Auto": expected[::-1]}),
        expected.reset_index()[::-1],
        expected.set_axis([9, 7, 5, 3, 1]),
    )
    for given in shapes:
        assert reserving.bornhuetter_ferguson(wide(), given).total.reserve == approx(right)
    with pytest.raises(ReservingError, match="in doubt"):
        reserving.bornhuetter_ferguson(long(Paid=lambda x, a: x)[::-1], expected.tolist())


def test_columns_of_frames_are_matched_too():
    ultimates = pd.DataFrame({"cl": [100, 200], "bf": [300, 400]}, [2023, 2024])
    weights = pd.DataFrame({"bf": [1, 0.25], "cl": [0, 0.75]}, [2024, 2023])
    assert reserving.weighted_ultimates(ultimates, weights) == approx([150, 400])
    assert reserving.weighted_ultimates(ultimates, weights.loc[2023]) == approx([150, 250])
    gapped = reserving.loss_costs(pd.Series(50, [2021, 2023, 2024]), 100, trend=0.1)
    assert gapped.trended == approx(0.5 * 1.1 ** np.array([3, 1, 0]))


def test_a_prior_row_in_other_places():
    prior = [6000, 6500, 6800, 6950, 7000]
    assert reserve(wide([*PAID, prior], [*YEARS, "Prior"])) == RESERVE
    assert reserve(wide([prior, *PAID], ["1. Prior", *(f"{n}. {y}" for n, y in enumerate(YEARS, 2))])) == RESERVE
    with_prior = reserving.cape_cod(wide([prior, *PAID], ["Prior", *YEARS]), [35, *[1400] * 5])
    assert with_prior.total.reserve == approx(reserving.cape_cod(wide(), 1400).total.reserve)
    dates = [*(f"{year}-12-31" for year in YEARS[:-1]), "2024-09-30"]
    rows = [[*[None] * i, *row] for i, row in enumerate(PAID)]
    assert reserve(wide([prior, *rows], ["Prior", *YEARS], dates)) == approx(reserve(wide(rows, YEARS, dates)))


def test_no_triangle_takes_another_roles_column():
    with pytest.raises(ReservingError, match="no column for the paid triangle"):
        reserving.cash_flows(long(Incurred=lambda x, a: x))
    table = long(Paid=lambda x, a: x, Incurred=lambda x, a: x + 150, Bulk=lambda x, a: 100)
    with pytest.raises(ReservingError, match="no column for the reported_count triangle"):
        reserving.closed_claim_cost(table, table, table, 0.05)
    assert reserving.hindsight_reserves(table, table).booked[0] == 150
    assert read_triangle(table.assign(Outstanding=150), measure="incurred").latest.sum() == 4270 + 5 * 150


def test_an_amount_split_by_its_comma_is_refused(tmp_path):
    (path := tmp_path / "run.csv").write_text(
        "Claim,Loss date,Payment date,Paid\n1,2020-01-05,2020-02-05,90\n2,2020-01-05,2020-02-05,1,234.50\n"
    )
    with pytest.raises(ReservingError, match="cell E3"):
        reserving.read_loss_run(path)


@pytest.mark.parametrize("day", ["2022-12-31", 2022, np.datetime64("2022-12-31"), pd.Timestamp("2022-12-31")])
def test_a_valuation_in_any_form(day):
    assert reserving.as_at(wide(), day).latest.tolist() == [880, 800, 420]


@pytest.mark.parametrize(("typed", "message"), [("n/a", "not a period"), ("AY 2020", "spells this origin differently")])
def test_a_mistyped_origin_makes_no_row_of_its_own(typed, message):
    table = long(Paid=lambda x, a: x).astype({"Origin": object})
    table.loc[0, "Origin"] = typed
    with pytest.raises(ReservingError, match=f"row 0 column Origin.*{message}"):
        read_triangle(table)
