"""Philbrick (1994). The exhibits use an asset factor solved from them; one test shows what the stated CV gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from reserving import datasets
from reserving.margins.risk_margins import cost_of_capital_margin, required_asset_factor, risk_margins
from reserving.margins.statements import profit_emergence, statements
from reserving_addin.exhibits.papers.philbrick import item_name
from tests.addin.support import columns, notes, reason, value

FACTOR = datasets.scalars("philbrick/parameters")["asset_factor_implied"]
ONE, THREE = (risk_margins(payments, 0.06, 0.15, FACTOR) for payments in ([300], [300, 200, 100]))
EXHIBITS = {
    1: statements(ONE),
    2: statements(ONE),
    3: statements(THREE),
    4: statements(THREE),
    5: statements(THREE, business="steady_state"),
    6: statements(THREE, revised=[300, 200, 200], revised_year=2),
}
PAYMENTS = st.lists(st.floats(1, 1000), min_size=2, max_size=12)


def test_the_margins_in_the_text():
    found = columns("MARGIN_TABLE", 300.0, 0.06, 0.15, FACTOR)
    assert [found[name][0] for name in ("Broad", "Narrow", "Surplus")] == approx([68.03, 5.32, 62.71], abs=0.005)
    assert value("MARGIN_NARROW", (300.0, 200.0, 100.0), 0.06, 0.15, FACTOR) == approx(16.14, abs=0.005)


@pytest.mark.parametrize("number", EXHIBITS)
def test_every_printed_cell(number):
    found = EXHIBITS[number]
    for name, statement, steady in (
        ("balance_sheet", found.balance_sheet, [0, 1, 0, 0, 0]),
        ("income_surplus", found.income, [0] * 3),
    ):
        for item, _, *figures in datasets.rows(f"philbrick/printed/exhibit{number}_{name}")[1:]:
            ours = statement.items[item_name(item)] * (100 if item == "return_pct" else 1)
            printed = [figure or 0 for figure in figures]
            assert (ours[steady] if number == 5 else ours) == approx(printed, abs=0.005), item


@pytest.mark.parametrize("case", datasets.rows("philbrick/appendix_a_cases")[1:], ids=lambda case: case[0])
def test_appendix_a(case):
    number, loss, year, load, rate, discount = case
    found = profit_emergence([0] * (int(year) - 1) + [loss], rate, load, discount_rate=discount)
    printed = [row[1:] for row in datasets.rows("philbrick/printed/appendix_a_cases") if row[0] == number]
    assert len(printed) == len(found)
    for item, *figures in printed:
        expected = [figure or 0 for figure in figures[: int(year)]]
        assert found[item.replace("_", " ").capitalize()] == approx(expected, abs=0.005), item


def test_the_stated_cv_does_not_quite_give_the_papers_assets():
    assert required_asset_factor(0.128) * ONE.discounted[0] == approx(359.06, abs=0.005)
    assert required_asset_factor(0.1275) < FACTOR < required_asset_factor(0.1285)


@pytest.mark.parametrize("cv", [0.01, 0.3, 2])
def test_the_asset_factor_meets_its_rule(cv):
    losses = stats.lognorm(np.log1p(cv**2) ** 0.5, scale=(1 + cv**2) ** -0.5)
    assets = required_asset_factor(cv, deficit=0.01)
    assert assets - losses.expect(lambda x: x, ub=assets) - assets * losses.sf(assets) == approx(
        assets - 0.99, abs=1e-6
    )
    assert losses.sf(required_asset_factor(cv, ruin=0.005)) == approx(0.005)


@given(
    PAYMENTS,
    st.floats(0, 0.1),
    st.floats(0.1, 0.3),
    st.floats(0, 1),
    st.sampled_from(["policy", "reserves", "steady_state"]),
)
def test_surplus_earns_its_target_and_costs_the_narrow_margin(payments, rate, target, timing, business):
    found = risk_margins(payments, rate, target, np.linspace(1.6, 1.2, len(payments)), timing=timing)
    assert statements(found, business=business).income.items["Return on surplus"] == approx(target)
    assert cost_of_capital_margin(payments, rate, found.surplus[:-1], target - rate) == approx(found.narrow[0])


@given(PAYMENTS, PAYMENTS)
def test_the_assets_roll_forward_through_a_revision(payments, later):
    revised = [payments[0], *later]
    found = statements(risk_margins(payments, 0.05, 0.12, 1.3), business="reserves", revised=revised, revised_year=2)
    income, paid = found.income.items, np.array(revised + payments[len(revised) :])
    cash = income["Investment income"] - paid + income["Paid in"] + income["Dividend"]
    assert np.diff(found.balance_sheet.items["Assets"]) == approx(cash, abs=1e-8)


def test_one_amount_of_capital_runs_off_with_the_losses():
    assert value("MARGIN_COST_OF_CAPITAL", (50.0, 50.0), 0.0, 20.0, 0.06) == approx(0.06 * (20 + 10))


def test_doubtful_and_bad_inputs():
    payments = (300.0, 200.0, 100.0)
    assert "negative" in notes("MARGIN_NARROW", payments, 0.06, 0.15, 0.9)
    assert "surplus is negative" in notes("MARGIN_NARROW", payments, 0.06, 0.15, (1.01, 2.0, 2.0))
    assert "such as 0.04" in reason("MARGIN_NARROW", payments, 6.0, 0.15, 1.2)
    assert "each of 3 years" in reason("MARGIN_NARROW", payments, 0.06, 0.15, (1.2, 1.3))
    assert "paid before" in reason("MARGIN_INCOME", payments, 0.06, 0.15, 1.2, "revised_year=2", (250.0, None, None))
    assert "Remove one" in reason("MARGIN_ASSET_FACTOR", 0.1, "deficit=1%; ruin=1%")
