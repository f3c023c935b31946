"""What many tests share. Import it as ``tests.support``."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

from reserving import Triangle, datasets

ROOT = Path(__file__).parent.parent
RAA = datasets.triangle("mack/raa_incurred")
RAA_CELLS = datasets.rows("mack/raa_incurred")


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
