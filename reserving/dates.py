"""Dates as people and spreadsheets write them."""

import calendar
import datetime
import re
from contextlib import suppress

SERIAL_EPOCH = datetime.date(1899, 12, 30)
# Spreadsheet serials from 1927 to 2119: clear of years, ages and counts of periods.
SERIALS = (10_000, 80_000)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_DAY_NAME = re.compile(r"(?P<day>\d\d?)[-/. ]*(?P<month>[A-Za-z]{3,9})[-/., ]*(?P<year>\d{4}|\d\d)")
_NAME_DAY = re.compile(r"(?P<month>[A-Za-z]{3,9})[-/. ]+(?P<day>\d\d?)[-/, ]+(?P<year>\d{4}|\d\d)")

Readings = tuple[datetime.date | None, datetime.date | None]


def date_readings(value: object) -> Readings:
    """A value's date if the month comes first, and if the day does; None where it is no date."""
    if isinstance(value, datetime.date):
        day: datetime.date | None = value.date() if isinstance(value, datetime.datetime) else value
        return day, day
    if isinstance(value, int | float):
        if SERIALS[0] <= value < SERIALS[1]:
            return date_readings(SERIAL_EPOCH + datetime.timedelta(int(value)))
        return date_readings(f"{value:.0f}") if 19_000_000 < value < 22_000_000 else (None, None)
    if not isinstance(value, str):
        return None, None
    if _ISO.fullmatch(value):
        day = _date(int(value[:4]), int(value[5:7]), int(value[8:]))
        return day, day
    text = _TIME.sub("", value.strip())
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[2]), full_year(found[3])
        return _date(year, first, second), _date(year, second, first)
    if found := _YEAR_FIRST.fullmatch(text):
        return date_readings(_date(*(int(part) for part in found.groups() if part)))
    if found := _DAY_NAME.fullmatch(text) or _NAME_DAY.fullmatch(text):
        return date_readings(_date(full_year(found["year"]), month_number(found["month"]), int(found["day"])))
    return date_readings(int(text)) if re.fullmatch(r"\d{5}", text) else (None, None)


def full_year(digits: str) -> int:
    """Two digits mean 1950 to 2049."""
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 50 else 1900)


def month_number(name: str) -> int:
    """1 for January; 0 for a word that is no month."""
    short = name[:3].casefold()
    return _MONTHS.index(short) + 1 if short in _MONTHS else 0


def month_of(day: datetime.date) -> int:
    """Months since January of year 0, the clock that periods and valuations share."""
    return day.year * 12 + day.month - 1


def month_start(month: int) -> datetime.date:
    return datetime.date(month // 12, month % 12 + 1, 1)


def month_end(month: int) -> datetime.date:
    first = month_start(month)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


def is_month_end(day: datetime.date) -> bool:
    return day == month_end(month_of(day))


def _date(year: int, month: int, day: int) -> datetime.date | None:
    with suppress(ValueError):
        return datetime.date(year, month, day)
    return None
