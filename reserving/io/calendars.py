"""From amounts under ages or valuations to a triangle on its calendar: the steps that every layout shares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np

from reserving.arrays import Floats
from reserving.dates import date_readings, month_end, month_of
from reserving.dating import running_numbers
from reserving.development.part_period import in_step
from reserving.development.pattern import ONE_VALUATION
from reserving.errors import ReservingError
from reserving.io import amounts
from reserving.io.cells import Cell
from reserving.io.dates import read_valuation
from reserving.io.reading_options import ReadingOptions
from reserving.io.staircase import first_valuations, reach_of
from reserving.labels import Label, is_prior
from reserving.periods import (
    GRAIN_MONTHS,
    Period,
    basis_named,
    fiscal_shift,
    hide_year_end,
    named_period,
    origin_periods,
    valuation_months,
)
from reserving.reshaping import known_by, without_diagonals
from reserving.timeline import date_at
from reserving.timing import Timing
from reserving.triangle import Triangle, require_size
from reserving.valuations import by_age


@dataclass
class Dating:
    """What is known so far of the dates of one range, whose rows are in the order of ``origins``."""

    name: str
    origins: Sequence[Label] | None
    options: ReadingOptions
    timing: Timing
    notes: list[str]
    # Valuations that were written out leave no room for a stated one to mean a part period.
    by_valuation: bool = False
    # An origin such as Prior is valued with the first that has a period.
    prior_with_next: bool = False

    @classmethod
    def of(
        cls,
        name: str,
        origins: Sequence[Label] | None,
        heading: Cell,
        options: ReadingOptions,
        notes: list[str],
        *,
        prior_with_next: bool = False,
    ) -> "Dating":
        """``heading`` is that of the origins, which may show their basis."""
        timing = Timing(
            grain=options.grain,
            basis=options.basis or basis_named(heading),
            policy_months=options.policy_months,
            year_end=None if options.year_end == 12 else options.year_end,
            age_unit=options.age_unit,
            latest_age=options.latest_age,
        )
        return cls(name, origins, options, timing, notes, prior_with_next=prior_with_next)

    @property
    def periods(self) -> list[Period] | None:
        months = GRAIN_MONTHS[self.timing.grain] if self.timing.grain else None
        labels, year_end = list(self.origins or ()), self.timing.year_end or 12
        periods = origin_periods(labels, year_end, months) if labels else None
        if periods is None and self.prior_with_next and (prior := next(filter(is_prior, labels), None)):
            at = labels.index(prior)
            if others := origin_periods(labels[:at] + labels[at + 1 :], year_end, months):
                return [*others[:at], min(others, key=lambda each: each.start), *others[at:]]
        return periods

    @property
    def places(self) -> Floats | None:
        """Each origin's start in origin periods, where the labels show it."""
        if periods := self.periods:
            return np.array([each.start for each in periods]) / mode(each.months for each in periods)
        numbers = [label for label in self.origins or () if isinstance(label, int)]
        counted = self.origins and len(numbers) == len(self.origins) and running_numbers(sorted(numbers))
        return np.array(numbers, dtype=float) if counted else None

    def months(self, headings: Sequence[Cell]) -> list[int] | None:
        """The month of each valuation. In 20241 the last digit counts halves if the origins' does."""
        periods = self.periods
        halves = periods and self.origins and periods[-1].months == 6 and len(str(self.origins[-1])) == len("20241")
        months = valuation_months(headings, self.timing.year_end or 12, 6 if halves else None)
        if months and periods and self.origins and periods[-1].months == 12:
            shifts = [fiscal_shift(cell, self.origins[-1], periods[-1]) for cell in headings]
            months = [a if b is None else periods[-1].last + b for a, b in zip(months, shifts, strict=True)]
        return months and self._to_date(headings, months)

    def _to_date(self, headings: Sequence[Cell], months: list[int]) -> list[int]:
        """A last heading that names a period ends at the stated valuation, if that falls within it."""
        last = headings[months.index(max(months))]
        if self.options.valuation is None:
            if "ytd" in str(last).casefold():
                raise ReservingError(f"{self.name} has a column for '{last}'. Set valuation to the date it runs to.")
            return months
        day, named = read_valuation(self.options.valuation, self.options.year_end), named_period(last)
        month = month_of(day) - (day.day == 1)
        within = named and max(months) - named.months < month < max(months) and month not in months
        if not within or (self.timing.year_end is None and hide_year_end(self.origins or ())):
            return months
        return [month if each == max(months) else each for each in months]

    def align(self, values: Floats, headings: Sequence[Cell], months: Sequence[int]) -> list[int]:
        """Settle by the amounts what labels and valuations leave open of each other. Returns the valuations' months."""
        assert self.origins
        when, moving = np.array(months), np.nan_to_num(values) != 0
        gaps = np.diff(np.unique(when))
        step = int(mode(gaps.tolist())) if gaps.size else 1
        days = [day for cell in headings for day in date_readings(cell) if day]
        # Valuations such as FY21 move with the year end, so they cannot show it.
        fixed = self.months(headings) == valuation_months(headings, 6)
        if self.timing.year_end is None and fixed and hide_year_end(self.origins):
            self._find_year_end(when, moving, step)
        starts = np.array([each.start for each in self.periods or ()])
        on_the_eve = (moving & (when + 1 == starts[:, None])).any(axis=1)
        first_days = {month_of(day) - 1 for day in days if day.day == 1} >= set(months)
        if first_days and 2 * on_the_eve.sum() > len(starts):
            self.notes.append("Each valuation is read as the first day of the period at whose end it was made.")
            return (when + step).tolist()
        if (middle := [day for day in days if month_of(day) == when.max() and 1 < day.day < 25]) and len(
            {day.day for day in days}
        ) > 1:
            self.notes.append(f"The valuation, {middle[0]}, is within a month, but the ages count that month in full.")
        if first_days and step > 1 and (when.max() + 2 - starts[-1]) % 3 == 0:
            self.notes.append(
                f"A valuation on the first of a month is read as the day before, so the latest is "
                f"{month_end(when.max())}. Excel stores Dec-24 as such a date: if it means the month's end, enter that."
            )
        return list(months)

    def _find_year_end(self, when: np.ndarray, moving: np.ndarray, step: int) -> None:
        """The year end at which origins most often show their first amount one step after they begin."""
        rows = np.flatnonzero(moving.any(axis=1))
        first = np.where(moving, when, when.max()).min(axis=1)[rows] + 1

        def fit(year_end: int) -> tuple[bool, int, bool]:
            starts = np.array([each.start for each in origin_periods(self.origins or (), year_end) or ()])[rows]
            return bool((first > starts).all()), int((first - starts == step).sum()), year_end == 12

        best = max(range(1, 13), key=fit)
        if fit(best)[0] and fit(best)[1]:
            self.timing = replace(self.timing, year_end=best)
            if step > 1 and best != 12:
                month = f"{month_end(24_000 + best - 1):%B}"
                self.notes.append(f"By the valuations, each origin year ends in {month}. If not, set year_end.")

    def by_age(self, values: Floats, months: Sequence[int]) -> tuple[Floats, list[float]]:
        """Amounts by origin and valuation month, as amounts by origin and age in months; and those ages."""
        options, starts = self.options, np.array([each.start for each in self.periods or ()])
        if options.age_unit not in (None, "months") or options.latest_age:
            raise ReservingError(f"{self.name} is headed by valuations, not ages. Remove age_unit and latest_age.")
        kept = [k for k in np.argsort(months) if not np.isnan(values[:, k]).all()]
        values, when = values[:, kept], np.array(months)[kept]
        if options.future_zeros is not False and when.size > 1 and not np.nan_to_num(values[:, -1]).any():
            last = reach_of(np.nan_to_num(values) != 0).max()
            if last >= 0 and (options.future_zeros or not options.incremental):
                values, when = values[:, : last + 1], when[: last + 1]
                self.notes.append(f"Valuations after {month_end(when[-1])} hold only zeros, and were read as future.")
        if when.size > 2 and not options.incremental and (values[:, -1] == values[:, -2]).all():
            self.notes.append(f"Nothing moved up to {month_end(when[-1])}. If that is still to come, set valuation.")
        self.timing, self.by_valuation = replace(self.timing, age_unit="months"), True
        return _under_ages(when + 1.0 - starts[:, None], values)

    def by_numbered_valuation(
        self, values: Floats, keys: Sequence[float] | None, months: Sequence[int] | None
    ) -> tuple[Floats, list[float]] | None:
        """The same where the origins, or the headings, are only numbered. None unless each origin starts later than
        the one before, which shows that the ``keys`` over the columns are valuations and not ages."""
        if not (keys or months) or np.nan_to_num(values[:, 0]).all():
            return None
        columns = np.argsort(months or keys or ())
        places, numbers, values = self.places, np.array(months or keys, dtype=float)[columns], values[:, columns]
        if places is None or numbers.size < 2 or np.unique(places).size < places.size:
            return None
        step = mode(np.diff(numbers).tolist())
        firsts = first_valuations(values, places, numbers, step)
        if firsts is None:
            return None
        if months:
            self.timing = replace(self.timing, age_unit="months", valuation=month_end(max(months)))
        else:
            self.notes.append("Each origin starts at a later heading, so those are read as valuations, not ages.")
        self.by_valuation = True
        return _under_ages(numbers - (firsts - step)[:, None], values)

    def without_future_cells(self, values: Floats, order: Sequence[int], ages: Sequence[float] | None) -> Floats:
        """``values`` are in ``order``, which gives the rows oldest first."""
        if self.by_valuation or not ((values == 0).any() or (values[-1, -2:] == values[-1, -1]).all()):
            return values
        places, periods, due = self.places, self.periods, None
        gaps = np.diff(ages or ())
        if periods and gaps.size and np.ptp(gaps) and not (gaps % 3).any():
            due = np.add.outer([float(periods[i].start) for i in order], ages or ())
        rising = places is not None and (np.diff(places[list(order)]) > 0).all()
        rows = places[list(order)] if places is not None and rising else None
        values = amounts.without_future_zeros(self.name, values, self.options, self.notes, rows, due)
        return amounts.without_running_totals(values, self.options, self.notes, rows, due)

    def triangle(
        self, values: Floats, order: Sequence[int], ages: Sequence[float] | None, paid: Floats | None = None
    ) -> Triangle:
        """The triangle of ``values``, which are in ``order``, with the options applied."""
        options = self.options
        amounts.refuse_increments(self.name, values, options.incremental, self.notes, paid)
        build = Triangle.from_increments if options.incremental else Triangle
        origins = [self.origins[i] for i in order] if self.origins else None
        triangle = build(values, origins, ages, self.notes, timing=self.timing)
        if options.valuation is not None:
            triangle = self._at_valuation(triangle, options.valuation)
        triangle = triangle.folded()
        if len(values) > 1 and triangle.known.sum(axis=1).max() == 1 < triangle.shape[1]:
            triangle = triangle.with_notes([ONE_VALUATION])
        return with_part_period(triangle, options)

    def _at_valuation(self, triangle: Triangle, label: Label) -> Triangle:
        line, day = triangle.timeline, read_valuation(label, self.options.year_end)
        time = month_of(day) + (day.day > 1)
        firm = line.dated and not (line.assumed and line.now - time <= 12)
        # A last column such as 69 after 60 is the oldest origin's true age, and marks no earlier diagonal.
        cells = triangle.known & (line.valuations == time)
        if firm and time < line.now and (cells if time <= line.now - line.step else cells[:, :-1]).any():
            earlier = known_by(triangle, time)
            return earlier.with_notes([f"The amounts valued after {day} were left out."])
        if self.by_valuation and self.periods and time != line.now:
            raise ReservingError(
                f"valuation={day} is not among the valuations of {self.name}, whose latest is {date_at(line.now)}. "
                "Choose one of them, or remove the option."
            )
        dated = triangle.with_timing(replace(triangle.timing, valuation=day))
        if line.dated or line.short or (dated.timeline.starts[-1] - self.options.year_end) % line.earning.months == 0:
            return dated
        note = (
            f"The origins have no dates, so the newest is taken to be {line.latest_ages[-1]:g} months old at {day}. "
            "If the latest diagonal is short of the ages over it, set latest_age."
        )
        return dated.with_notes([note])


def with_part_period(triangle: Triangle, options: ReadingOptions) -> Triangle:
    if options.part_period == "drop" and triangle.timeline.short:
        line, triangle = triangle.timeline, without_diagonals(triangle, 1)
        dates = f", at {line.valuation}, was left out; the results are as at {triangle.timeline.valuation}."
        note = "The part-period diagonal" + (dates if line.dated else " was left out.")
        return triangle.with_notes([note])
    return in_step(triangle) if options.part_period == "interpolate" else triangle


def _under_ages(ages: Floats, values: Floats) -> tuple[Floats, list[float]]:
    ages = np.where(~np.isnan(values) & (ages > 0), ages, np.nan)
    require_size(len(values), np.unique(ages[~np.isnan(ages)]).size, "Use a longer period.")
    distinct, result = by_age(ages, values)
    return (result, distinct.tolist()) if distinct.size else (np.full((len(values), 1), np.nan), [1.0])
