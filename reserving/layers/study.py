"""Every excess layer method that a large-loss listing allows, side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Floats, divide, scale
from reserving.development.pattern import average_factors
from reserving.distributions.severity import Pareto, Severity
from reserving.errors import ReservingError, listed, require, require_choice
from reserving.layers.claim_simulation import ClaimModel, FactorDistribution
from reserving.layers.layer import Layer
from reserving.layers.listing import Listing
from reserving.layers.methods import best_estimate, unreported_claims
from reserving.layers.sizes import Deflated, Size, SizeFit, fit_size
from reserving.results import Result, named_table, with_total
from reserving.tables import ResultTable, table
from reserving.triangle import Triangle

_ENOUGH_CLAIMS = 30

SIZES: dict[Size, str] = {"pareto": "Pareto", "pareto_two": "Two-parameter Pareto", "lognormal": "Lognormal"}
TRIANGLES = (
    "Layer",
    "Count",
    "Above data limit",
    "Above attachment",
    "Above top",
    "Capped at attachment",
    "Capped at top",
    "Whole claims",
)
FACTORS = (*TRIANGLES, "Known claims")
SELECTIONS = (*FACTORS, "ELF expected")
# Each method, and the factors it rests on.
METHODS = {
    "Development": ("Layer",),
    "Pinto-Gogol": ("Above attachment", "Above top"),
    "ELF": ("Above data limit",),
    **dict.fromkeys(SIZES.values(), ("Count",)),
    "Difference": ("Capped at attachment", "Capped at top"),
    "Individual": ("Known claims", "Count"),
    "Individual loaded": ("Whole claims",),
    "BF ELF": ("Above data limit",),
    "BF Pareto": ("Count",),
    "BF difference": ("Capped at attachment", "Capped at top"),
}


def layer_study(
    listing: Listing,
    layer: Layer,
    *,
    data_limit: float | None = None,
    trend: float = 0.0,
    q: float | None = None,
    selections: Mapping[str, Floats] | None = None,
) -> LayerStudy:
    """Study one layer.

    Args:
        data_limit: The size above which the listing is complete, at the latest origin's level.
        q: The one-parameter Pareto's shape, in place of the fitted one.
        selections: By name in ``SELECTIONS``, a value for each origin; NaN keeps the listing's own.

    >>> import reserving
    >>> listing = reserving.Listing.from_rows([2023, 2023, 2024], [120, 400, 300])
    >>> reserving.layer_study(listing, reserving.Layer(200, 150), data_limit=100, q=2).reported.tolist()
    [150.0, 100.0]
    """
    require(layer.attachment > 0, "attachment", layer.attachment, "be positive")
    if not listing.latest.any():
        raise ReservingError("The listing has no amount above zero at its latest valuation. Check its columns.")
    if data_limit is None:
        data_limit = _default_data_limit(listing, layer.attachment, trend)
    require(data_limit > 0, "data_limit", data_limit, "be positive")
    layer.require_above(data_limit / listing.index(trend))
    if q is not None:
        layer.cost(Pareto(q, data_limit))  # Refuses a layer whose mean is infinite.
    for name, values in (selections or {}).items():
        require_choice("A selection's heading", name, SELECTIONS)
        require(values.size == listing.origins.size, f"The length of {name}", values.size, "match the origins")
        require(np.isnan(values) | (values > 0), f"The selection for {name}", values, "be positive, or blank")
    return LayerStudy(listing, layer, data_limit, trend, q, selections or {})


def _default_data_limit(listing: Listing, attachment: float, trend: float) -> float:
    """Half the attachment, or less to take in enough claims; but within the listing, and never above the layer."""
    index = listing.index(trend)
    largest = np.sort(listing.latest * index[listing.rows])[-_ENOUGH_CLAIMS:]
    complete = listing.amounts[listing.amounts > 0].min() * index.max()
    wanted = max(min(attachment / 2, largest[0]), complete) * (1 - 1e-9)
    return float(min(wanted, attachment * index.min()))


@dataclass(frozen=True, eq=False)
class LayerStudy(Result):
    """Results are by origin, and NaN where the data does not allow a method; ``notes`` say why."""

    listing: Listing
    layer: Layer
    data_limit: float
    trend: float
    q: float | None
    selections: Mapping[str, Floats]
    tails: Mapping[str, float] = field(default_factory=dict)

    def triangle(self, name: str) -> Triangle:
        """One of ``TRIANGLES`` or "Layer count", with every threshold detrended."""
        floor, layer = self.data_limit, self.layer
        measures: dict[str, Callable[[Floats], ArrayLike]] = {
            "Layer": layer.loss,
            "Layer count": lambda x: x > layer.attachment,
            "Count": lambda x: x > floor,
            "Above data limit": Layer(floor).loss,
            "Above attachment": Layer(layer.attachment).loss,
            "Above top": lambda x: np.maximum(x - layer.top, 0),
            "Capped at attachment": lambda x: np.minimum(x, layer.attachment) * (x > floor),
            "Capped at top": lambda x: np.minimum(x, layer.top) * (x > floor),
            "Whole claims": lambda x: x * (x > floor),
        }
        require_choice("measure", name, list(measures))
        return self.listing.triangle(measures[name], self.trend, count=name.lower().endswith("count"))

    @cached_property
    def patterns(self) -> dict[str, Floats]:
        """Volume-weighted factors from each age to the last."""
        links = {"Known claims": self.listing.known_claim_links(self.data_limit, self.trend)}
        for name in TRIANGLES:
            triangle = self.triangle(name)
            links[name] = average_factors(triangle, triangle.known[:, :-1] & triangle.known[:, 1:], "volume")
        # One valuation says nothing of development, even for the oldest origin.
        last = 1.0 if self.listing.valuations.size > 1 else np.nan
        products = {name: np.append(links[name], self.tails.get(name, last))[::-1].cumprod()[::-1] for name in FACTORS}
        return {name: np.where(each > 0, each, np.nan) for name, each in products.items()}

    @cached_property
    def factors(self) -> dict[str, Floats]:
        """Each origin's factors to ultimate, after selections."""
        return {name: self._selected(name, each[self.listing.latest_index]) for name, each in self.patterns.items()}

    @cached_property
    def index(self) -> Floats:
        return self.listing.index(self.trend)

    @cached_property
    def trended(self) -> Floats:
        """The latest amounts at the latest origin's level."""
        return self.listing.latest * self.index[self.listing.rows]

    @cached_property
    def developed(self) -> Floats:
        """Each claim's ultimate by the known-claim factor."""
        return scale(self.listing.latest, self.factors["Known claims"][self.listing.rows])

    def fit(self, kind: Size) -> SizeFit:
        return fit_size(self.trended, self.data_limit, kind)

    def size(self, kind: Size) -> Severity:
        """Claim sizes above the data limit, at the latest origin's level."""
        return Pareto(self.q, self.data_limit) if kind == "pareto" and self.q is not None else self.fit(kind).size

    @cached_property
    def workings(self) -> dict[str, Floats]:
        """The amounts and counts between the listing and the ultimates."""
        by_origin, latest, layer = self.listing.by_origin, self.listing.latest, self.layer
        count = by_origin(self.trended > self.data_limit)
        ultimate_count = count * self.factors["Count"]
        reaching = self._from_size("pareto", lambda size, index: float(size.survival(layer.attachment * index)))
        severity = divide(self._cost("pareto", layer), reaching)
        known = by_origin(self.developed > layer.attachment) + 0 * self.factors["Known claims"]
        base = by_origin(np.maximum(self.trended - self.data_limit, 0)) / self.index * self.factors["Above data limit"]
        beyond = self._from_size("pareto", lambda size, index: Layer(self.data_limit).cost(size) / index)
        return {
            "Reported": by_origin(layer.loss(latest)),
            "Data limit": self.data_limit / self.index,
            "Claims": count,
            "Ultimate claims": ultimate_count,
            "Layer claims": ultimate_count * reaching,
            "Severity": severity,
            "Developed claims": known,
            "Developed losses": by_origin(layer.loss(self.developed)),
            "Unreported claims": unreported_claims(ultimate_count * reaching, known),
            "ELF base": base,
            "ELF share": divide(self._cost("pareto", layer), beyond),
            "Share reported": 1
            / np.where(np.isnan(self.factors["Layer"]), self.factors["Above data limit"], self.factors["Layer"]),
        }

    @cached_property
    def before_aggregate(self) -> dict[str, Floats]:
        listing, layer, factors, work = self.listing, self.layer, self.factors, self.workings
        reported = work["Reported"]
        above = listing.latest * ((self.trended > self.data_limit) | (listing.latest > layer.attachment))
        upper, lower = (listing.by_origin(np.minimum(above, cap)) for cap in (layer.top, layer.attachment))
        loaded = listing.latest * factors["Whole claims"][listing.rows]
        found = {
            "Development": reported * factors["Layer"],
            "Pinto-Gogol": reported / self._pinto_gogol_share(),
            "ELF": self._selected("ELF expected", work["ELF base"] * work["ELF share"]),
            **{name: work["Ultimate claims"] * self._cost(kind, layer) for kind, name in SIZES.items()},
            "Difference": upper * factors["Capped at top"] - lower * factors["Capped at attachment"],
            "Individual": work["Developed losses"] + work["Unreported claims"] * work["Severity"],
            "Individual loaded": listing.by_origin(layer.loss(loaded)) + 0 * factors["Whole claims"],
        }
        for name, prior in (("BF ELF", "ELF"), ("BF Pareto", "Pareto"), ("BF difference", "Difference")):
            found[name] = reported + np.where(found[prior] >= 0, found[prior], np.nan) * (1 - work["Share reported"])
        return found

    @cached_property
    def ultimates(self) -> dict[str, Floats]:
        """Each of ``METHODS`` after any aggregate terms. A negative difference is left to be seen."""
        after = self.layer.after_aggregate
        return {name: np.where(each < 0, each, after(each)) for name, each in self.before_aggregate.items()}

    @property
    def reported(self) -> Floats:
        return self.layer.after_aggregate(self.workings["Reported"])

    @cached_property
    def best(self) -> Floats:
        return best_estimate(np.column_stack(list(self.ultimates.values())))

    def deviations(self, valuations: int) -> dict[int, dict[str, float]]:
        """By valuation year, each method's total for the origins then begun over today's best estimate, less 1.

        An earlier valuation has no selections, and borrows today's development past its own last age.
        """
        require(valuations >= 1, "valuations", valuations, "be 1 or more")
        result = {}
        for year in self.listing.valuations[-valuations:].tolist():
            then = self
            if year < self.listing.valuations[-1]:
                listing = self.listing.as_at(year)
                tails = {name: float(each[listing.ages.size - 1]) for name, each in self.patterns.items()}
                then = replace(self, listing=listing, selections={}, tails=tails)
            best = self.best[: then.listing.origins.size].sum()
            result[year] = {name: float(divide(each.sum(), best)) - 1 for name, each in then.ultimates.items()}
        return result

    def claim_models(self, kind: Size = "pareto", size_weight: float = 0.0, contagion: float = 0.0) -> list[ClaimModel]:
        """A simulation of each origin, with factors as older origins' claims developed from the same age."""
        listing, size = self.listing, self.size(kind)
        missing = np.isnan(self.factors["Known claims"] * self.factors["Count"])
        if missing.any():
            raise ReservingError(
                f"Origin {listed(listing.origins[missing])} has no Count or Known claims factor to simulate with. "
                "Add earlier valuations to the listing, or select those factors."
            )
        history, models = listing.by_age(self.trend), []
        for i, age in enumerate(listing.latest_index):
            older = (listing.rows < i) & (history[:, age] > self.data_limit)
            start, end = history[older, age], (self.developed * self.index[listing.rows])[older]
            # The history gives the spread; the factor in use gives the weighted mean.
            spread = end / start * start.sum() / end.sum() if end.sum() else np.ones(1)
            factors = np.sort(spread * self.factors["Known claims"][i])
            claims = listing.latest[(listing.rows == i) & (listing.latest > 0)]
            needed = self.data_limit / self.index[i] / claims
            known = (1 - factors.searchsorted(needed, "right") / factors.size).sum()
            unreported = float(unreported_claims(self.workings["Ultimate claims"][i], known))
            own_money = Deflated(size, float(self.index[i]))
            models.append(
                ClaimModel(claims, FactorDistribution(factors), size_weight, unreported, None, contagion, own_money)
            )
        return models

    def _selected(self, name: str, own: Floats) -> Floats:
        chosen = self.selections.get(name, own)
        return np.where(np.isnan(chosen), own, chosen)

    def _from_size(self, kind: Size, figure: Callable[[Severity, float], float]) -> Floats:
        """A figure for each origin's trend index; NaN if the size cannot be fitted or has no mean."""
        try:
            size = self.size(kind)
            return np.array([figure(size, index) for index in self.index])
        except ReservingError:
            return np.full(self.index.size, np.nan)

    def _cost(self, kind: Size, layer: Layer) -> Floats:
        return self._from_size(kind, lambda size, index: layer.cost(Deflated(size, index)))

    def _pinto_gogol_share(self) -> Floats:
        low, low_share = self._cost("pareto", Layer(self.layer.attachment)), 1 / self.factors["Above attachment"]
        if np.isinf(self.layer.top):
            return low_share
        high = self._cost("pareto", Layer(self.layer.top))
        share = divide(low * low_share - high / self.factors["Above top"], low - high)
        return np.where(share > 0, share, np.nan)

    @cached_property
    def notes(self) -> tuple[str, ...]:  # type: ignore[override]
        from reserving.layers.study_notes import study_notes

        return study_notes(self)

    @named_table("summary")
    def ultimates_table(self) -> ResultTable:
        columns = {"Reported": self.reported, **self.ultimates, "Best estimate": self.best}
        return table({"Origin": [*self.listing.origins, "Total"]} | {k: with_total(v) for k, v in columns.items()})

    @named_table("factors")
    def factors_table(self) -> ResultTable:
        return table({"Origin": self.listing.origins, **self.factors})

    @named_table("steps")
    def steps_table(self) -> ResultTable:
        return table({"Origin": self.listing.origins, **self.workings})

    @named_table("deviations")
    def deviations_table(self, valuations: int = 5) -> ResultTable:
        found = self.deviations(valuations)
        return ResultTable(
            ["Method", *found], list(zip(self.ultimates, *(each.values() for each in found.values()), strict=True))
        )

    @named_table("fits")
    def fits_table(self) -> ResultTable:
        from reserving.layers.study_tables import fits_table

        return fits_table(self, [])

    @named_table("curves")
    def curves_table(self) -> ResultTable:
        from reserving.layers.study_tables import curves_table

        return curves_table(self, [])
