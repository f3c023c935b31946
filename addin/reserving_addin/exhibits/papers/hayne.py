"""Hayne (1994): medical malpractice, and the appendix's bodily injury."""

import numpy as np

from reserving import datasets
from reserving.arrays import Floats
from reserving_addin.exhibits.blocks.claim_tables import body_columns, cells, each, latest
from reserving_addin.exhibits.blocks.collective_evidence import FINE, Values, blend_block, history_block
from reserving_addin.exhibits.layout import (
    AMOUNT,
    FACTOR,
    GENERAL,
    PERCENT,
    PRECISE,
    Book,
    Column,
    Field,
    Formula,
    Ref,
    call,
)
from reserving_addin.exhibits.methods.berquist_sherman import BerquistExhibit, BerquistOptions, berquist_exhibit
from reserving_addin.exhibits.methods.collective import CollectiveSheets, collective_sheets
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.berquist_sherman import CLOSED, INCURRED, PAID, REPORTED

YEARS = list(range(1985, 1993))
INJURY_YEARS = ["Prior", *range(1985, 1992)]
# The appendix pools 1974-84.
POOLED = 11
COMPARED_RATIOS = (0.8, 0.9, 1.0, 1.1, 1.2, 1.5)


@paper(
    "hayne",
    "Hayne: probability levels for loss reserves",
    'Roger M. Hayne, "A Method to Estimate Probability Levels for Loss Reserves", CAS Forum, Spring 1994.',
    "Losses in $000: medical malpractice at year-end 1992, and on the Injury sheets bodily injury at year-end 1991",
)
def hayne_paper(book: Book, comparison: Comparison) -> None:
    """Both worked examples, live from the paper's projections and weights to its probability levels."""
    sources = [Source.shipped(data) for data in (PAID, INCURRED, REPORTED, CLOSED)]
    counts = _printed("ex01_ultimate_counts", "ultimate_claims").tolist()
    restated = berquist_exhibit(
        book,
        sources[0],
        sources[1],
        sources[2],
        sources[3],
        BerquistOptions(trend=0.15, tail="exponential", incurred_tail="exponential"),
        counts,
    )
    book.headlines.clear()
    _adjustments(comparison, restated)
    _malpractice(book, comparison, restated)
    _injury(book, comparison)
    comparison.remarks += [
        "Equation 6.2 omits the product of open and IBNR claims, although one factor moves both. So the paper's "
        "1991 has a standard error of 4.07 million against a target of 3.06. Set Cross term to yes on a model sheet "
        "to meet the targets; 1991's mixing then falls from 0.1742 to 0.090.",
        "The scan has lost Exhibit 5's weights. Ours were solved from its printed averages and variances, so the "
        "agreement of the reserve and the target variances is partly circular.",
        "The ultimate claims, the trends and the contagion are entered as the paper rounds them. "
        "Clear those cells to use the fitted ones.",
    ]
    comparison.not_reproduced += [
        "The severity and hindsight projections were selected by eye, and the appendix's projections are not plain "
        "averages. The blends take the printed projections as inputs; the Berquist sheet shows our own rules.",
        "Exhibit 4's adjusted paid losses: the paper gives no interpolation rule. Ours is within 4% from 48 months "
        "and within 18 before. Given the printed adjusted paid and closed claims, the adjusted incurred agrees.",
        "Exhibits 7 and A-5, the broken-line severity tables: the Fourier transform uses the lognormal itself.",
    ]


def _printed(table: str, column: str | float) -> Floats:
    return datasets.column(f"hayne/printed/{table}", column)


def _adjustments(comparison: Comparison, laid: BerquistExhibit) -> None:
    comparison.add_each(
        "Exhibit 1: ultimate claims",
        YEARS,
        _printed("ex01_ultimate_counts", "ultimate_claims"),
        laid.claims["Developed"],
        0.51,
    )
    trends, ages = _printed("ex02_trends", "reserve_trend_pct") / 100, range(12, 85, 12)
    comparison.add_each(
        "Exhibit 2: trend in case reserves", ages, trends, laid.diagnostics["case"].values[-1, :], 0.00051, PERCENT
    )
    closed = laid.adjusted["Closed claims"].values[:, 2]
    comparison.add_each(
        "Exhibit 3: adjusted closed claims at 36 months", YEARS, _printed("ex03_adjusted_closed", 36), closed, 0.75
    )

    shorter = "the paper's exponential tail stops after about 11 more years; ours runs on, and adds 0.2%."
    for method, erratum in (("Incurred", ""), ("Paid", shorter)):
        printed = datasets.column("hayne/medmal_projections", f"{method.lower()}_dev").sum()
        ours = laid.projections["As recorded"].total(f"{method} development")
        comparison.add(
            "Exhibit 5: development", f"{method}, total", printed, ours, round(printed / 1000), AMOUNT, erratum
        )


