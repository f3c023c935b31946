"""The tables of a layer study that say why a part of them is empty."""

from __future__ import annotations

import numpy as np

from reserving.errors import ReservingError
from reserving.layers.study import SIZES, LayerStudy
from reserving.tables import ResultTable, table

CURVE_POINTS = 20


def fits_table(study: LayerStudy, notes: list[str]) -> ResultTable:
    headers = ["Size", "Claims", "q", "b", "Log mean", "Log SD", "Log likelihood", "Distance"]
    rows: list[list[object]] = []
    for kind, name in SIZES.items():
        try:
            fit = study.fit(kind)
        except ReservingError as error:
            notes.append(f"{name}: {error}")
            rows.append([name, *[None] * (len(headers) - 1)])
        else:
            parameters = [getattr(fit.size, each, None) for each in ("q", "b", "mu", "sigma")]
            rows.append([name, fit.claims, *parameters, fit.log_likelihood, fit.distance])
    return ResultTable(headers, rows)


def curves_table(study: LayerStudy, notes: list[str]) -> ResultTable:
    claims = study.trended[study.trended > study.data_limit]
    amounts = np.geomspace(study.data_limit, claims.max() if claims.size else 2 * study.layer.attachment, CURVE_POINTS)
    blank = np.full(CURVE_POINTS, np.nan)
    columns = {"Amount": amounts, "Observed": (claims >= amounts[:, None]).mean(axis=1) if claims.size else blank}
    for kind, name in SIZES.items():
        try:
            columns[name] = study.size(kind).survival(amounts)
        except ReservingError as error:
            notes.append(f"{name}: {error}")
            columns[name] = blank
    return table(columns)
