"""Each simulation beside the cost of its own random numbers, and its memory at a million trials."""

import time
from functools import partial
from unittest import mock

import numpy as np

from reserving import simulation
from reserving_addin.declaring import cache
from reserving_addin.functions import declared
from tests.addin.support import value
from tests.benchmarks.measuring import megabytes, seconds, shown
from tests.support import RAA_CELLS

HEADER = ("Simulation, on its example", "Trials", "Time", "Over its random numbers", "Peak MB", "At trials")
# The trials to time, and those at which memory is read: fewer where a trial holds thousands of claims.
TRIALS = {
    "BOOT_PERCENTILE": (100_000, 1_000_000),
    "BOOT_TABLE": (100_000, 1_000_000),
    "SIM_PERCENTILE": (100_000, 1_000_000),
    "LAYER_SIMULATION": (100_000, 1_000_000),
    "OUTCOME_CLAIMS_DISTRIBUTION": (100_000, 1_000_000),
    "TRANSITION_PERCENTILE": (100_000, 1_000_000),
    "EXCESS_PERCENTILES": (10_000, 1_000_000),
    "MURPHY_SIMULATION": (10_000, 1_000_000),
    "EXPERIMENT_ERRORS": (1_000, 50_000),
}


def example(name, trials, seed):
    function = declared()[name]
    at = [argument.name for argument in function.arguments].index("options")
    arguments = [*function.example_values, *[""] * at][: at + 1]
    own = [each for each in str(arguments[at]).split(";") if "trials" not in each]
    cache.clear()
    return value(name, *arguments[:at], ";".join([*own, f"trials={trials}", f"seed={seed}"]))


def over_random_numbers(job):
    """A run's time over the part of it spent inside the generator, on one thread."""
    spent, real = [], np.random.Generator

    class Timed:
        def __init__(self, bits):
            self.generator = real(bits)

        def __getattr__(self, name):
            def timed(*args, **kwargs):
                began = time.perf_counter()
                drawn = getattr(self.generator, name)(*args, **kwargs)
                spent.append(time.perf_counter() - began)
                return drawn

            return timed

    with mock.patch.object(simulation, "THREADS", 1), mock.patch.object(np.random, "Generator", Timed):
        began = time.perf_counter()
        job(0)
        return (time.perf_counter() - began) / sum(spent)


def rows(heavy):
    for name, (trials, most) in TRIALS.items():
        job, most = partial(example, name, trials), most if heavy else trials
        timed = shown(seconds(job, budget=1))
        peak = megabytes(partial(example, name, most))
        yield f"`{name}`", f"{trials:,}", timed, f"{over_random_numbers(job):.1f}", f"{peak:.0f}", f"{most:,}"


def twenty_cells():
    def cells(count, seed):
        return [value("BOOT_PERCENTILE", RAA_CELLS, 0.5 + k / 50, f"trials=100000; seed={seed}") for k in range(count)]

    one, twenty = (shown(seconds(partial(cells, count), budget=1)) for count in (1, 20))
    return "Twenty cells on one bootstrap of 100,000 trials", twenty, f"{one} for one cell"
