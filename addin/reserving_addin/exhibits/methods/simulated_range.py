"""The exhibit of a range simulated from the spread of methods (Patel and Raws)."""

import re
from dataclasses import dataclass, replace

from reserving.errors import ReservingError, listed
from reserving.io.cells import is_blank
from reserving.io.headings import plain, same_names, words
from reserving.io.records import ORIGIN, SmallTable
from reserving.ranges.simulated_sum import CONVERGENCE_SHARES
from reserving_addin.declaring.example import Data
from reserving_addin.exhibits.declaration import exhibit
from reserving_addin.exhibits.layout import (
    AMOUNT,
    GENERAL,
    PERCENT,
    TEXT,
    Block,
    Book,
    Chart,
    Column,
    Field,
    Formula,
    Ref,
    Row,
    Series,
    Sheet,
    Table,
    call,
    pick,
)
from reserving_addin.exhibits.layout.formulas import Term
from reserving_addin.exhibits.sources import Source
from reserving_addin.functions.simulated_ranges import SpreadOptions, SumOptions

EXAMPLE = Data("patel_raws/example_projections")
CURVE = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
SHAPES = ("Normal", "Uniform", "Triangle", "Lognormal")
CHOSEN = "As chosen"
_NOT_AN_ULTIMATE = re.compile(
    r"^case$|ibnr|unpaid|reserve|outstanding|premium$|exposure$|weight$|counts?$|^age$|^(cdf|ldf)$"
)
_HEADINGS = {
    "Segment": words("segment, line, lob, line of business"),
    "Origin": ORIGIN,
    "Paid": words("paid, paid to date, paid loss, paid losses"),
    "Reported": words(
        "reported, incurred, reported to date, incurred to date, reported loss, reported losses, incurred loss, "
        "incurred losses"
    ),
    "Selected": words("selected, selected ultimate"),
    "Distribution": words("distribution"),
}


@dataclass(frozen=True)
class RangeOptions(SumOptions, SpreadOptions):
    pass


@dataclass(frozen=True)
class RangeInputs:
    table: Table
    methods: Ref
    segments: list[str]
    spread: Ref
    simulation: Ref

    def optional(self, header: str) -> Ref | None:
        return self.table[header] if header in self.table.headers else None

    def paid(self, segment: Ref | None = None) -> Term:
        """What to take from a simulated ultimate to leave the unpaid amount."""
        if "Paid" not in self.table.headers:
            return 0
        if segment and self.segments:
            return call("SUMPRODUCT", Formula(f'({self.table["Segment"]}&""={segment})*{self.table["Paid"]}'))
        return self.table.total("Paid")


@dataclass(frozen=True)
class RangeCase:
    """One choice of distributions, with the parameters it implies."""

    inputs: RangeInputs
    parameters: Table
    distribution: Ref | str

    def call(self, function: str, p: Term) -> Formula:
        ends = (self.parameters[name] for name in ("Low", "Centre", "High"))
        return call(function, *ends, p, self.distribution, self.inputs.simulation, self.inputs.optional("Segment"))


@exhibit("simulated-range", "Simulated range", "Ranges", example=[EXAMPLE])
def simulated_range_exhibit(book: Book, projections: Source, options: RangeOptions) -> None:
    """A range of estimates by segment and in total, simulated from how far your methods disagree (Patel and Raws).

    The table has a heading row, an Origin and a Selected column, and a column of ultimates for each method. It may
    have Segment, Distribution, Paid (which is subtracted) and Reported (a floor). Two methods headed Low and High
    are taken as the ends themselves.

    Args:
        projections: Select a table headed Origin, Selected, a column per method, and optionally Segment and Paid.
    """
    summary = book.sheet("Range", "Simulated range of estimates")
    curves = book.sheet("Range curves", "The range under each distribution")
    inputs = _inputs(book.sheet("Range data", "Projected ultimates and options"), projections, options)
    parameters = book.sheet("Range parameters", "Each row's distribution of ultimate losses")
    choices = {CHOSEN: inputs.optional("Distribution") or "triangle"} | {name: name.lower() for name in SHAPES}
    scenarios = {name: _scenario(parameters, inputs, name, choice) for name, choice in choices.items()}
    _summary(book, summary, scenarios[CHOSEN])
    _curves(curves, scenarios)


