"""The worksheet functions and exhibits over experiment."""

import numpy as np
import pytest
from pytest import approx

from tests.addin.support import columns, reason, value
from tests.library.hindsight.test_experiment import OTHERS


@pytest.mark.parametrize("name", OTHERS)
def test_every_scenario_of_exhibit_2_runs(name):
    rmse = columns("EXPERIMENT_ERRORS", name, "trials=20")["RMSE"]
    assert rmse[0] > rmse[4] >= 0
    assert rmse != columns("EXPERIMENT_ERRORS", "base", "trials=20")["RMSE"]


def test_bad_input_is_named():
    assert "mass_tort" in reason("PROCESS_PERIODS", "mass trot")
    assert "mean of frequency is -1" in reason("PROCESS_PERIODS", (("frequency", "normal", -1.0, 0.0),))
    assert "inverse_gamma" in reason("PROCESS_PERIODS", (("severity", "weibull", 1.0, 1.0),))
    assert "cape_cod" in reason("EXPERIMENT_ERRORS", "base", "methods=magic")
    assert "whole number of intervals" in reason("EXPERIMENT_ERRORS", "base", "last_age=100")
    assert "at most a million" in reason("EXPERIMENT_ERRORS", "base", "first_exposure=1e12")
    assert len(value("PROCESS_CLAIMS", "base", "first_exposure=1", 5.0)) == 6


@pytest.mark.parametrize("measure", ["paid", "reported", "closed"])
def test_the_listing_read_as_a_loss_run_gives_the_squares(measure):
    options = f"valuation=2019-12-31; measure={measure if measure == 'paid' else f'{measure}_count'}"
    built = value("TRI_FROM_CLAIMS", value("PROCESS_CLAIMS", "stable"), options)
    square = value("PROCESS_SQUARE", "stable", measure)
    assert np.array([row[1:11] for row in built[1:11]]) == approx(np.array([row[1:] for row in square[1:]]))
