"""Whitson (2019). The workbook's own comparison sheet holds the by-origin figures."""

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from reserving.ranges.correlated_claims import CorrelatedClaims
from reserving_addin.declaring.example import Data
from reserving_addin.exhibits import paper_workbooks
from reserving_addin.exhibits.render import render
from reserving_addin.functions.outcomes import MIXTURE
from tests.addin.support import columns, notes, reason, value

WEIGHTS, MEANS = zip(*MIXTURE.rows, strict=True)


def column(table, heading):
    return datasets.column(f"whitson/{table}", heading)


def test_the_workbook_reaches_the_printed_unpaid_and_a_selected_factor_moves_everything():
    book = paper_workbooks()["whitson"].lay_out()
    sheets = {sheet.key: sheet for sheet in book.sheets}

    def figures():
        rendered = render(book)
        assert not rendered.calculation.failures

        def under(sheet, header, rows):
            row, left = next(place for place, cell in sheets[sheet].model.values.items() if cell == header and place[1])
            return [rendered.calculation.values[sheet][row + 1 + i, left] for i in range(rows)]

        ranges = [under("Ranges", side, 3) for side in ("Selected", "Low", "High")]
        return np.concatenate(
            ranges + [under("Outcomes", model, 9) for model in ("Aggregate", "Triangle", "Claims, scaled")]
        )

    before = figures()
    assert before[:9] == approx(
        [*[4_761_164] * 3, 4_523_106, 4_436_543, 4_434_263, 5_237_281, 5_184_026, 5_199_596], abs=3
    )
    factors = next(each.cells for each in sheets["Central reported"].judgements if each.name == "Your factor")
    sheets["Central reported"].model.values[factors.top, factors.left + 2] += 0.05
    assert (figures() > before + 10_000).all()


def test_expected_losses_follow_from_the_loss_cost():
    arguments = column("initial_ultimates", "high"), column("periods", "payroll_000")
    found = columns(
        "EXPECTED_TABLE", *arguments, "trend=3%; loss_cost=31.209377", column("benefit_level_derived", "benefit_level")
    )
    for header in ("Indicated", "Trended", "Smoothed"):
        assert found[header] == approx(column("printed/loss_cost_high", header.lower())[:-1], abs=0.006)
    assert found["Expected"] == approx(column("printed/loss_cost_high", "expected_ultimate")[:-1], abs=3)


def test_the_reserve_method_and_the_aggregate_model():
    found = columns("RANGE_PERCENT", 4_761_164.0, -0.05, 0.1)
    assert (found["Low"][-1], found["High"][-1]) == approx((4_523_106, 5_237_281), abs=1)
    assert value("OUTCOME_AGGREGATE_CV", 97.0, 4.62, 0.25) == approx(0.541, abs=0.0005)
    fitted = datasets.scalars("whitson/parameters_derived")["aggregate_cv"]
    percentiles = value("LOGNORMAL_PERCENTILE", 4_761_164.0, fitted, column("printed/aggregate_percentiles", "p"))
    assert percentiles[0] == approx(column("printed/aggregate_percentiles", "unpaid"), abs=10)


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_the_claim_simulation_has_its_exact_mean_at_any_correlation(correlation):
    claims = CorrelatedClaims(87, 45_954 * 1.3, 5, MEANS, WEIGHTS, 500_000, correlation)
    sample = claims.simulate(20_000)
    assert sample.mean == approx(claims.mean, abs=4 * sample.sd / 20_000**0.5)


@pytest.mark.parametrize(
    ("name", "cv", "correlation", "tolerance"),
    [
        ("independent", 5, 0, 0.035),
        ("corr_10", 5, 0.1, 0.035),
        ("corr_40", 5, 0.4, 0.035),
        ("mle_corr_10", 51.57, 0.1, 0.02),
    ],
)
def test_the_claim_simulation_is_near_the_printed_one(name, cv, correlation, tolerance):
    """The stated inputs give a mean 2% below the printed one; our own sampling error comes on top."""
    p, printed = np.array(Data("whitson/printed/simulation", ("p", name)).rows[1:]).T
    sample = CorrelatedClaims(87, 45_954 * 1.3, cv, MEANS, WEIGHTS, 500_000, correlation).simulate(100_000)
    assert (np.abs(sample.percentile(p) - printed) <= tolerance * printed + 2 * sample.percentile_error(p)).all()


def test_the_claim_simulation_has_the_variance_of_a_mixed_count_of_correlated_lognormals():
    cv, rho, means = 0.5, 0.3, np.array([2.0, 12.0])
    count, count_variance = 5 + means.mean(), means.mean() + means.var()
    covariance = (1 + cv**2) ** rho - 1
    variance = count * cv**2 + (count_variance + count**2 - count) * covariance + count_variance
    sample = CorrelatedClaims(5, 1, cv, tuple(means), (0.5, 0.5), correlation=rho).simulate(200_000)
    assert sample.sd == approx(variance**0.5, rel=0.01)


def test_bad_ranges_and_probabilities_are_refused():
    assert "row 2 the low estimate (9.00) is above" in reason("RANGE_TABLE", (1.0, 9.0), (2.0, 5.0), (3.0, 4.0))
    assert "is above the high" in reason("RANGE_PERCENT", 100.0, 0.1, -0.05)
    assert "outside its range" in notes("RANGE_TABLE", 1.0, 5.0, 3.0)
    for p in (0.0, 1.0, 90.0):
        assert "between 0 and 1" in reason("LOGNORMAL_PERCENTILE", 100.0, 0.3, p)
        assert "between 0 and 1" in reason("OUTCOME_CLAIMS_DISTRIBUTION", 5.0, 1.0, 10.0, 1.0, p)
    assert "mean is -1" in reason("LOGNORMAL_PERCENTILE", -1.0, 0.3, 0.5)
    assert "add up to 90.00%" in reason("OUTCOME_CLAIMS_DISTRIBUTION", 5.0, ((0.5, 1.0), (0.4, 2.0)), 10.0, 1.0, 0.5)
    assert "correlation" in reason("OUTCOME_TRIANGLE_CV", 5.0, 0.5, 10.0, "correlation=1.5")
