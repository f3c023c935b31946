"""Which results of a pass cannot be trusted, and which formulas depend on them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from reserving.io.cells import ErrorValue
from reserving_addin.refresh.model import Area, CellAddress
from reserving_addin.refresh.run import Run

# Errors that come of the data. Any other may be the engine's own shortcoming.
_PLAIN_ERRORS = ("Div", "Na", "Num", "Ref")


class _Areas:
    """Many areas, searched at once."""

    def __init__(self, areas: Iterable[Area]) -> None:
        self._sheets: dict[str, int] = {}
        rows = [(self._sheets.setdefault(area.sheet, len(self._sheets)), *area[1:]) for area in areas]
        self._columns = np.array(rows, dtype=np.int32).reshape(-1, 5).T.copy()

    def meeting(self, area: Area) -> list[int]:
        sheet, top, left, bottom, right = self._columns
        rows = (sheet == self._sheets.get(area.sheet, -1)) & (top <= area.bottom) & (bottom >= area.top)
        return np.flatnonzero(rows & (left <= area.right) & (right >= area.left)).tolist()


def unreliable_formulas(run: Run) -> dict[CellAddress, str]:
    """Formulas to give up, with the reasons: above all, any whose own doubtful error would replace a good value."""
    found = dict(run.gave_up)
    errors = {
        (place, position): value
        for place, cells in run.results.items()
        for position, value in cells.items()
        if isinstance(value, dict)
    }
    suspects = {key: error for key, error in errors.items() if _is_suspect(error)}
    if not suspects:
        return found
    sheets = run.scope.sheets
    given = [(name, sheet.values) for name, sheet in sheets.items()]
    given += [(name, sheet.saved or {}) for name, sheet in sheets.items() if run.kept]
    sources = [(name, at) for name, cells in given for at, value in cells.items() if isinstance(value, ErrorValue)]
    inherited = _Areas(Area.at(cell) for cell in [*sources, *((place[0], position) for place, position in errors)])
    ours = {(failure.sheet, failure.position) for failure in run.failures}
    for (place, position), error in suspects.items():
        was_good = not isinstance((sheets[place[0]].saved or {}).get(position), ErrorValue | None)
        if error["kind"] == "Circ":
            found[place] = "is in a circular reference, or follows from one"
        elif place in found or place in ours or place in run.blocked or (error["kind"] == "Value" and not was_good):
            continue
        elif not any(inherited.meeting(area) for area in run.translations[place].reads):
            found[place] = "gives an error here that Excel may not give"
    return found


def depending_on(run: Run, sources: Iterable[CellAddress]) -> list[CellAddress]:
    """The calculated formulas that read ``sources``, at any remove, in the workbook's order."""
    waiting = list(sources)
    if not waiting:
        return []
    reads = [(place, area) for place, formula in run.translations.items() for area in formula.reads]
    areas = _Areas(area for _, area in reads)
    found = {place for place, formula in run.translations.items() if formula.roaming}
    waiting += found
    while waiting:
        new = {reads[i][0] for i in areas.meeting(run.scope.filled_by(waiting.pop()))} - found
        found |= new
        waiting += new
    return [place for place in run.translations if place in found]


def _is_suspect(error: dict[str, Any]) -> bool:
    return error["kind"] not in _PLAIN_ERRORS and "arithmetic operand" not in error.get("message", "")
