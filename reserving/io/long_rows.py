"""One segment's rows of a table in long form, set out by origin and age."""

from collections.abc import Sequence
from statistics import multimode

import numpy as np

from reserving.arrays import Flags, Floats, Ints
from reserving.errors import ReservingError
from reserving.io.amounts import origin_labels
from reserving.io.block import is_valuation
from reserving.io.by_column import CellColumn
from reserving.io.calendars import Dating
from reserving.io.cells import Cell, ErrorValue, is_blank
from reserving.io.grid import Grid
from reserving.io.headings import age_of
from reserving.io.reading_options import ReadingOptions
from reserving.labels import Label, is_prior
from reserving.periods import is_period
from reserving.triangle import Triangle, require_size


class LongRows:
    """``down`` and ``across`` place each row among the ``origins`` and the ``keys``: ages, or valuation months."""

    def __init__(self, grid: Grid, rows: Ints, origin: int, age: int, heading: Cell, options: ReadingOptions) -> None:
        self.grid, self.rows, self.origin, self.age, self.heading = grid, rows, origin, age, heading
        self.down, origin_cells = self._distinct(origin)
        across, self.age_cells = self._distinct(age)
        require_size(len(origin_cells), len(self.age_cells), "For a list of claims, set transaction_column.")
        self.origins = origin_labels(origin_cells)
        self.dating = Dating.of(grid.name, self.origins, heading, options, [], prior_with_next=True)
        self._refuse_stray_origins()
        months = self.dating.months(self.age_cells) if all(map(is_valuation, self.age_cells)) else None
        ages = [age_of(cell) for cell in self.age_cells]
        if not months and None in ages:
            raise grid.refuse(rows[(across == ages.index(None)).argmax()], age, "Enter an age or a valuation there.")
        self.by_valuation = bool(months)
        self.keys, self.across = np.unique(np.array(months or ages, dtype=float)[across], return_inverse=True)
        self._whole: LongRows | None = None

    @property
    def cells(self) -> Ints:
        return self.down * self.keys.size + self.across

    def valued_like(self, rows: Ints) -> None:
        """Take the valuations from these rows of the whole table, since increments leave out the quiet ones."""
        if rows.size:
            self._whole = LongRows(self.grid, rows, self.origin, self.age, self.heading, self.dating.options)

    def triangle(self, numbers: Floats, marks: Flags, column: int, notes: list[str], paid: Floats | None) -> Triangle:
        dating, keys = self.dating, self.keys
        dating.notes += notes
        values = np.full((len(self.origins), keys.size), np.nan)
        values[self.down, self.across] = numbers
        if self.by_valuation and dating.periods:
            keys = np.array(dating.align(values, self.age_cells, keys.astype(int).tolist()))
            early = (keys[self.across] < self._starts()[self.down]) & (np.nan_to_num(numbers) != 0)
            self._refuse(early, self.age, "That is before this origin began. Check the row, or year_end.")
        later = (~np.isnan(values))[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
        self._refuse(marks & later[self.down, self.across], column, "Enter the amount there, or 0 if there is none.")
        values, ages = self._by_age(values, keys)
        order = self._order(values)
        filled = np.count_nonzero(~np.isnan(values))
        values = dating.without_future_cells(values[order], order, ages)
        had_future = bool(np.count_nonzero(~np.isnan(values)) < filled)
        if self._whole and not dating.by_valuation:
            values, ages = self._quiet_ages(values, ages, order, self._whole, had_future)
        triangle = dating.triangle(values, order, ages, paid)
        if dating.options.incremental and triangle.timeline.stale.any():
            raise ReservingError(
                f"{self.grid.name} lacks the latest increment of some origins. Add rows of 0 where nothing moved."
            )
        triangle.listed_newest_first = len(order) > 1 and order == sorted(order, reverse=True)
        return triangle

    def _by_age(self, values: Floats, keys: Floats) -> tuple[Floats, list[float]]:
        headings, months = keys.astype(float).tolist(), keys.astype(int).tolist() if self.by_valuation else None
        if months and self.dating.periods:
            return self.dating.by_age(*(self._quiet_valuations(values, keys) if self._whole else (values, months)))
        if numbered := self.dating.by_numbered_valuation(values, headings, months):
            return numbered
        if months:
            cure = "With valuations, every origin must be a year, quarter or date."
            raise self.grid.refuse(self.rows[0], self.origin, cure)
        _refuse_unread_valuations(self.grid, values, self.origins, headings, (self.rows[-1], self.age))
        return values, headings

    def _quiet_valuations(self, values: Floats, months: Floats) -> tuple[Floats, list[int]]:
        """A query leaves out the periods in which nothing moved. Those before its first valuation are unknown."""
        assert self._whole and self.dating.periods
        every = _in_steps(self._whole.keys + (months[0] - self.keys[0]))
        starts, step = self._starts(), np.diff(every).min(initial=self.dating.periods[-1].months)
        if every[0] - starts.min() < 2 * self.dating.periods[-1].months:
            step = np.diff(every[:2]).max(initial=step)
            every = np.union1d(np.arange(every[0], starts.min() - 1, -step), every)
        whole, ages = self._whole, every - starts[:, None] - (months[0] - self.keys[0])
        oldest = (whole.keys[whole.across] - whole._starts()[whole.down]).max() if whole.dating.periods else np.inf
        valued = (every >= starts[:, None]) & (ages <= oldest)
        return self._with_zeros(values, months, every, valued), every.astype(int).tolist()

    def _quiet_ages(
        self, values: Floats, ages: list[float], order: list[int], whole: "LongRows", had_future: bool
    ) -> tuple[Floats, list[float]]:
        every, rows = _in_steps(whole.keys), np.full((len(whole.origins), whole.keys.size), np.nan)
        rows[whole.down, whole.across] = 1
        places = whole._order(rows)
        spread = np.full((len(rows), every.size), np.nan)
        spread[:, np.searchsorted(every, whole.keys)] = rows[places]
        table = Triangle(spread, [whole.origins[i] for i in places], every, timing=self.dating.timing)
        line, own = table.timeline, [self.origins[i] for i in order]
        if not set(own) <= set(table.origins):
            return values, ages
        due = line.due[[table.origins.index(each) for each in own]]
        first = line.due[table.known].min()
        known_from = -np.inf if first - line.starts[0] <= 2 * line.earning.months else first
        own_due = due[:, np.searchsorted(every, ages).clip(max=every.size - 1)][~np.isnan(values)]
        valued = (due <= (own_due if had_future else line.latest_due).max()) & (due >= known_from)
        return self._with_zeros(values, np.array(ages), every, valued), every.tolist()

    def _with_zeros(self, values: Floats, keys: Floats, every: Floats, valued: Flags) -> Floats:
        spread, kept = np.full(valued.shape, np.nan), np.isin(keys, every)
        spread[:, np.searchsorted(every, keys[kept])] = values[:, kept]
        if (quiet := valued & np.isnan(spread)).any():
            self.dating.notes.append(
                f"Increments that have no row or no amount were read as 0: {quiet.sum():,} of them."
            )
        return np.where(quiet, 0.0, spread)

    def _refuse_stray_origins(self) -> None:
        """A mistyped origin would otherwise become a row of its own."""
        stray = np.array([not (is_prior(each) or is_period(each)) for each in self.origins])
        if 2 * stray.sum() < stray.size and not self.dating.periods:
            self._refuse(stray[self.down], self.origin, "That is not a period, as the other origins are. Correct it.")
        named = [
            period for each, period in zip(self.origins, self.dating.periods or (), strict=False) if not is_prior(each)
        ]
        if len(set(named)) < len(named):
            again = np.array([named.count(period) > 1 for period in self.dating.periods or ()])
            self._refuse(again[self.down], self.origin, "Another row spells this origin differently. Make them alike.")

    def _starts(self) -> Ints:
        return np.array([period.start for period in self.dating.periods or ()])

    def _order(self, values: Floats) -> list[int]:
        origins, order = self.origins, range(len(self.origins))
        if periods := self.dating.periods:
            return sorted(order, key=lambda i: (periods[i].start, not is_prior(origins[i])))
        numeric = all(isinstance(label, int | float) for label in origins)
        lengths = (~np.isnan(values)).sum(axis=1) * (not numeric)
        return sorted(order, key=lambda i: (not is_prior(origins[i]), -lengths[i], _sortable(origins[i])))

    def _distinct(self, column: int) -> tuple[Ints, list[Cell]]:
        """Which of a column's different values each row holds, and those values."""
        codes, cells = self.grid.column(column, self.rows).distinct()
        missing = np.array([is_blank(cell) or isinstance(cell, ErrorValue) for cell in cells], dtype=bool)
        self._refuse(missing[codes], column, "Every row needs its origin, and its age or valuation.")
        same = CellColumn.of(cell.strip() if isinstance(cell, str) else cell for cell in cells)
        return same.values[codes], list(same.cells or ())

    def _refuse(self, wrong: Flags, column: int, cure: str) -> None:
        if wrong.any():
            raise self.grid.refuse(self.rows[wrong.argmax()], column, cure)


def _in_steps(keys: Floats) -> Floats:
    """With the ages or valuations that are missing from the usual steps."""
    gaps = np.diff(keys).round(6)
    step = min(multimode(gaps.tolist()), default=1.0)
    wide = np.flatnonzero((gaps > step) & (gaps % step == 0) & (gaps < 1000 * step))
    return np.unique(np.concatenate([keys, *(np.arange(keys[k], keys[k + 1], step) for k in wide)]))


def _refuse_unread_valuations(
    grid: Grid, values: Floats, origins: Sequence[Label], ages: Sequence[float], place: tuple[int, int]
) -> None:
    """Rows that end together but start apart, or that each start at their own label, are not by age."""
    known = ~np.isnan(values)
    starts = np.unique(known.argmax(axis=1)[known.any(axis=1)])
    own = [age_of(str(origin)) for origin in origins]
    at_own = all(age in ages and known[i, ages.index(age)] for i, age in enumerate(own))
    by_label = known[np.argsort(own)].argmax(axis=1) if None not in own else starts[:0]  # type: ignore[arg-type]
    later = known[:, -1].all() and (np.diff(by_label) >= 0).all()
    if starts.size > min(2, len(origins) - 1) and len(origins) > 1 and (at_own or later):
        cure = "The origins start at different points, as under valuations. Write those as 2024, 2024Q1 or 2024-03-31."
        raise grid.refuse(*place, cure)


def _sortable(label: Label) -> tuple[float, str]:
    return (label, "") if isinstance(label, int | float) else (len(str(label)), str(label))
