"""Triangles from a loss run: claims' transactions, or their totals at successive valuations."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reserving.arrays import Flags, Floats, Ints
from reserving.dates import is_month_end, month_end, month_of
from reserving.errors import ReservingError, finite, listed, require
from reserving.periods import Basis, Grain, Period, basis_named, grain_months, period_label
from reserving.timing import Timing
from reserving.triangle import Triangle, require_size
from reserving.valuations import rhythm

if TYPE_CHECKING:
    import pandas as pd

Measure = Literal["paid", "incurred", "reported_count", "closed_count"]
Days: TypeAlias = NDArray[np.datetime64]

COUNTS = ("reported_count", "closed_count")
_MANY_DAYS = 50_000


@dataclass(frozen=True, eq=False)
class Records:
    """One measure's rows. With ``running``, an amount is the claim's total so far; otherwise it is a movement.

    ``valued`` lists the only months at which the totals are known, for snapshots.
    """

    claim: Ints
    date: Days
    amount: Floats
    running: bool = False
    valued: Ints | None = None

    def kept(self, rows: Flags) -> Records:
        return Records(self.claim[rows], self.date[rows], self.amount[rows], self.running, self.valued)

    def by_claim(self) -> Floats:
        """Each claim's last total, by its number."""
        if not self.running:
            return np.bincount(self.claim, self.amount).astype(float)
        ordered = self._ordered()
        last = np.diff(ordered.claim, append=-1) != 0
        return np.bincount(ordered.claim[last], ordered.amount[last]).astype(float)

    def movements(self, attachment: float, limit: float) -> Records:
        """Movements in the layer, which applies to each claim's total at each date."""
        layered = attachment > 0 or limit < np.inf
        if not (layered or self.running):
            return self
        ordered = self._ordered()
        totals = ordered.amount
        if not self.running:
            import pandas as pd

            totals = pd.Series(totals).groupby(ordered.claim).cumsum().to_numpy().astype(np.float64)
        if layered:
            totals = in_layer(totals, attachment, limit)
        first = np.diff(ordered.claim, prepend=-1) != 0
        return Records(ordered.claim, ordered.date, np.where(first, totals, np.diff(totals, prepend=0.0)))

    def _ordered(self) -> Records:
        order = np.lexsort((self.date, self.claim))
        return Records(self.claim[order], self.date[order], self.amount[order], self.running, self.valued)