def _inputs(sheet: Sheet, source: Source, options: RangeOptions) -> RangeInputs:
    grid, records = source.grid, SmallTable.read(source.grid, ORIGIN)
    body, header = records.rows, records.rows[0] if records.header is None else records.header
    known: dict[str, int] = {}
    methods: dict[str, int] = {}
    for k in records.columns:
        heading = records.heading(k)
        if not isinstance(heading, str) or is_blank(heading):
            raise grid.refuse(header, k, "Give every column a heading, such as Origin, Selected or a method's name.")
        name = next((name for name, usual in _HEADINGS.items() if plain(heading) in usual), None)
        if not name and _NOT_AN_ULTIMATE.search(plain(heading)):
            raise grid.refuse(header, k, "Every other column is taken as a method's ultimate. Leave this one out.")
        if name in known or heading in methods:
            raise grid.refuse(header, k, "That heading appears twice. Rename one.")
        (known if name else methods)[name or heading] = k
    if not (methods and {"Origin", "Selected"} <= known.keys()):
        raise ReservingError(
            f"{grid.name} needs rows under an Origin column, a Selected column and at least one method."
        )
    for name in ("Origin", "Segment"):
        if name in known:
            records.require_labels(known[name], name.lower())
    # Formulas match a segment's name in any case, so the simulation must be given one spelling of it.
    names = same_names(grid.rows[i][known["Segment"]] for i in body) if "Segment" in known else {}
    if {name.strip().casefold() for name in methods} == {"low", "high"} and options.rule == "farthest":
        options = replace(options, rule="extremes")

    def column(header: str, k: int) -> Column:
        if header in ("Segment", "Origin", "Distribution"):
            labels = source.labels(body, k, names if header == "Segment" else None)
            return Column(header, labels, TEXT if header == "Distribution" else GENERAL)
        return Column(header, source.column(body, k, blanks=header != "Selected"), AMOUNT, "sum")

    sheet.heading("Ultimates by method")
    ordered = {name: known[name] for name in _HEADINGS if name in known} | methods
    table = sheet.table(len(body), [column(*each) for each in ordered.items()], total=True, numbered=False)
    sheet.note_cells.append(sheet.text(f"These columns are taken as methods: {listed(methods, 20)}.", role="note"))
    sheet.heading("How the methods size each range")
    spread = sheet.options(options, SpreadOptions.specs(), id="spread")
    sheet.heading("The simulation")
    simulation = sheet.options(options, SumOptions.specs(), id="simulation")
    segments = list(dict.fromkeys(names.values()))
    return RangeInputs(table, table.body[:, len(known) :], segments, spread, simulation)


def _scenario(sheet: Sheet, inputs: RangeInputs, name: str, distribution: Ref | str) -> RangeCase:
    table = inputs.table
    formula = call(
        "SIM_PARAMETERS", inputs.methods, table["Selected"], distribution, inputs.spread, inputs.optional("Reported")
    )
    labels = [Column(header, table[header], GENERAL) for header in ("Segment", "Origin") if header in table.headers]
    columns = [*(Column(header, total="sum") for header in ("Low", "Centre", "High", "Mean")), Column("SD")]
    sheet.heading(name)
    parameters = sheet.table(
        table.body.rows, [*labels, Block(formula, columns, totalled=False)], total=True, numbered=False
    )
    return RangeCase(inputs, parameters, distribution)


