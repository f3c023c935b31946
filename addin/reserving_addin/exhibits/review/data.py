"""The review's data by segment, from a loss run, a table in long form, or triangles."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from reserving.errors import ReservingError, listed
from reserving.io.headings import pick_name
from reserving.io.long_form import WHOLE, is_long_form, long_form_contents, read_long_form
from reserving.io.loss_runs import is_loss_run, read_loss_run
from reserving.io.triangles import read_triangle
from reserving.labels import as_label
from reserving.loss_run import Measure
from reserving.triangle import Triangle
from reserving_addin.exhibits.layout import Sheet, call
from reserving_addin.exhibits.layout.tables import Content
from reserving_addin.exhibits.review.options import ReviewOptions
from reserving_addin.exhibits.sources import PlacedTriangle, Source, linked_triangle, place_triangle, typed_triangle
from reserving_addin.functions.loss_runs import LossRunOptions
from reserving_addin.functions.triangles import LongFormOptions

LOSSES: dict[Measure, str] = {"paid": "Paid", "incurred": "Reported"}


@dataclass(frozen=True)
class Losses:
    triangle: Triangle
    place: Callable[[Sheet], PlacedTriangle]


@dataclass
class SegmentData:
    """``measures`` has Paid, Reported or both; ``exposure`` has a value for each origin."""

    name: str
    measures: dict[str, Losses]
    exposure: list[Content] | None = None
    no_case_reserves: bool = False

    @property
    def id(self) -> str:
        """The scope of its judgement: the user's name for it, but not ours for data with no segments."""
        return "" if self.name == WHOLE else self.name

    @property
    def triangle(self) -> Triangle:
        return next(iter(self.measures.values())).triangle


@dataclass
class ReviewData:
    """``totals`` are the data's own, by measure. ``refused`` holds why each unreadable segment is missing."""

    description: str
    valuation: str = ""
    segments: list[SegmentData] = field(default_factory=list)
    totals: dict[str, float] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_review_data(losses: Source, reported: Source | None, options: ReviewOptions) -> ReviewData:
    grid = losses.grid.trimmed()
    several = is_loss_run(grid) or (is_long_form(grid) and long_form_contents(grid, options)[1] != ["amount"])
    if several and reported is None:
        data = _from_loss_run(losses, options) if is_loss_run(grid) else _from_long_form(losses, options)
    else:
        _refuse_unused(options, "segment", "attachment", "limit", "origin_grain", "age_grain")
        data = _from_triangles(losses, reported, options)
    for segment in data.segments:
        data.notes += [note for each in segment.measures.values() for note in each.triangle.own_notes]
    data.notes += _calendar_notes(data.segments)
    data.notes = list(dict.fromkeys(data.notes))
    return data


def _calendar_notes(segments: list[SegmentData]) -> Iterator[str]:
    lines = {segment.name: segment.triangle.timeline for segment in segments}
    if any(line.earning.basis == "policy" for line in lines.values()):
        term = next(iter(lines.values())).earning.policy_months
        yield (
            f"The origins are policy periods, whose policies are taken as written evenly and earned over {term:g} "
            "months. If they are not, set basis or policy_months."
        )
    valued = {name: line.valuation for name, line in lines.items() if line.valuation}
    if behind := [f"{name} at {day}" for name, day in valued.items() if day < max(valued.values())]:
        yield f"The latest valuation is {max(valued.values())}, but the data ends earlier for {listed(behind)}."


def _refuse_unused(options: ReviewOptions, *names: str, suits: str = "a loss run") -> None:
    specs = options.specs()
    if given := [name for name in names if getattr(options, name) != specs[name].default]:
        raise ReservingError(f"The option {listed(given)} applies only to {suits}. Remove it.")


def _losses(triangle: Triangle, source: Source, function: str, settings: str) -> Losses:
    if source.ref is None:
        return Losses(triangle, partial(typed_triangle, data=triangle))
    return Losses(triangle, partial(linked_triangle, data=triangle, formula=call(function, source.ref, settings)))


def _chosen(names: Iterable[str], options: ReviewOptions) -> list[str]:
    return list(names) if options.segment is None else [pick_name("segment", options.segment, list(names))]


