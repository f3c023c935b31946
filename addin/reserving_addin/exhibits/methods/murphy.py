"""Murphy's exhibit: reserves and errors, the regressions behind them, and the recursion age by age."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from reserving.errors import ReservingError
from reserving.variability.murphy import murphy
from reserving.variability.murphy_links import LinkModel
from reserving_addin.declaring.arguments import in_step_options
from reserving_addin.exhibits.blocks.common import link_ratios, method_names, reserve_block, reserve_chart
from reserving_addin.exhibits.blocks.model_inputs import Model
from reserving_addin.exhibits.blocks.model_summary import (
    options_as_text,
    percentile_chart,
    percentiles,
    risk_blocks,
)
from reserving_addin.exhibits.declaration import exhibit
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    PRECISE,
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
)
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.sources import Source, place_triangle
from reserving_addin.functions.murphy import AUTO_LIABILITY, MurphyOptions, MurphyStepOptions

SHAPES = {
    "Student t": ("t", "Murphy's interval, with the degrees of freedom of all the links to come."),
    "Log t": ("log_t", "The same on the logarithm of the uncertain ultimates."),
    "Lognormal": ("lognormal", "With the reserve's mean and standard error; n/a unless the reserve is positive."),
}
BAND_POINTS = 9


@dataclass(frozen=True)
class MurphyExhibit:
    """The laid-out tables, for a workbook that builds on them. ``lsl`` is None if intercepts cannot be fitted."""

    model: Model
    reserves: Table
    links: Table
    factors: Table
    lsl: Table | None
    one_origin: Table
    all_origins: Table


@exhibit("murphy", "Murphy", "Variability", example=[AUTO_LIABILITY], example_options="model=lsl; closing_age=144")
def murphy_exhibit(
    book: Book, triangle: Source, options: MurphyStepOptions, models: Sequence[str | None] = ()
) -> MurphyExhibit:
    """Development by regression, with a model for each link, parameter and process risk, and t intervals.

    Args:
        triangle: Select the cumulative triangle, with its labels if it has any.
    """
    summary = book.sheet("Murphy", "Reserves by regression, with Murphy's standard errors")
    data = book.sheet("Murphy data", "Data, options and judgement")
    model, block = _inputs(data, triangle, options, models)
    reserves = _summary(summary, model, options_as_text(data, model.options))
    links, factors, lsl = _regressions(book.sheet("Murphy regressions", "The regression at each link"), model)
    steps = book.sheet("Murphy steps", "The recursion for the variance, age by age")
    one_origin = _steps(steps, "One origin", "Origin", replace(model, options=block[1:]), block[-1, 1])
    all_origins = _steps(
        steps, "Origins added together", "From origin", replace(model, options=block[:-1]), block[0, 1]
    )
    _square(book.sheet("Murphy square", "The completed square"), model)
    book.headline("Reserve", reserves.total("Reserve"))
    book.headline("Standard error", reserves.total("SE"))
    return MurphyExhibit(model, reserves, links, factors, lsl, one_origin, all_origins)


def _inputs(
    sheet: Sheet, source: Source, options: MurphyStepOptions, models: Sequence[str | None]
) -> tuple[Model, Ref]:
    """Also the whole block of options, in which the model's own lie between from_origin and origin."""
    sheet.heading("Cumulative amounts")
    triangle = place_triangle(sheet, source, in_step_options(options))
    if not triangle.links:
        raise ReservingError("The triangle has one age, so there is no development. Select all of it.")
    sheet.heading("Options: the first and last choose the origins of the steps sheet")
    own = method_names(MurphyOptions)
    block = sheet.options(options, ["from_origin", *own, "origin"], id="options")
    for row, given, end in ((0, options.from_origin, 0), (-1, options.origin, -1)):
        if given is None:
            sheet.put(block[row].top, 1, triangle.table.labels[end], Style("body", editable=True))
    links = link_ratios(sheet, triangle)
    sheet.heading("A model for each link: leave blank to follow the options")
    row_of_models = [models] if models else None
    chosen = sheet.typed_matrix(
        {"row": "Model"},
        links.ratios.column_labels,
        row_of_models,
        GENERAL,
        corner="Link",
        editable=True,
        id="link_models",
    ).values
    sheet.choices |= {(chosen.top, chosen.left + k): get_args(LinkModel) for k in range(chosen.columns)}
    return Model(triangle, block[1:-1], (chosen, links.marks)), block


def _summary(sheet: Sheet, model: Model, settings: Ref) -> Table:
    sheet.heading("Reserves by origin")
    standard = reserve_block(
        model.call("MURPHY_TABLE"),
        "{Latest} carried through each link's line, intercept + factor × amount.",
        "= √({Process SE}² + {Parameter SE}²). The total is not a sum: origins share each line's error.",
    )
    reserves = sheet.table(model.triangle.origins, [standard, *risk_blocks(model.call("MURPHY_RISK"))], total=True)
    sheet.notes("MURPHY_TABLE", *model.arguments())
    levels = percentiles(sheet, model, "MURPHY_PERCENTILE", settings, SHAPES)
    sheet.chart(reserve_chart(reserves), percentile_chart(levels, "Student t"))
    return reserves


def regression_block(formula: Formula) -> Block:
    """The columns of MURPHY_FACTORS."""
    columns = [
        *(Column(header, format=GENERAL) for header in ("Link", "Model", "Points")),
        Column("Intercept", format=DECIMAL),
        Column("Factor", format=FACTOR),
        Column(
            "s",
            format=DECIMAL,
            note="The residual standard deviation: of amounts, or under sad and gad of ratios and their logarithms.",
        ),
        Column("DF"),
        Column("Intercept SE", format=DECIMAL),
        Column("Factor SE", format=PRECISE),
        Column("Mean start"),
    ]
    return Block(formula, columns)


