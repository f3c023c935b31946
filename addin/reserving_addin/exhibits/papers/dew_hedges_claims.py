"""Dew and Hedges: the count triangle, individual claims and the simulation."""

from reserving import datasets
from reserving_addin.exhibits.blocks.excess_details import LEVELS, OUTCOME_COLUMNS, percentile_chart, probabilities
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    PRECISE,
    Block,
    Column,
    Field,
    Formula,
    Ref,
    Row,
    Sheet,
    Table,
    call,
    pick,
)
from reserving_addin.exhibits.paper import Comparison
from reserving_addin.exhibits.papers.dew_hedges_parts import YEARS, Terms, check, computed, given, native

AVERAGES = {
    "Avg All": "average=simple",
    "Wtd All": "drop_high=1",
    "Avg 3yr": "average=simple; periods=3",
    "Wtd 3yr": "periods=3; drop_high=1",
}


def count_triangle(sheet: Sheet, comparison: Comparison, terms: Terms) -> None:
    data = datasets.triangle("dew_hedges/count_triangle")
    origins, links = data.shape[0], data.shape[1] - 1
    sheet.heading("Reported claims")
    counts = sheet.typed_matrix(data.origins, data.ages, data.values)
    sheet.heading("Detrended data limits")
    floor = sheet.fields([Field("Data limit", 200_000, AMOUNT)])["Data limit"]
    detrended = Column("Data limit", lambda row: Formula(f"{floor}/(1+{terms.trend})^({YEARS[-1]}-{row['Origin']})"))
    limits = sheet.table(origins, [Column("Origin", counts.labels, GENERAL), detrended], numbered=False)
    check(comparison, "III p3: data limits", "exhibit3_p3_detrended_limits", "data_limit", limits, "Data limit", 0.5)
    sheet.heading("Link ratios")
    sheet.matrix(call("TRI_LINK_RATIOS", counts.labelled), origins, links, FACTOR)

    def average(options: str) -> list[Formula | None]:
        # The paper drops nothing from a link with fewer than three ratios.
        settings = [options if links - k >= 3 else options.replace("drop_high=1", "") for k in range(links)]
        return [*(pick(call("MACK_FACTORS", counts.labelled, text), 3, k + 2) for k, text in enumerate(settings)), None]

    def to_ultimate(row: Row) -> Formula:
        return call("PRODUCT", row.table["Selected"][row.index :])

    sheet.heading("Averages")
    note = "As in the paper, the weighted averages drop the highest of three or more ratios; {Volume} does not."
    table = sheet.table(
        links + 1,
        [
            Column("Age", data.ages, GENERAL),
            *(Column(name, average(text), FACTOR, note=note * (name == "Wtd All")) for name, text in AVERAGES.items()),
            Column("Volume", average(""), FACTOR),
            given("Selected", "count_selected_factors", "factor", FACTOR),
            Column("Age-to-Ult", to_ultimate, FACTOR),
        ],
    )
    for name, *printed in datasets.rows("dew_hedges/printed/exhibit3_p3_averages")[1:]:
        for k, figure in enumerate(printed):
            if isinstance(figure, float) and name != "Selected":
                odd = name == "Wtd All" and k in (0, links - 1)
                erratum = "no average of the printed counts that we know of gives this." if odd else ""
                label = f"{name} {data.ages[k]:g}"
                comparison.add("III p3: averages", label, figure, table[str(name)][k], 0.0005, FACTOR, erratum)


def individual_claims(sheet: Sheet, comparison: Comparison, terms: Terms, pareto: Table) -> Table:
    sheet.heading("Page 1: the claims that the paper prints")
    claims = sheet.table(
        len(datasets.rows("dew_hedges/sample_claims")) - 1,
        [
            given("Claim", "sample_claims", "claim", GENERAL),
            given("Origin", "sample_claims", "origin", GENERAL),
            given("Incurred", "sample_claims", "incurred"),
            given("Share reported", "sample_claims", "pct_reported", PRECISE),
            native("Ultimate", "{Incurred}/{Share reported}"),
            computed("In layer", "LAYER_LOSS", "Ultimate", terms.attachment, terms.limit),
        ],
    )
    check(comparison, "V p1: claims, from rounded shares", "exhibit5_p1_claims", "layer", claims, "In layer", 25)
    sheet.heading("Page 2: with unreported claims")
    data = "known_claim_summary"
    expected = [*datasets.column(f"dew_hedges/{data}", "expected_layer_count")[:-1], pareto["Layer claims"][0]]
    summary = sheet.table(
        len(expected),
        [
            given("Origin", data, "origin", GENERAL, total=None),
            given("Developed losses", data, "known_layer_losses"),
            given("Developed claims", data, "known_layer_count"),
            Column("Expected claims", expected, DECIMAL, "sum", "1990 is Exhibit III's, unrounded."),
            native("Unreported claims", "MAX({Expected claims}-{Developed claims},0)", DECIMAL),
            Column("Severity", [pareto["Severity"][0]] * len(expected)),
            native("Ultimate", "{Developed losses}+{Unreported claims}*{Severity}"),
        ],
        total=True,
    )
    section = "V p2: individual claims"
    check(comparison, section, "exhibit5_p2_individual", "ultimate", summary, "Ultimate", 1)
    erratum = "the table disagrees with the exhibit that it summarises."
    comparison.add(section, "1990 in Table 8", 16_255_487, summary["Ultimate"][-1], erratum=erratum)
    return summary