def _from_loss_run(source: Source, options: ReviewOptions) -> ReviewData:
    _refuse_unused(options, "grain", "age_unit", "latest_age", "part_period", suits="triangles")
    run = read_loss_run(source.grid, options)
    measures = [measure for measure in LOSSES if measure in run.measures]
    if not measures:
        raise ReservingError(f"{source.grid.name} gives no paid or incurred losses. {' '.join(run.lacking.values())}")
    scope = options.scope(run)
    data = ReviewData(run.description, str(scope["valuation"] or run.valuation))
    layer = {"attachment": options.attachment, "limit": options.limit}
    data.totals = {LOSSES[measure]: run.total(measure, **scope, **layer) for measure in measures}  # type: ignore[arg-type]
    data.notes += [
        f"There are no {LOSSES[each].lower()} losses. {why}" for each, why in run.lacking.items() if each in LOSSES
    ]
    for name in _chosen(run.segments, options) or [WHOLE]:
        own = replace(options, segment=name if run.segments else None)
        settings = own.as_text(LossRunOptions)
        found = {
            LOSSES[measure]: _losses(
                own.triangle(run, measure), source, "TRI_FROM_CLAIMS", f"measure={measure}; {settings}"
            )
            for measure in measures
        }
        data.segments.append(SegmentData(name, found))
    _drop_reported_if_paid(data)
    return data


def _drop_reported_if_paid(data: ReviewData) -> None:
    """Two projections of the same numbers would look like independent evidence."""
    pairs = [[each.triangle.values for each in segment.measures.values()] for segment in data.segments]
    if all(len(pair) == 2 and np.allclose(pair[0], pair[1], rtol=1e-12, equal_nan=True) for pair in pairs):
        for segment in data.segments:
            del segment.measures["Reported"]
            segment.no_case_reserves = True
        data.notes.append("Incurred equals paid throughout, so there are no case reserves: only paid is projected.")


def _from_long_form(source: Source, options: ReviewOptions) -> ReviewData:
    _refuse_unused(options, "attachment", "limit", "origin_grain", "age_grain")
    grid = source.grid.trimmed()
    names, columns = long_form_contents(grid, options)
    measures = [measure for measure in LOSSES if measure in columns]
    if not measures:
        raise ReservingError(f"{grid.name} has no column headed Paid or Incurred, only {listed(columns)}. Rename one.")
    volume = next((each for each in ("premium", "exposure") if each in columns), None)
    data = ReviewData(f"A table in long form, with columns for {listed([*measures, *filter(None, [volume])])}.")
    for name in _chosen(names, options):

        def read(measure: str, name: str = name) -> Losses:
            settings = replace(options, measure=measure, segment=name).as_text(LongFormOptions)  # type: ignore[arg-type]
            return _losses(read_long_form(grid, options, measure, name), source, "TRI_FROM_LONG", settings)

        try:
            segment = SegmentData(name, {LOSSES[measure]: read(measure) for measure in measures})
        except ReservingError as reason:
            data.refused[name] = str(reason)
            continue
        try:
            segment.exposure = _aligned(read(volume).triangle, segment.triangle) if volume else None
        except ReservingError as reason:
            data.notes.append(f"{name}: its {volume} is not used. {reason}")
        data.segments.append(segment)
    return _with_totals(data)


def _aligned(volume: Triangle, losses: Triangle) -> list[Content]:
    if volume.origins != losses.origins:
        raise ReservingError("Give it for every origin.")
    return [*volume.latest.tolist()]


def _from_triangles(first: Source, reported: Source | None, options: ReviewOptions) -> ReviewData:
    lone = LOSSES[options.measure or "paid"]
    sources = {"Paid": first, "Reported": reported} if reported else {lone: first}
    measures = {
        name: Losses(read_triangle(source.grid, options), partial(place_triangle, source=source, options=options))
        for name, source in sources.items()
    }
    described = ", ".join(f"{name.lower()} losses from {source.grid.name}" for name, source in sources.items())
    data = _with_totals(ReviewData(f"Triangles: {described}.", segments=[SegmentData(WHOLE, measures)]))
    if not reported and options.measure is None:
        data.notes.append("The one triangle is taken as paid losses. If it is incurred, set measure=incurred.")
    if reported and data.totals["Reported"] < data.totals["Paid"]:
        data.notes.append("Reported losses are below paid in total. Check that the two triangles are not swapped.")
    return data


def _with_totals(data: ReviewData) -> ReviewData:
    for segment in data.segments:
        for name, each in segment.measures.items():
            data.totals[name] = data.totals.get(name, 0.0) + float(each.triangle.latest.sum())
    if data.segments:
        triangle = data.segments[0].triangle
        line, age = triangle.timeline, as_label(triangle.latest_ages[-1])
        # Ages alone leave the year end in doubt.
        known = line.dated and (line.short or triangle.timing.valuation)
        data.valuation = str(line.valuation) if known else f"age {age} of origin {triangle.origins[-1]}"
    return data
