"""The one way that a column meets a triangle's origins: by its labels, where it has any."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats
from reserving.errors import ReservingError, finite, listed
from reserving.labelled import Labelled
from reserving.labels import Label, label_key
from reserving.matching import origin_rows
from reserving.periods import basis_named, fiscal_year, is_period, named_period, origin_periods
from reserving.triangle import Triangle


@dataclass(frozen=True)
class Match:
    """``rows`` has each origin's place among the labels, or None; ``unused``, the places that name no origin."""

    rows: list[int | None]
    unused: list[int]
    notes: list[str]

    def every_row(self, name: str, triangle: Triangle) -> list[int]:
        if missing := [origin for origin, row in zip(triangle.origins, self.rows, strict=True) if row is None]:
            raise ReservingError(f"{name} has nothing for origin {listed(missing)}. Give a row for each origin.")
        return [row for row in self.rows if row is not None]


def match_origins(
    name: str,
    labels: Sequence[Label],
    triangle: Triangle,
    *,
    heading: object = None,
    refuse: Callable[[int, str], ReservingError] | None = None,
) -> Match:
    """Match labels in any order and spelling. ``refuse(place, cure)`` makes the error for one of them."""
    rows: list[int | None] = [None] * len(triangle.origins)
    found = origin_rows(_dated_by(labels, triangle), labels, name)
    for place, origin in enumerate(found):
        if origin is not None and rows[origin] is not None:
            cure = "That origin is there twice. Give it one row."
            raise refuse(place, cure) if refuse else ReservingError(f"{name} has {labels[place]}. {cure}")
        if origin is not None:
            rows[origin] = place
    unused = [place for place, origin in enumerate(found) if origin is None]
    notes = []
    if others := [labels[place] for place in unused if is_period(labels[place])]:
        notes.append(f"{name} has {listed(others)}, which the triangle does not, so that is not used.")
    if rows[-1] is not None:
        notes += _doubts_of_period(name, labels[rows[-1]], heading, triangle)
    return Match(rows, unused, notes)


def in_origin_order(name: str, values: Any, triangle: Triangle, notes: list[str]) -> Any:
    """A Series, DataFrame or mapping as an array in the triangle's order. Other values must be in it already."""
    if (labelled := Labelled.of(values)) is not None:
        labels = labelled.as_years(triangle) if labelled.numbered else labelled.labels
        if labels is not None:
            match = match_origins(name, labels, triangle, heading=labelled.heading)
            notes += match.notes
            return _across_in_order(name, labelled, triangle)[match.every_row(name, triangle)]
        if labelled.labels != sorted(labelled.labels, key=lambda each: int(str(each))):
            notes.append(f"The index of {name} is taken for row numbers. If it holds the origins, give it a name.")
        values = _across_in_order(name, labelled, triangle)
    if triangle.reordered and _varies_by_origin(values, triangle):
        raise ReservingError(
            f"The triangle's data is not oldest first, so the order of {name} is in doubt. Give it as a Series or a "
            "dict by origin; or list it oldest first, and pass triangle.oldest_first()."
        )
    return values


def by_origin(
    name: str, values: ArrayLike, triangle: Triangle, *, one_for_all: bool = True, blanks: bool = False
) -> Floats:
    """A number for each origin. With ``blanks`` it may be NaN."""
    array = np.asarray(in_origin_order(name, values, triangle, []), dtype=float).ravel()
    finite(name, np.where(np.isnan(array), 0.0, array) if blanks else array)
    if array.size != len(triangle.origins) and not (one_for_all and array.size == 1):
        raise ReservingError(
            f"{name} has {array.size} values but the triangle has {len(triangle.origins)} origins. "
            "Give one for each, oldest first."
        )
    return np.broadcast_to(array, triangle.latest.shape)


