"""Write `stored/1.1.0/` from release 1.1.0, which must be the one installed."""

import json
import re
import tempfile
from pathlib import Path

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.files.audit import fill_workbook
from tests.release.interface import attributes, flags
from tests.release.results import chance, errors_of, frame
from tests.release.v1_1 import interface, results
from tests.release.v1_1.results import STORED

HEADER = "ICN,Line_number,Member_ID,Service_date,Specialty,CPT,Line_paid\n"
TABLES = {
    "later.csv": HEADER
    + "D1,1,M7,2032-01-05,Dental,99213,61.20\nD2,1,M900,2032-01-06,Vision,99214,140.00\n",
    "ledger.csv": """\
ICN,Original ICN,Member ID,Service date,CPT,Status,Paid
T100,,M1,2031-01-10,99214,1,410.00
T101,T100,M1,2031-01-10,99214,22,-410.00
T102,T100,M1,2031-01-10,99213,1,365.50
T103,,M2,2031-02-04,99213,1,88.25
T104,,M2,2031-03-17,99213,Z,70.00
T105,,M3,2031-07-01,99213,1,41.00
""",
    "cents.csv": "ICN,Paid\nA1,0004500\nA2,0012050\nA3,0000799\n",
    "odd.csv": "ICN,Service_date,Paid\nA1,01/07/2031,45.10\nA2,07/01/2031,120.50\nA3,,7.99\n"
    "A4,02/02/2031,999999.99\nA5,03/04/2031,18.00\n",
    "stages.csv": "Clinics,Clinic,Claims,Overpayment\n"
    "120,A,60,4\n120,A,60,0\n120,A,60,6\n120,B,50,4\n120,B,50,7\n",
    "remittance.835": """\
ST*835*0001~
BPR*I*205.5*C*CHK************20310215~
TRN*1*12345*1512345678~
N1*PR*EXAMPLE PLAN~
N1*PE*EXAMPLE CLINIC*XX*1234567893~
LX*1~
CLP*A1*1*200*125.5**MC*T1*11*1~
NM1*QC*1*PATIENT*ONE****MI*M1~
SVC*HC:99214*150*100**1~
DTM*472*20310110~
CAS*CO*45*50~
SVC*HC:81002*50*25.5**1~
DTM*472*20310110~
CAS*CO*45*24.5~
CLP*A2*1*90*80**MC*T2*11*1~
NM1*QC*1*PATIENT*TWO****MI*M2~
SVC*HC:99213*90*80**1~
DTM*472*20310112~
CAS*CO*45*10~
CLP*A3*4*70*0**MC*T3*11*1~
NM1*QC*1*PATIENT*THREE****MI*M3~
SVC*HC:99213*70*0**1~
DTM*472*20310113~
CAS*CO*50*70~
SE*25*0001~
""",
}
# How many of each page's Python blocks to keep. The rest of architecture's are pinned by 1.0.0.
PAGES = {"architecture": 2, "audit": None, "checking": None, "files": None, "ratstats": None}


def write(name, text):
    (STORED / name).write_text(text, encoding="utf-8", newline="\n")


def claim_lines():
    """The claims of `frame`, in one or two lines, with the columns that a payer would send."""
    for claim, paid in zip(map(str, frame().ids), frame().amounts, strict=True):
        cents, patient = round(paid * 100), f"M{int(chance('patient', claim) * 150)}"
        month, day = 1 + int(chance("month", claim) * 12), 1 + int(chance("day", claim) * 28)
        date = f"2031-{month:02}-{day:02}"
        specialty = ("Dental", "Therapy", "Vision")[int(chance("specialty", claim) * 3)]
        visit = "99213" if chance("visit", claim) < 0.6 else "99214"
        test = cents // 5 if chance("test", claim) < 0.4 else 0
        for line, (code, part) in enumerate([(visit, cents - test), ("81002", test)], 1):
            if part:
                yield f"{claim},{line},{patient},{date},{specialty},{code},{part / 100:.2f}\n"


def write_files():
    for name, text in (TABLES | {"claims.csv": HEADER + "".join(claim_lines())}).items():
        write(name, text)
    served = results.served_sample()
    rows = [
        f"{row.claim_id},{row.stratum},{row.paid:.2f},{error:.2f}\n"
        for row, error in zip(served.rows, errors_of(served), strict=True)
    ]
    write("served.csv", "Claim ID,Stratum,Amount paid,Overpayment\n" + "".join(rows))
    for name, (*_, options) in results.WORKBOOKS.items():
        sample = results.workbook_sample(name)
        filled = fill_workbook(sample, results.findings_for(sample), **options)
        (STORED / f"{name}.xlsx").write_bytes(filled)
    aw.write_workbook(results.workbook_sample("capped"), STORED / "blank.xlsx", overwrite=True)
    for name, (source, changes) in results.SCENARIOS.items():
        make = panels.Scenario if isinstance(source, str) else results.own_scenario
        settings = make(source, **changes).settings
        write(f"{name}.json", settings.to_json() + "\n")
        write(f"{name}.link", settings.to_link() + "\n")
    for page, count in PAGES.items():
        text = (Path(aw.__file__).parents[1] / "docs" / f"{page}.md").read_text(encoding="utf-8")
        blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
        write(f"manual-{page}.txt", "\n".join(blocks[:count]))


def observe(folder):
    return {
        "parameters": {path: interface.parameters(path) for path in interface.offered()},
        "attributes": {name: attributes(each) for name, each in results.specimens(folder).items()},
        "flags": {name: flags(name) for name in interface.COMMANDS},
        "plan commands": {each: results.from_plan_command(each) for each in results.PLAN_COMMANDS},
        "check commands": {
            each: results.from_check_command(each) for each in results.CHECK_COMMANDS
        },
        "verdict": results.from_verdict_command(),
        "checks": results.from_checks(),
        "functions": results.from_functions(),
        "readings": {name: results.from_reading(name) for name in results.READINGS},
        "recommended": {rule: results.recommended(rule) for rule in ("none", *results.RULES)},
        "workbooks": {name: results.from_workbook(name, folder) for name in results.WORKBOOKS},
        "scenarios": {name: results.from_scenario(name, "json") for name in results.SCENARIOS},
        "sweep": {name: results.swept(name) for name in results.SWEEP},
    }


if __name__ == "__main__":
    # That release still called itself 1.0.0.
    if aw.__version__ != "1.0.0" or not hasattr(aw, "recommend"):
        raise SystemExit("Install a checkout of 1.1.0 (1d4a118) first: these are its figures.")
    write_files()
    with tempfile.TemporaryDirectory() as scratch:
        sections = [
            f"{json.dumps(title)}: {{\n"
            + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
            + "\n}"
            for title, rows in observe(Path(scratch)).items()
        ]
    write("release.json", "{" + ",\n".join(sections) + "}\n")