def simulation(sheet: Sheet, comparison: Comparison, terms: Terms) -> None:
    sheet.heading("Tables 9 and 10: a factor distribution from two valuations")
    amounts = [Column(f"At {age} months", datasets.column("dew_hedges/ten_claims", age)) for age in (12, 24)]
    growth = native("Factor", "{At 24 months}/{At 12 months}", FACTOR)
    ten = sheet.table(10, [given("Claim", "ten_claims", "claim", GENERAL), *amounts, growth])
    shares = [Column("Factor", format=FACTOR), Column("Claims"), *(Column(n, format=PERCENT) for n in ("Share", "Sum"))]
    spread = sheet.table(5, [Block(call("LAYER_FACTORS", ten["At 12 months"], ten["At 24 months"]), shares)])
    check(comparison, "Table 10: shares", "table10_factor_distribution", "share", spread, "Share", 0.005, None, PERCENT)
    sheet.heading("Options")
    settings = [
        Field("size_weight", -0.25, help="The paper's correlation of factor with size."),
        Field("ibnr_count", 20, help="This and the rest are illustrative."),
        Field("ibnr_count_sd", 4),
        Field("data_limit", 100_000, AMOUNT),
        Field("q", terms.q),
        Field("sampling", "latin", choices=("random", "latin")),
        Field("trials", 2000, AMOUNT),
    ]
    options = Ref(sheet.name, sheet.cursor, 0, len(settings), 2)
    known = _printed_trial(sheet, comparison, terms, sheet.fields(settings)["size_weight"])
    levels = probabilities(sheet)
    sheet.heading("Page 1, in form only: a simulation of the printed claims, with their factors equally likely")
    run = call("LAYER_SIMULATION", known["Incurred"], known["Factor*"], terms.attachment, terms.limit, levels, options)
    sheet.chart(percentile_chart(sheet.table(len(LEVELS) + 2, [Block(run, OUTCOME_COLUMNS)])))


def _printed_trial(sheet: Sheet, comparison: Comparison, terms: Terms, weight: Ref) -> Table:
    def lookup(row: Row) -> Formula:
        return Formula(f"{weight}*{row['Size rank']}+(1-ABS({weight}))*{row['Random']}-MIN({weight},0)")

    data, page = "simulation_known_claims", "exhibit6_p2_iteration"
    sheet.heading("Page 2: the known claims of the printed trial")
    known = sheet.table(
        len(datasets.rows(f"dew_hedges/{data}")) - 1,
        [
            given("Record", data, "record", GENERAL),
            given("Incurred", data, "incurred"),
            given("Size rank", data, "size_percentile", FACTOR),
            given("Random", data, "random_number", PRECISE),
            Column("Lookup", lookup, PRECISE, note="= w × {Size rank} + (1 - |w|) × {Random} - min(w, 0)"),
            given("Factor*", data, "factor_unrounded", FACTOR, note="Solved backwards: the curve is not published."),
            native("Ultimate", "{Incurred}*{Factor*}"),
            computed("In layer", "LAYER_LOSS", "Ultimate", terms.attachment, terms.limit),
        ],
    )
    check(comparison, "VI p2: lookups", page, "lookup", known, "Lookup", 0.00005, None, PRECISE)
    sheet.heading("Its unreported claims")
    data = "simulation_ibnr_claims"
    in_layer = computed("In layer", "LAYER_LOSS", "Ultimate", terms.attachment, terms.limit)
    columns = [given("Record", data, "record", GENERAL), given("Ultimate", data, "loss")]
    new = sheet.table(len(datasets.rows(f"dew_hedges/{data}")) - 1, [*columns, in_layer], numbered=False)
    printed = datasets.column(f"dew_hedges/printed/{page}", "layer").sum()
    comparison.add("VI p2: layer", "Printed records", printed, call("SUM", known["In layer"], new["In layer"]))
    return known
