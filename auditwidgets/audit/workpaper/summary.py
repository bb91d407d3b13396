"""Page one's account of an audit, in words for a reader who is not a statistician."""

from collections.abc import Iterator

from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.core.rules import MISSING_NAMES, UNDERPAYMENT_NAMES
from auditwidgets.core.summary import counted, money, percent, to_the_cent


def figure_name(audit: Audit) -> str:
    if audit.unreviewed:
        return "Demand so far"
    if audit.is_census:
        return "Overpayment"
    return {
        "lower_bound": "Demand",
        "two_sided_lower": "Amount to repay",
        "estimate": "Amount to report",
        "net_error_rate": "Overpayment found in the sample",
    }[audit.report]


def figure_meaning(audit: Audit) -> str:
    """The audit's sentence gives whole dollars, so it is kept away from the figure in cents."""
    if audit.is_census or audit.report != "lower_bound" or audit.demand <= 0:
        return audit.sentence
    level = percent(audit.appraisal.confidence)
    return f"The overpayment is at least this much, with {level} confidence."


def account(audit: Audit) -> Iterator[tuple[str, str]]:
    """A heading and a short paragraph for each stage."""
    yield "What was sampled", _sampled(audit)
    yield "What was found", _found(audit)
    if not (audit.is_census or audit.unreviewed):
        yield "How the figure follows", _extrapolated(audit)


def method_basis(audit: Audit) -> str:
    """When the method was chosen, as far as the record shows."""
    if audit.findings.record is None:
        return "No plan is on record to show when the method was chosen."
    if audit.as_planned:
        return "The method is the one that was set when the sample was drawn."
    if audit.displaced:
        return "The method was changed after the review, in order to net underpayments."
    if audit.evidence.known_findings and audit.evidence.meets("method"):
        return "The plan was made after some of the findings were known."
    return "The method or the rule was chosen after the findings were known."


def _sampled(audit: Audit) -> str:
    findings, (one, several) = audit.findings, audit.unit
    size, total = sum(findings.frame_sizes.values()), findings.total_paid
    frame = f"The audit covers {counted(size, one, several) if size else several}"
    frame += f", on which {to_the_cent(total)} was paid." if total else "."
    reviewed = counted(findings.size, one, several)
    if audit.is_census and not audit.unreviewed:
        every = "all" if size == findings.size else "all that were paid"
        return f"{frame} Nothing is extrapolated, as {every} were reviewed."
    if not findings.sampling.equal_chances:
        largest = sum(not row.hits for row in audit.rows)
        how = (
            "drawn at random, with every dollar paid having the same chance, so that "
            f"{several} with larger payments were likelier to be drawn"
        )
        if largest:
            certain = audit.unit.largest(largest)
            how = f"made up of {certain}, and {findings.size - largest:,} more {how}"
    elif len(findings.frame_sizes) > 1:
        how = (
            f"drawn at random, a part from each of {len(findings.frame_sizes)} groups called strata"
        )
    else:
        how = f"drawn at random, with every {one} having the same chance"
    if findings.record is None:
        unknown = "The draw is not on record."
        return f"{frame} A sample of {reviewed} is taken to have been {how}. {unknown}"
    repeat = (
        "Repeating the draw from its recorded seed gave the same sample."
        if audit.verified
        else "The draw can be repeated from its recorded seed."
    )
    return f"{frame} A sample of {reviewed} was {how}. {repeat}"


def _found(audit: Audit) -> str:
    findings = audit.findings
    over, under, missing = (
        findings.overpayment_count,
        findings.underpayment_count,
        findings.missing_count,
    )
    right = findings.size - over - under - missing - len(audit.unreviewed)
    parts = [f"{over:,} overpaid", f"{right:,} paid correctly"]
    if under:
        parts.append(f"{under:,} underpaid")
    if missing:
        parts.append(f"{missing:,} with no record")
    sentences = [f"The review found {', '.join(parts[:-1])} and {parts[-1]}."]
    if audit.unreviewed:
        sentences.insert(0, findings.progress)
    if missing and audit.missing:
        sentences.append(f"Missing records were {MISSING_NAMES[audit.missing]}.")
    if under and audit.underpayments:
        sentences.append(f"Underpayments were {UNDERPAYMENT_NAMES[audit.underpayments]}.")
    rows = zip(audit.rows, findings.rows, strict=True)
    paid = [row.paid for row, found in rows if row.paid is not None and found.is_reviewed]
    among = f", of the {to_the_cent(sum(paid))} that was paid for them" if paid else ""
    sentences.append(
        f"The overpayment on the reviewed {audit.unit.plural} is {to_the_cent(audit.found)}{among}."
    )
    return " ".join(sentences)


def _extrapolated(audit: Audit) -> str:
    level = percent(audit.appraisal.confidence)
    estimate, several = money(audit.estimate), audit.unit[1]
    projected = f"Projected to all the {several}, the overpayment is estimated at {estimate}."
    lowered = "Another sample would give another estimate, so it is lowered to allow for chance"
    meaning = {
        "lower_bound": f"{lowered}, to its one-sided {level} lower bound.",
        "two_sided_lower": f"{lowered}, to the lower limit of its two-sided {level} interval.",
        "estimate": "The rule asks for that estimate itself.",
        "net_error_rate": "A discovery sample only decides whether a full sample is needed.",
    }[audit.report]
    if audit.demand <= 0 and audit.report in ("lower_bound", "two_sided_lower"):
        meaning += " That is not above zero, so nothing is extrapolated."
    return f"{projected} {meaning} {method_basis(audit)}"
