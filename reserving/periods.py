"""The calendar periods that origin and valuation labels stand for."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import gcd
from typing import Literal

from reserving.dates import date_readings, full_year, is_month_end, month_number, month_of, month_start
from reserving.errors import ReservingError, require

Grain = Literal["year", "half", "quarter", "month"]
Basis = Literal["accident", "policy", "report"]
GRAIN_MONTHS: dict[Grain, int] = {"year": 12, "half": 6, "quarter": 3, "month": 1}
YEARS = (1900, 2200)

_PREFIX = r"(?:[A-Za-z]{2,}[A-Za-z .]*?[ -]?)??"
_YEAR_PART = re.compile(_PREFIX + r"(?P<year>\d{4}|\d\d)[-/ .]?(?P<kind>[QHSM])(?P<part>\d\d?)", re.IGNORECASE)
_YEAR_COUNT = re.compile(r"(?P<year>\d{4})[-/ .]?(?P<part>\d)(?P<kind>[QH])", re.IGNORECASE)
_PART_YEAR = re.compile(r"(?P<kind>[QH])(?P<part>\d)[-/ '.]*(?:[AFC]Y ?)?(?P<year>\d{4}|\d\d)", re.IGNORECASE)
_COUNT_YEAR = re.compile(r"(?P<part>\d)(?P<kind>[QH])[-/ ']*(?P<year>\d{4}|\d\d)", re.IGNORECASE)
_YEAR_NUMBER = re.compile(r"(?P<year>\d{4})(?:[-/_ ](?=\d)|(?=\d\d))(?P<part>\d\d?)|(\d{4})([1-9])")
_YEAR_NAME = re.compile(r"(?P<year>\d{4})[-/. ]*(?P<part>[A-Za-z]{3,9})")
_MONTH_YEAR = re.compile(r"(?P<part>\d\d?(?=[-/.]\d{4})|[A-Za-z]{3,9})[-/. ']*(?P<year>\d{4}|\d\d)")
_ONE_YEAR = re.compile(r"[A-Za-z .<=_-]{0,20}(\d{4})(?:\.0)?(?:[ *&+]+(?:and )?(?:prior|ytd)?)?", re.IGNORECASE)
_SHORT_YEAR = re.compile(r"(?:[ACFPRU]Y|UWY?|YE)[-' ]*(\d\d)", re.IGNORECASE)
_TWO_YEARS = re.compile(r"[A-Za-z .]*(\d{4}|(?<=[Yy])\d\d|(?<=[Yy] )\d\d) ?[-/–] ?(\d\d|\d{4})")
_FISCAL = re.compile(r"(?<![a-z])(fy|fiscal|financial)", re.IGNORECASE)
_BASES: dict[Basis, re.Pattern[str]] = {
    # A "policy period" is usually one insured's own year of cover, which earns as an accident year does.
    "policy": re.compile(
        r"(?<![a-z])(policy(?!\W*period)|underwriting|inception|effective|year of account|"
        r"(pol|py|uy|u/?wy?r?|yoa)(?![a-z]))"
    ),
    "report": re.compile(r"(?<![a-z])(report(ed)?\W*(year|quarter|month|date)|date\W*reported|notifi|ry(?![a-z]))"),
}
_DATE_SPAN = re.compile(r"(\S{6,}?)\s*(?:–|\bto\b| - |-(?=\d\d?[/.]\d\d?[/.]))\s*(\S{6,})")
_PART_MONTHS = {"Q": 3, "H": 6, "S": 6, "M": 1}


@dataclass(frozen=True)
class Period:
    """``start`` is on the clock of :func:`month_of`."""

    start: int
    months: int

    @property
    def last(self) -> int:
        return self.start + self.months - 1


def origin_periods(labels: Sequence[object], year_end: int = 12, months: int | None = None) -> list[Period] | None:
    """Each origin's period, or None unless all have one. A bare year is the one that ends in month ``year_end``.

    A date starts its period, unless every date is a month's end. Months that are a quarter or more apart name the
    longer periods that they start or end. ``months`` is the periods' length, for labels that do not show it.
    """
    periods = _origin_periods(tuple(labels), year_end, months)
    return None if periods is None else list(periods)


# Every formula on a triangle asks about the same labels.
@lru_cache(maxsize=1024)
def _origin_periods(labels: tuple[object, ...], year_end: int, months: int | None) -> list[Period] | None:
    spans = _spans(labels)
    days = _dates([span[0] for span in spans] if spans else labels)
    if days is None:
        named = _named_periods(labels, year_end, months)
        return _widened(named, year_end, months) if named and named[0].months == 1 else named
    if spans and (ends := _dates([span[1] for span in spans])):
        lengths = [round((end - day).days * 12 / 365.25) for day, end in zip(days, ends, strict=True)]
        if min(lengths) > 0:
            return [Period(month_of(day), length) for day, length in zip(days, lengths, strict=True)]
    length = months or _usual_length([month_of(day) for day in days])
    if not spans and all(map(_ends_month, days)):
        return [Period(month_of(day) + 1 - length, length) for day in days]
    return [Period(month_of(day), length) for day in days]


def valuation_months(labels: Sequence[object], year_end: int = 12, months: int | None = None) -> list[int] | None:
    """The month at whose end each valuation falls. The first of a month is the end of the one before."""
    if days := _dates(labels):
        return [month_of(day) - (day.day == 1) for day in days]
    periods = _named_periods(labels, year_end, months)
    if periods:
        return [period.last for period in periods]
    years = {label: year.last for label in labels if (year := _year(_text(label), year_end))}
    others = [label for label in labels if label not in years]
    # Years may be followed by the date or the month of a part year.
    later = valuation_months(others, year_end, months) if years and others else None
    return [(years | dict(zip(others, later, strict=True)))[label] for label in labels] if later else None


def fiscal_year(label: object) -> int | None:
    """2022 for FY22 or 2021/22: the year in which it ends."""
    text = _text(label)
    if years := _two_years([text]):
        return years[0] + 1
    year = _year(text, 12) if _FISCAL.search(text) else None
    return year.start // 12 if year else None


def fiscal_shift(label: object, origin: object, period: Period) -> int | None:
    """The months from an annual origin to a fiscal year. None for a span such as 2021/22 beside calendar years."""
    wanted, own = fiscal_year(label), fiscal_year(origin)
    if wanted is None or (own is None and period.start % 12 == 0 and _two_years([_text(label)])):
        return None
    return 12 * (wanted - (own or period.last // 12))


def named_period(label: object, year_end: int = 12, months: int | None = None) -> Period | None:
    """The year, half, quarter or month that one label names; None for a date."""
    periods = None if _dates([label]) else _named_periods([label], year_end, months)
    return periods[0] if periods else None


def hide_year_end(labels: Sequence[object]) -> bool:
    """Whether the labels name years without showing when those end, as FY21, 2020/21 and 202106 do."""
    periods = origin_periods(labels)
    if not periods or _spans(labels) or _dates(labels):
        return False
    texts = [_text(label) for label in labels]
    if _FISCAL.search(texts[-1]) or _two_years(texts):
        return True
    month = named_period(labels[-1])
    return month is not None and month.months == 1 and periods[-1].months == 12 and month.start % 12 not in (0, 11)


def basis_named(text: object) -> Basis | None:
    """The basis that a heading or a label, such as Policy year or UW 2020, shows."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold() if isinstance(text, str) else ""
    return None if "accident" in words else next((each for each, rule in _BASES.items() if rule.search(words)), None)


