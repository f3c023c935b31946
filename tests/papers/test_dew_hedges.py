"""Dew and Hedges' printed tables, through the worksheet functions."""

import numpy as np
import pytest
from pytest import approx

from reserving import datasets
from reserving.layers.claim_simulation import claim_factors, lookup
from reserving.layers.methods import elf_share, unreported_claims
from tests.addin.support import columns, value

LAYER = 250_000.0, 250_000.0


def data(name, column):
    return datasets.column(f"dew_hedges/{name}", column)


def printed(name, column):
    return data(f"printed/{name}", column)


def run(function, *arguments):
    return np.ravel(value(function, *(a[:, None] if isinstance(a, np.ndarray) else a for a in arguments)))


def solved(column):
    return data("unrounded_patterns", column)


REPORTED, SHARE = data("layer_losses", "layer_incurred"), solved("pct_reported_xs250")
E100, E250, E500 = (data("excess_loss_factors", f"elf_{k}") for k in (100, 250, 500))


def pinto_gogol():
    return run("LAYER_PINTO_GOGOL", E250, SHARE, E500, data("layer_losses", "pct_reported_xs500"))


def elf():
    base = data("losses_over_100k", "incurred") / solved("pct_reported_over_100k")
    return run("LAYER_ELF", base, E250, E500, "elf_basis=truncated", E100)


def counts(b=0.0):
    return run("LAYER_COUNT", data("counts_over_200k", "reported_count") * solved("count_cdf"), 2e5, 2.5e5, 1.8, b)


def severities(b=0.0):
    return np.array([value("LAYER_SEVERITY", *LAYER, 1.8, b / 1.12**k) for k in (4, 3, 2, 1, 0)])


def difference():
    capped = [(data("limited_losses", f"reported_{k}"), solved(f"pct_reported_{k}")) for k in (500, 250)]
    return run("LAYER_DIFFERENCE", *capped[0], *capped[1])


METHODS = {
    "development": lambda: run("LAYER_ULT", REPORTED, SHARE),
    "pinto_gogol": lambda: run("LAYER_ULT", REPORTED, pinto_gogol()),
    "elf": elf,
    "elf_bf": lambda: run("LAYER_ULT", REPORTED, SHARE, elf()),
    "pareto": lambda: counts() * severities(),
    "pareto_two": lambda: counts(1070.0) * severities(1070.0),
    "pareto_bf": lambda: run("LAYER_ULT", REPORTED, SHARE, counts() * severities()),
    "difference": difference,
}


@pytest.mark.parametrize(
    ("method", "page", "column", "total"),
    [
        ("development", "exhibit1_p1_development", "ultimate", 69_962_173),
        ("development", "table2_loss_development", "traditional", 69_962_173),
        ("pinto_gogol", "exhibit1_p2_pinto_gogol", "ultimate", 58_363_442),
        ("pinto_gogol", "table2_loss_development", "pinto_gogol", 58_363_442),
        ("elf", "exhibit2_p1_elf", "layer_ultimate", 87_053_543),
        ("elf", "table4_elf", "elf", 87_053_543),
        ("elf_bf", "exhibit2_p2_elf_bf", "ultimate", 78_676_319),
        ("elf_bf", "table4_elf", "bf", 78_676_319),
        ("pareto", "exhibit3_p1_freq_sev", "ultimate_single", 141_742_056),
        ("pareto_two", "exhibit3_p1_freq_sev", "ultimate_two", 142_240_365),
        ("pareto_bf", "exhibit3_p2_freq_sev_bf", "ultimate", 115_562_262),
        ("pareto_bf", "table6_freq_sev", "bf", 115_562_262),
        ("difference", "exhibit4_difference", "layer_ultimate", 149_683_464),
        ("difference", "table7_difference", "difference", 149_683_464),
    ],
)
def test_ultimates(method, page, column, total):
    ultimates = METHODS[method]()
    assert ultimates == approx(printed(page, column)[:5], abs=2)
    assert ultimates.sum() == approx(total, abs=2)


