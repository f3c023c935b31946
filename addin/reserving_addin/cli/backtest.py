"""The command that back-tests ranges on a file of complete squares."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reserving_addin.cli import app
from reserving_addin.cli.console import progress, publish
from reserving_addin.cli.exhibits import check_output

if TYPE_CHECKING:
    from reserving.hindsight.squares import SquaresBacktest

HEADINGS = ("Squares", "Inside 90%", "Below", "Above", "KS distance", "Interval score", "Typical score", "Width")
KEY = (
    "The last three columns are ratios to Mack's lognormal ultimate: the mean interval score per unit paid, its "
    "geometric mean, and the median width. The interval score is the 90% range's width plus 20 times any miss."
)


@app.command()
def backtest(
    file: Annotated[str, typer.Argument(help="Rows of company, [line], origin, age, paid, [incurred], [bulk].")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A workbook with the p-p chart.")] = None,
    min_paid: Annotated[float, typer.Option(help="Leave out squares with less than this paid to date.")] = 0.0,
    refit: Annotated[bool, typer.Option(help="Fit the calibrated range here, cross-validated by company.")] = False,
    options: Annotated[str, typer.Option(help='Calibration parameters, segment, trials or seed: "trials=2000".')] = "",
) -> None:
    """Test Mack's, the bootstrap's and the calibrated ranges on a file of complete squares."""
    from dataclasses import asdict

    from reserving.hindsight.squares import backtest_squares, described
    from reserving.io.files import read_file
    from reserving.io.grid import Grid
    from reserving.io.headings import pick_name
    from reserving.io.squares import read_squares
    from reserving_addin.exhibits.layout import Book
    from reserving_addin.exhibits.squares_report import SquaresOptions, squares_report

    if output:
        check_output(output, [file])
    settings = SquaresOptions.read(Grid.of("--options", options))
    with progress("Back-testing"):
        squares, incomplete = read_squares(read_file(file))
        if settings.segment is not None:
            line = pick_name("segment", settings.segment, sorted({square.line for square in squares}))
            squares = [square for square in squares if square.line == line]
        test = backtest_squares(
            squares,
            min_paid=min_paid,
            refit=refit,
            calibration=settings.calibration,
            trials=settings.trials,
            seed=settings.seed,
        )
    left_out = described(({"incomplete": incomplete} if incomplete else {}) | test.skipped)
    remarks = [f"Squares tested: {len(test.squares):,}. Left out: {left_out or 'none'}."]
    if test.refit:
        fitted = "; ".join(f"{name}={value:.3g}" for name, value in asdict(test.refit).items())
        remarks.append(f"The calibrated rows are cross-validated by company. Options fitted on all squares: {fitted}")
    print(*remarks, "", *score_tables(test), KEY, sep="\n")
    if output:
        raise typer.Exit(0 if publish(squares_report(Book(f"From {Path(file).name}"), test, remarks), output) else 1)


def score_tables(test: SquaresBacktest) -> list[str]:
    """Markdown tables, which also read well as plain text: all the squares, then each line."""
    width = max(map(len, [*test.ranges, *test.lines]))
    printed = []
    for line in [None, *(test.lines if len(test.lines) > 1 else [])]:
        rows = [[line or "All squares", *HEADINGS], ["-" * width, *("-" * (len(each) - 1) + ":" for each in HEADINGS)]]
        for method in test.ranges:
            score = test.score(method, line)
            held = score.coverage
            shares = (f"{share:.1%}" for share in (held.inside, held.below, held.above))
            ratios = (f"{each:.2f}" for each in (score.interval, score.typical_interval, score.width))
            rows.append([method, f"{held.count:,}", *shares, f"{held.distance:.3f}", *ratios])
        for label, *cells in rows:
            padded = (cell.rjust(max(len(heading), 6)) for cell, heading in zip(cells, HEADINGS, strict=True))
            printed.append(f"| {label:<{width}} | {' | '.join(padded)} |")
        printed.append("")
    return printed
