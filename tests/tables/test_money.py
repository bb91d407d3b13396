from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest

from auditwidgets.core.checks import AuditError
from auditwidgets.tables import NeedsChoice, open_table, parse_money
from tests.tables.forms import delimited, text_file, xlsx


def column(*cells, delimiter="|", **options):
    text = delimited([["id", "paid"], *(["x", cell] for cell in cells)], delimiter)
    return open_table(text_file(text)).money("paid", **options)


SPELLINGS = {
    123450: [
        *("1234.5", "1,234.50", "$1,234.50", "$ 1,234.50 ", "+1234.50", "1 234.50", "1'234.50"),
        *("USD 1,234.50", "1234.50 usd", "US$1234.5", "£1,234.50", "1.2345E+03", "1234.5000"),
        *("1234.50 DR", '="1234.50"', "'1234.50", "0001234.50", "1\u00a0234.50"),
    ],
    -123450: [
        *("-1234.5", "(1,234.50)", "($1,234.50)", "$(1,234.50)", "$ (1,234.50)", "-$1,234.50"),
        *("$-1,234.50", "1,234.50-", "1234.50CR", "1,234.50 cr", "\u22121234.50", "<1,234.50>"),
    ],
    0: ["0", "-", "$-", " $ -   ", "\u2014", "-0-", "(0.00)", ".00", "-0.00", "- €"],
    12345678_00: ["1,23,45,678", "12,345,678.", "12345678 EUR"],
    100_000_00: ["1e+05"],
    None: ["", "  "],
}


@pytest.mark.parametrize(
    ("text", "cents"), [(text, cents) for cents, texts in SPELLINGS.items() for text in texts]
)
def test_usual_spellings(text, cents):
    assert parse_money(text) == cents


@pytest.mark.parametrize(
    "text",
    [
        *("abc", "nan", "inf", "1.2.3", "12,34", "1,2345", "0,123", "(5", "5)", "-(5)", "--5"),
        *("-5-", "5%", "5k", "1O0", "$", ".", "2024-01-05", "1/2", "1 2", "#REF!", "0x10", "1e99"),
        *("1_000", "9999999999999", "TRUE", "5 CR-"),
    ],
)
def test_other_text_is_quoted_with_its_row_and_column(text):
    with pytest.raises(AuditError) as error:
        column("10.00", "12.25", text)
    assert f"Row 4, column 'paid' holds {text!r}" in str(error.value)


@pytest.mark.parametrize(
    ("cells", "cents"),
    [
        (["1.234", "12.5"], [123, 1250]),
        (["1.234", "12,5"], [123400, 1250]),
        (["1,234", "12"], [123400, 1200]),
        (["1,234", "0,5"], [123, 50]),
        (["1.234", "1.234.567"], [123400, 123456700]),
        (["1.234,50 €", "(2,00)"], [123450, -200]),
        (["1.250", "0.750"], [125, 75]),
    ],
)
def test_one_clear_cell_settles_the_decimal_mark_for_its_column(cells, cents):
    assert column(*cells).cents.tolist() == cents


@pytest.mark.parametrize(("cell", "delimiter"), [("1.234", ","), ("1.234", ";"), ("1,234", ";")])
def test_a_mark_that_nothing_settles_is_a_question(cell, delimiter):
    with pytest.raises(NeedsChoice, match=cell) as asked:
        column(cell, "12", delimiter=delimiter)
    assert asked.value.option == "decimal"
    readings = {column(cell, decimal=mark).cents[0] for mark in asked.value.choices}
    assert readings == {123, 123400}


def test_mixed_marks_and_mixed_currencies_are_refused():
    with pytest.raises(AuditError, match="'3,50'"):
        column("1.50", "2.50", "3,50")
    with pytest.raises(AuditError, match="mix currencies"):
        column("$1.50", "€2.50")


def test_numbers_in_a_sheet_are_not_reread_with_the_decimal_mark():
    table = open_table(xlsx(a=[["id", "paid"], ["a", 1.234], ["b", "1.234,50"], ["c", 0.1 + 0.2]]))
    money = table.money("paid")
    assert money.cents.tolist() == [123, 123450, 30]
    assert money.rounded.tolist() == [True, False, False]


def test_blank_is_not_zero():
    assert column("", "0", "5").blank.tolist() == [True, False, False]


def test_rounding_against_decimal_arithmetic():
    thousandths = np.random.default_rng(1).integers(-(10**9), 10**9, 5000).tolist()
    amounts = [Decimal(each).scaleb(-3) for each in thousandths]
    expected = [int((100 * each).quantize(1, ROUND_HALF_UP)) for each in amounts]
    assert column(*map(str, amounts)).cents.tolist() == expected