def _summary(book: Book, sheet: Sheet, chosen: RangeCase) -> None:
    inputs = chosen.inputs
    amounts = "Unpaid amounts" if inputs.optional("Paid") else "Amounts"
    sheet.text(
        f"{amounts} under the chosen distributions. They measure disagreement between methods, so they are a range "
        "of reasonable estimates, and not percentiles of what may be paid."
    )
    sheet.heading("The ends of the range")
    levels = sheet.fields(
        [
            Field("Lower", 0.05, PERCENT, id="lower"),
            Field("Middle", 0.5, PERCENT, id="middle"),
            Field("Upper", 0.95, PERCENT, id="upper"),
        ],
        id="limits",
    )
    p = levels["Lower"].through(levels["Upper"])
    total = _by_segment(sheet, chosen, list(levels), p)
    sheet.heading("The simulated total beside ranges that are simply added")
    distribution, parameters = chosen.call("SIM_DISTRIBUTION", p), chosen.parameters
    rows: dict[str, list[Term]] = {
        "Simulated": [total.total(side) for side in levels],
        "Its sampling error": [pick(distribution, 2, i) for i in (2, 3, 4)],
        "Mean above it": [Formula(f"{pick(distribution, 3, i)}-{inputs.paid()}") for i in (2, 3, 4)],
        "Segments added": [call("SUM", total[side]) for side in levels],
        "Rows added": [Formula(f"{pick(distribution, 4, i)}-{inputs.paid()}") for i in (2, 3, 4)],
        "Lows and highs added": [
            Formula(f"{parameters.total(end)}-{inputs.paid()}") for end in ("Low", "Centre", "High")
        ],
    }
    added = sheet.typed_matrix(list(rows), list(levels), list(rows.values()), corner="Basis")
    sheet.heading("Convergence: the first so many trials")
    steps = chosen.call("SIM_CONVERGENCE", p)
    sheet.table(
        len(CONVERGENCE_SHARES),
        [
            Column("Trials", lambda row: pick(steps, 1, row.index + 2)),
            *(
                Column(
                    side, [Formula(f"{pick(steps, k, i + 2)}-{inputs.paid()}") for i in range(len(CONVERGENCE_SHARES))]
                )
                for k, side in enumerate(levels, 2)
            ),
        ],
        numbered=False,
    )
    bars = [Series(name, added.column_labels, added.values[i, :]) for i, name in enumerate(rows) if i in (0, 3, 4)]
    sheet.chart(Chart("column", "Simulated and added ranges", "End of the range", amounts, bars))
    for side in levels:
        book.headline(f"{side} estimate", total.total(side))


def _by_segment(sheet: Sheet, chosen: RangeCase, sides: list[str], p: Ref) -> Table:
    inputs, results = chosen.inputs, chosen.call("SIM_SEGMENTS", p)
    count = len(inputs.segments) or 1

    def simulated(header: str, k: int, note: str = "") -> Column:
        def cell(row: Row) -> Formula:
            paid = 0 if header == "SD" else inputs.paid(row["Segment"] if row.index < count else None)
            figure = pick(results, k, row.index + 2)
            return Formula(f"{figure}-{paid}") if paid else figure

        return Column(header, cell, total="same", note=note)

    sheet.heading("By segment, from the same trials")
    return sheet.table(
        count,
        [
            Column("Segment", lambda row: pick(results, 1, row.index + 2), GENERAL),
            simulated("Mean", 2, "Floors and lopsided triangles move the mean away from the selection."),
            simulated("SD", 3),
            *(simulated(side, k) for k, side in enumerate(sides, 4)),
        ],
        total=True,
    )


def _curves(sheet: Sheet, scenarios: dict[str, RangeCase]) -> None:
    def percentiles(name: str) -> Column:
        each = scenarios[name]
        return Column(
            name, lambda row: Formula(f"{each.call('SIM_PERCENTILE', row['Probability'])}-{each.inputs.paid()}")
        )

    chosen = scenarios[CHOSEN]
    ends = [chosen.parameters[name] for name in ("Low", "Centre", "High")]
    exact = Column(
        "Exact, if independent",
        lambda row: Formula(
            f"{call('SIM_EXACT', *ends, row['Probability'], chosen.distribution)}-{chosen.inputs.paid()}"
        ),
        note="The chosen distributions by convolution, with no sampling error and no correlation.",
    )
    sheet.heading("Percentiles of the total")
    table = sheet.table(len(CURVE), [Column("Probability", CURVE, PERCENT), *map(percentiles, scenarios), exact])
    series = [Series(name, table[name], table["Probability"], "line") for name in scenarios]
    sheet.chart(Chart("scatter", "Cumulative curves", "Total", "Probability", series, AMOUNT, "0%", y_range=(0, 1)))
