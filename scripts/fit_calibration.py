"""Fit the calibrated range's four parameters, and print the figures in docs/calibration.md.

The data is the CAS Schedule P set for accident years 1998-2007, read from the chainladder package (the test extra).
"""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from reserving.hindsight.scores import coverage, interval_score
from reserving.hindsight.squares import BENCHMARK, Square, backtest_squares, described
from reserving.io.files import read_file
from reserving.io.squares import read_squares
from reserving.variability.calibrated import calibrated
from reserving.variability.calibrated_model import Predictive
from reserving_addin.cli.backtest import score_tables

# The amounts are in thousands of dollars.
MIN_PAID = 1000


def schedule_p_file() -> Path:
    package = find_spec("chainladder")
    if package is None or package.origin is None:
        raise SystemExit("This needs the data in chainladder: pip install chainladder==0.10.1")
    return Path(package.origin).parent / "utils" / "data" / "clrd2025.csv"


def held_by_origin(squares: tuple[Square, ...]) -> list[float]:
    """The share inside the 90% range for each origin that has payments to come, oldest first."""
    levels = []
    for square in squares:
        fit = calibrated(square.upper(square.paid), square.upper(square.incurred))
        each = Predictive(fit.evidence[np.arange(1, len(fit.origins))], fit.calibration)
        outcomes = (square.paid[:, -1] - fit.latest)[1:]
        levels.append((each.percentile(0.05) <= outcomes) & (outcomes <= each.percentile(0.95)))
    return np.mean(levels, axis=0).round(2).tolist()


def main() -> None:
    squares, _ = read_squares(read_file(str(schedule_p_file())))
    test = backtest_squares(squares, min_paid=MIN_PAID, refit=True)
    companies = len({square.company for square in test.squares})
    print(f"{len(test.squares)} of {len(squares)} squares, {companies} companies. Left out: {described(test.skipped)}")
    print(test.refit, "", *score_tables(test), sep="\n")
    scores = {name: interval_score(each.low, each.high, test.outcomes).sum() for name, each in test.ranges.items()}
    print(
        "Interval score in plain dollars:", {name: f"{sum_ / scores[BENCHMARK]:.2f}" for name, sum_ in scores.items()}
    )
    levels = test.ranges["Calibrated"].percentile
    print("Outcomes above the 99th and 99.5th percentiles:", (levels > 0.99).sum(), (levels > 0.995).sum())
    print("Outcomes below the floor:", (levels == 0).sum())
    for name, third in zip(("Smallest", "Middle", "Largest"), np.array_split(test.paid.argsort(), 3), strict=True):
        print(f"{name} third:", coverage(levels[third]))
    print("Inside the 90% range by origin, with the shipped parameters:", held_by_origin(test.squares))
    small = backtest_squares([each for each in squares if each.paid_to_date < MIN_PAID])
    print("Under $1m paid, not used in the fit:", small.score("Calibrated").coverage)


if __name__ == "__main__":
    main()
