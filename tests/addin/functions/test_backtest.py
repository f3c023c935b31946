"""The worksheet functions and exhibits over backtest."""

import numpy as np
import openpyxl
from pytest import approx
from scipy import stats

from reserving.hindsight.scores import coverage, fitted_probability, interval_score
from tests.addin.support import columns, notes, reason, run_command
from tests.library.hindsight.test_backtest import HEADER, long_rows
from tests.support import RAA_CELLS


def test_a_method_that_cannot_run_is_blank_with_its_reason():
    assert columns("BACKTEST_TABLE", RAA_CELLS, 1.0)["Expected"][4] == ""
    assert "Loglinear does not apply" in notes("BACKTEST_TABLE", RAA_CELLS, 1.0)
    assert "Remove fewer" in reason("BACKTEST_TABLE", RAA_CELLS, 9.0)


def test_the_scores_against_scipy_and_by_hand():
    levels = np.random.default_rng(1).beta(0.7, 0.9, 200)
    assert coverage(levels).distance == approx(stats.kstest(levels, "uniform").statistic)
    assert columns("BACKTEST_COVERAGE", (0.01, None, 0.5, 0.6, 0.7))["Below"] == [0.25]
    assert interval_score(np.array(10), np.array(20), np.array([8, 15, 21])) == approx([50, 10, 30])
    shape = stats.lognorm(0.5, scale=100)
    assert fitted_probability(shape.mean(), shape.std(), [-1, 130]) == approx([0, shape.cdf(130)])


def test_the_command_refits_and_its_workbook_repeats_its_scores(tmp_path):
    file, book = tmp_path / "squares.csv", tmp_path / "out.xlsx"
    file.write_text("\n".join(",".join(map(str, row)) for row in [HEADER, *long_rows(40)]))
    done = run_command("backtest", file, "--refit", "--options", "trials=200", "-o", book)
    assert done.returncode == 0, done.stderr
    assert "incurred_weight=" in done.stdout
    printed = next(line for line in done.stdout.splitlines() if line.startswith("| Calibrated")).split("|")
    saved = next(
        row for row in openpyxl.load_workbook(book, data_only=True)["Back-test"].values if row[0] == "Calibrated"
    )
    assert [f"{saved[2]:.1%}", f"{saved[5]:.3f}", f"{saved[6]:.2f}"] == [printed[k].strip() for k in (3, 6, 7)]
