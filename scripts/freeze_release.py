"""Freeze what a release promises in tests/compatibility/<version>: python scripts/freeze_release.py CHECKOUT

It saves the interface, each worksheet function's example, and workbooks with judgement typed in every block, all by the
checkout's own code. A release's folder is never written again.
"""

# ruff: noqa: E402
import json
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

if len(sys.argv) != 2 or not Path(sys.argv[1], "addin/reserving_addin").is_dir():
    sys.exit("Give the folder of the release's checkout.")
ROOT, CHECKOUT = Path(__file__).resolve().parent.parent, Path(sys.argv[1]).resolve()
sys.path[:0] = map(str, (CHECKOUT, CHECKOUT / "addin", ROOT))

from reserving.io.cells import Cell, ErrorValue
from reserving.io.options import merged
from reserving_addin import __version__
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import AMOUNT, GENERAL, TEXT, Book, Ref, Sheet
from reserving_addin.exhibits.layout.sheet import Judgement
from reserving_addin.exhibits.layout.style import Style
from reserving_addin.exhibits.render import render
from reserving_addin.functions import declared
from tests.compatibility.interface import facts
from tests.compatibility.releases import inputs, stored

Case = dict[str, Any]
Typed = dict[tuple[int, int], Cell]

PREMIUM = [
    ["Segment", "Origin", "Premium"],
    *([line, year, 2_000_000] for line in ("Liability", "Auto") for year in range(2019, 2024)),
]


def function_cases() -> Iterator[Case]:
    for name, function in declared().items():
        if name != "RESERVING_VERSION":
            result = function.call(*function.example_values).value
            yield {"name": name, "arguments": [*map(stored, function.example)], "result": result}


def workbook_cases() -> Iterator[Case]:
    def case(kind: str, name: str = "", first: int | None = None, **more: Any) -> Case:
        exhibit = exhibits()[kind]
        sources = {each.name: stored(data) for each, data in zip(exhibit.inputs, exhibit.example[:first], strict=False)}
        options = merged(exhibit.example_options, "trials=200" * ("trials" in exhibit.options.specs()))
        return {"name": name or kind, "kind": kind, "sources": sources, "options": options, "behind": 0} | more

    review = case("review", behind=2, claims_until=2023)
    yield review
    yield review | {"name": "review-premium", "sources": review["sources"] | {"exposure": PREMIUM}}
    yield case("review", "review-triangle", sources={"losses": case("mack")["sources"]["triangle"]}, behind=5)
    yield case("development", "development-linked", behind=2, linked=True)
    yield case("mack", behind=4)
    yield case("selection", first=2, behind=4)
    yield case("outcome-percentiles", first=2)
    # These have blocks that only appear when an optional input is left out.
    yield case("loglinear", first=1)
    yield case("collective", "collective-alone", first=1)
    for kind, exhibit in exhibits().items():
        judged = any(sheet.judgements for sheet in exhibit.lay_out_example().sheets)
        if judged and kind not in ("review", "development", "mack", "selection", "outcome-percentiles", "loglinear"):
            yield case(kind)


def judged_book(case: Case) -> Book:
    """The exhibit with something typed in every block. Adds its headlines and its count of entries to ``case``."""
    (sources, options), data = inputs(case), Sheet("My data", "My data", "")
    if case.get("linked"):
        ((name, source),) = sources.items()
        sources[name] = replace(source, ref=Ref(data.name, 0, 0, *source.grid.shape))
        for i, row in enumerate(source.grid.rows):
            for k, cell in enumerate(row):
                data.put(i, k, cell, Style())
    book = exhibits()[case["kind"]].lay_out(Book("Saved by a release"), sources, options)
    case["entries"] = 0
    for sheet in book.sheets:
        defaults = sheet.model.values
        for block in sheet.judgements:
            type_in(book, sheet, block)
        case["entries"] += sum(defaults.get(at) != cell for at, cell in sheet.model.values.items())
    value = render(book).value
    case["headlines"] = {each.label: value(each.cell) for each in book.headlines}
    book.sheets += [data] if case.get("linked") else []
    return book


def type_in(book: Book, sheet: Sheet, block: Judgement) -> None:
    """Type the first entries that leave every formula working."""
    before = sheet.model.values
    for typed in candidates(book, sheet, block):
        sheet.model.values = before | typed
        calculation = render(book).calculation
        cells = (cell for values in calculation.values.values() for cell in values.values())
        if not calculation.failures and not any(isinstance(cell, ErrorValue) for cell in cells):
            return
        sheet.model.values = before
    raise SystemExit(f"Nothing could be typed in {sheet.name}: {block.name}.")


def candidates(book: Book, sheet: Sheet, block: Judgement) -> Iterator[Typed]:
    """Plausible entries: one cell, with the last of a row as that is the tail; or else the whole block."""
    cells, value = block.cells, render(book).value
    places = [(cells.top + i, cells.left + k) for i in range(cells.rows) for k in range(cells.columns)]
    places = [at for at in places if at not in sheet.model.formulas]

    def entries(at: tuple[int, int]) -> list[Cell]:
        now, format = sheet.model.values.get(at), sheet.styles[at].format
        if at in sheet.choices:
            return [choice for choice in sheet.choices[at] if choice != now]
        if isinstance(now, float):
            return [now + 1, 0.05] if now.is_integer() and now > 1 else [round(now * 0.98, 6) or 0.05, now + 1]
        if format == TEXT:
            return [f"{now};" if now else "Checked"]
        beside = [value(Ref(sheet.name, at[0], k)) for k in range(1, at[1])]
        amounts = [x for x in (*beside, *(value(each.cell) for each in book.headlines)) if isinstance(x, float)]
        if format == AMOUNT:
            return [float(round(1.1 * amount)) for amount in amounts[:1]]
        return ["x", 1.05, 3.0, 0.05] if format == GENERAL else [0.9, 0.05] if "%" in format else [1.05, 0.05]

    for at in places:
        for entry in entries(at):
            yield {at: entry} | ({places[-1]: entry} if cells.rows == 1 else {})
    yield {at: entries(at)[0] for at in places}
    # Shares that must add to one, and a mean that needs its standard deviation beside it.
    yield dict(zip(places, (0.9, 0.1), strict=False))
    yield {(cells.top + 1, cells.left): 0.05, (cells.top + 1, cells.left + 1): 0.5}


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8", newline="\n")


def main() -> None:
    target = ROOT / "tests/compatibility" / __version__
    if target.exists():
        sys.exit(f"{target} is frozen. A release's promises are never rewritten.")
    with tempfile.TemporaryDirectory() as scratch:
        folder, workbooks = Path(scratch), list(workbook_cases())
        for case in workbooks:
            (folder / f"{case['name']}.xlsx").write_bytes(render(judged_book(case)).xlsx)
        write_lines(folder / "workbooks.jsonl", map(json.dumps, workbooks))
        write_lines(folder / "functions.jsonl", map(json.dumps, function_cases()))
        write_lines(folder / "interface.txt", dict.fromkeys(facts()))
        target.mkdir()
        for file in folder.iterdir():
            shutil.copy(file, target)


if __name__ == "__main__":
    main()