@dataclass(frozen=True, eq=False)
class LossRun:
    """Claims are numbered from 0: ``accident`` and ``segment`` have an item for each, which ``records`` refer to.

    ``lacking`` says why a measure cannot be had, and ``description`` how the run was read. ``basis`` is the kind of
    date that ``accident`` holds.
    """

    accident: Days
    records: Mapping[Measure, Records]
    segment: Ints | None = None
    segments: tuple[str, ...] = ()
    lacking: Mapping[Measure, str] = field(default_factory=dict)
    description: str = ""
    notes: tuple[str, ...] = ()
    basis: Basis = "accident"
    policy_months: int | None = None

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        accident: str,
        date: str,
        paid: str | None = None,
        incurred: str | None = None,
        claim: str | None = None,
        segment: str | None = None,
    ) -> LossRun:
        """From a frame of transactions; the keywords name its columns. Without ``claim``, each row is a claim."""
        import pandas as pd

        amounts: dict[Measure, str | None] = {"paid": paid, "incurred": incurred}
        named = [name for name in (accident, date, paid, incurred, claim, segment) if name is not None]
        if frame.empty or not (paid or incurred) or not set(named) <= set(frame.columns):
            raise ReservingError(f"Name the paid or incurred column, and others, among: {listed(frame.columns, 30)}.")
        for name in named:
            if (blank := frame[name].isna()).any():
                raise ReservingError(f"{name} is blank in rows {listed(frame.index[blank][:7])}. Fill them in.")
        try:
            happened, dated = (
                pd.to_datetime(frame[name], format="ISO8601").to_numpy().astype("datetime64[D]")
                for name in (accident, date)
            )
            values = {measure: finite(name, frame[name]) for measure, name in amounts.items() if name}
        except ValueError as error:
            raise ReservingError(f"Dates must be datetimes or ISO text, and amounts numbers: {error}") from error
        if (early := dated < happened).any():
            raise ReservingError(f"{date} is before {accident} in rows {listed(frame.index[early][:7])}. Correct them.")
        keys = [name for name in (claim, accident, segment) if name]
        codes = frame.groupby(keys, sort=False).ngroup().to_numpy() if claim else np.arange(len(frame))
        row_of = np.empty(codes.max() + 1, dtype=np.intp)
        row_of[codes] = np.arange(codes.size)
        lines, names = pd.factorize(frame[segment].astype(str)) if segment else (None, pd.Index([]))
        records = {measure: Records(codes.astype(np.intp), dated, each) for measure, each in values.items()}
        segments = None if lines is None else lines[row_of]
        basis = basis_named(accident) or "accident"
        return cls(happened[row_of], records, segments, tuple(map(str, names)), basis=basis)

    @property
    def measures(self) -> tuple[Measure, ...]:
        return tuple(self.records)

    @cached_property
    def valuation(self) -> datetime.date:
        """The end of the month of the latest snapshot, or else of the latest date."""
        valued = [each.valued for each in self.records.values() if each.valued is not None]
        dates = [self.accident, *(each.date for each in self.records.values() if each.date.size)]
        return month_end(int(valued[0].max() if valued else months(np.array([each.max() for each in dates])).max()))

    def total(
        self,
        measure: Measure = "paid",
        *,
        segment: str | None = None,
        valuation: datetime.date | None = None,
        attachment: float = 0.0,
        limit: float | None = None,
    ) -> float:
        """The sum over claims, with no triangle built: what a latest diagonal must tie to."""
        layer = _layer(measure, attachment, limit)
        return float(in_layer(self._records(measure, segment, valuation).by_claim(), *layer).sum())

    def totals(self, *, segment: str | None = None, valuation: datetime.date | None = None) -> dict[Measure, float]:
        return {each: self.total(each, segment=segment, valuation=valuation) for each in self.measures}

    def triangle(
        self,
        measure: Measure = "paid",
        *,
        segment: str | None = None,
        valuation: datetime.date | None = None,
        origin_grain: Grain = "year",
        age_grain: Grain | None = None,
        year_end: int = 12,
        attachment: float = 0.0,
        limit: float | None = None,
    ) -> Triangle:
        """Cumulative amounts by accident period and age in months. Every measure and segment has the same cells.

        Args:
            valuation: Leave out everything after this day. Ages count back from its month, so they are true ones;
                but year-end snapshots keep theirs, and a later one is a part-period diagonal.
            year_end: The month in which each origin year ends.
            attachment: The part of each claim to leave out.
            limit: The most to count of each claim, above the attachment.
        """
        length, step = grain_months(origin_grain, age_grain, year_end)
        day = self._day(valuation, year_end)
        now, accident = month_of(day), months(self.accident)
        if now < accident.min():
            raise ReservingError(f"The valuation, {day}, is before the first accident. Choose a later one.")
        first = int(accident.min() - (accident.min() - year_end) % length)
        starts = np.arange(first, now + 1, length)
        ages = np.arange((now - first) % step + 1, now - first + 2, step)
        snapshots = self._out_of_step(now, first, length, step if age_grain else None)
        if snapshots is not None:
            ages = np.unique(snapshots + 1 - starts[:, None])
            ages = ages[ages > 0]
        require_size(starts.size, ages.size, "Use a longer grain, and check the earliest and latest dates.")
        records = self._records(measure, segment, day)
        moves = records.movements(*_layer(measure, attachment, limit))
        row = (accident[moves.claim] - first) // length
        column = np.searchsorted(ages, months(moves.date) + 1 - starts[row])
        net, gross = (
            np.bincount(row * ages.size + column, each, starts.size * ages.size).reshape(starts.size, -1).cumsum(axis=1)
            for each in (moves.amount, np.abs(moves.amount))
        )
        # Payments that were reversed must leave an exact zero, or the next link ratio would be enormous.
        values = np.where(np.abs(net) > 1e-13 * gross, net, 0.0)
        ends = starts[:, None] + ages - 1
        values[ends > now] = np.nan
        if snapshots is not None:
            values[~np.isin(ends, snapshots)] = np.nan
        elif records.valued is not None:
            values[~_on_snapshots(ends, records.valued, now)] = np.nan
        notes = list(self.notes)
        if valuation is None and (now + 1 - first) % step:
            notes.append(f"The run is taken as valued at {day}, from its latest date. Set valuation if it is not.")
        if not is_month_end(day):
            notes.append(f"The valuation, {day}, is within a month, but the ages count that month in full.")
        if attachment and measure in COUNTS:
            notes.append("The counts are of all claims, whether or not they reach the layer.")
        labels = [period_label(Period(int(start), length)) for start in starts]
        timing = Timing(grain=origin_grain, basis=self.basis, policy_months=self.policy_months, age_unit="months")
        triangle = Triangle(values, labels, ages, notes, timing=timing)
        return triangle if snapshots is None else triangle.folded()

    def _day(self, valuation: object, year_end: int = 12) -> datetime.date:
        from reserving.io.dates import as_day

        return self.valuation if valuation is None else as_day(valuation, year_end)

    def _out_of_step(self, now: int, first: int, length: int, step: int | None) -> Ints | None:
        """The months of the snapshots, if the one at ``now`` falls between the usual ones."""
        valued = next(
            (each.valued[each.valued <= now] for each in self.records.values() if each.valued is not None), ()
        )
        usual = rhythm(np.add(valued, 1.0), first, length) if now in valued else None
        return np.array(valued) if usual and step in (None, usual[0]) and (now + 1 - usual[1]) % usual[0] else None

    def _records(self, measure: Measure, segment: str | None, valuation: datetime.date | None) -> Records:
        if measure not in self.records:
            why = self.lacking.get(measure, "")
            raise ReservingError(f"The loss run gives no {measure}. {why} It gives: {listed(self.measures)}.")
        records = self.records[measure]
        rows = records.date <= np.datetime64(self._day(valuation), "D")
        if segment is not None:
            segment = str(segment)
            if self.segment is None or segment not in self.segments:
                raise ReservingError(f"There is no segment '{segment}'. Use one of: {listed(self.segments, 20)}.")
            rows &= self.segment[records.claim] == self.segments.index(segment)
        return records.kept(rows)


