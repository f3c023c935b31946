"""Properties drawn from the declarations, so that a new function joins by itself.

Set RESERVING_EVERY_TRIANGLE=1 to test units on all 775 of chainladder's Schedule P triangles, and not on a sample.
"""

import os

import numpy as np
import pytest
from pytest import approx

from reserving import Triangle
from reserving.io.cells import ErrorValue
from reserving.io.options import Amount
from reserving.io.reading_options import ReadingOptions
from reserving_addin.declaring.cells import to_cells, triangle_table
from reserving_addin.functions import declared
from tests.support import random_triangle, schedule_p_paid

QUICK = {"trials": 50, "incremental": "no", "nonpositive": "omit"}
BY_ORIGIN = {"expected", "exposure", "ultimates"}
PLAIN = {"p": 0.8, "rate": 0.05, "diagonals": 1.0, "rhos": 0.1, "valuation": -1.0}
# Each triangle is the paid one plus this multiple of its first column.
LOSSES = {"triangle": 0.0, "paid": 0.0, "incurred": 0.5, "reported": 0.5, "booked": 1.5}
ON_LOSSES = {
    name: function
    for name, function in declared().items()
    if any(each.reader.is_triangle for each in function.arguments)
    and {each.name for each in function.arguments if not each.optional} <= {*LOSSES, *BY_ORIGIN, *PLAIN}
}
# Logarithms move with the units by a constant.
NOT_PROPORTIONAL = {"LOGLINEAR_PARAMETERS", "LOGLINEAR_STATISTICS", "CALIBRATED_STEPS"}

# Ranks break a tie on any difference, and standardised scores are as large for a cent as for a million.
RANKED = {
    "MACK_CALENDAR_TEST",
    "MACK_CORRELATIONS",
    "MACK_CORRELATION_TEST",
    "MACK_DIAGONALS",
    "MACK_RANKS",
    "HOLMBERG_RHO",
}
# The comparison's notes are in its remarks. The other two treat an origin with no error at all as a case apart.
MAY_JUMP = {*RANKED, "COMPARE_TABLE", "CALIBRATED_TABLE", "MACK_ALLOCATION"}
# A family shares one block of options, so a table of an early step takes those of the later steps too.
LATER_STEPS = {
    "BOOT_RESIDUALS": "seed",
    "CL_SQUARE": "tail",
    "COMPARE_REMARKS": "seed",
    "DEV_AVERAGES": "tail",
    "DEV_USED": "average tail",
    "HOLMBERG_COVARIANCE": "means",
    "HOLMBERG_DEVIATIONS": "means variances selected",
    "HOLMBERG_FACTORS": "means variances",
    "HOLMBERG_LAGS": "variances",
    "HOLMBERG_RHO": "rho variances",
    "HOLMBERG_SE": "means",
    "HOLMBERG_SENSITIVITY": "rho",
    "LOGLINEAR_DESIGN": "earned estimator nonpositive future_trend_se levels level_sd errors gamma_shape",
    "MACK_EMPIRICAL": "average sigma tail_se tail_sigma selected",
    "MACK_RESIDUALS": "tail earned sigma tail_se tail_sigma",
    "MURPHY_SQUARE": "pooled sigma",
}


def settings(function, **more):
    specs = function.options.specs()
    return "; ".join(f"{name}={each}" for name, each in (QUICK | more).items() if name in specs)


def outcome(function, values, optional=None, **options):
    def argument(name):
        if name in LOSSES:
            return to_cells(
                triangle_table(Triangle(values + values[:, :1] * LOSSES[name], range(2001, 2001 + len(values)), ages))
            )
        return (
            [[np.nanmax(np.abs(values)) * (1 + i / 10)] for i in range(len(values))]
            if name in BY_ORIGIN
            else PLAIN[name]
        )

    ages = range(12, 12 * values.shape[1] + 1, 12)
    given = {"options": settings(function, **options)} | (optional or {})
    return function.call(
        *(given.get(each.name) if each.optional else argument(each.name) for each in function.arguments)
    )


def numbers(result):
    rows = result if isinstance(result, list) else [[result]]
    return np.array([[cell if isinstance(cell, float) else np.nan for cell in row] for row in rows])