def test_the_displayed_patterns_come_close_without_solving_backwards():
    shown = data("layer_losses", "pct_reported_xs250")
    assert run("LAYER_ULT", REPORTED, shown) == approx(printed("exhibit1_p1_development", "ultimate")[:5], rel=5e-4)
    expected = printed("exhibit2_p2_elf_bf", "expected")[:5]
    assert run("LAYER_ULT", REPORTED, shown, expected) == approx(printed("table4_elf", "bf"), rel=5e-4)


def test_tables_1_5_and_6():
    assert pinto_gogol() == approx(printed("table1_pinto_gogol", "pct_reported_layer"), abs=5e-5)
    assert severities() == approx(printed("table5_severity", "single"), abs=0.5)
    assert severities(1070.0) == approx(printed("table5_severity", "two"), abs=0.5)
    misprinted = np.where(np.arange(5) == 3, METHODS["pareto_two"](), METHODS["pareto"]())
    assert misprinted == approx(printed("table6_freq_sev", "freq_sev"), abs=2)


def test_exhibit_3_page_3_link_ratios():
    ratios = datasets.triangle("dew_hedges/count_triangle").link_ratios[:-1]
    assert ratios == approx(
        datasets.triangle("dew_hedges/printed/exhibit3_p3_link_ratios").values, abs=5e-4, nan_ok=True
    )


def test_exhibit_5():
    developed = run("LAYER_ULT", data("sample_claims", "incurred"), data("sample_claims", "pct_reported"))
    assert developed == approx(printed("exhibit5_p1_claims", "ultimate"), rel=1e-4)
    assert run("LAYER_LOSS", developed, *LAYER) == approx(printed("exhibit5_p1_claims", "layer"), abs=25)
    expected = [*data("known_claim_summary", "expected_layer_count")[:3], counts()[0]]
    unreported = unreported_claims(expected, data("known_claim_summary", "known_layer_count"))
    ultimates = data("known_claim_summary", "known_layer_losses") + unreported * severities()[0]
    assert ultimates == approx(printed("exhibit5_p2_individual", "ultimate")[:4], abs=1)
    assert ultimates.sum() == approx(61_189_223, abs=1)


def test_tables_9_and_10():
    earlier, later = data("ten_claims", 12), data("ten_claims", 24)
    assert claim_factors(earlier, later) == approx(printed("table9_claim_factors", "factor")[:10], abs=5.001e-4)
    found = columns("LAYER_FACTORS", earlier[:, None], later[:, None])
    for header in ("Factor", "Claims", "Share"):
        assert found[header] == approx(printed("table10_factor_distribution", header.lower()), abs=5.001e-4)


def test_exhibit_6_page_2():
    known = {name: data("simulation_known_claims", name) for name in ("size_percentile", "random_number")}
    assert lookup(*known.values(), -0.25) == approx(printed("exhibit6_p2_iteration", "lookup")[:18], abs=5e-5)
    developed = data("simulation_known_claims", "incurred") * data("simulation_known_claims", "factor_unrounded")
    claims = np.append(developed, data("simulation_ibnr_claims", "loss"))
    assert run("LAYER_LOSS", claims, *LAYER) == approx(printed("exhibit6_p2_iteration", "layer"), abs=0.5)


def test_table_13_trims_the_highest_and_lowest_of_ten_methods():
    low, high = METHODS["development"]()[0], difference()[0]
    others = (10 * printed("table13_selected", "mean")[3] - low - high) / 8
    best = value("LAYER_BEST", [[high, *[others] * 8, low]])
    assert best == approx(printed("table13_selected", "selected")[3], abs=1)


def test_figures_in_the_text():
    text = datasets.scalars("dew_hedges/printed/text_figures")
    factors = data("elf_1994_by_retention", "elf")
    assert elf_share(*factors[2:]) == approx(text["layer_share_ground_up"], abs=5e-4)
    assert elf_share(*factors[2:], "truncated", factors[1]) == approx(text["layer_share_over_100k"], abs=5e-4)
    assert counts()[0] == approx(text["count_over_250k_1990"], abs=0.5)
