"""The usual picture of each kind of result, on matplotlib, which is an optional extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reserving.arrays import Floats
from reserving.triangle import Triangle

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 12


def development(triangle: Triangle, ax: Axes | None) -> Axes:
    ax = _axes(ax, "Development by origin", "Age", "Cumulative amount")
    for origin, ages, amounts, known in zip(
        triangle.origins, triangle.cell_ages, triangle.values, triangle.known, strict=True
    ):
        ax.plot(ages[known], amounts[known], marker=".", label=str(origin))
    if len(triangle.origins) <= _MOST_LABELS:
        ax.legend(title="Origin", loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def ultimates(origins: Sequence[object], latest: Floats, reserve: Floats, se: Floats | None, ax: Axes | None) -> Axes:
    ax = _axes(ax, "Ultimates" if se is None else "Ultimates, with one standard error", "Origin", "Amount")
    places = _label(ax, origins)
    ax.bar(places, latest, label="Latest")
    ax.bar(places, reserve, bottom=latest, yerr=se, capsize=3, label="Reserve")
    ax.legend()
    return ax


def pattern(ages: Sequence[float], developed: Floats, ax: Axes | None) -> Axes:
    ax = _axes(ax, "Development pattern", "Age", "Share of ultimate")
    ax.plot(ages, developed, marker="o")
    ax.yaxis.set_major_formatter("{x:.0%}")
    return ax


def bars(title: str, across: str, labels: Sequence[object], amounts: Floats, ax: Axes | None) -> Axes:
    ax = _axes(ax, title, across, "Amount")
    ax.bar(_label(ax, labels), amounts)
    return ax


def histogram(midpoints: Floats, shares: Floats, ax: Axes | None) -> Axes:
    ax = _axes(ax, "Simulated outcomes", "Amount", "Share of trials")
    ax.bar(midpoints, shares, width=np.diff(midpoints).max(initial=0) or 1.0, edgecolor="white")
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.yaxis.set_major_formatter("{x:.0%}")
    ax.locator_params(axis="x", nbins=5)
    return ax


def _axes(ax: Axes | None, title: str, across: str, up: str) -> Axes:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot() needs matplotlib. Install it, or this package's plot extra.") from error
        ax = pyplot.subplots(layout="constrained")[1]
    ax.set(title=title, xlabel=across, ylabel=up)
    ax.yaxis.set_major_formatter("{x:,.10g}")
    return ax


def _label(ax: Axes, labels: Sequence[object]) -> Floats:
    places, every = np.arange(len(labels), dtype=float), -(-len(labels) // _MOST_LABELS)
    texts = [str(each) for each in labels[::every]]
    ax.set_xticks(places[::every], texts, rotation=45 if sum(map(len, texts)) > 30 else 0)
    return places
