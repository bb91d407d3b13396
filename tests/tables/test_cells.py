"""What a cell or a heading means, asked of one cell and of a column."""

import random

import pytest

from auditwidgets.tables import cells
from auditwidgets.tables.cells import Spellings, find_ids
from auditwidgets.tables.headings import stratum_column
from auditwidgets.tables.texts import as_cells

SPELLINGS = {name: each for name, each in vars(cells).items() if isinstance(each, Spellings)}
BLANKS = ["", "\\N", "\\n", "Null", "NULL", "n/a", "#N/A", "NA", "<NA>", "NaT", "(blank)", "."]
EXAMPLES = {
    "NULL": (["NULL", "\\N", "(null)", "NaN", "#N/A"], ["", "NA", "None", "Nat", "0"]),
    "MISSING": (BLANKS, ["0", "unknown", "-", "N", "missing", "Nullo", "A100"]),
    "NO_AMOUNT": ([*BLANKS, "unknown", "nil"], ["0", "-", "12.50"]),
    "NO_ID": ([*BLANKS, "UNKNOWN", "0", "000", "0.0", "--", "9999999"], ["100", "99", "N1"]),
    "NO_FINDING": ([*BLANKS, "Not reviewed", "unsampled"], ["0", "-", "missing"]),
    "YES": (["Yes", "y", "TRUE", "x", "1", "1.00", "-1"], ["", "0", "10", "yesterday"]),
    "NO": (["No", "n", "false", "0", "0.0"], ["", "1", "none", "\\N"]),
    "TOTAL": (
        ["Total", "GRAND TOTAL:", "Sub-total", "** Sum **", "Total paid", "Totals, stratum 2"],
        ["Total Care", "A100 Total", "Summit"],
    ),
    "GROUP_TOTAL": (["Total", "A100 Total", "Stratum 2 subtotal"], ["Total Care", "Teetotal"]),
    "TOTAL_FOR_ID": (["Total overpayment", "Stratum 1 total"], ["Total Care Inc"]),
    "POSSIBLE_TOTAL": (["Total Care Inc", "A100 Total", "Total"], ["Summit", "Totally"]),
}


def random_cells():
    chance = random.Random(4)
    known = [cell for sides in EXAMPLES.values() for side in sides for cell in side]
    pieces = [*known, *"0019 .'=\"\t\n\u00a0é٣", ".0", ".00", "_x000D_"]
    made = ["".join(chance.choices(pieces, k=chance.randint(1, 3))) for _ in range(5000)]
    return [*made, *map(str.upper, made), *map(str.lower, made)]


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_meaning_has_its_own_spellings_and_no_others(name):
    fitting, others = EXAMPLES[name]
    assert [cell for cell in [*fitting, *others] if SPELLINGS[name].fits(cell)] == fitting


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_column_is_judged_as_its_cells_are(name):
    texts, spellings = random_cells(), SPELLINGS[name]
    assert spellings.marks(as_cells(texts)).tolist() == list(map(spellings.fits, texts))


@pytest.mark.parametrize("texts", [random_cells(), ["007", "A-1", "0"], []])
def test_a_column_of_ids_has_the_keys_of_its_cells(texts):
    assert cells.id_keys(as_cells(texts)).to_pylist() == list(map(cells.id_key, texts))
    assert cells.unpadded_ids(as_cells(texts)).to_pylist() == list(map(cells.unpadded_id, texts))


def test_leading_zeros_are_told_from_what_a_spreadsheet_adds():
    assert {cells.id_key(cell) for cell in ["1000", "1000.0", "1000.00", '="1000"']} == {"1000"}
    assert cells.id_key("00124") != cells.id_key("124")
    assert cells.unpadded_id("00124") == cells.unpadded_id("124") != cells.unpadded_id("1240")


def test_an_id_is_found_by_its_nearest_spelling_unless_two_are_as_near():
    known = as_cells(["7", "007", "08", "008", "4410", "0"])
    named = {"007": 1, "7.0": 0, "007.0": 1, "8": -1, "04410.00": 4, "": -1, "5": -1}
    assert find_ids(as_cells(list(named)), known).tolist() == list(named.values())


@pytest.mark.parametrize("name", ["Stratum", "Stratum Code", "STRAT", "strata_id", "Risk stratum"])
def test_a_stratum_is_known_by_its_heading(name):
    others = ["Stratum size", "Claims in stratum", "Strategy", "Stratum weight"]
    assert stratum_column([*others, name]) == name
    assert stratum_column(others) is None
