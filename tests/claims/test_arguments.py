"""What Python users pass, and what they are told when it cannot be used."""

from io import BytesIO

import pandas as pd
import pytest

from auditwidgets.claims import read_claims, reader
from auditwidgets.core.checks import AuditError

CLAIMS = b"icn,cpt,paid\nA,99214,45\nB,99213,30\n"


@pytest.mark.parametrize(
    "downgrades", [pd.Series({"99214": 30}), BytesIO(b"code,allowed\n99214,30\n")]
)
def test_downgrades_as_a_series_or_an_open_file(downgrades):
    claims = read_claims(BytesIO(CLAIMS), downgrades=downgrades)
    assert claims.probable_errors.tolist() == [15, 30]


@pytest.mark.parametrize("dates", [pd.to_datetime(["2031-01-05"]), pd.to_timedelta(["5 days"])])
def test_dates_are_not_amounts(dates):
    with pytest.raises(AuditError, match="not an amount of money"):
        read_claims(pd.DataFrame({"icn": ["A"], "paid": dates}), amount="paid")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"progress": True}, "not a function"), ({"amount": ["paid"]}, "column's name")],
)
def test_bad_options(options, message):
    with pytest.raises(AuditError, match=message):
        read_claims(BytesIO(CLAIMS), **options)


def test_bad_sources(tmp_path):
    closed = BytesIO(CLAIMS)
    closed.close()
    for source in (closed, tmp_path, "a\0b", "~nobody-at-all/claims.csv", 7):
        with pytest.raises(AuditError, match=r"cannot be|path|folder"):
            read_claims(source)


def test_running_out_of_memory(monkeypatch):
    monkeypatch.setattr(reader, "open_claims", lambda *_, **__: bytearray(2**60))
    with pytest.raises(AuditError, match="ran out of memory"):
        read_claims(BytesIO(CLAIMS))
