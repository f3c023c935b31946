"""The tables in which any simulation shows its trials."""

from reserving.arrays import Floats
from reserving.simulation import Sample
from reserving_addin.declaring.cells import CellRows, table

HISTOGRAM_BINS = 30


def percentile_table(sample: Sample, p: Floats, **more: Floats) -> CellRows:
    p = p.ravel()
    columns = {"Percentile": sample.percentile(p), "Sampling error": sample.percentile_error(p)}
    return table(columns | {"Tail mean": sample.tail_mean(p)} | more)


def histogram_table(sample: Sample) -> CellRows:
    midpoints, shares = sample.histogram(HISTOGRAM_BINS)
    return table({"Midpoint": midpoints, "Share": shares})
