"""Brown (1994). His data is unpublished, so the analysis is checked against patsy's designs and scipy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from reserving import Triangle, datasets
from reserving.hindsight.anova import Anova
from reserving.hindsight.reserve_errors import ReservePanel, hindsight_reserves
from tests.addin.support import columns, notes, reason
from tests.support import edited

PANEL = datasets.rows("brown/simulated_panel")
FRAME = pd.DataFrame(PANEL[1:], columns=PANEL[0]).assign(X=lambda rows: 100 * np.log(rows.Booked / rows.Hindsight))
CORRECTED = {(1, "Year:Size", "F"): 0.60, (3, "Type", "Share"): 0.1, (3, "Type", "Significance"): 0.12}


def printed_terms(number):
    return [row[1:] for row in datasets.rows("brown/anova_sums_of_squares") if row[0] == number]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_tables_follow_from_their_sums_of_squares(number):
    terms, squares, df = zip(*printed_terms(number), strict=True)
    found = Anova(terms, np.array(squares), np.array(df), 3_539_351, 1914).columns()
    for i, (source, _, share, _, f, significance) in enumerate(datasets.rows(f"brown/printed/table{number}_anova")[1:]):
        for name, printed, unit, tolerance in (
            ("Share", share, 100, 0.05),
            ("F", f, 1, 0.005),
            ("Significance", significance, 1, 0.005),
        ):
            if printed is not None:
                assert unit * found[name][i] == approx(CORRECTED.get((number, source, name), printed), abs=tolerance)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_sums_of_squares_are_those_of_nested_regressions_with_the_papers_degrees_of_freedom(number):
    patsy = pytest.importorskip("patsy")
    terms, _, df = zip(*printed_terms(number), strict=True)
    left = []
    for count in range(len(terms) + 1):
        design = np.asarray(patsy.dmatrix("+".join(["1", *terms[:count]]).replace("Year", "C(Year)"), FRAME))
        left.append(((FRAME.X - design @ np.linalg.lstsq(design, FRAME.X, rcond=None)[0]) ** 2).sum())
    found = columns("HINDSIGHT_ANOVA", PANEL, "; ".join(terms))
    assert found["Sum of squares"][: len(terms)] == approx(-np.diff(left))
    assert found["DF"][: len(terms)] == list(df)


@given(st.integers(0, 999), st.integers(2, 6))
def test_one_factor_is_scipys_one_way_analysis(seed, groups):
    rng = np.random.default_rng(seed)
    booked, labels = rng.lognormal(size=40), rng.integers(0, groups, 40)
    found = ReservePanel(booked, 1, {"Company": labels.tolist()}).anova().columns()
    expected = stats.f_oneway(*(np.log(booked[labels == each]) for each in set(labels)))
    assert (found["F"][0], found["Significance"][0]) == approx(tuple(expected))


def test_means_and_company_effects():
    assert columns("HINDSIGHT_MEANS", PANEL, "type*size")["Mean error"][:-1] == approx(
        FRAME.groupby(["Type", "Size"]).X.mean().tolist()
    )
    one_year = [("Company", "Year", "Booked", "Hindsight"), ("a", 1.0, 1.0, 1.0), ("b", 1.0, np.e, 1.0)]
    assert columns("HINDSIGHT_COMPANIES", one_year) == {
        "Company": ["b", "a"],
        "Count": [1, 1],
        "Effect": approx([50, -50]),
    }
    assert columns("HINDSIGHT_ANOVA", one_year)["F"] == [""] * 5


def test_one_insurers_hindsight_by_hand():
    paid = Triangle([[10, 50, 80], [20, 60], [30]], [2021, 2022, 2023])
    booked = paid.with_values([[100, 110, 130], [200, 190], [300]])
    found = hindsight_reserves(paid, booked)
    assert (found.valuations, found.runoff.tolist()) == ((2021, 2022), [2, 1])
    assert (found.booked.tolist(), found.hindsight.tolist()) == ([90, 60 + 180], [120, 80 + 170])
    assert hindsight_reserves(paid, booked, runoff=1).hindsight[0] == 100


def test_bad_rows_are_noted_or_named():
    assert "negative: 1." in notes("HINDSIGHT_MEANS", edited(PANEL, {(3, 4): -5.0}), "Year")
    assert "row 4 column 5" in reason("HINDSIGHT_ANOVA", edited(PANEL, {(3, 4): "n/a"}))
    assert "already has a row" in reason("HINDSIGHT_ANOVA", (*PANEL, PANEL[1]))
    assert "Use one of: Company, Year" in reason("HINDSIGHT_ANOVA", PANEL, "Region")
