"""Each release's frozen folder, which ``scripts/freeze_release.py`` writes once."""

import json
from pathlib import Path

from pytest import approx

from reserving.io.grid import Grid
from reserving_addin.declaring.example import Data
from reserving_addin.exhibits.sources import Source

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.txt"))


def cases(file):
    """Every release's cases in a file of JSON lines, by the release and the case's name."""
    return {
        f"{release.name}/{case['name']}": case | {"release": release}
        for release in RELEASES
        for case in map(json.loads, (release / file).read_text("utf-8").splitlines())
    }


def stored(argument):
    return {"data": argument.name, "columns": argument.columns} if isinstance(argument, Data) else argument


def loaded(argument):
    return Data(argument["data"], tuple(argument["columns"])).rows if isinstance(argument, dict) else argument


def close(cell):
    """What a released cell must still equal. A number's last digits vary with the processor."""
    return approx(cell, rel=1e-7, abs=1e-9) if isinstance(cell, float) else cell


def earlier(rows, diagonals):
    """A labelled square triangle as it stood some diagonals ago."""
    size = len(rows) - diagonals
    return [[cell if i + k <= size else None for k, cell in enumerate(row[:size])] for i, row in enumerate(rows[:size])]


def inputs(case, later=0):
    """A workbook's sources and options, as it was saved or some years later. It was saved ``behind`` its data."""
    behind, options = case["behind"] - later, case["options"]
    rows = {name: loaded(each) for name, each in case["sources"].items()}
    if "claims_until" in case:
        options += f"; valuation={case['claims_until'] - behind}-12-31"
    elif behind:
        rows = {name: earlier(each, behind) for name, each in rows.items()}
    return {name: Source(Grid.of(name, each)) for name, each in rows.items()}, options
