"""Evaluating sheets of values and formulas, our functions among them.

A pass may show that a spill has changed size, or that a formula must be given up. Passes repeat until none does.
"""

from collections.abc import Mapping

from reserving.io.cells import Cell, ErrorValue
from reserving_addin.refresh.model import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Calculation,
    CellAddress,
    Definitions,
    Failure,
    FormulaCell,
    Position,
    SheetModel,
)
from reserving_addin.refresh.native import from_engine
from reserving_addin.refresh.run import PreparedCall, Run
from reserving_addin.refresh.scope import Scope
from reserving_addin.refresh.unreliable import depending_on, unreliable_formulas

__all__ = ["Calculation", "Failure", "FormulaCell", "Position", "SheetModel", "calculate"]

_MOST_RESIZINGS = 20


def calculate(sheets: Mapping[str, SheetModel], definitions: Definitions | None = None) -> Calculation:
    definitions = definitions or Definitions()
    formulas = {(name, at): formula for name, sheet in sheets.items() for at, formula in sheet.formulas.items()}
    saved_spills = {place: formula.shape or (1, 1) for place, formula in formulas.items() if formula.spills}
    spills, resizings = dict(saved_spills), 0
    kept: dict[CellAddress, str] = {}
    blocked: dict[CellAddress, Area] = {}
    made: dict[bytes, PreparedCall] = {}
    while True:
        run = Run(Scope(sheets, definitions, spills), kept, made, blocked)
        wanted = {
            place: saved_spills[place] if place in run.kept else run.shapes.get(place, (1, 1)) for place in spills
        }
        now_blocked = _blocked(sheets, definitions, wanted, spills)
        resized = wanted | dict.fromkeys(now_blocked, (1, 1))
        if (resized, now_blocked) != (spills, blocked):
            resizings += 1
            if resizings > _MOST_RESIZINGS:
                restless = [place for place in spills if resized[place] != spills[place]] or list(spills)
                kept |= dict.fromkeys(restless, "spills over a range whose size does not settle")
            spills, blocked = resized, now_blocked
        elif given_up := unreliable_formulas(run) or _lacking_values(run):
            kept |= given_up
        else:
            return _calculation(run, blocked)


def _lacking_values(run: Run) -> dict[CellAddress, str]:
    """A formula that was given up and has no saved value would count as 0 in those that read it."""
    saved = {name: sheet.saved for name, sheet in run.scope.sheets.items() if sheet.saved is not None}
    empty = [(name, at) for name, at in run.kept if name in saved and saved[name].get(at) is None]
    return dict.fromkeys(depending_on(run, empty), "depends on a formula that was not calculated and has no value")


def _blocked(
    sheets: Mapping[str, SheetModel],
    definitions: Definitions,
    wanted: Mapping[CellAddress, Position],
    present: Mapping[CellAddress, Position],
) -> dict[CellAddress, Area]:
    """The spills that have no room. One that need not grow keeps its cells."""
    blocked: dict[CellAddress, Area] = {}
    taken: dict[str, set[Position]] = {}
    for name in {name for name, _ in wanted}:
        sheet = sheets[name]
        fixed = (Area.at((name, at), (not f.spills and f.shape) or (1, 1)) for at, f in sheet.formulas.items())
        taken[name] = {at for at, value in sheet.values.items() if value is not None}
        taken[name].update(at for area in fixed for at in area.positions())
    for place in sorted(wanted, key=lambda place: wanted[place] != present[place]):
        area = Area.at(place, wanted[place])
        cells = set(area.positions()) - {place[1]}
        walls = [*sheets[area.sheet].merged, *(table.area for table in definitions.tables.values())]
        off_sheet = area.bottom > LAST_ROW or area.right > LAST_COLUMN
        if cells and (off_sheet or cells & taken[area.sheet] or any(map(area.meets, walls))):
            blocked[place] = area
        else:
            taken[area.sheet] |= cells
    return blocked


def _calculation(run: Run, blocked: Mapping[CellAddress, Area]) -> Calculation:
    sheets = run.scope.sheets
    values: dict[str, dict[Position, Cell]] = {name: {} for name in sheets}
    for (name, _), cells in run.results.items():
        values[name].update((at, 0.0 if value is None else from_engine(value)) for at, value in cells.items())
    failures, kept = run.failures, []
    for place, area in blocked.items():
        failures.append(Failure(*place, f"#SPILL!: The result needs {area.address}, which is not free. Clear it."))
    order = {name: i for i, name in enumerate(sheets)}
    for (name, at), reason in sorted(run.kept.items(), key=lambda each: (order[each[0][0]], each[0][1])):
        if sheets[name].saved is None:
            values[name].update(dict.fromkeys(run.scope.filled_by((name, at)).positions(), ErrorValue("#NAME?")))
            failures.append(Failure(name, at, f"Not calculated: It {reason}."))
        else:
            kept.append(Failure(name, at, f"It {reason}."))
    spills = {place: shape for place, shape in run.scope.spills.items() if place not in run.kept}
    return Calculation(values, failures, run.shapes, spills, kept, depending_on(run, run.kept), run.calls)
