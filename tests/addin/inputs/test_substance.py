"""Awkward amounts and shapes give the right figure, or an error that says why there is none."""

import datetime

import numpy as np
from pytest import approx

from reserving.io.cells import ErrorValue
from reserving_addin.functions import declared
from tests.addin.inputs.layouts import AGES, wide
from tests.addin.support import columns, notes, reason, value
from tests.support import RAA, RAA_CELLS, edited, schedule_p_paid


def test_zero_and_blank_stay_distinct():
    cells = edited(RAA_CELLS, {(2, 1): 0.0, (3, 1): None, (9, 2): 0.0})
    read = value("TRI_CUMULATIVE", cells)
    assert (read[2][1], read[3][1]) == (0, "")
    assert value("TRI_LATEST", cells)[9] == [1989, 2, 0]


def test_a_zero_first_cell_counts_in_the_factor_but_not_in_sigma():
    cells = edited(RAA_CELLS, {(2, 1): 0.0})
    first = {name: column[0] for name, column in columns("MACK_FACTORS", cells).items()}
    assert first["Factor"] == approx(3.014, abs=5e-4)
    start, end = np.delete(RAA.values[:9, :2], 1, axis=0).T
    assert first["Sigma squared"] == approx(((end - first["Factor"] * start) ** 2 / start).sum() / 7)
    assert "origin 1982 age 1 is zero" in notes("MACK_SE", cells)


def test_an_origin_with_no_claims_keeps_its_row():
    for future in (None, 0.0):
        cells = wide(RAA.values * (np.arange(10) != 7)[:, None], float, AGES["counted"], future=future)
        assert value("MACK_TABLE", cells)[8][:5] == [1988, 0, 0, 0, 0]
        assert "Bornhuetter-Ferguson" in notes("MACK_TABLE", cells)


def test_falling_incurred_is_accepted_and_a_model_that_cannot_take_it_says_so():
    falling = [[100.0, 95.0, 93.0, 92.0], [110.0, 104.0, 101.0], [120.0, 115.0], [90.0]]
    assert value("CL_RESERVE", falling) < 0 < value("MACK_SE", falling)
    refusal = reason("LOGLINEAR_RESERVE", RAA_CELLS)
    assert "origin 1982 age 7" in refusal
    assert "Mack" in refusal or "bootstrap" in refusal


def test_holes_and_missing_history_fit_on_complete_pairs():
    cells = edited(RAA_CELLS, {(1, 1): None, (1, 2): None, (2, 1): None, (4, 3): None})
    factors = columns("MACK_FACTORS", cells)
    assert factors["Ratios"][:3] == [7, 6, 6]
    assert factors["Factor"][0] == approx(RAA.values[2:9, 1].sum() / RAA.values[2:9, 0].sum())
    assert value("TRI_INCREMENTAL", cells)[4][3:5] == ["", ""]
    assert "missing at origin 1984 age 3" in reason(
        "MACK_SE", value("TRI_INCREMENTAL", edited(RAA_CELLS, {(4, 3): None}))
    )


def test_each_row_runs_from_its_own_latest_age():
    assert value("MACK_SE", [row[:8] for row in RAA_CELLS]) == approx(25_164.97, abs=0.005)
    assert value("CL_TABLE", RAA_CELLS[:8])[2] == approx(value("CL_TABLE", RAA_CELLS)[2])
    two_at_one_age = edited(RAA_CELLS, {(6, 5): None})
    assert columns("TRI_LATEST", two_at_one_age)["Age"][5:7] == [4, 4]
    assert "1986 stops short" in notes("MACK_SE", two_at_one_age)


def test_annual_origins_with_quarterly_ages():
    import chainladder

    theirs = chainladder.load_sample("quarterly")["paid"]
    values = theirs.set_backend("numpy").values[0, 0]
    expected = np.nansum(chainladder.Chainladder().fit(theirs).ibnr_.values)
    for future in (None, 0.0):
        assert value("CL_RESERVE", wide(values, float, lambda k: 3.0 * (k + 1), future=future)) == approx(expected)


