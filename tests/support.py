"""What many tests share. Import it as ``tests.support``."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

from reserving import Triangle, datasets
from reserving.io.cells import ErrorValue
from reserving_addin.functions import declared

ROOT = Path(__file__).parent.parent
RAA = datasets.triangle("mack/raa_incurred")
RAA_CELLS = datasets.rows("mack/raa_incurred")


def value(name, *arguments):
    """A worksheet function's result, which must not be an error."""
    result = declared()[name].call(*arguments).value
    assert not isinstance(result, ErrorValue), result.reason
    return result


def columns(name, *arguments):
    """A table function's result by header."""
    header, *body = value(name, *arguments)
    return dict(zip(header, map(list, zip(*body, strict=True)), strict=True))


def reason(name, *arguments):
    """Why a worksheet function fails, which it must, and not by accident."""
    result = declared()[name].call(*arguments).value
    assert isinstance(result, ErrorValue), result
    assert "Internal error" not in result.reason
    return result.reason


def notes(name, *arguments):
    return " ".join(declared()[name].call(*arguments).notes)


def edited(rows, changes):
    """A copy of some cells with ``{(row, column): value}`` applied."""
    return tuple(tuple(changes.get((i, k), cell) for k, cell in enumerate(row)) for i, row in enumerate(rows))


def random_triangle(seed, origins=8, ages=None, decay=0.6):
    """Positive and rising, with factors that decay."""
    ages = ages or origins
    rng = np.random.default_rng(seed)
    values = (rng.gamma(8, 100, (origins, ages)) * decay ** np.arange(ages)).cumsum(axis=1)
    values[np.add.outer(np.arange(origins), np.arange(ages)) >= max(origins, ages)] = np.nan
    return Triangle(values, range(2001, 2001 + origins))


@cache
def peer_triangle(name):
    """One of chainladder's single-triangle samples."""
    import chainladder

    frame = chainladder.load_sample(name).to_frame(origin_as_datetime=False)
    return Triangle(frame.to_numpy(), map(str, frame.index), frame.columns)


@cache
def schedule_p_paid():
    """The 775 paid upper triangles of chainladder's ``clrd`` sample, in which it stores a zero as unknown."""
    import chainladder

    paid = chainladder.load_sample("clrd")["CumPaidLoss"].set_backend("numpy").values[:, 0]
    return np.where(RAA.future, np.nan, np.nan_to_num(paid))


def run_python(*arguments, **settings):
    paths = os.pathsep.join([str(ROOT), str(ROOT / "addin")])
    environment = os.environ | {"PYTHONPATH": paths, "PYTHONUTF8": "1"} | settings.pop("env", {})
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, timeout=600, **settings)


def run_command(*arguments, **settings):
    """The ``reserving`` command in a process of its own."""
    return run_python("-m", "reserving_addin", *arguments, **settings)
