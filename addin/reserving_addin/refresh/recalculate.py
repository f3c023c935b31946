"""Recalculating a workbook file: only saved values, spill ranges and chart caches change."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from reserving.errors import ReservingError
from reserving.io.cells import Cell
from reserving_addin.refresh.charts import with_new_caches
from reserving_addin.refresh.engine import calculate
from reserving_addin.refresh.model import Area, Calculation, Failure, Position
from reserving_addin.refresh.package import reading
from reserving_addin.refresh.scope import Scope
from reserving_addin.refresh.workbook import Workbook, read_workbook

_CHART_PART = re.compile(r"(?:.*/)?charts/chart\d*\.xml")


@dataclass(frozen=True)
class Refreshed:
    """``workbook``'s package now holds the new parts. ``changes`` are the cells that have new values, by sheet."""

    workbook: Workbook
    calculation: Calculation
    changes: dict[str, dict[Position, Cell]]
    is_changed: bool

    @property
    def content(self) -> bytes:
        return self.workbook.package.to_bytes() if self.is_changed else self.workbook.package.original

    @property
    def cut_off(self) -> list[Failure]:
        """The array formulas of a fixed size that show only a part of their results."""
        found = []
        for (sheet, at), (rows, columns) in sorted(self.calculation.array_shapes.items()):
            formula = self.workbook.sheets[sheet].model.formulas[at]
            if formula.shape and not formula.spills and (rows > formula.shape[0] or columns > formula.shape[1]):
                needed = Area.at((sheet, at), (rows, columns)).address
                found.append(Failure(sheet, at, f"Its result is cut off. Enter it over {needed} to see it all."))
        return found


def recalculate(path: Path) -> Refreshed:
    workbook = read_workbook(path)
    if workbook.rounds_as_displayed:
        raise ReservingError(f"{path} is set to precision as displayed, which needs Excel. Turn that option off.")
    calculation = calculate(workbook.models, workbook.definitions)
    package, before = workbook.package, dict(workbook.package.parts)
    changes, current = {}, {}
    for name, sheet in workbook.sheets.items():
        saved = sheet.model.saved or {}
        values, ranges = dict(calculation.values[name]), {}
        for at, formula in sheet.model.formulas.items():
            shape = calculation.spills.get((name, at))
            if shape and formula.shape and shape != formula.shape:
                ranges[at] = Area.at((name, at), shape)
                for position in Area.at((name, at), formula.shape).positions():
                    values.setdefault(position, None)
        changes[name] = {at: value for at, value in values.items() if not _same(value, saved.get(at))}
        current[name] = sheet.model.values | saved | changes[name]
        if changes[name] or ranges:
            package.parts[sheet.part] = sheet.xml.rewritten({at: values[at] for at in ranges} | changes[name], ranges)
    scope = Scope(workbook.models, workbook.definitions, calculation.spills)
    with reading(path):
        for part in filter(_CHART_PART.fullmatch, before if workbook.sheets else ()):
            chart = package.xml(part).decode()
            if (renewed := with_new_caches(chart, scope, current)) != chart:
                package.parts[part] = renewed.encode()
    return Refreshed(workbook, calculation, changes, package.parts != before)


def _same(new: Cell, saved: Cell) -> bool:
    if isinstance(new, float) and isinstance(saved, float):
        # Some programs save 15 digits.
        return math.isclose(new, saved, rel_tol=1e-14)
    return type(new) is type(saved) and str(new) == str(saved)
