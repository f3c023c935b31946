"""One triangle's cells in the layouts that people use."""

import datetime

import numpy as np


def serial(day):
    return float((day - datetime.date(1899, 12, 30)).days)


ORIGINS = {
    "years": float,
    "years as text": str,
    "AY": lambda year: f"AY {year}",
    "quarters": lambda year: f"{1981 + (year - 1981) // 4}Q{(year - 1981) % 4 + 1}",
    "spans": lambda year: f"4/1/{year % 100:02}-3/31/{(year + 1) % 100:02}",
    "two years": lambda year: f"{year}/{(year + 1) % 100:02}",
    "dates": lambda year: datetime.datetime(year, 1, 1),
    "serials": lambda year: serial(datetime.date(year, 12, 31)),
    "counted": lambda year: float(year - 1980),
    "numbered words": lambda year: f"Year {year - 1980}",
    "words": lambda year: "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[year - 1981],
}
AGES = {
    "counted": lambda k: k + 1.0,
    "from zero": float,
    "months": lambda k: 12.0 * (k + 1),
    "part year": lambda k: 12.0 * k + 5,
    "text": lambda k: f"{12 * (k + 1)} months",
}
NUMBERS = {
    "numbers": float,
    "commas": lambda x: f"{x:,.0f}",
    "dollars": lambda x: f"${x:,.0f}" if x >= 0 else f"(${-x:,.0f})",
    "brackets": lambda x: f"{x:,.0f}" if x >= 0 else f"({-x:,.0f})",
    "spaces": lambda x: f"{x:,.0f}".replace(",", "\xa0"),
    "continental": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
}
NOT_AVAILABLE = -2146826246
FUTURES = [None, "", "-", NOT_AVAILABLE, 0.0]


def wide(values, origins=None, ages=None, number=float, future=None, newest_first=False, corner="Origin"):
    rows = [[future if np.isnan(x) else number(x) for x in row] for row in values]
    if origins:
        rows = [[origins(year), *row] for year, row in enumerate(rows, 1981)]
    header = [[*([corner] if origins else []), *map(ages, range(len(values[0])))]] if ages else []
    return header + (rows[::-1] if newest_first else rows)


def framed(rows):
    """With titles above, a total and a note below, and empty cells all round."""
    total = ["Total", *[1e6] * (len(rows[0]) - 1)]
    inner = [["Acme Mutual"], ["Paid losses at 31 December 1990"], [], *rows, total, [], ["Source: ledger"]]
    return [[], *([None, *row, None] for row in inner), []]


def by_valuation(values, heading=float, before=None):
    size = len(values)
    rows = [[1981.0 + i, *[before] * i, *row[: size - i]] for i, row in enumerate(values.tolist())]
    return [["Origin", *(heading(1981 + k) for k in range(size))], *rows]


def long(values, headings=("Origin", "Age", "Amount"), when=lambda year, k: 12.0 * (k + 1), seed=0):
    rows = [[1981.0 + i, when(1981 + i, k), float(values[i, k])] for i, k in np.argwhere(~np.isnan(values)).tolist()]
    shuffled = [rows[i] for i in np.random.default_rng(seed).permutation(len(rows))]
    return [list(headings), *shuffled] if headings else shuffled