def is_period(label: object) -> bool:
    return any(date_readings(label)) or origin_periods([label]) is not None


def period_label(period: Period) -> str | int:
    """1990, 1990H1, 1990Q1 or 1990-01; a fiscal period goes by its first day."""
    year, month = divmod(period.start, 12)
    if period.months not in GRAIN_MONTHS.values() or month % period.months:
        return month_start(period.start).isoformat()
    names: dict[int, str | int] = {12: year, 6: f"{year}H{month // 6 + 1}", 3: f"{year}Q{month // 3 + 1}"}
    return names.get(period.months, f"{year}-{month + 1:02}")


def grain_months(origin_grain: Grain, age_grain: Grain | None, year_end: int) -> tuple[int, int]:
    """The months in an origin period and between ages."""
    require(1 <= year_end <= 12, "year_end", year_end, "be a month's number, from 1 to 12")
    length, step = GRAIN_MONTHS[origin_grain], GRAIN_MONTHS[age_grain or origin_grain]
    if step > length:
        raise ReservingError(
            f"Origins by {origin_grain} are never all at ages a {age_grain} apart on one date. "
            "Make age_grain no longer than origin_grain."
        )
    return length, step


def _text(label: object) -> str:
    return f"{label:.0f}" if isinstance(label, float) and label.is_integer() else str(label).strip()


def _spans(labels: Sequence[object]) -> list[tuple[str, ...]] | None:
    """The two ends of labels such as 4/1/10-3/31/11."""
    found = [_DATE_SPAN.fullmatch(label.strip()) if isinstance(label, str) else None for label in labels]
    return [each.groups() for each in found if each] if all(found) else None


def _dates(labels: Sequence[object]) -> list[datetime.date] | None:
    """Where day and month could be swapped, periods begin and end with months."""
    if not labels or not any(date_readings(labels[0])) or all(map(_is_year_and_quarter, labels)):
        return None
    orders = [list(filter(None, days)) for days in zip(*map(date_readings, labels), strict=True)]
    orders = [days for days in orders if len(days) == len(labels) and all(YEARS[0] <= d.year < YEARS[1] for d in days)]
    numeric = all(isinstance(label, int | float) for label in labels)
    if numeric or (len(orders) == 2 and orders[0] != orders[1]):
        orders = [days for days in orders if _monthly(days)]
        if len(orders) == 2 and orders[0] != orders[1]:
            orders = [days for days in orders if all(day.day == 1 for day in days)]
    return orders[0] if orders else None


