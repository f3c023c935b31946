"""The table in which a model splits its standard error."""

from reserving.variability.loglinear import Loglinear
from reserving.variability.mack import Mack
from reserving.variability.murphy import Murphy
from reserving_addin.declaring.cells import CellRows, table


def risk_table(fit: Mack | Murphy | Loglinear) -> CellRows:
    parts = {"Process SE": fit.process_se, "Parameter SE": fit.parameter_se, "SE": fit.columns()["SE"]}
    return table({"Origin": [*fit.origins, "Total"], **parts})
