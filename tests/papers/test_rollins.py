"""Rollins' printed trial exactly, and his experiment statistically."""

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from reserving.claims.scenario import Scenario
from reserving.development.closed_claim import closed_claim_cost
from reserving.hindsight.experiment import experiment
from tests.addin.support import value

NAMES = ("paid", "reported", "closed")
SQUARES = [datasets.rows(f"rollins/{name}_square") for name in NAMES]
TRIANGLES = [datasets.triangle(f"rollins/{name}_triangle") for name in NAMES]
EXPOSURE = datasets.column("rollins/exposure", "exposure")


def body(rows):
    return np.array([row[1:] for row in rows[1:]], dtype=float)


def printed(name):
    return body(datasets.rows(f"rollins/printed/{name}"))


@pytest.fixture(scope="module")
def run():
    return experiment(Scenario.named(), trials=4000)


def test_exhibit_4_at_ten_valuations():
    ours = body(value("EXPERIMENT_TRIAL", *SQUARES, EXPOSURE, 0.05, "chain ladder", "valuations=10"))
    assert ours[:, 1:] == approx(printed("exhibit4_projected")[:-1, :-1], abs=15)
    assert (ours[:, 1:] - ours[:, :1]).sum(axis=0) == approx(printed("exhibit4_errors")[0], abs=15)


def test_exhibit_5():
    fit = closed_claim_cost(*TRIANGLES, 0.05, exposure=EXPOSURE, count_tail=735 / 734)
    costing, closures = fit.costing, printed("exhibit5_projected_closed")
    assert costing.density == approx(printed("exhibit5_closure_density")[0], abs=0.0005)
    assert fit.ultimate_counts == approx(closures[:, 11], abs=0.5)
    ahead = np.column_stack([TRIANGLES[0].future, np.ones(10, bool)]) & ~np.isnan(closures[:, :11])
    assert costing.closures[ahead] == approx(closures[:, :11][ahead], abs=0.5)
    severity, date = printed("exhibit5_severity")
    assert costing.average[:8:2] == approx(severity, abs=0.5)
    assert costing.average_time[:8:2] == approx(date, abs=0.005)


def test_the_experiment_runs_the_same_method_as_the_function():
    ours = body(value("EXPERIMENT_TRIAL", *SQUARES, EXPOSURE, 0.05, "closed_claim"))
    assert ours[:, 1] == approx(closed_claim_cost(*TRIANGLES, 0.05, exposure=EXPOSURE).ultimate)


def test_exhibit_7_is_within_three_deviations_of_25_trials(run):
    for k, method in enumerate(run.methods):
        true, *totals = printed(f"exhibit7_p1_{method}")[-1]
        errors = run.kept[:, k]
        assert (np.abs(np.array(totals) - true - 25 * errors.mean(axis=0)) < 3 * 5 * errors.std(axis=0)).all()
    assert true == approx(25 * run.true.sum() / run.trials, abs=3 * 27e6)
    unpaid = 25 * (run.true - run.paid).sum(axis=1) / run.trials
    assert unpaid == approx(printed("exhibit7_p2_chain_ladder")[-1, :5], rel=0.1)


def test_the_chain_ladder_never_overtakes_as_the_workbook_says(run):
    for found in (run.statistics(), experiment(Scenario.named()).statistics()):
        assert (found["RMSE"][1] + 2 * found["RMSE SE"][1] < found["RMSE"][0] - 2 * found["RMSE SE"][0]).all()
        assert found["RMSE"][1, 0] < found["RMSE"][0, 0] / 2
        assert (found["Nearest"][1] > 0.6).all()
