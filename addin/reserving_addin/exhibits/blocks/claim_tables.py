"""Blocks that the claim-level exhibits share."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from reserving.errors import ReservingError, listed
from reserving.io.headings import plain
from reserving.io.options import Options, as_option_cell
from reserving.io.records import SmallTable, as_origin
from reserving.labels import Label, find_origin
from reserving.periods import origin_periods
from reserving_addin.exhibits.layout import AMOUNT, GENERAL, Column, Field, Formula, Ref, Sheet, Table
from reserving_addin.exhibits.layout.formulas import literal
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.sources import Source


def origin_records(source: Source) -> SmallTable:
    """A table with a row for each origin, oldest first where the labels show that."""
    table = SmallTable.read(source.grid)
    if len(table.columns) < 2:
        raise ReservingError(f"{source.grid.name} is too small. Select the origins and the numbers beside them.")
    table.require_labels(table.label_first()[0], "origin")
    labels = origins_of(table)
    for at, label in enumerate(labels):
        if label in labels[:at]:
            raise source.grid.refuse(table.rows[at], table.label_first()[0], "That origin is there twice. Keep one.")
    if periods := origin_periods(labels):
        starts = [each.start for each in periods]
        return replace(table, rows=[i for _, i in sorted(zip(starts, table.rows, strict=True))])
    return replace(table, rows=table.rows[::-1]) if labels == list(range(len(labels), 0, -1)) else table


def origins_of(table: SmallTable) -> list[Label]:
    key = table.label_first()[0]
    return [as_origin(table.grid.rows[i][key]) for i in table.rows]


def body_columns(source: Source, names: Sequence[str] = ()) -> list[Sequence[Content]]:
    """A table's columns without their headings: origins, then numbers.

    With ``names``, only those columns, none blank: by their headings if these give them all, otherwise in order.
    """
    table = origin_records(source)
    if len(table.columns) < len(names):
        raise ReservingError(f"{source.grid.name} is too small. Select a table with the columns: {', '.join(names)}.")
    key, *columns = table.named([name.split()[0].lower() for name in names]) if names else table.label_first()
    return [source.labels(table.rows, key), *(source.column(table.rows, k, blanks=not names) for k in columns)]


def require_same_origins(source: Source, other: Source) -> None:
    """The two tables are set side by side, row for row."""
    own, wanted = (origins_of(origin_records(each)) for each in (source, other))
    with suppress(ReservingError):
        if [find_origin(wanted, label) for label in own] == list(range(len(wanted))):
            return
    raise ReservingError(
        f"{source.grid.name} must have a row for each of the {len(wanted)} origins in {other.grid.name}, in order: "
        f"{listed(wanted)}."
    )


def method_matrix(sheet: Sheet, source: Source, format: str = AMOUNT, like: Source | None = None) -> Table:
    """Origins down and methods across, in the order of the table that this one is ``like``."""
    table = origin_records(source)
    key, *columns = table.label_first()
    if like:
        require_same_origins(source, like)
        columns = _in_order_of(table, origin_records(like))
    names = [
        cell.replace("_", " ").capitalize() if isinstance(cell := table.heading(k), str) else f"Method {at}"
        for at, k in enumerate(columns, 1)
    ]
    values = [source.column(table.rows, k, blanks=True) for k in columns]
    parts = [Column(name, column, format) for name, column in zip(names, values, strict=True)]
    origins = Column("Origin", source.labels(table.rows, key), GENERAL)
    return sheet.table(len(table.rows), [origins, *parts], numbered=False)


def _in_order_of(table: SmallTable, other: SmallTable) -> list[int]:
    """The methods' columns by the other table's headings, or as they stand if the headings are not shared."""
    columns = table.label_first()[1:]
    own, wanted = ([plain(each.heading(k)) for k in each.label_first()[1:]] for each in (table, other))
    if sorted(own) == sorted(set(wanted)) == sorted(wanted):
        return [columns[own.index(name)] for name in wanted]
    if len(own) != len(wanted) or any(a and a != b and a in wanted for a, b in zip(own, wanted, strict=True)):
        raise ReservingError(f"{table.grid.name} and {other.grid.name} differ in their methods. Head them alike.")
    return columns


def sized_options(sheet: Sheet, options: Options, kind: type[Options], fixed: Sequence[str]) -> Ref:
    """Editable options, but for those that set the size of a table: editing one would cut the table short."""
    sheet.heading("Options; make the exhibit again to change one in black")
    fields = []
    for name, spec in kind.specs().items():
        value = getattr(options, name)
        shown = Formula(literal(value)) if name in fixed else as_option_cell(value)
        fields.append(Field(name, shown, help=spec.help, id=name))
    block = Ref(sheet.name, sheet.cursor, 0, len(fields), 2)
    sheet.fields(fields, id="options")
    return block


def cells(column: Ref) -> list[Ref]:
    return [column[i] for i in range(column.rows * column.columns)]


def latest(triangle: Table, ages: Iterable[int]) -> list[Ref]:
    """The cells of a triangle's latest diagonal."""
    return [triangle.values[i, int(k)] for i, k in enumerate(ages)]


def each(template: str, *columns: Ref | Sequence[Content]) -> list[Formula]:
    """One formula for each row of some columns, which fill the template's ``{0}``, ``{1}`` and so on."""
    listed = [cells(column) if isinstance(column, Ref) else column for column in columns]
    return [Formula(template.format(*row)) for row in zip(*listed, strict=True)]
