"""The excess layer methods under a trend, in each origin's own money with its own thresholds."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.addin.support import columns

ATTACHMENT, TOP, DATA_LIMIT, YEARS = 200, 500, 100, 4


def claims():
    """Each origin's claims by age, some reported late."""
    rng = np.random.default_rng(41)
    origins = []
    for i in range(YEARS):
        paths = rng.lognormal(4.0, 0.85, (200, 1)) * rng.lognormal(0.12, 0.2, (200, YEARS - i)).cumprod(axis=1)
        paths[:60, 0] = paths[:25, :2] = 0
        origins.append(paths)
    return origins


CLAIMS = claims()
LISTING = [["Claim", "Origin", "Valuation", "Incurred"]] + [
    [f"c{i}-{c}", 2018 + i, 2018 + i + j, float(x)]
    for i, paths in enumerate(CLAIMS)
    for (c, j), x in np.ndenumerate(paths)
    if x
]


def layer(x, k=1):
    return np.clip(x, ATTACHMENT * k, TOP * k) - ATTACHMENT * k


def fitted(law, sizes, start):
    def loss(p):
        return len(sizes) * law(p).logsf(DATA_LIMIT) - law(p).logpdf(sizes).sum()

    return law(optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-6}).x)


def recomputed(trend):
    level = (1 + trend) ** (np.arange(YEARS) - YEARS + 1.0)
    latest = [paths[:, -1] for paths in CLAIMS]

    def factors(measure, known_only=False):
        links = []
        for j in range(YEARS - 1):
            before = after = 0
            for x, k in zip(CLAIMS[: YEARS - 1 - j], level, strict=False):
                x = x[x[:, j] > DATA_LIMIT * k] if known_only else x
                before, after = before + measure(x[:, j], k).sum(), after + measure(x[:, j + 1], k).sum()
            links.append(after / before)
        return np.cumprod([1, *links[::-1]])

    def developed(measure):
        return factors(measure) * [measure(x, k).sum() for x, k in zip(latest, level, strict=True)]

    def above(amount):
        return lambda x, k: np.maximum(x - amount * k, 0)

    def capped(amount):
        return lambda x, k: np.minimum(x, amount * k) * (x > DATA_LIMIT * k)

    def cost(law):
        return np.array([k * integrate.quad(law.sf, ATTACHMENT / k, TOP / k)[0] for k in level]) / law.sf(DATA_LIMIT)

    sizes = np.concatenate([x[x > DATA_LIMIT * k] / k for x, k in zip(latest, level, strict=True)])
    q = 1 / np.log(sizes / DATA_LIMIT).mean()
    pareto = cost(stats.pareto(q, scale=DATA_LIMIT))
    count = developed(lambda x, k: x > DATA_LIMIT * k)
    reported = np.array([layer(x).sum() for x in latest])
    low, high = ATTACHMENT ** (1 - q), TOP ** (1 - q)
    known_factors = factors(lambda x, k: x / k, known_only=True)
    known = [x * f for x, f in zip(latest, known_factors, strict=True)]
    reach = (DATA_LIMIT * level / ATTACHMENT) ** q
    shortfall = np.maximum(count * reach - [(x > ATTACHMENT).sum() for x in known], 0)
    caps = [
        [np.minimum(x, cap)[x > DATA_LIMIT * k].sum() for x, k in zip(latest, level, strict=True)]
        for cap in (TOP, ATTACHMENT)
    ]
    methods = {
        "Development": reported * factors(layer),
        "Pinto-Gogol": reported * (low - high) / (low / factors(above(ATTACHMENT)) - high / factors(above(TOP))),
        "ELF": developed(above(DATA_LIMIT)) * (low - high) / (DATA_LIMIT * level) ** (1 - q),
        "Pareto": count * pareto,
        "Two-parameter Pareto": count
        * cost(fitted(lambda p: stats.lomax(np.exp(p[0]), scale=np.exp(p[1])), sizes, [1, 5])),
        "Lognormal": count * cost(fitted(lambda p: stats.lognorm(np.exp(p[0]), scale=np.exp(p[1])), sizes, [0, 5])),
        "Difference": factors(capped(TOP)) * caps[0] - factors(capped(ATTACHMENT)) * caps[1],
        "Individual": [layer(x).sum() for x in known] + shortfall * pareto / reach,
        "Individual loaded": [layer(x * f).sum() for x, f in zip(latest, factors(capped(np.inf)), strict=True)],
    }
    for name, prior in [("BF ELF", "ELF"), ("BF Pareto", "Pareto"), ("BF difference", "Difference")]:
        methods[name] = reported + methods[prior] * (1 - 1 / factors(layer))
    best = np.sort(list(methods.values()), axis=0)[1:-1].mean(axis=0)
    return {**methods, "Best estimate": best, "Reported": reported}, known_factors


def arguments(trend):
    return LISTING, ATTACHMENT, TOP - ATTACHMENT, f"trend={trend}; data_limit={DATA_LIMIT}"


@pytest.mark.parametrize("trend", [0.09, -0.04])
def test_every_method(trend):
    methods, known_factors = recomputed(trend)
    assert columns("EXCESS_FACTORS", *arguments(trend))["Known claims"] == pytest.approx(known_factors, rel=1e-9)
    table = columns("EXCESS_TABLE", *arguments(trend))
    for name, expected in methods.items():
        searched = name in ("Two-parameter Pareto", "Lognormal", "Best estimate")
        assert table[name] == pytest.approx([*expected, sum(expected)], rel=1e-5 if searched else 1e-9), name
