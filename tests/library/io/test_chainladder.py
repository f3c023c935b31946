"""The chainladder package's samples, as its files and as its triangles."""

import re
from pathlib import Path

import chainladder
import numpy as np
import pytest
from pytest import approx

import reserving
from reserving import ReservingError, read_triangle

FOLDER = Path(chainladder.__path__[0]) / "utils" / "data"
FILES = sorted(FOLDER.glob("*.csv"))


def cure(message):
    """The option that a refusal names, with the first of any choices."""
    if found := re.search(r"[Ss]et (\w+)(?: or \w+)? to one of: ([^,.]+)", message):
        return {found[1]: "paid" if re.search(r"[:,] paid[,.]", message) else found[2]}
    return dict([re.search(r"Set (\w+)=(yes|.*?(?= to tell))", message).groups()])


def read_as_told(read, **options):
    for _ in range(5):
        try:
            return read(**options), options
        except ReservingError as error:
            options |= cure(str(error))
    raise AssertionError(options)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_file_is_read_unaided_or_as_its_refusal_says(path):
    triangle, _ = read_as_told(lambda **options: read_triangle(path, **options))
    assert triangle.timeline.dated
    if path.stem.startswith("prism"):
        assert triangle.latest.sum() == approx(1_208_755_402, abs=1)


@pytest.mark.parametrize(
    ("name", "column", "segment"),
    [("raa", None, None), ("quarterly", "paid", None), ("usauto", "incurred", None), ("liab", None, "AutoLiab")],
)
@pytest.mark.parametrize("form", ["cum_to_incr", "dev_to_val", "incr_to_cum"])
def test_a_triangle_gives_the_packages_own_reserve(name, column, segment, form):
    sample = chainladder.load_sample(name)
    one = sample[column] if column else sample.loc[segment] if segment else sample
    right = np.nansum(chainladder.Chainladder().fit(one).ibnr_.values)
    read = read_triangle(getattr(sample, form)(), measure=column, segment=segment)
    assert reserving.chain_ladder(read).total.reserve == approx(right)
    assert reserving.chain_ladder(one).total.reserve == approx(right)
