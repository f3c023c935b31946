"""Rebuilding the exhibits whose data has grown, for the ribbon's Refresh."""

from dataclasses import replace
from pathlib import Path

from reserving.io.cells import is_blank
from reserving.io.grid import Grid
from reserving_addin.exhibits import exhibits
from reserving_addin.exhibits.layout import Book, Ref
from reserving_addin.exhibits.rollforward.record import extent
from reserving_addin.exhibits.rollforward.saved import Prior, RecordedSource, SavedBook
from reserving_addin.exhibits.sources import Source


def stale_exhibits(saved_copy: Path) -> list[Book]:
    """A new book, with the judgement carried over, for each exhibit whose linked data has changed size.

    The old sheets stay as the record of the earlier valuation, and are not rebuilt a second time.
    """
    saved = SavedBook(saved_copy.read_bytes())
    taken = list(saved.values.sheetnames)
    linked = [each for each in saved.exhibits() if each.sources and all(one.cells for one in each.sources.values())]
    books = []
    for prior in linked:
        sources = {name: _current(saved, name, recorded) for name, recorded in prior.sources.items()}
        grown = any(extent(sources[name].grid) != recorded.extent for name, recorded in prior.sources.items())
        if grown and not any(_supersedes(other, prior) for other in linked):
            ranges = ", ".join(str(source.ref).replace("$", "") for source in sources.values())
            prior.warnings.insert(0, f"Rebuilt from {ranges}. The earlier sheets now show only part of that data.")
            book = Book(prior.caption, taken)
            books.append(exhibits()[prior.kind].lay_out(book, sources, prior.options, prior))
            taken += [sheet.name for sheet in book.sheets]
    return books


def _supersedes(other: Prior, prior: Prior) -> bool:
    def corners(exhibit: Prior) -> list[Ref | None]:
        return [each.cells and each.cells[0, 0] for each in exhibit.sources.values()]

    same = (other.kind, other.options, corners(other)) == (prior.kind, prior.options, corners(prior))
    return same and other.position > prior.position and _filled(other) != _filled(prior)


def _filled(exhibit: Prior) -> list[tuple[int, ...]]:
    return [each.extent for each in exhibit.sources.values()]


def _current(saved: SavedBook, name: str, recorded: RecordedSource) -> Source:
    """The range as it is now, reaching over any rows and columns that were added next to it."""
    cells = recorded.cells
    assert cells is not None
    grid = _grid(saved, name, cells)
    # A new diagonal also fills cells inside the old range; a list grows only below it.
    gained_a_diagonal = extent(grid)[2] > recorded.extent[2]
    is_list = all(isinstance(cell, str) for cell in grid.rows[0]) and not any(map(is_blank, grid.rows[-1][:2]))
    while (gained_a_diagonal or is_list) and _has_data(saved, replace(cells, top=cells.top + cells.rows, rows=1)):
        cells = replace(cells, rows=cells.rows + 1)
    while gained_a_diagonal and _has_data(saved, replace(cells, left=cells.left + cells.columns, columns=1)):
        cells = replace(cells, columns=cells.columns + 1)
    return Source(_grid(saved, name, cells), cells)


def _has_data(saved: SavedBook, cells: Ref) -> bool:
    return not _grid(saved, "", cells).is_blank


def _grid(saved: SavedBook, name: str, cells: Ref) -> Grid:
    rows = [[saved.value(cells[i, k]) for k in range(cells.columns)] for i in range(cells.rows)]
    return Grid(name, rows, cells.top, cells.left, on_sheet=True)
