"""Dew and Hedges: Exhibits I to IV, and the methods side by side."""

from reserving_addin.exhibits.blocks.claim_tables import each
from reserving_addin.exhibits.layout import (
    AMOUNT,
    DECIMAL,
    FACTOR,
    GENERAL,
    PERCENT,
    PRECISE,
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
)
from reserving_addin.exhibits.paper import Comparison, paper
from reserving_addin.exhibits.papers.dew_hedges_claims import count_triangle, individual_claims, simulation
from reserving_addin.exhibits.papers.dew_hedges_parts import YEARS, Terms, check, computed, given, native, solved

ORIGINS = Column("Origin", YEARS, GENERAL)


@paper(
    "dew-hedges",
    "Dew and Hedges: reserving for excess layers",
    'Edward D. Dew and Barton W. Hedges, "Reserving for Excess Layers".',
    "Workers compensation, $250,000 excess of $250,000, in dollars as at year-end 1994",
)
def dew_hedges_paper(book: Book, comparison: Comparison) -> None:
    """Exhibits I to VI, live. The paper's patterns carry more digits than it shows, so those marked * are solved
    backwards from its results, and agreement with it is to that extent circular. The patterns and factors belong to
    this layer: for another, use the Excess layer exhibit.
    """
    summary = book.sheet("Methods", "Section III: the methods side by side")
    sheet = book.sheet("Exhibit I", "Loss development in the layer")
    fields = [Field("Attachment", 250_000, AMOUNT), Field("Limit", 250_000, AMOUNT), Field("Pareto q", 1.8)]
    terms = Terms(*sheet.fields([*fields, Field("Trend", 0.12, PERCENT)], "Layer").values())
    developed, pinto_gogol = _development(sheet, comparison)
    elf, elf_bf = _elf(book.sheet("Exhibit II", "Excess loss factors"), comparison, developed, pinto_gogol)
    sheet = book.sheet("Exhibit III", "Frequency and severity")
    pareto = _frequency_severity(sheet, comparison, terms)
    sheet.heading("Page 2: Bornhuetter-Ferguson on the one-parameter result")
    pareto_bf = _bornhuetter_ferguson(sheet, developed, pareto["Ultimate"])
    check(comparison, "III p2: Bornhuetter-Ferguson", "exhibit3_p2_freq_sev_bf", "ultimate", pareto_bf, "Ultimate")
    count_triangle(book.sheet("Exhibit III counts", "Page 3: claims above a detrended limit"), comparison, terms)
    difference = _difference(book.sheet("Exhibit IV", "The difference method"), comparison)
    individual = individual_claims(book.sheet("Exhibit V", "Individual claim development"), comparison, terms, pareto)
    simulation(book.sheet("Exhibit VI", "Simulated claim development"), comparison, terms)
    methods = {
        "Development": developed["Ultimate"],
        "Pinto-Gogol": pinto_gogol["Ultimate"],
        "ELF": elf["Ultimate"],
        "BF ELF": elf_bf["Ultimate"],
        "Pareto": pareto["Ultimate"],
        "Two-parameter Pareto": pareto["Ultimate, two"],
        "BF Pareto": pareto_bf["Ultimate"],
        "Difference": difference["Ultimate"],
    }
    compared = _side_by_side(summary, methods)
    for name in (*methods, "Best estimate"):
        book.headline(name, compared.total(name))
    book.headline("Individual claims, 1987-1990", individual.total("Ultimate"))
    comparison.remarks += [
        "Solved backwards from the printed results, and marked *: the shares reported above 250,000, above 100,000 "
        "and under each cap; the count factors; and Exhibit VI's claim factors. Each rounds to the printed figure. "
        "The excess loss factors and the share reported above 500,000 are as printed.",
        "Exhibit II's base holds each claim's first 100,000, though E(100,000) describes only the part above it. "
        "We follow the paper here, which overstates the layer; the Excess layer exhibit does not.",
        "Exhibit III page 1 cites page 3 for its counts and factors, but 1990 has 146 and 1.470 on one and 295 and "
        "1.721 on the other.",
        "The difference method's steps reverse the subtraction, and Exhibit IV heads its shares reported LDF. "
        "Exhibit V's note takes a maximum where it needs a minimum and a floor of zero.",
    ]
    comparison.not_reproduced += [
        "Table 8, Table 12 and Exhibit VI page 1: the claims and the factor distributions are not published.",
        "Section III's selections and deviations: its lognormal and its earlier valuations are not published.",
    ]


