"""What a layer study left out and why, and what in it is doubtful."""

from collections.abc import Iterator

import numpy as np

from reserving.arrays import Flags
from reserving.errors import ReservingError, listed
from reserving.layers.study import METHODS, SIZES, LayerStudy

# A complete listing has claims about this near to its data limit.
_NEAR = 1.1


def study_notes(study: LayerStudy) -> tuple[str, ...]:
    return (*study.listing.notes, *_left_out(study), *_warnings(study))


def _left_out(study: LayerStudy) -> Iterator[str]:
    groups: dict[tuple[str, str], list[str]] = {}
    for method, ultimates in study.ultimates.items():
        if (blank := np.isnan(ultimates)).any():
            where = "" if blank.all() else f" for {listed(study.listing.origins[blank])}"
            groups.setdefault((where, _why(study, method, blank)), []).append(method)
    for (where, why), methods in groups.items():
        yield f"Left out{where}: {', '.join(methods)}. {why}"


def _why(study: LayerStudy, method: str, blank: Flags) -> str:
    if lacking := [name for name in METHODS[method] if np.isnan(study.factors[name][blank]).any()]:
        if study.listing.valuations.size == 1:
            return "One valuation shows no development. Add earlier valuations, or select factors."
        return f"The listing has too little history for the {' or '.join(lacking)} factor. Select one."
    if method.startswith("BF") and np.isnan(study.workings["Share reported"][blank]).any():
        return "There is no share reported. Select a Layer factor."
    if method == "BF difference":
        return "The prior is negative."
    try:
        size = study.size(next((kind for kind, name in SIZES.items() if name == method), "pareto"))
    except ReservingError as error:
        return str(error)
    if getattr(size, "q", np.inf) <= 1:
        return "The Pareto's q is 1 or less, so unlimited losses have no mean."
    if method == "Pinto-Gogol":
        return "The patterns above the attachment and the top give no positive share reported."
    return "The fitted sizes do not reach the layer."


def _warnings(study: LayerStudy) -> Iterator[str]:
    listing, work, found, layer = study.listing, study.workings, study.before_aggregate, study.layer
    smallest = listing.amounts[listing.amounts > 0].min()
    low_priors = [name for name in ("ELF", "Pareto", "Difference") if (found[name] < work["Reported"]).any()]
    checks = {
        f"has a data limit well below the smallest listed claim, {smallest:,.0f}. If smaller claims were left off, "
        "raise data_limit; if the listing starts above the attachment, the layer is understated.": (
            work["Data limit"] * _NEAR < smallest
        ),
        "has no reported loss in the layer, so development gives zero.": work["Reported"] == 0,
        "has no claim above the data limit, so no method sees its exposure. Enter ELF expected, and select "
        "its ultimate yourself.": work["Claims"] == 0,
        "has no Layer factor, so Bornhuetter-Ferguson uses the pattern above the data limit, which is usually "
        "faster.": np.isnan(study.factors["Layer"]) & ~np.isnan(work["Share reported"]),
        "has a negative difference.": found["Difference"] < 0,
        f"has a prior ({', '.join(low_priors)}) below its reported losses.": np.any(
            [found[name] < work["Reported"] * (1 - 1e-9) for name in ("ELF", "Pareto", "Difference")], axis=0
        ),
        "has a best estimate below its reported losses.": study.best < study.reported * (1 - 1e-9),
        "has fewer than three methods, so no best estimate.": np.isnan(study.best),
    }
    for text, rows in checks.items():
        if np.any(rows):
            yield f"Origin {listed(listing.origins[rows])} {text}"
    if listing.valuations.size > 1 and not any(np.isfinite(each).any() for each in study.selections.values()):
        yield f"No development is assumed after {listing.ages[-1]} months. Select factors to add a tail."
    if layer.aggregate_deductible or np.isfinite(layer.aggregate_limit):
        yield "Aggregate terms are applied to each method's mean. Only the simulation applies them trial by trial."
