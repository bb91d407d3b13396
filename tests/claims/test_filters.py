import datetime
import json

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from tests.claims.reading import files, notes, paid, question, read

pytestmark = pytest.mark.filterwarnings("error::auditwidgets.DoubtfulReading")
VISITS = (
    "ICN,Member ID,DOS,CPT,Units,Paid / A,M71,2031-01-05,99213,1,30 / A,M71,2031-01-05,81002,2,4 / "
    "B,M82,2031-06-30,99214,1,45 / C,M82,2031-07-01,99213,3,31"
)
HALF_YEAR = ("2031-01-01", "2031-06-30")


def test_each_filter_is_a_line_of_the_reconciliation():
    claims = read(VISITS, where={"cpt": ["99213", "99214"], "DOS": HALF_YEAR})
    assert paid(claims) == {"A": 30, "B": 45}
    assert [(each.label, each.rows, each.dollars) for each in claims.reconciliation.set_aside] == [
        ('Outside the filter "CPT is 99213 or 99214"', 1, 4),
        ('Outside the filter "DOS is from 2031-01-01 to 2031-06-30"', 1, 31),
    ]
    assert "where CPT is 99213 or 99214; and DOS is from 2031-01-01" in claims.reading.universe
    assert paid(read(VISITS, **json.loads(json.dumps(claims.reading.options)))) == paid(claims)


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ({"CPT": 99213}, 61),
        ({"CPT": pd.Series([99213])}, 61),
        ({"CPT": np.array(["99213", "81002"])}, 65),
        ({"CPT": ("99213", "99214", "0")}, 106),
        ({"Member ID": {"m71"}}, 34),
        ({"Units": (2, None)}, 35),
        ({"Paid": (None, 30.5)}, 34),
        ({"DOS": (datetime.date(2031, 6, 30), pd.Timestamp("2031-07-01"))}, 76),
        ({"DOS": (20310630, None)}, 76),
        ({"DOS": [np.datetime64("2031-07-01")]}, 31),
        ({"month of DOS": ["2031-01", "2031-07"]}, 65),
    ],
)
def test_the_forms_of_a_filter(where, total):
    assert read(VISITS, where=where).total == total


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y%m%d",
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%y",
        "%d-%b-%y",
        "%d%b%Y",
        "%B %d, %Y",
        "%m%d%Y",
        "%Y-%m-%dT23:59:59Z",
        "%m/%d/%Y 11:59 PM",
        "serial",
    ],
)
def test_a_range_of_dates_in_each_spelling_against_pandas(spelling):
    days = pd.date_range("2030-12-01", "2031-08-01")
    serial = (days - pd.Timestamp("1899-12-30")).days
    frame = pd.DataFrame({"DOS": serial if spelling == "serial" else days.strftime(spelling)})
    frame["Paid"] = np.arange(len(days)) + 0.5
    inside = (days >= HALF_YEAR[0]) & (days <= HALF_YEAR[1])
    claims = aw.read_claims(files(frame.to_csv(index=False)), where={"DOS": HALF_YEAR})
    assert claims.amounts.tolist() == frame["Paid"][inside].tolist()


def test_day_and_month_are_asked_about_when_nothing_settles_them():
    text, where = "ICN,DOS,Paid / A,01/07/2031,10 / B,07/01/2031,7", {"DOS": HALF_YEAR}
    assert question(text, where=where).option == "date_order"
    assert read(text, where=where, date_order="mdy").total == 10
    assert read(text, where=where, date_order="dmy").total == 7


def test_a_column_with_both_orders_is_not_read_by_the_majority_in_silence():
    text = "ICN,DOS,Paid / A,01/17/2031,10 / B,01/18/2031,7 / C,19/01/2031,5"
    assert "(row 4)" in question(text, where={"DOS": HALF_YEAR}).question


@pytest.mark.parametrize("cell", ["", "2031-02-30", "soon", "9999-12-31"])
def test_a_blank_or_bad_date_is_never_dropped_in_silence(cell):
    text, where = f"ICN,DOS,Paid / A,2031-01-07,10 / B,{cell},7", {"DOS": HALF_YEAR}
    assert "1 row with $7.00 (row 3)" in question(text, where=where).question
    assert read(text, where=where, unreadable="keep").total == 17
    skipped = read(text, where=where, unreadable="skip").reconciliation.set_aside[-1]
    assert (skipped.label, skipped.dollars) == ("No usable value in DOS", 7)


@pytest.mark.parametrize(
    ("later", "right"),
    [
        ("A,,2031-08-01,-100", {"B": 5}),
        ("A,,2031-08-01,-30", {"A": 70, "B": 5}),
        ("Z,A,2031-08-01,-100", {"B": 5}),
        ("Z,A,2031-08-01,-30", {"A": 70, "B": 5}),
    ],
)
def test_a_later_reversal_follows_its_claim(later, right):
    text = f"ICN,Original ICN,Paid date,Paid / A,,2031-01-07,100 / B,,2031-01-07,5 / {later}"
    assert paid(read(text, adjustments="apply", where={"Paid date": HALF_YEAR})) == right


def test_codes_that_a_spreadsheet_made_numbers_are_found_but_never_merged():
    text = "ICN,Dx,Paid / A,250.0,50 / B,450,20 / C,0450,1"
    assert paid(read(text, where={"Dx": ["250"]})) == {"A": 50}
    assert paid(read(text, where={"Dx": ["450"]})) == {"B": 20}


def test_a_repeated_amount_is_kept_whole():
    text = "ICN,CPT,Claim paid / A,1,50 / A,2,50 / B,1,20 / B,3,20"
    assert paid(read(text, where={"CPT": ["2"]})) == {"A": 50}


def test_values_that_may_identify_people_stay_in_memory():
    reading = (
        claims := read(VISITS, where={"Member ID": ["M82", "M99"], "CPT": ["99213"]})
    ).reading
    assert claims.total == 31
    assert "M82" not in repr([claims, reading.universe, reading.record_options, reading.notes])
    assert "M99" not in notes(claims)
    assert (reading.withheld, reading.record_options["where"]) == (
        ("Member ID",),
        {"CPT": ["99213"]},
    )
    assert "99213" not in repr(reading.link_options)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"Code2": ["1"]}, "no column 'Code2'.*'CPT'"),
        ({"CPT": []}, "no values"),
        ({"CPT": ["1"]}, "No row is left where CPT is 1"),
        ({"DOS": HALF_YEAR[::-1]}, "ends before it starts"),
        ({"DOS": ("2031-01-01", "later")}, "needs two dates"),
        ({"DOS": (None, None)}, "no ends"),
        ({"CPT": [object()]}, "object"),
        ("CPT = 99213", "not a table"),
    ],
)
def test_a_bad_filter_is_refused_in_plain_words(where, message):
    with pytest.raises(aw.AuditError, match=message):
        read(VISITS, where=where)
