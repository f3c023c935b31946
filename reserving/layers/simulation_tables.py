"""The tables of a simulated layer."""

import numpy as np

from reserving.arrays import Floats, divide
from reserving.layers.claim_simulation import OUTCOMES
from reserving.simulation import Sample
from reserving.tables import ResultTable, table


def statistics(outcomes: dict[str, Floats], p: Floats) -> ResultTable:
    """A row for each probability, then the mean and standard deviation."""
    samples = {name: Sample(each[~np.isnan(each)]) for name, each in outcomes.items()}
    columns = {
        name: [*each.percentile(p), each.mean, each.sd] if each.outcomes.size > 1 else [None] * (p.size + 2)
        for name, each in samples.items()
    }
    return table({"Statistic": [*p, "Mean", "SD"], **columns})


def outcome_table(outcomes: Floats, p: Floats) -> ResultTable:
    columns = dict(zip(OUTCOMES, outcomes.T, strict=True))
    return statistics(columns | {"Layer severity": divide(columns["Layer ultimate"], columns["Layer claims"])}, p)