@pytest.mark.parametrize("name", sorted(ON_LOSSES.keys() - NOT_PROPORTIONAL))
def test_units_change_no_result(name):
    for index in range(0, 775, 1 if os.environ.get("RESERVING_EVERY_TRIANGLE") else 97):
        units, thousands = (outcome(ON_LOSSES[name], schedule_p_paid()[index] / unit).value for unit in (1, 1000))
        assert isinstance(units, ErrorValue) == isinstance(thousands, ErrorValue), index
        assert "Internal error" not in getattr(units, "reason", ""), index
        x, y = numbers(units), numbers(thousands)
        # A figure is a ratio, an amount, its root or its square.
        same = [np.isclose(x, y * 1000**power, rtol=1e-5, atol=1e-7, equal_nan=True) for power in (0, 0.5, 1, 2)]
        assert np.any(same, axis=0).all(), index


@pytest.mark.parametrize("name", ON_LOSSES)
def test_a_tiny_change_makes_a_tiny_change_or_a_note(name):
    function, values = ON_LOSSES[name], random_triangle(3).values.copy()
    values[:, 5] = values[:, 4] + 0 * values[:, 5]
    nudged = values.copy()
    nudged[0, 5:] += 0.001
    for options in ({}, {"tail": "exponential"}):
        before, after = (outcome(function, each, **options) for each in (values, nudged))
        if before.notes == after.notes and name not in MAY_JUMP:
            assert numbers(after.value) == approx(numbers(before.value), rel=2e-3, abs=2e-3, nan_ok=True)


def candidates(spec):
    """Values to try."""
    if spec.choices:
        return [*spec.choices] + [1.1] * (float in spec.kinds)
    if bool in spec.kinds:
        return ["no" if spec.default else "yes"]
    if str in spec.kinds:
        return [2004, 36]
    return [3, 36] if int in spec.kinds else [0.3, 0.1, 36] if float in spec.kinds or Amount in spec.kinds else []


OPTIONAL = {
    "selected": [[None, 1.6, *[None] * 5]],
    "exclude": [[2002.0, 12.0]],
    "omit": [[2002.0, 24.0]],
    "models": [["sad", *[None] * 6]],
    "priors": [[None, None]] * 7 + [[0.5, 0.1]],
    "matrix": (0.5 + 0.5 * np.eye(8)).tolist(),
}
OPTIONAL |= dict.fromkeys(("paid_selected", "reported_selected"), OPTIONAL["selected"])
COLUMN = [[0.6 + i / 20] for i in range(8)]


def ignored(function):
    """The options and optional arguments that are not refused, and change neither its result nor its notes."""
    values = random_triangle(2).values.copy()
    values[1, 1] *= 0.8
    values[0, 3] = values[0, 2]
    shared = ReadingOptions.specs()
    settings_tried = ({}, {"tail": 1.1, "latest_age": 6}, {"rho": 0.3, "model": "trend"}, {"latest_age": 6})
    bases = [(base, outcome(function, values, **base)) for base in settings_tried]
    bases = [(base, result) for base, result in bases if not isinstance(result.value, ErrorValue)]
    assert bases
    for name, spec in function.options.specs().items():
        if name not in shared and all(
            outcome(function, values, **base | {name: each}) == result
            for base, result in bases
            for each in candidates(spec)
        ):
            yield name
    for each in function.arguments:
        given = {each.name: OPTIONAL.get(each.name, COLUMN)}
        if (
            each.optional
            and each.name != "options"
            and all(outcome(function, values, given, **base) == result for base, result in bases)
        ):
            yield each.name


@pytest.mark.parametrize("name", ON_LOSSES)
def test_no_option_or_optional_argument_is_ignored(name):
    assert set(ignored(ON_LOSSES[name])) <= set(LATER_STEPS.get(name, "").split())


SCALARS = {"_RESERVE": "Reserve", "_SE": "SE"}
WITH_TABLES = [
    (name, table, header)
    for ending, header in SCALARS.items()
    for name in ON_LOSSES
    if name.endswith(ending) and (table := name.removesuffix(ending) + "_TABLE") in ON_LOSSES
]


@pytest.mark.parametrize(("name", "table", "header"), WITH_TABLES)
def test_a_table_agrees_with_its_scalar_function_and_shares_its_notes(name, table, header):
    values = random_triangle(4).values
    options = {"tail": 1.05, "drop_high": 1, "periods": 5, "latest_age": 9, "trend": 0.03}
    whole = outcome(ON_LOSSES[table], values, **options)
    rows = {row[0]: row[whole.value[0].index(header)] for row in whole.value[1:]}
    for origin in (None, 2003, 2008):
        one = outcome(ON_LOSSES[name], values, **options, origin=origin or "")
        assert one.value == approx(rows[origin or "Total"])
        assert one.notes == whole.notes