def _malpractice(book: Book, comparison: Comparison, restated: BerquistExhibit) -> None:
    summary = book.sheet("Malpractice", "Medical malpractice: probability levels of the reserve")
    data = book.sheet("Malpractice data", "Exhibits 5, 9 and 11: the blend, contagion and overall mixing")
    limit = data.fields([Field("Limit", 500, AMOUNT, "For one claim, in $000.")], "Limit")["Limit"]
    blend = blend_block(
        data, Source.shipped("hayne/medmal_projections"), Source.shipped("hayne/medmal_weights"), "losses", True
    )
    _, exposure, cvs = body_columns(Source.shipped("hayne/medmal_by_year"))
    counts = restated.counts
    years: list[Values] = [blend.labels, blend["Selected"], counts, exposure]
    found = history_block(data, years, limit, 8700, 5, frequency_trend=0.023, loss_trend=0.186, contagion=0.0099)
    paid, _, reported, closed = (latest(one.table, one.data.latest_index) for one in restated.triangles)
    columns: dict[str, Values] = {
        "Reserve": each("{0}-{1}", blend["Selected"], paid),
        "Open": each("{0}-{1}", reported, closed),
        "IBNR": each("{0}-{1}", counts, reported),
        "Claim CV": cvs,
        "Target variance": blend["Variance"],
    }
    ratios = _printed("ex08_probability_levels", "ratio").tolist()
    laid = collective_sheets(
        book, summary, blend.labels, columns, limit, found["Contagion"], found["Mixing"], ratios=ratios
    )
    _headlines(book, "Malpractice", laid)
    comparison.add_each(
        "Exhibit 6: reserves",
        [*YEARS, "Total"],
        _printed("ex06_reserves", "reserve"),
        laid.claims.with_total("Reserve"),
    )
    for year, mu, cell in zip(YEARS, _printed("ex06_reserves", "mu"), cells(laid.claims["Log mean"]), strict=False):
        comparison.add("Exhibit 6: mu, in dollars", str(year), mu, Formula(f"{cell}+LN(1000)"), 0.0001, PRECISE)
    section = "Exhibits 9 and 11"
    comparison.add(section, "Mean claims", 516, found["Mean claims"], 1)
    comparison.add(section, "Implied contagion", 0.0099, found["Implied contagion"], 0.0002, FINE)
    comparison.add(section, "Mean losses", 13_054, found["Mean losses"], 0.003 * 13_054)
    comparison.add(section, "Implied overall mixing", -0.00542, found["Implied mixing"], 0.0001, FINE)
    comparison.add_each(
        "Exhibit 10: implied mixing",
        YEARS,
        _printed("ex10_mixing", "implied_b"),
        laid.mixing["Implied mixing"],
        0.0001,
        PRECISE,
    )
    narrow = {1989: "the printed column is narrower than its own inputs give."}
    _levels(comparison, "Exhibit 8", "ex08", laid, 0, YEARS, (0.0001, 0.0015), narrow)
    _levels(comparison, "Exhibit 12", "ex12", laid, 1, YEARS, (0.0003, 0.0015), {})