def months(days: Days) -> Ints:
    """:func:`month_of` for an array."""
    if days.size > _MANY_DAYS and days.dtype == "datetime64[D]" and not np.isnat(days).any():
        # Converting a day is slow, and a long run has far fewer days than rows.
        numbers = days.view(np.int64)
        if (span := np.arange(numbers.min(), numbers.max() + 1)).size <= _MANY_DAYS:
            return months(span.view("datetime64[D]"))[numbers - span[0]]
    return days.astype("datetime64[M]").astype(np.intp) + 1970 * 12


def in_layer(totals: Floats, attachment: float, limit: float) -> Floats:
    """With no attachment, a claim whose recoveries exceed its payments keeps its negative total."""
    return np.clip(totals - attachment, 0 if attachment else -np.inf, limit)


def _layer(measure: Measure, attachment: float, limit: float | None) -> tuple[float, float]:
    require(0 <= attachment < np.inf, "attachment", attachment, "be zero or more")
    width = np.inf if limit is None else limit
    require(width > 0, "limit", width, "be positive")
    return (0.0, np.inf) if measure in COUNTS else (attachment, width)


def _on_snapshots(ends: Ints, valued: Ints, now: int) -> Flags:
    known = np.isin(ends, valued)
    dates = listed(month_end(int(month)) for month in valued[::-1])
    if now not in valued:
        raise ReservingError(f"The loss run has no snapshot at {month_end(now)}. Set valuation to one of: {dates}.")
    if (valued < now).any() and not (known & (ends < now)).any():
        raise ReservingError(
            f"No earlier snapshot is a whole age step before {month_end(now)}. Set valuation to one that is in "
            f"step with the others ({dates})."
        )
    return known