def _is_year_and_quarter(label: object) -> bool:
    """20241 is also the serial of a day in 1955, which no export means."""
    return re.fullmatch(r"(19[5-9]|2[01]\d)\d[1-4]", _text(label)) is not None


def _monthly(days: list[datetime.date]) -> bool:
    return all(map(is_month_end, days)) or len({day.day for day in days}) == 1


def _ends_month(day: datetime.date) -> bool:
    """A ledger may close on the last working day."""
    return day.day >= 28


def _usual_length(months: Sequence[int]) -> int:
    """The shortest gap, as longer ones have origins missing; but one short year does not shorten the others."""
    gaps = [b - a for a, b in pairwise(sorted(set(months)))]
    if not gaps or gaps.count(12) > max(2, len(gaps) / 2):
        return 12
    return next(each for each in (12, 6, 3, 1) if gcd(*gaps) % each == 0) if min(gaps) not in (2, 4) else gcd(*gaps)


def _widened(named: list[Period], year_end: int, months: int | None) -> list[Period]:
    """Months as the periods that they stand for. One that closes a quarter or the year ends its period."""
    starts = [period.start for period in named]
    length = months or (_usual_length(starts) if len(set(starts)) > 1 else 1)
    if length not in GRAIN_MONTHS.values():
        return named
    after = starts[-1] + 1
    ends = (after - year_end) % length == 0 or (after % 3 == 0 and (after - 1 - year_end) % length != 0)
    return [Period(start + 1 - length if ends else start, length) for start in starts]


def _named_periods(labels: Sequence[object], year_end: int, months: int | None = None) -> list[Period] | None:
    texts = [_text(label) for label in labels]
    if years := _two_years(texts):
        found = [Period(year * 12 + year_end % 12, 12) for year in years]
    else:
        found = _numbered_parts(texts, months) or [
            period for text in texts if (period := _part_of_year(text, year_end) or _year(text, year_end))
        ]
    sound = len(found) == len(texts) and all(YEARS[0] <= each.start // 12 < YEARS[1] for each in found)
    return found if found and sound else None


def _two_years(texts: Sequence[str]) -> list[int]:
    """The first year of each. 2010-11 is a month among months, but a year beside 2011-12."""
    spans = [span for text in texts if (span := _TWO_YEARS.fullmatch(text))]
    successive = len(spans) == len(texts) and all((int(span[1]) + 1 - int(span[2])) % 100 == 0 for span in spans)
    return [full_year(span[1]) for span in spans] if successive else []


def _numbered_parts(texts: Sequence[str], months: int | None) -> list[Period]:
    """A year and a bare number, which counts months unless it turns over at 2 or 4, or is a lone digit."""
    found = [match for text in texts if (match := _YEAR_NUMBER.fullmatch(text))]
    parts = [(int(each[1] or each[3]), int(each[2] or each[4])) for each in found]
    numbers = {number for _, number in parts}
    if len(found) < len(texts) or not numbers or not numbers <= set(range(1, 13)):
        return []
    most, lone = max(numbers), all(each[3] for each in found)
    turns_over = len(numbers) == most and any((year + 1, 1) in parts for year, number in parts if number == most)
    if months in (3, 6) and most * months <= 12 and (lone or len(numbers) == most > 1):
        length = months
    elif most in (2, 4) and turns_over:
        length = 12 // most
    elif most <= 4 and len(numbers) > 2 and len({year for year, _ in parts}) > 1 and months != 1:
        length = 3
    elif lone and most > 4 and len(numbers) < 3:
        return []
    else:
        length = 3 if lone and most <= 4 and months != 1 else 1
    return [Period(year * 12 + (number - 1) * length, length) for year, number in parts]


def _year(text: str, year_end: int) -> Period | None:
    found = _ONE_YEAR.fullmatch(text) or _SHORT_YEAR.fullmatch(text)
    return Period(full_year(found[1]) * 12 + year_end - 12, 12) if found else None


def _part_of_year(text: str, year_end: int) -> Period | None:
    rules = _YEAR_PART, _PART_YEAR, _COUNT_YEAR, _YEAR_COUNT, _MONTH_YEAR, _YEAR_NAME
    found = next((match for rule in rules if (match := rule.fullmatch(text))), None)
    if found is None:
        return None
    months = _PART_MONTHS[found.groupdict().get("kind", "M").upper()]
    part = int(found["part"]) if found["part"].isdigit() else month_number(found["part"])
    first = full_year(found["year"]) * 12 + (year_end - 12 if _FISCAL.search(text) else 0)
    return Period(first + (part - 1) * months, months) if 0 < part * months <= 12 else None
