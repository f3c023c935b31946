"""The released names of what is now in ``experiment_methods``."""

from reserving.hindsight.experiment_methods import EXPERIMENT_METHODS as CONTESTANTS
from reserving.hindsight.experiment_methods import Evidence, Valuation
from reserving.hindsight.experiment_methods import ExperimentMethod as Contestant
from reserving.hindsight.experiment_methods import from_projection as contestant

__all__ = ["CONTESTANTS", "Contestant", "Evidence", "Valuation", "contestant"]
