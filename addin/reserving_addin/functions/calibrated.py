"""Calibrated ranges

A distribution of the payments still to come, to the triangle's last age, whose width was learnt from what US
insurers went on to pay. It starts from two estimates: the paid chain ladder, and the incurred chain ladder scaled by
the share of incurred that is paid at the last age. On a square-root scale the outcome is Student's t with 5 degrees
of freedom. Its centre lies between the two estimates, nearer the one with the smaller Mack error. Its spread grows
with Mack's error and with the gap between them.

Incurred means paid plus case reserves, with no bulk or IBNR. There is no tail, and no selection of factors, since
neither was tested. [The calibration page](../calibration.md) has the formulae, the results and the limits. The four
parameters are options, so that those from `reserving backtest FILE --refit` can be pasted in.
"""

from dataclasses import dataclass

from reserving.arrays import Floats
from reserving.io.options import Options, option
from reserving.io.reading_options import ReadingOptions
from reserving.tables import ResultTable
from reserving.variability.calibrated import Calibrated, calibrated
from reserving.variability.calibrated_model import Calibration
from reserving_addin.declaring.arguments import (
    IncurredRange,
    Numbers,
    PaidRange,
)
from reserving_addin.declaring.example import Data
from reserving_addin.declaring.function import worksheet_function
from reserving_addin.declaring.notes import note, noted
from reserving_addin.declaring.options import EarnedOption, OriginOption

PAIR = Data("hayne/medmal_paid"), Data("hayne/medmal_incurred")

ARGUMENT_HELP = {
    "paid": "Cumulative paid losses, origins down and ages across.",
    "incurred": "Paid plus case reserves, with no IBNR, in the same layout.",
}


@dataclass(frozen=True)
class CalibrationOptions(Options):
    incurred_weight: float = option(Calibration.incurred_weight, "Incurred's weight over paid's, at equal errors.")
    se_multiple: float = option(Calibration.se_multiple, "The spread from each unit of Mack's error on paid.")
    gap_multiple: float = option(Calibration.gap_multiple, "The spread from each unit of the paid-incurred gap.")
    base_spread: float = option(Calibration.base_spread, "The spread that remains with no error and no gap.")

    @property
    def calibration(self) -> Calibration:
        return Calibration(**self.keywords(CalibrationOptions))


@dataclass(frozen=True)
class CalibratedOptions(EarnedOption, CalibrationOptions, ReadingOptions):
    pass


@dataclass(frozen=True)
class CalibratedOriginOptions(OriginOption, CalibratedOptions):
    pass


def _fit(paid: PaidRange, incurred: IncurredRange, options: CalibratedOptions) -> Calibrated:
    if getattr(options, "origin", None) is not None:
        note("The parameters were fitted to totals. The range for one origin is less reliable.")
    return noted(calibrated(paid, incurred, calibration=options.calibration, earned=options.earned))


@worksheet_function(*PAIR, 0.9, of=_fit)
def CALIBRATED_PERCENTILE(fit: Calibrated, p: Numbers, options: CalibratedOriginOptions) -> Floats:
    """A percentile of unpaid losses to the triangle's last age, from a range calibrated on real outcomes."""
    return fit.percentile(p, origin=options.origin)


@worksheet_function(*PAIR, 20_000.0, of=_fit)
def CALIBRATED_PROBABILITY(fit: Calibrated, amount: Numbers, options: CalibratedOriginOptions) -> Floats:
    """The chance that unpaid losses to the last age come to an amount or less: the level of a carried reserve.

    Args:
        amount: An unpaid amount, or a range of them.
    """
    return fit.probability(amount, origin=options.origin)


@worksheet_function(*PAIR, of=_fit)
def CALIBRATED_TABLE(fit: Calibrated) -> ResultTable:
    """Origin, Latest, From paid, Paid SE, From incurred, Incurred SE, Weight, Median, Mean and SE of unpaid losses.

    Each row is a distribution of its own, so the last four columns do not add up to the total's.
    """
    return fit.origin_table()


@worksheet_function(*PAIR, of=_fit)
def CALIBRATED_STEPS(fit: Calibrated, options: CalibratedOriginOptions) -> ResultTable:
    """Step and Value: how the range's centre and spread are reached, on the square-root scale."""
    return fit.steps_table(options.origin)