def in_one_order(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Labelled values that stand beside no triangle, in the order of the first: its rows, and any columns."""
    labelled = {name: found for name, values in columns.items() if (found := Labelled.of(values))}
    if len(labelled) < 2:
        return {}
    (first, lead), *others = labelled.items()
    ordered = {}
    for name, each in others:
        values, across = each.values, _places(each.across, lead.across)
        if across is not None:
            values = values[:, across]
        # One weight for each of the first's columns.
        rows = _places(each.labels, lead.across) if values.ndim == 1 else None
        if rows is None and not (each.numbered or lead.numbered or each.labels == lead.labels):
            rows = _places(each.labels, lead.labels)
            if rows is None:
                odd = {*map(label_key, each.labels)} ^ {*map(label_key, lead.labels)} or each.labels
                cure = "Give both the same, once each."
                raise ReservingError(
                    f"{first} and {name} differ in their labels, at {listed(sorted(odd, key=str))}. {cure}"
                )
        ordered[name] = values if rows is None else values[rows]
    return ordered


def labelled_positions(name: str, values: object) -> Floats | None:
    """Each origin's distance from the first, if the values are labelled by periods."""
    labelled = Labelled.of(values)
    if labelled is None or not (periods := origin_periods(labelled.labels)):
        return None
    if any(a.start >= b.start for a, b in pairwise(periods)):
        raise ReservingError(f"{name} is not oldest first. Sort it, as with sort_index().")
    return Triangle(np.zeros((len(periods), 1)), labelled.labels).timeline.positions


def _places(labels: Sequence[Label], order: Sequence[Label]) -> list[int] | None:
    """Where each of ``order`` stands among the same labels."""
    keys, wanted = list(map(label_key, labels)), list(map(label_key, order))
    return list(map(keys.index, wanted)) if keys and sorted(keys) == sorted(set(wanted)) == sorted(wanted) else None


def _across_in_order(name: str, labelled: Labelled, triangle: Triangle) -> np.ndarray:
    """A frame's columns may be links, ages or, as in a correlation, the origins again."""
    for order in (triangle.link_names, triangle.ages[:-1], triangle.ages):
        if (places := _places(labelled.across, order)) is not None:
            return labelled.values[:, places]
    if _places(labelled.across, labelled.labels) is not None and all(map(is_period, labelled.across)):
        return labelled.values[:, match_origins(name, labelled.across, triangle).every_row(name, triangle)]
    return labelled.values


def _varies_by_origin(values: Any, triangle: Triangle) -> bool:
    if not isinstance(values, list | tuple) and not getattr(values, "ndim", 0):
        return False
    array = np.asarray(values)
    return len(array) == len(triangle.origins) and any(str(row) != str(array[0]) for row in array)


def _dated_by(labels: Sequence[Label], triangle: Triangle) -> Triangle:
    """A triangle with no labels of its own takes them from a column that has as many periods."""
    count = len(triangle.origins)
    if triangle.timeline.dated or triangle.origins != tuple(range(1, count + 1)):
        return triangle
    dated = list(filter(is_period, labels))
    if len(set(dated)) != count or not (periods := origin_periods(dated)):
        return triangle
    order = sorted(range(len(dated)), key=lambda i: periods[i].start)
    return Triangle(np.zeros((count, 1)), dict.fromkeys(dated[i] for i in order))


def _doubts_of_period(name: str, label: Label, heading: object, triangle: Triangle) -> list[str]:
    line, newest, notes = triangle.timeline, triangle.origins[-1], []
    basis = basis_named(heading) or basis_named(label)
    if basis and basis != line.earning.basis:
        notes.append(f"{name} is by {basis} period, but the losses are by {line.earning.basis} period. Check both.")
    year, own = named_period(label), named_period(newest)
    spans_two = line.dated and line.periods[-1].months == 12 and (line.periods[-1].start % 12 or "/" in str(newest))
    if year and year.months == 12 and not fiscal_year(label) and spans_two and (not own or "/" in str(newest)):
        notes.append(
            f"In {name}, {label} is taken as origin {newest}. If it is not, label the years as FY24 or 2023/24."
        )
    return notes
