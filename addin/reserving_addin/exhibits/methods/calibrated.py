"""The calibrated range's exhibit."""

from reserving.io.triangles import TriangleRole
from reserving_addin.exhibits.blocks.common import ORIGIN, earned_option, method_options
from reserving_addin.exhibits.declaration import exhibit
from reserving_addin.exhibits.layout import (
    AMOUNT,
    FACTOR,
    GENERAL,
    PERCENT,
    Block,
    Book,
    Chart,
    Column,
    Field,
    Formula,
    Ref,
    Series,
    Sheet,
    Table,
    call,
    ratio,
)
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.sources import Source, place_triangle
from reserving_addin.functions.calibrated import PAIR, CalibratedOptions

LEVELS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
LIMITS = (
    "The width of this range was learnt from US Schedule P data: annual, mainly primary lines, ten lags, and "
    "companies that survived. It has no tail. A few hundred outcomes cannot confirm a percentile beyond the 95th."
)
STEPS = (
    "Paid over incurred, for the origins that have reached it.",
    "Amounts are on a square-root scale, where a small step is that share of the paid estimate plus its error.",
    "From the paid estimate to the incurred one.",
    "Its hyperbolic tangent, which stays within ±1.",
    "The share of the gap that the centre moves.",
    "= paid estimate + weight × guarded gap",
    "= se_multiple × paid SE / (paid estimate + paid SE)",
    "= gap_multiple × guarded gap",
    "What neither shows.",
    "The three parts, added in squares. The outcome is centre + spread × Student's t with 5 degrees of freedom.",
)


@exhibit("calibrated", "Calibrated range", "Variability", example=PAIR)
def calibrated_exhibit(book: Book, paid: Source, incurred: Source, options: CalibratedOptions) -> None:
    """A range of unpaid losses from the paid and incurred triangles, calibrated on real outcomes, beside Mack's.

    Args:
        paid: Select the cumulative paid triangle, with its labels if it has any.
        incurred: Select the incurred triangle: paid plus case reserves, with no IBNR.
    """
    sheet = book.sheet("Calibrated", "Unpaid losses to the last age: a range calibrated on real outcomes")
    data = book.sheet("Calibrated data", "Data and parameters")
    data.heading("Cumulative paid losses")
    placed = place_triangle(data, paid, options, role=TriangleRole("paid"))
    data.heading("Paid plus case reserves")
    pair = placed.ref, place_triangle(data, incurred, options, role=TriangleRole("incurred").beside(placed.data)).ref
    data.heading("Options: change the parameters only to those of a refit")
    settings = method_options(data, options)

    sheet.text(LIMITS)
    evidence = _evidence(sheet, placed.origins, call("CALIBRATED_TABLE", *pair, settings))
    sheet.notes("CALIBRATED_TABLE", *pair, settings)
    percentiles = _percentiles(sheet, pair, settings, evidence)
    sheet.heading("The level of a carried reserve")
    carried = sheet.fields(
        [Field("Carried reserve", None, AMOUNT, "Enter unpaid losses to the last age.", id="reserve")], id="carried"
    )
    amount = carried["Carried reserve"]
    sheet.cursor -= 1
    level = Formula(f'IF({amount}="","",{call("CALIBRATED_PROBABILITY", *pair, amount, settings)})')
    sheet.fields([Field("Chance it is enough", level, PERCENT)])
    curves = [Series(name, percentiles[name], percentiles["Probability"], "both") for name in ("Calibrated", "Mack")]
    bars = [Series(name, evidence.labels, evidence[name]) for name in ("From paid", "From incurred")]
    sheet.chart(
        Chart("scatter", "Percentiles", "Unpaid losses", "Probability", curves, AMOUNT, "0%", y_range=(0, 1)),
        Chart("column", "The two estimates", "Origin", "Unpaid losses", bars),
    )
    _steps(
        book.sheet("Calibrated steps", "How the total's range is reached"), call("CALIBRATED_STEPS", *pair, settings)
    )
    for label, level_shown in (("5th percentile", 0.05), ("Median", 0.5), ("95th percentile", 0.95)):
        book.headline(label, percentiles["Calibrated"][LEVELS.index(level_shown)])


def _evidence(sheet: Sheet, origins: int, formula: Formula) -> Table:
    sheet.heading("Unpaid losses by origin")
    columns = [
        ORIGIN,
        Column("Latest"),
        Column("From paid", note="By the paid chain ladder, with Mack's standard error in {Paid SE}."),
        Column("Paid SE"),
        Column("From incurred", note="The incurred chain ladder × the share paid at the last age - {Latest}."),
        Column("Incurred SE"),
        Column("Weight", format=PERCENT, note="On {From incurred}: more when {Incurred SE} is small beside {Paid SE}."),
        Column(
            "Median", note="Each row is its own distribution, so {Median} to {SE} do not add up. Rely on the total."
        ),
        Column("Mean"),
        Column("SE"),
    ]
    return sheet.table(origins, [Block(formula, columns)], total=True)


def _percentiles(sheet: Sheet, pair: tuple[Ref, Ref], settings: Ref, evidence: Table) -> Table:
    sheet.heading("Percentiles of the total")
    reserve, earned = evidence.total("From paid"), earned_option(settings, CalibratedOptions)[0, 1]
    shape = Formula(f'IF({reserve}>0,"distribution=lognormal","distribution=normal")&"; earned="&{earned}')
    return sheet.table(
        len(LEVELS),
        [
            Column("Probability", LEVELS, PERCENT, editable=True, id="percentiles"),
            Column("Calibrated", lambda row: call("CALIBRATED_PERCENTILE", *pair, row["Probability"], settings)),
            Column(
                "Mack",
                lambda row: call("MACK_PERCENTILE", pair[0], row["Probability"], shape),
                note="On the paid triangle: lognormal, or normal if the reserve is not positive.",
            ),
            Column(
                "Over paid estimate",
                lambda row: ratio(row["Calibrated"], reserve),
                FACTOR,
                note="= {Calibrated} / the paid chain ladder's reserve",
            ),
        ],
    )


def _steps(sheet: Sheet, formula: Formula) -> None:
    sheet.heading("Centre and spread")
    columns = [Column("Step", format=GENERAL), Column("Value", format=FACTOR)]
    table = sheet.table(len(STEPS), [Block(formula, columns)], numbered=False)
    for row, text in enumerate(STEPS, table.body.top):
        sheet.put(row, 2, f"  {text}", Style("caption"))
