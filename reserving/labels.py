"""Origin labels: kept as the user wrote them, matched leniently."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from reserving.dates import date_readings, month_of
from reserving.errors import ReservingError, listed
from reserving.periods import Period, fiscal_shift, fiscal_year, named_period, origin_periods

Label = str | int | float | datetime.date

_PRIOR = re.compile(r"prior|before|earlier|older|\bpre\b|^\s*[<≤]", re.IGNORECASE)


def as_label(value: object) -> Label:
    """A plain Python label; 1981.0 becomes 1981, since cells hold only floats."""
    if isinstance(value, int | float | np.number):
        return int(value) if float(value).is_integer() else float(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    return value if isinstance(value, datetime.date) else str(value).strip()


def find_origin(origins: Sequence[Label], wanted: Label, periods: Sequence[Period] | None = None) -> int:
    """The position of an origin, in any spelling of its period. 1990 also finds "AY 1990".

    ``periods`` are the origins' own, where more is known than their labels show.
    """
    key, keys = label_key(wanted), [label_key(origin) for origin in origins]
    matches = [i for i, each in enumerate(keys) if each == key]
    periods = None if matches else periods or origin_periods(origins)
    named = named_period(wanted, months=periods[-1].months) if periods else None
    # A year names no single quarter, even if only one of its quarters is there.
    if not matches and not (periods and named and named.months > periods[-1].months):
        matches = [i for i, each in enumerate(keys) if key in re.findall(r"\d+", each)]
    if len(matches) != 1 and periods:
        matches = _same_period(origins, periods, wanted, named)
    if not matches:
        # A date arrives from a cell as its serial, or as text in the user's own order.
        days = {str(day) for day in date_readings(wanted) if day}
        matches = [i for i, each in enumerate(keys) if each in days]
    if len(matches) != 1:
        raise ReservingError(f"origin {as_label(wanted)} does not name one origin. Use one of: {listed(origins)}.")
    return matches[0]


def _same_period(origins: Sequence[Label], periods: Sequence[Period], wanted: Label, named: Period | None) -> list[int]:
    """The origins that are the named period, or that start or end with its month or day."""
    if periods[-1].months == 12 and fiscal_year(wanted):
        return [i for i, each in enumerate(periods) if fiscal_shift(wanted, origins[i], each) == 0]
    if named and named.months > 1:
        # By their labels first, so that AY21 finds 2021 wherever that year ends.
        found = [i for i, each in enumerate(origin_periods(origins) or ()) if each == named]
        return found or [i for i, each in enumerate(periods) if each == named]
    if named:
        return [i for i, each in enumerate(periods) if named.start in (each.start, each.last)]
    days = [day for day in date_readings(wanted) if day]
    starts, ends = {month_of(day) for day in days if day.day == 1}, {month_of(day) for day in days if day.day > 27}
    return [i for i, each in enumerate(periods) if each.start in starts or each.last in ends]


def label_key(label: Label) -> str:
    return "".join(str(as_label(label)).split()).casefold()


def is_prior(label: object) -> bool:
    """Whether a label, such as Prior or "2015 & prior", gathers all the older origins."""
    return isinstance(label, str) and _PRIOR.search(label) is not None
