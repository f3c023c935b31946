"""A warning for a table whose number of rows can change with its inputs."""

from reserving_addin.exhibits.layout import Formula, Sheet, Table
from reserving_addin.exhibits.layout.style import Style

WARNING = "The inputs have changed this table's size, so it is incomplete. Make the exhibit again."


def warn_if_resized(sheet: Sheet, table: Table, formula: Formula) -> None:
    """Call this just after the table: its fixed-size array would silently cut off new rows."""
    rows = 1 + table.body.rows + table.has_total
    sheet.put(sheet.cursor - 1, 0, Formula(f'IF(ROWS({formula})={rows},"","{WARNING}")'), Style("alert"))
    sheet.cursor += 1
