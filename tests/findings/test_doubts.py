"""A column that could change the demand is asked about, whatever it is called."""

import pandas as pd
import pytest

import auditwidgets as aw

ROWS = pd.RangeIndex(30)
PAID = 100 + ROWS * 37 % 30 * 7.25
ERRORS = (40 + ROWS) * (ROWS % 3 == 0)
TABLE = pd.DataFrame({"ICN": 1000 + ROWS, "Paid": PAID, "Overpayment": ERRORS})
WON, LATE = ROWS.isin([0, 3, 6]), ROWS >= 25
ADDED = TABLE.assign(Overpayment=ERRORS.where(~LATE, PAID))
REVISED = TABLE.assign(Overpayment=ERRORS * ~WON)


def demand(table, **options):
    return aw.appraise_findings(aw.read_findings(table, frame_size=500, **options)).demand


def marked(rows, mark, otherwise=None):
    return [mark if row else otherwise for row in rows]


@pytest.mark.parametrize(
    ("table", "truth"),
    [
        (TABLE.assign(Later=marked(WON, 0.0)), REVISED),
        (TABLE.assign(Rebuttal=PAID - ERRORS * ~WON), REVISED),
        (TABLE.assign(Hearing=marked(WON, "Overturned")), REVISED),
        (ADDED.assign(**{"In Sample": marked(LATE, "N", "Y")}), TABLE[~LATE]),
        (TABLE.assign(Type=marked(LATE, "Spare", "Sample")), TABLE[~LATE]),
    ],
    ids=range(5),
)
def test_it_asks_and_some_answer_gives_the_true_demand(table, truth):
    with pytest.warns(aw.DoubtfulReading) as caught:
        demand(table)
    assert demand(truth) in [demand(table, roles=each) for each in caught[0].message.choices]


def test_chances_are_known_by_the_frame_that_they_give():
    chances = marked(ERRORS > 0, 0.5, 0.0417)
    assert demand(TABLE.assign(Pi=chances)) == demand(TABLE.assign(Probability=chances))


def test_a_row_of_sums_under_any_word_is_no_claim():
    sums = pd.DataFrame([{"ICN": "TTL", "Paid": sum(PAID), "Overpayment": sum(ERRORS)}])
    assert demand(pd.concat([TABLE, sums])) == demand(TABLE)
