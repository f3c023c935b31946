"""Holmberg (1994): every printed cell, to half a unit of its last digit."""

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from reserving.variability.holmberg import chain_back, holmberg, link_variances, squared_deviations
from tests.addin.support import columns

TRIANGLE = datasets.triangle("holmberg/incurred_triangle")
SELECTED = datasets.column("holmberg/selected_link_ratios", "selected")
YEARS = datasets.triangle("holmberg/year_correlation").values
FIT = holmberg(TRIANGLE, rho=0.1, correlation=YEARS, selected=SELECTED)


def printed_rows(table):
    return {row[0]: np.array(row[1:], dtype=float) for row in datasets.rows(f"holmberg/printed/{table}")[1:]}


def test_exhibit_2a():
    squares = np.array(list(printed_rows("exhibit2a_weighted_squares").values()))
    assert squared_deviations(FIT.pattern)[:-1] == approx(squares, abs=0.5, nan_ok=True)
    foot, variances = printed_rows("exhibit2a_link_statistics"), link_variances(FIT.pattern)
    assert FIT.pattern.averages == approx(foot["mean"], abs=5e-4)
    assert variances == approx(foot["variance"], abs=5e-7, nan_ok=True)
    assert np.sqrt(variances) == approx(foot["sd"], abs=5e-7, nan_ok=True)


def test_exhibit_3a():
    stages = FIT.stages
    independent = chain_back(stages.link_mean, stages.link_variance, 0.0)
    d_reach, x_reach = np.sqrt(3 * stages.link_variance), np.sqrt(3 * stages.x_variance)
    three_places = {
        "mean_d": stages.link_mean,
        "mean_x": stages.x_mean,
        "lower_x": stages.x_mean - x_reach,
        "upper_x": stages.x_mean + x_reach,
        "lower_d": stages.link_mean - d_reach,
        "upper_d": stages.link_mean + d_reach,
        "mean_D": stages.mean,
        "second_moment_D": stages.variance + stages.mean**2,
        "cond_mean_D": FIT.factor[::-1],
        "indep_mean_D": independent.mean,
    }
    six_places = {
        "var_d": stages.link_variance,
        "a": stages.a,
        "b": 1 - stages.a,
        "var_x": stages.x_variance,
        "var_D": stages.variance,
        "cond_var_D": FIT.factor_variance[::-1],
        "indep_var_D": independent.variance,
    }
    for item, figures in printed_rows("exhibit3a_within_year").items():
        shown = ~np.isnan(figures)
        computed = (three_places | six_places)[item]
        assert computed[shown] == approx(figures[shown], abs=5e-4 if item in three_places else 5e-7), item


def test_exhibits_4a_and_5a():
    computed = {"ultimate": FIT.ultimate, "ibnr": FIT.reserve, "var_ultimate": FIT.se**2, "sd_ultimate": FIT.se}
    for column, values in computed.items():
        assert values == approx(datasets.column("holmberg/printed/exhibit4a_ultimates", column)[:-1], abs=0.5)
    assert FIT.covariance == approx(datasets.triangle("holmberg/printed/exhibit5a_covariance").values, abs=0.5)
    assert FIT.total_se**2 == approx(371_653_280, abs=0.5)


@pytest.mark.parametrize(
    ("case", "options", "matrix"),
    [
        ("weighted_correlated", "rho=0.1", YEARS),
        ("unweighted_correlated", "average=simple; rho=10%", np.where(np.tril(YEARS, -1), YEARS, np.nan)),
        ("unweighted_independent", "average=simple", None),
    ],
)
def test_the_totals_from_cells(case, options, matrix):
    table = columns("HOLMBERG_TABLE", datasets.rows("holmberg/incurred_triangle"), options, SELECTED, None, matrix)
    ibnr, _, sd = printed_rows("totals")[case]
    assert (table["Reserve"][-1], table["SE"][-1]) == approx((ibnr, sd), abs=0.5)
