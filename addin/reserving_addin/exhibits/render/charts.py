"""Drawing a described chart as a native one."""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from typing import Any

from reserving.io.cells import Cell
from reserving_addin.exhibits.layout import GENERAL, Chart, Ref, Series
from reserving_addin.exhibits.layout.style import FONT, GREY, NAVY, SERIES_COLOURS
from reserving_addin.exhibits.render.sizes import shown

_TYPES = {
    "scatter": {"type": "scatter"},
    "line": {"type": "line"},
    "column": {"type": "column"},
    "histogram": {"type": "column"},
    "stacked": {"type": "column", "subtype": "stacked"},
}
_SMALL = {"name": FONT, "size": 9, "color": GREY, "bold": False}


def draw(workbook: Any, chart: Chart, value_at: Callable[[Ref], Cell], width: int, height: int) -> Any:
    drawn = workbook.add_chart(_TYPES[chart.kind])
    for series, colour in zip(chart.series, cycle(SERIES_COLOURS)):
        drawn.add_series(_series(chart, series, colour, value_at))
    drawn.set_title({"name": _plain(chart.title), "name_font": {"name": FONT, "size": 11, "color": NAVY}})
    drawn.set_x_axis(_axis(chart.x_title, chart.x_format, chart.x_range) | {"major_gridlines": {"visible": False}})
    grid = {"major_gridlines": {"visible": True, "line": {"color": "#E5E5E5"}}}
    if chart.y_range[0] is None and _TYPES[chart.kind]["type"] == "column" and not _has_negative(chart, value_at):
        # Bars cut off above zero exaggerate their differences.
        chart = replace(chart, y_range=(0, chart.y_range[1]))
    drawn.set_y_axis(
        _axis(chart.y_title, chart.y_format, chart.y_range) | grid | ({"log_base": 10} if chart.log_y else {})
    )
    drawn.set_legend({"position": "bottom", "font": _SMALL} if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": "#D9D9D9"}})
    drawn.set_size({"width": width, "height": height})
    return drawn


def _has_negative(chart: Chart, value_at: Callable[[Ref], Cell]) -> bool:
    values = (value_at(each.y[i]) for each in chart.series for i in range(each.y.rows * each.y.columns))
    return any(isinstance(value, float) and value < 0 for value in values)


def _axis(title: str, format: str, limits: tuple[float | None, float | None]) -> dict[str, object]:
    return {
        "name": _plain(title),
        "name_font": _SMALL,
        "num_font": _SMALL,
        "num_format": format,
        "label_position": "low",
        "line": {"color": "#A6A6A6"},
        "min": limits[0],
        "max": limits[1],
    }


def _series(chart: Chart, series: Series, colour: str, value_at: Callable[[Ref], Cell]) -> dict[str, object]:
    drawn: dict[str, object] = {"name": _plain(series.name), "categories": f"={series.x}", "values": f"={series.y}"}
    if chart.kind in ("scatter", "line"):
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        drawn["line"] = {"none": True} if series.draw == "points" else {"color": colour, "width": 1.5}
        drawn["marker"] = {"type": "none"} if series.draw == "line" else marker
    else:
        drawn |= {"fill": {"color": colour}, "gap": 5 if chart.kind == "histogram" else 60}
    if series.labels:
        # As text, since Calc shows the y value in place of a label that is linked to a cell.
        cells = (series.labels[i] for i in range(series.labels.rows * series.labels.columns))
        names = [{"value": _plain(shown(value_at(cell), GENERAL)).lstrip("=")} for cell in cells]
        drawn["data_labels"] = {"value": True, "custom": names, "position": "right", "font": _SMALL | {"size": 7}}
    return drawn


def _plain(text: str) -> str:
    """XlsxWriter takes a name that looks like a cell address for a link to it."""
    return text.replace("!", "\u200b!\u200b")
