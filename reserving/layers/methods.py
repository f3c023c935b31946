"""Layer ultimates from amounts by origin: development, Bornhuetter-Ferguson, excess loss factors and differences."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from reserving.arrays import Flags, Floats, divide
from reserving.errors import ReservingError, aligned, listed, require, require_choice
from reserving.inputs import method
from reserving.results import Projection

ElfBasis = Literal["ground_up", "premium", "truncated", "capped"]


@method
def layer_ultimate(reported: ArrayLike, pct_reported: ArrayLike, expected: ArrayLike | None = None) -> Projection:
    """Reported over the share reported or, given ``expected``, reported plus its unreported share.

    >>> import reserving
    >>> reserving.layer_ultimate([300, 100], [0.75, 0.25]).ultimate.tolist()
    [400.0, 400.0]
    """
    latest, share, prior = aligned(
        reported=reported, pct_reported=pct_reported, expected=0 if expected is None else expected
    )
    _require_shares(pct_reported=share)
    notes = _noting(share > 1, "has more than 100% reported, so it develops downward. Check that shares are fractions.")
    if expected is None:
        require(share > 0, "pct_reported", share, "be above zero to develop; otherwise give expected losses")
        notes += _noting(
            (latest == 0) & (share < 1), "has no reported loss, so it develops to zero. Consider Bornhuetter-Ferguson."
        )
        return _by_row(latest, latest / share, notes)
    require(share >= 0, "pct_reported", share, "be zero or more")
    require(prior >= 0, "expected", prior, "be zero or more")
    notes += _noting(prior < latest, "has expected losses below those already reported. Review the prior.")
    return _by_row(latest, latest + prior * (1 - share), notes)


def difference_method(
    reported_top: ArrayLike, pct_top: ArrayLike, reported_attachment: ArrayLike, pct_attachment: ArrayLike
) -> Projection:
    """Developed losses capped at the layer's top, less developed losses capped at its attachment."""
    upper, upper_share, lower, lower_share = aligned(
        reported_top=reported_top,
        pct_top=pct_top,
        reported_attachment=reported_attachment,
        pct_attachment=pct_attachment,
    )
    _require_shares(pct_top=upper_share, pct_attachment=lower_share)
    require(upper_share > 0, "pct_top", upper_share, "be above zero")
    require(lower_share > 0, "pct_attachment", lower_share, "be above zero")
    ultimate = upper / upper_share - lower / lower_share
    notes = _noting(ultimate < 0, "has a negative difference. Check that the two patterns are consistent.")
    notes += _noting(upper < lower, "has less reported under the higher cap. Check the order of the columns.")
    return _by_row(upper - lower, ultimate, notes)


def elf_share(
    elf_attachment: ArrayLike, elf_top: ArrayLike, basis: ElfBasis = "ground_up", elf_base: ArrayLike | None = None
) -> Floats:
    """The layer's share of a base. ``elf_base`` is the factor where that base is truncated or capped."""
    require_choice("basis", basis, get_args(ElfBasis))
    partial = basis in ("truncated", "capped")
    if partial == (elf_base is None):
        cure = "needs elf_base, the factor at the point where it is cut" if partial else "takes no elf_base"
        raise ReservingError(f"A {basis} base {cure}. Check the basis option.")
    low, high, cut = aligned(
        elf_attachment=elf_attachment, elf_top=elf_top, elf_base=0 if elf_base is None else elf_base
    )
    _require_falling(low, high)
    if basis == "truncated":
        require(cut >= low, "elf_base", cut, "be at least elf_attachment: the data limit cannot exceed the attachment")
        return (low - high) / cut
    _require_shares(elf_attachment=low)
    require((cut >= 0) & (cut < 1), "elf_base", cut, "lie between 0 and 1")
    return (low - high) / (1 - cut)


def pinto_gogol_share(
    elf_attachment: ArrayLike, pct_attachment: ArrayLike, elf_top: ArrayLike, pct_top: ArrayLike
) -> tuple[Floats, tuple[str, ...]]:
    """The layer's share reported, from the shares reported above its attachment and its top; and any notes."""
    low, low_share, high, high_share = aligned(
        elf_attachment=elf_attachment, pct_attachment=pct_attachment, elf_top=elf_top, pct_top=pct_top
    )
    _require_falling(low, high)
    _require_shares(pct_attachment=low_share, pct_top=high_share)
    share = (low * low_share - high * high_share) / (low - high)
    odd = (share <= 0) | (share > 1)
    return share, _noting(odd, "has a share reported outside 0 to 100%: its factors and patterns disagree.")


def _require_shares(**shares: Floats) -> None:
    """A share may pass 100% where losses develop downward, but not by as much as 60 typed for 60% does."""
    for name, each in shares.items():
        require(each <= 2, name, each, "be a share, such as 0.6 or 60%")


def _require_falling(low: Floats, high: Floats) -> None:
    require(high >= 0, "elf_top", high, "be zero or more")
    require(low > high, "elf_attachment", low, "be above elf_top")


def _noting(rows: Flags, text: str) -> tuple[str, ...]:
    return (f"Row {listed(np.flatnonzero(rows) + 1)} {text}",) if rows.any() else ()


def _by_row(latest: Floats, ultimate: Floats, notes: tuple[str, ...]) -> Projection:
    return Projection(origins=tuple(range(1, latest.size + 1)), latest=latest, ultimate=ultimate, notes=notes)


def best_estimate(ultimates: ArrayLike) -> Floats:
    """Each row's mean without its highest and lowest method. NaN is no estimate; fewer than three give NaN."""
    rising = np.sort(np.atleast_2d(np.asarray(ultimates, dtype=float)), axis=1)
    count = np.isfinite(rising).sum(axis=1)
    rank = np.arange(rising.shape[1])
    inner = (rank > 0) & (rank < count[:, None] - 1)
    return divide(np.where(inner, rising, 0).sum(axis=1), inner.sum(axis=1))


def unreported_claims(expected: ArrayLike, known: ArrayLike) -> Floats:
    """The expected claims that developing the known ones does not account for."""
    return np.maximum(np.subtract(expected, known), 0)


# Its released name.
Basis = ElfBasis
