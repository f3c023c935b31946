"""The part of a projection that has happened by the valuation. Factors develop whole origin periods."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from reserving.arrays import Floats, divide
from reserving.errors import listed
from reserving.results import Projection
from reserving.triangle import Triangle

Projected = TypeVar("Projected", bound=Projection)


def counted_shares(triangle: Triangle, earned: bool | None, notes: list[str]) -> Floats:
    """The share of each origin to count. Unless ``earned`` chooses, it is the whole, with a note if that matters."""
    line = triangle.timeline
    if line.part_earned and earned is not False:
        kind = " as a policy period" * (line.earning.basis == "policy")
        part = listed(f"{triangle.origins[i]} is {line.earned[i]:.0%}" for i in np.flatnonzero(line.earned < 1))
        effect = (
            "only that share of its ultimate is counted."
            if earned
            else "a projection of the whole period includes losses that are yet to happen. "
            "Set earned=yes to leave them out, or earned=no to keep them."
        )
        notes.append(f"Origin {part} earned{kind}, so {effect}")
    return line.earned if earned else np.ones(line.earned.size)


def earned_part(
    whole: Projected, triangle: Triangle, earned: bool | None, unearned_of: Floats | None = None
) -> Projected:
    """A projection less the unearned share of its ultimates, or of the losses that it expects."""
    if not triangle.timeline.part_earned:
        return whole
    notes = list(whole.notes)
    shares = counted_shares(triangle, earned, notes)
    ultimate = whole.ultimate - (1 - shares) * (whole.ultimate if unearned_of is None else unearned_of)
    if (ahead := (ultimate < whole.latest * (1 - 1e-9)) & (whole.reserve >= 0) & (shares < 1)).any():
        notes.append(
            f"Origin {triangle.name_origins(ahead)} is further developed than it is earned, so its earned reserve is "
            "negative. Check the basis, and whether losses are seasonal."
        )
    return replace(whole, ultimate=ultimate, notes=tuple(notes))


def reserve_shares(latest: Floats, whole: Floats, shares: Floats) -> Floats:
    """The counted part of each origin's reserve, from 0 to 1, by which the variance of what is to come is scaled."""
    part = np.clip(divide(shares * whole - latest, whole - latest), 0, 1)
    return np.where(shares == 1, 1.0, np.where(whole > latest, part, shares))
