"""Public claim files against the counts and totals that were published with them."""

import pytest

from auditwidgets.claims import read_claims


@pytest.mark.parametrize(
    ("name", "options", "size", "total", "zero", "negative"),
    [
        ("nh_chis_one_provider", {}, 2007, 520_981.04, 419, 0),
        ("desynpuf_carrier_275", {}, 255, 24_180.00, 20, 0),
        ("desynpuf_outpatient", {}, 3248, 1_100_550.00, 129, 7),
        ("rif_synthea_carrier", {}, 134, 261_647.95, 45, 0),
        ("rif_synthea_carrier", {"amount": "CLM_PMT_AMT"}, 134, 261_647.95, 45, 0),
        ("debtors", {}, 3369, 2_825_374.00, 0, 0),
        ("jfa_BuildIt", {}, 3500, 1_403_220.82, 0, 0),
    ],
)
def test_read_unaided(shared_file, name, options, size, total, zero, negative):
    claims = read_claims(shared_file(f"data/{name}.csv"), **options)
    counts = {entry.label: entry.claims for entry in claims.reconciliation.entries}
    assert (claims.size, claims.total) == (size, total)
    assert counts.get("Zero-paid claims", 0) == zero
    assert counts.get("Claims that net below zero", 0) == negative
    asked = [question.option for question in claims.reading.questions]
    assert asked == (["adjustments"] if name == "nh_chis_one_provider" else [])


@pytest.mark.parametrize("amount", [None, "CLM_PMT_AMT"])
def test_sampling_patients_keeps_the_total(shared_file, amount):
    path = shared_file("data/rif_synthea_carrier.csv")
    claims = read_claims(path, amount=amount, claim_id="BENE_ID")
    assert (claims.total, claims.reading.questions) == (261_647.95, ())