def test_fiscal_years_and_part_years_have_true_ages():
    june = [datetime.date(year, 6, 30) for year in (2021, 2022, 2023)]
    amounts = [[10.0, 22.0, 28.0], [None, 12.0, 24.0], [None, None, 11.0]]
    for labels, ages in [("7/1/{}-6/30/{}", [12, 24, 36]), ("AY {1}", [6, 18, 30])]:
        cells = [[None, *june], *([labels.format(y, y + 1), *row] for y, row in enumerate(amounts, 2020))]
        assert value("TRI_CUMULATIVE", cells)[0][1:] == ages


def test_a_link_with_no_data_is_never_a_silent_one():
    young = [[0.0, 0.0, 0.0, 0.0], [10.0, 20.0, 22.0], [12.0, 25.0], [9.0]]
    assert "Link 3-4" in reason("CL_RESERVE", young)
    assert columns("CL_TABLE", young, "", [None, None, 1.5])["Ultimate"][1] == approx(33)
    assert value("CL_RESERVE", [[0.0, 5.0, 6.0], [0.0, 10.0], [0.0]]) == approx(2)


def test_late_sigmas_of_zero():
    settled = np.where(RAA.future, np.nan, np.column_stack([RAA.values[:, :6], *[RAA.values[:, 5]] * 4]))
    assert columns("MACK_FACTORS", wide(settled))["Sigma squared"][5:9] == [0, 0, 0, 0]
    assert value("MACK_SE", wide(settled)) == approx(value("MACK_SE", wide(RAA.values[:, :6])))


def test_one_origin_and_two_by_two():
    assert value("CL_RESERVE", [[100.0, 150.0, 160.0]], "tail=1.1") == approx(16)
    assert value("CL_RESERVE", [[100.0, 150.0], [120.0]]) == approx(60)
    for cells in ([[100.0, 150.0, 160.0]], [[100.0, 150.0], [120.0]]):
        assert "no variance to estimate" in reason("MACK_SE", cells)


def test_tails():
    ultimate = value("CL_TABLE", RAA_CELLS)[-1][2]
    assert value("MACK_TABLE", RAA_CELLS, "tail=0.98")[-1][2] == approx(0.98 * ultimate)
    assert value("CL_TABLE", RAA_CELLS, "", [*[None] * 9, 1.02, 1.01])[-1][2] == approx(1.02 * 1.01 * ultimate)
    rising = [[100.0, 110.0, 132.0, 185.0], [100.0, 111.0, 134.0], [100.0, 109.0], [100.0]]
    assert "do not decay" in reason("CL_RESERVE", rising, "tail=exponential")


def test_the_window_comes_first_then_one_high_and_low_per_tie():
    cells = [[100.0, end] for end in (900.0, 110.0, 150.0, 150.0, 130.0, 110.0)] + [[100.0]]
    options = "periods=5; drop_high=1; drop_low=1"
    assert value("CL_RESERVE", cells, options) == approx((150 + 130 + 110) / 3 - 100)
    assert "matches no ratio" in notes("CL_RESERVE", cells, options, "", [[1.0, 1.0]])


def test_every_schedule_p_triangle_gives_a_number_or_a_reason():
    import chainladder

    triangles = schedule_p_paid()
    results = [declared()["MACK_SE"].call(wide(each, float, AGES["months"])).value for each in triangles]
    causes = ("no positive amounts", "no variance", "fewer than two usable", "incremental=", "future_zeros=")
    assert len(results) == 775
    assert all(any(cause in each.reason for cause in causes) for each in results if isinstance(each, ErrorValue))
    peer = chainladder.load_sample("clrd")["CumPaidLoss"].set_backend("numpy")
    fitted = chainladder.MackChainladder().fit(chainladder.Development(sigma_interpolation="mack").fit_transform(peer))
    positive = np.flatnonzero(((triangles > 0) | RAA.future).all(axis=(1, 2)))
    theirs = np.nan_to_num(fitted.total_mack_std_err_.to_numpy().ravel())
    assert positive.size > 300
    assert [results[i] for i in positive] == approx(theirs[positive].tolist(), rel=1e-9)