def _development(sheet: Sheet, comparison: Comparison) -> tuple[Table, Table]:
    sheet.heading("Page 1: the pattern of all losses above the attachment")
    first = sheet.table(
        len(YEARS),
        [
            ORIGINS,
            given("Age", "layer_losses", "age", GENERAL, total=None),
            given("Reported", "layer_losses", "layer_incurred"),
            solved("Share*", "pct_reported_xs250"),
            computed("Ultimate", "LAYER_ULT", "Reported", "Share*", note="= {Reported} / {Share*}"),
        ],
        total=True,
    )
    sheet.heading("Page 2: Pinto and Gogol's pattern for the layer")
    formula = (
        "= [{E(attachment)} × {Share above attachment} - {E(top)} × {Share above top}] / [{E(attachment)} - {E(top)}]"
    )
    parts = "E(attachment)", "Share above attachment", "E(top)", "Share above top"
    second = sheet.table(
        len(YEARS),
        [
            ORIGINS,
            given(parts[0], "excess_loss_factors", "elf_250", PRECISE, total=None),
            Column(parts[1], first["Share*"], PRECISE),
            given(parts[2], "excess_loss_factors", "elf_500", PRECISE, total=None),
            given(parts[3], "layer_losses", "pct_reported_xs500", PRECISE, total=None),
            computed("Layer share", "LAYER_PINTO_GOGOL", *parts, format=PRECISE, total=None, note=formula),
            Column("Reported", first["Reported"], total="sum"),
            computed("Ultimate", "LAYER_ULT", "Reported", "Layer share", note="= {Reported} / {Layer share}"),
        ],
        total=True,
    )
    series = [Series(name, first["Age"], second[name], "both") for name in ("Layer share", parts[1], parts[3])]
    sheet.chart(Chart("scatter", "Reporting patterns", "Age in months", "Share reported", series, y_format="0%"))
    check(comparison, "I p1: development", "exhibit1_p1_development", "ultimate", first, "Ultimate")
    check(comparison, "I p2: Pinto-Gogol", "exhibit1_p2_pinto_gogol", "ultimate", second, "Ultimate")
    return first, second


def _elf(sheet: Sheet, comparison: Comparison, developed: Table, pinto_gogol: Table) -> tuple[Table, Table]:
    sheet.heading("Page 1: on a base of claims above 100,000")
    table = sheet.table(
        len(YEARS),
        [
            ORIGINS,
            given("Reported", "losses_over_100k", "incurred"),
            solved("Share*", "pct_reported_over_100k"),
            native("Base", "{Reported}/{Share*}"),
            given("E(100,000)", "excess_loss_factors", "elf_100", PRECISE, total=None),
            *(Column(name, pinto_gogol[name], PRECISE) for name in ("E(attachment)", "E(top)")),
            computed(
                "Ultimate",
                "LAYER_ELF",
                *("Base", "E(attachment)", "E(top)", "elf_basis=truncated", "E(100,000)"),
                note="= {Base} × [{E(attachment)} - {E(top)}] / {E(100,000)}",
            ),
        ],
        total=True,
    )
    sheet.heading("Page 2: Bornhuetter-Ferguson on that result")
    blended = _bornhuetter_ferguson(sheet, developed, table["Ultimate"])
    misprint = {"Total": "the paper prints 279,360,542, the total of its reported losses, under both later columns."}
    check(comparison, "II p1: base", "exhibit2_p1_elf", "base_ultimate", table, "Base", errata=misprint)
    check(comparison, "II p1: layer", "exhibit2_p1_elf", "layer_ultimate", table, "Ultimate", errata=misprint)
    check(comparison, "II p2: Bornhuetter-Ferguson", "exhibit2_p2_elf_bf", "ultimate", blended, "Ultimate")
    return table, blended


def _bornhuetter_ferguson(sheet: Sheet, developed: Table, expected: Ref) -> Table:
    columns = [
        ORIGINS,
        Column("Expected", expected, total="sum"),
        Column("Share reported", developed["Share*"], PRECISE),
        native("Unreported", "{Expected}*(1-{Share reported})"),
        Column("Reported", developed["Reported"], total="sum"),
    ]
    parts = "Reported", "Share reported", "Expected"
    ultimate = computed("Ultimate", "LAYER_ULT", *parts, note="= {Unreported} + {Reported}")
    return sheet.table(len(YEARS), [*columns, ultimate], total=True)


