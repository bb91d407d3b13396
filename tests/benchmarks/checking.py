"""How often `check_audit` calls a sound audit sound, and finds a planted fault.

    python -m tests.benchmarks.checking {agency,ours,faults} [--audits N]

It prints the table of docs/checking.md.
"""

import argparse
from collections import Counter
from unittest.mock import patch

import auditwidgets as aw
from auditwidgets.checking import Point
from auditwidgets.checking.points import reliability
from tests.checking.audits import FAULTS, PLANS, AgencyAudit, blamed, faulty, our_audit


# The stress test decides nothing, and would take most of the time.
@patch.object(reliability, "check_stress", lambda *_: Point.lacking("stress", "time"))
def verdicts(audits):
    found = Counter()
    for served in audits:
        check = aw.check_audit(**served)
        keys = [point.key for point in check.points if point.status == "differs"]
        found[" ".join([check.word, *keys])] += 1
    return dict(found)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["agency", "ours", "faults"])
    parser.add_argument("--audits", type=int, default=100)
    flags, kinds = parser.parse_args(), list(PLANS)
    seeds = range(flags.audits)
    if flags.part == "agency":
        print(verdicts(AgencyAudit(seed).untidy() for seed in seeds))
    if flags.part == "ours":
        print(verdicts(our_audit(kinds[seed % len(kinds)], seed) for seed in seeds))
    for fault, key in FAULTS.items() if flags.part == "faults" else ():
        points = [blamed(faulty(fault, seed, untidy=True)) for seed in seeds]
        found, innocent = sum(key in each for each in points), Counter()
        innocent.update(other for each in points for other in each if other != key)
        print(f"{fault}: named in {found} of {len(seeds)}; innocent points: {dict(innocent)}")


if __name__ == "__main__":
    main()