def _regressions(sheet: Sheet, model: Model) -> tuple[Table, Table, Table | None]:
    triangle, marks = model.triangle, model.later[-1]

    sheet.heading("The lines in use")
    links = sheet.table(triangle.links, [regression_block(model.call("MURPHY_FACTORS"))])
    sheet.heading("Factors without an intercept, over all periods")
    columns = [Column("Link", format=GENERAL), *(Column(name, format=FACTOR) for name in ("LSM", "WAD", "SAD", "GAD"))]
    factors = sheet.table(triangle.links, [Block(call("MURPHY_AVERAGES", triangle.ref, "", marks), columns)])
    try:
        first_model = murphy(triangle.data, model="lsl").links.models[0]
    except ReservingError:
        first_model = None
    if first_model != "lsl":
        return links, factors, None
    lsl = _intercept_tests(sheet, call("MURPHY_FACTORS", triangle.ref, "model=lsl", "", marks), triangle.links)
    _first_link(sheet, model, lsl, factors["LSM"][0])
    return links, factors, lsl


def _intercept_tests(sheet: Sheet, fitted: Formula, links: int) -> Table:
    sheet.heading("Is an intercept needed? Every link with one, over all periods")
    level = sheet.fields([Field("One-sided level", 0.99, PERCENT, id="level")], id="intercept_test")["One-sided level"]

    def tested(row: Row, formula: str) -> Formula:
        return Formula(f'IF(ISNUMBER({row["Intercept SE"]}),IF({row["Intercept SE"]}>0,{formula},""),"")')

    statistic = Column(
        "t",
        lambda row: tested(row, f"{row['Intercept']}/{row['Intercept SE']}"),
        DECIMAL,
        note="= {Intercept} / {Intercept SE}",
    )
    critical = Column(
        "Critical t",
        lambda row: tested(row, f"TINV(2*(1-{level}),{row['DF']})"),
        DECIMAL,
        note="The intercept is significantly above zero where {t} exceeds this.",
    )
    return sheet.table(links, [regression_block(fitted), statistic, critical])


def _first_link(sheet: Sheet, model: Model, lsl: Table, lsm_factor: Ref) -> None:
    """The paper's Figures 2 and 5: both lines through the points, and the bands about the one with an intercept."""
    triangle = model.triangle
    name, amounts = triangle.data.link_names[0], triangle.table.values
    rows = np.flatnonzero(triangle.data.known[:, :2].all(axis=1)).tolist()
    x, y = (amounts[rows[0] : rows[-1] + 1, k] for k in (0, 1))
    a, b, s, count, b_se, centre = (
        lsl[header][0] for header in ("Intercept", "Factor", "s", "Points", "Factor SE", "Mean start")
    )

    def band(header: str, sign: str, risk: str) -> Column:
        return Column(header, lambda row: Formula(f"{row['LSL']}{sign}2*{row[risk]}"))

    sheet.heading(f"Link {name}: the two lines, and bands of two standard deviations each way")
    table = sheet.table(
        BAND_POINTS,
        [
            Column("Start", lambda row: Formula(f"MAX({x})*{row.index}/{BAND_POINTS - 1}")),
            Column("LSM", lambda row: Formula(f"{lsm_factor}*{row['Start']}")),
            Column("LSL", lambda row: Formula(f"{a}+{b}*{row['Start']}")),
            Column(
                "Parameter SE",
                lambda row: Formula(f"SQRT({s}^2/{count}+(({row['Start']}-{centre})*{b_se})^2)"),
                note="= √(s² / points + ({Start} - mean start)² × factor SE²)",
            ),
            Column("SE", lambda row: Formula(f"SQRT({s}^2+{row['Parameter SE']}^2)"), note="= √(s² + {Parameter SE}²)"),
            band("Line, low", "-", "Parameter SE"),
            band("Line, high", "+", "Parameter SE"),
            band("Outcome, low", "-", "SE"),
            band("Outcome, high", "+", "SE"),
        ],
    )

    def chart(title: str, headers: Sequence[str]) -> Chart:
        series = [Series("Actual", x, y), *(Series(each, table["Start"], table[each], "line") for each in headers)]
        return Chart("scatter", f"Link {name}: {title}", "Start", "End", series, AMOUNT, x_range=(0, None))

    sheet.chart(chart("with and without an intercept", ("LSL", "LSM")), chart("risk about LSL", table.headers[-4:]))


def _steps(sheet: Sheet, heading: str, label: str, model: Model, origin: Ref) -> Table:
    sheet.heading(heading)
    sheet.fields([Field(label, origin)])
    columns = [
        Column("Age", format=GENERAL),
        Column("Origins", note="Those that have yet to reach this age."),
        Column("Mean", note="Their projected amounts at this age, added."),
        Column("Parameter risk", note="This and {Process risk} are variances, before any tail."),
        Column("Process risk"),
        Column("SE", format=DECIMAL, note="= √({Parameter risk} + {Process risk})"),
    ]
    return sheet.table(model.triangle.links, [Block(model.call("MURPHY_STEPS"), columns)])


def _square(sheet: Sheet, model: Model) -> None:
    sheet.heading("Before any tail (projections shaded)")
    triangle = model.triangle
    square = sheet.matrix(model.call("MURPHY_SQUARE"), triangle.origins, triangle.links + 1).values
    for i, k in np.argwhere(triangle.data.future):
        sheet.styles[square.top + i, square.left + k] = Style("body", AMOUNT, shaded=True)