def _frequency_severity(sheet: Sheet, comparison: Comparison, terms: Terms) -> Table:
    sheet.heading("Page 1: one- and two-parameter Pareto")
    floor, shift = sheet.fields([Field("Data limit", 200_000, AMOUNT), Field("Pareto b", 1070, AMOUNT)]).values()
    reaching = "Ultimate claims", floor, terms.attachment, terms.q
    severity = terms.attachment, terms.limit, terms.q
    table = sheet.table(
        len(YEARS),
        [
            ORIGINS,
            given("Claims", "counts_over_200k", "reported_count"),
            solved("Factor*", "count_cdf", FACTOR),
            native("Ultimate claims", "{Claims}*{Factor*}", DECIMAL),
            computed(
                "Layer claims",
                "LAYER_COUNT",
                *reaching,
                format=DECIMAL,
                note="= {Ultimate claims} × [(data limit + b) / (attachment + b)]^q, with b = 0 but in {Claims, two}.",
            ),
            Column("Severity", lambda _: call("LAYER_SEVERITY", *severity)),
            native("Ultimate", "{Layer claims}*{Severity}"),
            computed("Claims, two", "LAYER_COUNT", *reaching, shift, format=DECIMAL),
            Column("Detrended b", lambda row: Formula(f"{shift}/(1+{terms.trend})^({YEARS[-1]}-{row['Origin']})")),
            Column("Severity, two", lambda row: call("LAYER_SEVERITY", *severity, row["Detrended b"])),
            native("Ultimate, two", "{Claims, two}*{Severity, two}"),
        ],
        total=True,
    )
    page = "exhibit3_p1_freq_sev"
    check(comparison, "III p1: one-parameter Pareto", page, "ultimate_single", table, "Ultimate")
    check(comparison, "III p1: two-parameter Pareto", page, "ultimate_two", table, "Ultimate, two")
    check(comparison, "Table 5: two-parameter severity", "table5_severity", "two", table, "Severity, two", 0.5)
    misprint = {"1993": "the table takes the two-parameter result for this year."}
    check(comparison, "Table 6: frequency and severity", "table6_freq_sev", "freq_sev", table, "Ultimate", 2, misprint)
    return table


def _difference(sheet: Sheet, comparison: Comparison) -> Table:
    parts = "Capped at top", "Share, top*", "Capped at attachment", "Share, attachment*"
    table = sheet.table(
        len(YEARS),
        [
            ORIGINS,
            given(parts[0], "limited_losses", "reported_500"),
            solved(parts[1], "pct_reported_500"),
            native("Ultimate, top", "{Capped at top}/{Share, top*}"),
            given(parts[2], "limited_losses", "reported_250"),
            solved(parts[3], "pct_reported_250"),
            native("Ultimate, attachment", "{Capped at attachment}/{Share, attachment*}"),
            computed("Ultimate", "LAYER_DIFFERENCE", *parts, note="= {Ultimate, top} - {Ultimate, attachment}"),
        ],
        total=True,
    )
    check(comparison, "IV: difference", "exhibit4_difference", "layer_ultimate", table, "Ultimate")
    return table


def _side_by_side(sheet: Sheet, methods: dict[str, Ref]) -> Table:
    sheet.heading("Layer ultimates")
    first, *_, last = methods
    table = sheet.table(
        len(YEARS),
        [
            ORIGINS,
            *(Column(name, cells, total="sum") for name, cells in methods.items()),
            Column(
                "Best estimate",
                lambda row: call("LAYER_BEST", row[first].through(row[last])),
                total="sum",
                note="The mean without the highest and lowest: the paper's rule, on the methods it prints in full.",
            ),
        ],
        total=True,
    )
    sheet.heading("Deviation from the best estimate")
    best = table.with_total("Best estimate")
    deviations = []
    for name in methods:
        *years, total = each("{0}/{1}-1", table.with_total(name), best)
        deviations.append(Column(name, years, PERCENT, total))
    sheet.table(len(YEARS), [ORIGINS, *deviations], total=True, numbered=False)
    shown = "Development", "ELF", "Pareto", "Difference", "Best estimate"
    series = [Series(name, table.labels, table[name], "both") for name in shown]
    sheet.chart(Chart("line", "Ultimates by method", "Origin", "Layer ultimate", series))
    return table
