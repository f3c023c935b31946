"""A seeded book of claims, and the many ways in which systems write the same facts about it."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from reserving.dates import SERIAL_EPOCH, month_end, month_start

FIRST = 2016 * 12
CLAIMS_A_MONTH = 400


def serial(day):
    return float((day - SERIAL_EPOCH).days)


def year_and_part(month, length):
    return month // 12, month % 12 // length + 1


# Each spells the period of `length` months that starts with a month.
ANY_PERIOD = {
    "first day": lambda start, length: month_start(start).isoformat(),
    "last day": lambda start, length: month_end(start + length - 1).isoformat(),
    "serial": lambda start, length: serial(month_end(start + length - 1)),
    "date": lambda start, length: month_start(start),
    "American": lambda start, length: "{0.month}/{0.day}/{0.year}".format(month_end(start + length - 1)),
    "first month": lambda start, length: float(f"{month_start(start):%Y%m}"),
    "last month": lambda start, length: float(f"{month_start(start + length - 1):%Y%m}"),
    "month's name": lambda start, length: f"{month_start(start + length - 1):%b-%y}",
}
NAMES = {
    12: {"year": "{0}", "AY": "AY {0}", "FY": "FY{2}"},
    6: {"H": "{0}H{1}", "H first": "H{1} {0}", "digit": "{0}{1}"},
    3: {"Q": "{0}Q{1}", "Q first": "Q{1}-{2}", "digit": "{0}{1}", "two digits": "{0}0{1}"},
    1: {"dash": "{0}-{1:02}", "M": "{0}M{1}"},
}


def spelt(spelling, start, length):
    if spelling == "number":
        return float((start - FIRST) // length + 1)
    if spelling in ANY_PERIOD:
        return ANY_PERIOD[spelling](start, length)
    year, part = year_and_part(start, length)
    text = NAMES[length][spelling].format(year, part, year % 100)
    return float(text) if text.isdigit() else text


@dataclass(frozen=True)
class Book:
    """Origins of `length` months, valued at the instants in `times`. `missing` origins are not in the data."""

    seed: int
    length: int
    count: int
    times: tuple[int, ...]
    missing: tuple[int, ...] = ()

    @classmethod
    def regular(cls, seed, length, step, count, short=0, missing=()):
        """Valued every `step` months back from `short` months before the last origin ends."""
        return cls(seed, length, count, tuple(range(FIRST + length * count - short, FIRST, -step))[::-1], missing)

    @classmethod
    def with_part_period(cls, seed, length, step, count, short, missing=()):
        """Valued at the periods' ends, and last `short` months before one."""
        *ends, last = cls.regular(seed, length, step, count).times
        return cls(seed, length, count, (*ends, last - short), missing)

    @property
    def starts(self):
        return [FIRST + self.length * i for i in range(self.count) if i not in self.missing]

    @cached_property
    def claims(self):
        """Each is reported, is paid in part, and then closes. Delays are in proportion to the origins' length."""
        rng, size = np.random.default_rng(self.seed), CLAIMS_A_MONTH * self.length * self.count
        accident = FIRST + rng.uniform(0, self.length * self.count, size)
        reported = accident + rng.exponential(0.3 * self.length, size)
        closed = reported + rng.exponential(1.4 * self.length, size)
        return accident, reported, closed, rng.gamma(2, 500, size).round()

    def amount(self, measure, start, time):
        accident, reported, closed, cost = self.claims
        own = (accident >= start) & (accident < start + self.length)
        known, done = own & (reported < time), own & (closed < time)
        part = {"paid": 0.25, "incurred": 0.75}.get(measure)
        if part:
            return float(cost @ (part * known + (1 - part) * done))
        return float((known if measure == "reported_counts" else done).sum())

    def cells(self, measure="paid"):
        """Each known cell's amount by its origin's start and its valuation."""
        return _cells(self, measure)


@cache
def _cells(book, measure):
    return {(s, t): book.amount(measure, s, t) for s in book.starts for t in book.times if t > s}


@dataclass(frozen=True)
class Writing:
    """`across` is months, lags from 1, lags from 0, numbers that count valuations, or a valuation's spelling."""

    origins: str = "first day"
    across: str = "months"
    long: bool = False
    newest_first: bool = False
    increments: bool = False
    future: object = None

    def origin(self, book, start):
        return spelt(self.origins, start, book.length)

    def heading(self, book, start, time):
        step = book.times[1] - book.times[0]
        if self.across in ("months", "lags", "lags from 0"):
            return float(time - start) / (1 if self.across == "months" else step) - (self.across == "lags from 0")
        if self.across == "numbers":
            return float(book.times.index(time) + 1)
        if self.across == "next day":
            return month_start(time).isoformat()
        return spelt(self.across, time - step, step)

    def options(self, book):
        """Running numbers alone cannot show the grain or the dates."""
        grain = {12: "year", 6: "half", 3: "quarter", 1: "month"}[book.length]
        stated = f"grain={grain}; valuation={month_end(book.times[-1] - 1)}; " * (self.origins == "number")
        return stated + "incremental=yes; " * self.increments

    def column(self, book, values):
        """Labelled by the last day of each origin, whatever the triangle's spelling, and out of order."""
        spelling = "number" if self.origins == "number" else "last day"
        rows = [[spelt(spelling, start, book.length), float(v)] for start, v in zip(book.starts, values, strict=True)]
        return rows[1:] + rows[:1]

    def range(self, book, measure="paid"):
        cells = book.cells(measure)
        if self.increments:
            before = dict(zip(book.times[1:], book.times, strict=False))
            cells = {(s, t): amount - cells.get((s, before.get(t)), 0.0) for (s, t), amount in cells.items()}
        by_age = self.across in ("months", "lags", "lags from 0")
        if self.long:
            rows = [[self.origin(book, s), self.heading(book, s, t), amount] for (s, t), amount in cells.items()]
            return [["Origin", "Age" if by_age else "Valuation", "Amount"], *rows[:: -1 if self.newest_first else 1]]
        columns = dict(sorted((t - s if by_age else t, self.heading(book, s, t)) for s, t in cells))
        rows = [
            [self.origin(book, s), *(cells.get((s, s + key if by_age else key), self.future) for key in columns)]
            for s in book.starts
        ]
        return [["Origin", *columns.values()], *rows[:: -1 if self.newest_first else 1]]


def writings(book):
    """Every spelling of the origins and of the columns that suits a book, each in a layout drawn at random."""
    rng = np.random.default_rng(book.seed)
    step = book.times[1] - book.times[0]
    whole = all((time - FIRST) % step == 0 for time in book.times)
    even = len(set(np.diff(book.times))) == 1
    origins = [*ANY_PERIOD, *NAMES[book.length], "number"]
    across = ["months", "last day", "serial", "last month", "month's name", "next day"]
    across += ["lags", "numbers", *NAMES[step]] * whole + ["lags from 0"] * (whole and step == book.length)
    pairs = [(each, rng.choice(across)) for each in origins] + [(rng.choice(origins), each) for each in across]
    for origin, heading in pairs:
        # Valued each September, FY21 would be a year that ends then; and a numbered origin could start at any time.
        if origin in ("FY", "number") and even and not whole:
            heading = "months"
        long, newest_first, increments = (rng.random(3) < (0.5, 0.3, 0.25)).tolist()
        future = [None, "-", 0.0][rng.integers(3)] if even and not increments else None
        yield Writing(str(origin), str(heading), long, newest_first, increments, future)


def last_day(time):
    return month_end(time - 1)
