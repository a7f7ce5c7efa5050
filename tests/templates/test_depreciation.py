import pytest
from support.plant import additions_of, ledger_of, unaged

from xlsurvival import call
from xlsurvival.core.curves import Iowa
from xlsurvival.hosts.headless import calculate
from xlsurvival.templates import TEMPLATES
from xlsurvival.templates.depreciation import sample

BOOK = TEMPLATES["depreciation"].path
NO_SAMPLE = {"Salvage_history": None, "Unaged_history": None, "Book_reserve": None, "Present_rate": None}


def calculated(changes):
    calculation = calculate(BOOK, changes)
    assert not calculation.failures
    assert not calculation.unevaluated
    return calculation


def test_both_routes_find_the_curve_that_made_the_sample():
    book = calculated({"Records": "unaged"})
    assert book.value("Best_simulation") == sample.CURVE.text
    assert book.value("Plant") == pytest.approx(sum(added - gone for _, added, gone in sample.account().history))
    aged = calculated({})
    assert aged.value("Best_fit") == sample.CURVE.text
    assert book.value("Proposed_rate") == pytest.approx(aged.value("Proposed_rate"), rel=0.02)
    assert aged.value("Accrual_change") == pytest.approx((aged.value("Proposed_rate") - 0.0329) * aged.value("Plant"))


@pytest.mark.parametrize(("first", "name", "life"), [(2012, "S3", 6), (1925, "L2", 44)])
def test_a_ledger_of_ones_own_shorter_or_longer(first, name, life):
    additions, curve = additions_of(first, 2020), Iowa(name, life)
    rows = [[v, y, amount, 1 if kind == "addition" else 2] for v, y, amount, kind in ledger_of(curve, additions, 2020)]
    choices = {
        "Chosen_type": name,
        "Chosen_life": life,
        "Chosen_salvage": -0.1,
        "Addition_codes": 1,
        "Retirement_codes": 2,
    }
    book = calculated({"Ledger": rows} | NO_SAMPLE | choices)
    assert (book.value("Best_fit"), book.value("Last_year"), book.value("Warnings")) == (curve.text, 2020, 0)
    assert book.value("Chosen_residual") == pytest.approx(0, abs=1e-9)
    assert book.value("Plant") == pytest.approx(sum(a * curve.survival(2020.5 - v) for v, a in additions.items()))
    assert book.value("Proposed_rate") == pytest.approx(1.1 / life)


def test_unaged_records_of_ones_own():
    additions, curve = additions_of(1990, 2020), Iowa("R3", 14)
    years, added, balances = unaged(ledger_of(curve, additions, 2020))
    history = [[y, a, before + a - b] for y, a, b, before in zip(years, added, balances, [0, *balances], strict=False)]
    choices = {"Records": "unaged", "Ledger": None, "Chosen_type": "R3", "Chosen_life": 14, "Procedure": "ELG"}
    book = calculated(NO_SAMPLE | {"Unaged_history": history, "Book_reserve": 9000} | choices)
    costs = [amount * float(curve.survival(2020.5 - vintage)) for vintage, amount in additions.items()]
    rate = call("DEPR_SCHEDULE", years, costs, 2020, "14-R3", -0.2, 9000, "Rate", "procedure=ELG")
    assert (book.value("Best_simulation"), book.value("Proposed_rate")) == ("14-R3", pytest.approx(rate))


def test_a_ledger_that_does_not_roll_forward_gives_no_rate():
    book = calculate(BOOK, {"Ledger": [[2000, 2000, 100, "addition"], [2000, 2005, 150, "retirement"]]})
    assert "Vintage 2000 does not roll forward in 2005" in book.value("Ledger_notes")
    assert book.rows("'Roll-forward'!G5:K5") == [[2000, 2005, -50, 0, 50]]
    assert not isinstance(book.value("Proposed_rate"), float)


def test_bands_narrow_the_life_table_but_never_the_plant():
    book = calculated({"Placement_from": 1990, "Experience_to": 2015})
    assert book.value("'Life table'!I11") == "1990 to 2015"
    plant = sum(amount for _, _, amount, _ in sample.account().ledger)
    assert book.value("Plant") == sum(row[1] for row in book.rows("Schedule!A4#")[1:]) == plant
