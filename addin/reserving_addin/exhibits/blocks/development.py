"""The sheet of link ratios, a menu of averages, and the selected factors that drive what follows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reserving.development.averages import MENU
from reserving.errors import ReservingError
from reserving_addin.declaring.options import PatternOptions
from reserving_addin.exhibits.blocks.common import (
    ORIGIN,
    interpolated,
    link_ratios,
    mark_used,
    method_names,
    method_options,
)
from reserving_addin.exhibits.blocks.grids import TAIL, Across, alert, by_link
from reserving_addin.exhibits.layout import (
    FACTOR,
    GENERAL,
    PERCENT,
    Block,
    Book,
    Chart,
    Column,
    Formula,
    Ref,
    Series,
    Sheet,
    Table,
    call,
    ratio,
)
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.sources import PlacedTriangle

ODD_AGES = 4


@dataclass(frozen=True)
class Development:
    """``selected``, ``override`` and ``by_age`` (factors to ultimate) run across the links and then the tail.

    ``projection`` has the columns Origin, Latest, Ultimate, Reserve, Age, To ultimate and Earned.
    """

    triangle: PlacedTriangle
    links: Ref
    ratios: Ref
    exclusions: Ref
    averages: Table
    override: Ref
    selected: Ref
    by_age: Ref
    projection: Table

    def completion(self, row: int) -> list[Formula]:
        """For an origin on a part-period diagonal, the factor that takes it to its column's age."""
        if not self.triangle.data.timeline.part[row]:
            return []
        return [Formula(f"{self.projection['To ultimate'][row]}/{self.triangle.at_latest(self.by_age, row)}")]


def lay_out_development(
    book: Book,
    prefix: str,
    triangle: PlacedTriangle,
    options: PatternOptions | None = None,
    industry: Sequence[Content] = (),
    title: str = "Development factors",
) -> Development:
    """One sheet, named ``prefix``, for a triangle that is already placed."""
    return fill_development(book.sheet(prefix, title), triangle, options or PatternOptions(), industry)


def fill_development(
    sheet: Sheet, triangle: PlacedTriangle, options: PatternOptions, industry: Sequence[Content]
) -> Development:
    if not triangle.links:
        raise ReservingError("The triangle has one age, so there is no development. Select all of it.")
    links = link_ratios(sheet, triangle)
    sheet.heading("Options for the default factors")
    settings = method_options(sheet, options, PatternOptions)
    tail, ages = settings[method_names(PatternOptions).index("tail"), 1], triangle.table.column_labels
    sheet.heading("Averages, after exclusions")
    averages = sheet.matrix(
        call("DEV_AVERAGES", triangle.ref, settings, links.marks), len(MENU) + 1, triangle.links, FACTOR
    )
    rows = _selection(sheet, averages, tail, ages, industry)
    sheet.heading("Ultimates by the selected factors")
    arguments = triangle.ref, "earned=no", rows["Selected"]
    columns = [
        ORIGIN,
        Column("Latest"),
        Column("Ultimate", note="= {Latest} × {To ultimate}, for the whole origin period."),
        Column("Reserve", note="= {Ultimate} - {Latest}: unpaid on a paid triangle, IBNR on a reported one."),
        Column("Age", format=GENERAL),
        Column("To ultimate", format=FACTOR),
        Column("Earned", format=PERCENT, note="The share of the origin's losses that have happened."),
    ]
    projection = sheet.table(triangle.origins, [Block(call("DEV_TABLE", *arguments), columns)], total=True)
    sheet.notes("DEV_TABLE", *arguments)
    sheet.heading("Tails fitted to the selected factors")
    sheet.table(
        3,
        [
            Block(
                call("DEV_TAILS", rows["Selected"][:-1], ages),
                [Column("Curve", format=GENERAL), Column("Tail", format=FACTOR)],
            )
        ],
        numbered=False,
    )
    if triangle.data.ages[0] > 0:
        _odd_ages(sheet, triangle, rows["To ultimate"])
    sheet.chart(*_charts(triangle, rows, bool(industry)))
    mark_used(sheet, triangle, links, settings)
    return Development(
        triangle,
        rows["Link"],
        links.ratios.values,
        links.marks,
        averages,
        rows["Your factor"],
        rows["Selected"],
        rows["To ultimate"],
        projection,
    )


def _selection(sheet: Sheet, averages: Table, tail: Ref, ages: Ref, industry: Sequence[Content]) -> dict[str, Ref]:
    average, links = averages.values[-1, :], averages.values.columns

    def default(rows: Mapping[str, Ref], k: int) -> Formula:
        if k == links:
            return call("DEV_TAIL", rows["Selected"][:-1], tail, ages)
        return Formula(f"IF(N({average[k]})>0,{average[k]},IF(N({rows['Industry'][k]})>0,{rows['Industry'][k]},1))")

    sheet.heading("Selected factors")
    rows = by_link(
        sheet,
        [*(averages.column_labels[k] for k in range(links)), TAIL],
        [
            Across("Industry", industry or None, editable=not industry, id="industry"),
            Across("Default", default),
            Across("Your factor", editable=True, id="factors"),
            Across(
                "Selected",
                lambda rows, k: Formula(
                    f'IF({rows["Your factor"][k]}="",{rows["Default"][k]},{rows["Your factor"][k]})'
                ),
                strong=True,
            ),
            Across("To ultimate", lambda rows, k: call("PRODUCT", rows["Selected"][k:])),
            Across("Developed", lambda rows, k: ratio(1, rows["To ultimate"][k]), PERCENT),
        ],
        "Default is the average by the options, and the tail they give. Type in Your factor to replace it.",
    )
    bare = f'COUNTIF({average},">0")<{links}'
    alert(sheet, bare, "A link has no positive average. Its default is the industry factor, or else 1: check it.")
    return rows


def _odd_ages(sheet: Sheet, triangle: PlacedTriangle, to_ultimate: Ref) -> None:
    sheet.heading("Factors at other ages")
    ages = triangle.table.column_labels
    shown = [(younger + older) / 2 for younger, older in pairwise(triangle.data.ages)][:ODD_AGES]
    line = triangle.data.timeline
    early = line.measured and bool(line.short or line.ages[0] < line.earning.span)
    sheet.table(
        len(shown),
        [
            Column("Age", shown, GENERAL, editable=True, id="other_ages"),
            Column(
                "To ultimate",
                lambda row: interpolated(triangle.data, ages, to_ultimate, row["Age"], part_earned=early),
                FACTOR,
                note="On a curve through the two nearest ages" + ", allowing for the exposure earned" * early + ".",
            ),
        ],
        numbered=False,
    )


def _charts(triangle: PlacedTriangle, rows: Mapping[str, Ref], industry: bool) -> list[Chart]:
    # The first link would flatten the others.
    later = slice(1 if triangle.links > 3 else 0, triangle.links)
    names = ["Selected", "Default", *["Industry"] * industry]
    factors = [Series(name, rows["Link"][later], rows[name][later], "both") for name in names]
    floor = np.floor(10 * np.nanmin(triangle.data.link_ratios[:, later], initial=0.9)) / 10
    developed = [Series("Selected", triangle.table.column_labels, rows["Developed"], "both")]
    return [
        Chart(
            "line",
            "Age-to-age factors" + " after the first" * later.start,
            "Link",
            "Factor",
            factors,
            y_format="0.00",
            y_range=(floor, None),
        ),
        Chart("scatter", "Share of ultimate developed", "Age", "Developed", developed, y_format="0%"),
    ]
