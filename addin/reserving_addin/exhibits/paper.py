"""A paper's workbook: a contents sheet, its exhibits, and a live comparison with what the paper prints."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from reserving_addin.discovery import Doc
from reserving_addin.exhibits.layout import AMOUNT, GENERAL, TEXT, Book, Column, Field, Formula, Ref, Row, Sheet, call
from reserving_addin.exhibits.layout.style import Style

AGREES, EXPLAINED, DIFFERS = "agrees", "explained", "DIFFERS"

PAPERS: dict[str, Paper] = {}


@dataclass(frozen=True)
class Check:
    label: str
    printed: float
    computed: Ref | Formula
    tolerance: float
    format: str
    erratum: str


@dataclass
class Comparison:
    """Printed figures beside computed ones, by section, with what cannot be compared."""

    sections: dict[str, list[Check]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    not_reproduced: list[str] = field(default_factory=list)

    def add(
        self,
        section: str,
        label: str,
        printed: float,
        computed: Ref | Formula,
        tolerance: float = 0.5,
        format: str = AMOUNT,
        erratum: str = "",
    ) -> None:
        """One figure. ``erratum`` explains a difference that is expected."""
        self.sections.setdefault(section, []).append(Check(label, printed, computed, tolerance, format, erratum))

    def add_each(
        self,
        section: str,
        labels: Iterable[object],
        printed: Iterable[float],
        computed: Ref,
        tolerance: float = 0.5,
        format: str = AMOUNT,
    ) -> None:
        """A printed column beside the cells of a range; blanks in the print are passed over."""
        for i, (label, figure) in enumerate(zip(labels, printed, strict=True)):
            if not np.isnan(figure):
                self.add(section, str(label), figure, computed[i], tolerance, format)


PaperLayout = Callable[[Book, Comparison], None]


def paper(name: str, title: str, citation: str, caption: str) -> Callable[[PaperLayout], PaperLayout]:
    """Declare ``layout(book, comparison)`` as a paper's workbook. Its docstring introduces it on the first sheet."""

    def register(layout: PaperLayout) -> PaperLayout:
        PAPERS[name] = Paper(name, title, citation, caption, layout)
        return layout

    return register


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    citation: str
    caption: str
    layout: PaperLayout

    def lay_out(self) -> Book:
        book, comparison = Book(self.caption), Comparison()
        contents = book.sheet("Contents", self.title)
        self.layout(book, comparison)
        differing = _compare(book.sheet("Printed vs computed", "The paper's figures beside ours"), comparison)
        contents.text(self.citation)
        doc = Doc.of(self.layout)
        contents.text(" ".join(f"{doc.summary} {doc.details}".split()))
        contents.heading("Headline figures")
        fields = [Field(each.label, each.cell, each.format) for each in book.headlines]
        contents.fields([*fields, Field("Unexplained differences from the paper", differing, AMOUNT)])
        list_sheets(contents, book.sheets[1:])
        return book


def list_sheets(contents: Sheet, sheets: Iterable[Sheet]) -> None:
    """Links to sheets, and the key to their colours."""
    contents.heading("Sheets")
    for sheet in sheets:
        contents.put(contents.cursor, 0, sheet.name, Style("label"))
        contents.links[contents.cursor, 0] = sheet.name
        contents.put(contents.cursor, 1, sheet.title, Style("caption"))
        contents.cursor += 1
    contents.cursor += 1
    contents.text(
        "Blue cells are inputs, and tinted ones are yours to judge; black cells are formulas. They recalculate "
        "where the Reserving add-in is installed, or with the command: reserving refresh",
        role="note",
    )


def _compare(sheet: Sheet, comparison: Comparison) -> Formula:
    """Lay out the comparison; returns the count of unexplained differences."""
    for heading, texts in (("Remarks", comparison.remarks), ("Not reproduced", comparison.not_reproduced)):
        if texts:
            sheet.heading(heading)
            for text in texts:
                sheet.text(text, gap=False)
            sheet.cursor += 1
    results = [_section(sheet, section, checks) for section, checks in comparison.sections.items()]
    return call("COUNTIF", results[0].through(results[-1]), DIFFERS) if results else Formula("0")


def _section(sheet: Sheet, section: str, checks: list[Check]) -> Ref:
    def result(row: Row) -> Formula:
        otherwise = EXPLAINED if checks[row.index].erratum else DIFFERS
        agrees = f"ABS({row['Difference']})<={row['Tolerance']}"
        return Formula(f'IFERROR(IF({agrees},"{AGREES}","{otherwise}"),"{DIFFERS}")')

    sheet.heading(section)
    table = sheet.table(
        len(checks),
        [
            Column("Figure", [check.label for check in checks], TEXT),
            Column("Printed", [check.printed for check in checks]),
            Column("Computed", [check.computed for check in checks]),
            Column("Difference", lambda row: Formula(f"{row['Computed']}-{row['Printed']}")),
            Column("Tolerance", [float(f"{check.tolerance:.6g}") for check in checks], GENERAL),
            Column("Result", result, TEXT),
        ],
        numbered=False,
    )
    for row, check in enumerate(checks, table.body.top):
        for column in (1, 2, 3):
            sheet.styles[row, column] = Style("body", check.format, typed=column == 1)
    sheet.highlight(table["Result"], f'{table["Result"][0].relative}="{DIFFERS}"', "alert")
    errata = {check.erratum: None for check in checks if check.erratum}
    sheet.cursor -= bool(errata)
    for erratum in errata:
        labels = ", ".join(check.label for check in checks if check.erratum == erratum)
        sheet.text(f"{labels}: {erratum}", role="note", gap=False)
    sheet.cursor += bool(errata)
    return table["Result"]