def _injury(book: Book, comparison: Comparison) -> None:
    summary = book.sheet("Injury", "Bodily injury: probability levels of the reserve")
    data = book.sheet("Injury data", "Exhibits A-2 to A-10: the blends, contagion and overall mixing")
    limit = data.fields([Field("Limit", None, AMOUNT, "For one claim, in $000; blank is unlimited.")], "Limit")["Limit"]
    losses, counts = (
        blend_block(
            data,
            Source.shipped(f"hayne/autobi_{stem}projections"),
            Source.shipped(f"hayne/autobi_{stem}weights"),
            what,
            True,
        )
        for stem, what in (("", "losses"), ("count_", "paid claims"))
    )
    data.heading("The position at year-end 1991")
    headers = ("Origin", "Exposure", "Ultimate reported", "Claim CV", "Paid", "Paid claims", "Open", "Reported")
    formats = {"Origin": GENERAL, "Claim CV": FACTOR}
    given = body_columns(Source.shipped("hayne/autobi_by_year"))
    now = data.table(
        len(given[0]),
        [Column(name, values, formats.get(name, AMOUNT)) for name, values in zip(headers, given, strict=True)],
    )
    years: list[Values] = [now.labels, losses["Selected"], now["Ultimate reported"], now["Exposure"]]
    found = history_block(data, years, limit, 13_000, 1.25, frequency_trend=0.023, loss_trend=0.078, contagion=0.0097)

    def pooled(column: Ref) -> list[Formula | Ref]:
        return [call("SUM", column[:POOLED]), *cells(column[POOLED:])]

    reported, paying = pooled(now["Ultimate reported"]), pooled(counts["Selected"])
    opened, ibnr = pooled(now["Open"]), each("{0}-{1}", reported, pooled(now["Reported"]))
    future = each("MAX({0}-{1},0)", counts["Selected"], now["Paid claims"])
    data.heading("Claims still to be paid")
    to_pay = data.table(len(future), [Column("Origin", now.labels, GENERAL), Column("Claims", future)], numbered=False)
    columns: dict[str, Values] = {
        "Reserve": each("{0}-{1}", pooled(losses["Selected"]), pooled(now["Paid"])),
        "Open": opened,
        "IBNR": ibnr,
        "Claim CV": now["Claim CV"][POOLED - 1 :],
        "Paid share": each("{0}/({1}+{2})", pooled(to_pay["Claims"]), opened, ibnr),
        "Added contagion": each("{0}/{1}^2-1/{2}", pooled(counts["Variance"]), paying, reported),
        "Target variance": pooled(losses["Variance"]),
    }
    ratios = _printed("exA06_probability_levels", "ratio").tolist()
    laid = collective_sheets(
        book, summary, INJURY_YEARS, columns, limit, found["Contagion"], found["Mixing"], ratios=ratios
    )
    _headlines(book, "Injury", laid)
    section, reserves = "Exhibit A-4: reserves", _printed("exA04_reserves", "reserve")
    comparison.add_each(section, INJURY_YEARS, reserves[:-1], laid.claims["Reserve"], 0.51)
    comparison.add(
        section,
        "Total",
        reserves[-1],
        laid.claims.total("Reserve"),
        erratum="the printed total leaves out the prior years.",
    )
    comparison.add_each(
        "Exhibit A-8: contagion",
        INJURY_YEARS,
        _printed("exA08_contagion_by_year", "selected_c"),
        laid.mixing["Contagion"],
        0.0001,
        PRECISE,
    )
    comparison.add_each(
        "Exhibit A-9: implied mixing",
        INJURY_YEARS,
        _printed("exA09_mixing", "implied_b"),
        laid.mixing["Implied mixing"],
        0.0006,
        PRECISE,
    )
    comparison.add("Exhibit A-10", "Overall mixing", 0.00069, found["Mixing"], 0.00002, FINE)
    _levels(
        comparison,
        "Exhibit A-6",
        "exA06",
        laid,
        0,
        INJURY_YEARS,
        (0.001, 0.01),
        {1991: "the printed column repeats 1990's."},
    )
    _levels(comparison, "Exhibit A-11", "exA11", laid, 1, INJURY_YEARS, (0.001, 0.003), {})


def _headlines(book: Book, name: str, laid: CollectiveSheets) -> None:
    book.headline(f"{name} reserve", laid.errors.total("Reserve"))
    book.headline(f"{name} standard error, process only", laid.errors.total("Process SE"))
    book.headline(f"{name} standard error", laid.errors.total("SE"))


def _levels(
    comparison: Comparison,
    name: str,
    stem: str,
    laid: CollectiveSheets,
    case: int,
    years: list,
    tolerances: tuple[float, float],
    errata: dict[int, str],
) -> None:
    """Every year at one ratio, and the total at several."""
    printed = np.array(datasets.rows(f"hayne/printed/{stem}_probability_levels")[1:], dtype=float)
    section, computed, ratios = f"{name}: probability levels", laid.levels[case].body, printed[:, 0].tolist()
    near = 1.05 if 1.05 in ratios else 1.1
    row = ratios.index(near)
    for k, year in enumerate(years, 1):
        comparison.add(
            section,
            f"{year} at {near}",
            printed[row, k],
            computed[row, k],
            tolerances[0],
            PRECISE,
            errata.get(year, ""),
        )
    for ratio in COMPARED_RATIOS:
        row = ratios.index(ratio)
        comparison.add(section, f"Total at {ratio:g}", printed[row, -1], computed[row, -1], tolerances[1], PRECISE)
