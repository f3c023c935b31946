"""Premium or exposure given beside the losses, matched to each segment's origins."""

from reserving.errors import ReservingError, listed
from reserving.io.grid import Grid, is_blank
from reserving.io.headings import SEGMENT, find_column, same_names, words
from reserving.io.records import ORIGIN, Place, as_origin
from reserving.matching import origin_rows
from reserving_addin.exhibits.blocks.grids import read_line
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.review.data import ReviewData, SegmentData
from reserving_addin.exhibits.sources import Source

VOLUME = words("premium, premiums, earned premium, net earned premium, exposure, exposures, earned exposure, payroll")


def is_exposure(grid: Grid) -> bool:
    """Whether a table holds premium or exposure and no losses."""
    table = grid.trimmed()
    return min(table.shape) <= 2 or (table.shape[1] == 3 and _header_row(table) is not None)


def add_exposure(data: ReviewData, source: Source) -> None:
    """A segment whose exposure is incomplete goes without, and the notes say so. If all would, it is refused."""
    reasons = []
    for segment in data.segments:
        try:
            segment.exposure = _for_segment(source, segment, len(data.segments))
        except ReservingError as reason:
            reasons.append(reason)
            if len(reasons) == len(data.segments):
                raise reasons[0] from None
            data.notes.append(f"{segment.name}: its premium or exposure is not used. {reason}")


def _header_row(grid: Grid) -> int | None:
    return next(
        (
            i
            for i, row in enumerate(grid.rows[:10])
            if find_column(row, ORIGIN) is not None and find_column(row, VOLUME) is not None
        ),
        None,
    )


def _for_segment(source: Source, segment: SegmentData, segments: int) -> list[Content]:
    grid, origins = source.grid, segment.triangle.origins
    top = _header_row(grid)
    named = None if top is None else find_column(grid.rows[top], SEGMENT)
    if named is None and segments > 1:
        raise ReservingError(f"{grid.name} needs columns headed Segment, Origin, and Premium or Exposure.")
    if top is None:
        return read_line(source, [len(origins)], "origin", segment.triangle)
    origin, volume = (find_column(grid.rows[top], usual) for usual in (ORIGIN, VOLUME))
    assert origin is not None and volume is not None
    names = {} if named is None else same_names([segment.name, *(row[named] for row in grid.rows)])
    found: dict[int, Place] = {}
    rows = [
        i
        for i, row in enumerate(grid.rows[top + 1 :], top + 1)
        if not is_blank(row[origin]) and (named is None or names[row[named]] == names[segment.name])
    ]
    labels = [as_origin(grid.rows[i][origin]) for i in rows]
    for i, position in zip(rows, origin_rows(segment.triangle, labels, grid.name), strict=True):
        # A total, or an origin that the losses do not reach.
        if position is None:
            continue
        if position in found:
            raise grid.refuse(i, origin, "That origin is there twice. Give it one row.")
        found[position] = i, volume
    if missing := [label for position, label in enumerate(origins) if position not in found]:
        raise ReservingError(f"{grid.name} has nothing for origin {listed(missing)}. Give a row for each origin.")
    return source.numbers([found[position] for position in range(len(origins))])
