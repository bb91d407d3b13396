"""`check_audit`: read what was served, find the reading that fits, and go through the points."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from auditwidgets.audit import read_findings
from auditwidgets.checking.judging import attempt
from auditwidgets.checking.points import arithmetic, records, reliability
from auditwidgets.checking.points.appeal import check_appeal
from auditwidgets.checking.points.draw import check_draw
from auditwidgets.checking.points.randomness import check_randomness
from auditwidgets.checking.points.staged import check_staged
from auditwidgets.checking.recreating.fitting import Fit, best_fit
from auditwidgets.checking.recreating.layouts import layouts
from auditwidgets.checking.results import NOTED, AuditCheck, Overturned, Point
from auditwidgets.checking.served import sources as served
from auditwidgets.checking.served.lines import as_lines
from auditwidgets.checking.served.recorded import recorded_frame
from auditwidgets.checking.served.sample import read_sample, stages_of_appeal, with_take_alls
from auditwidgets.checking.served.stated import Stated, checked_reversals
from auditwidgets.checking.served.tidying import read_frames
from auditwidgets.checking.stages.modules import MODULES
from auditwidgets.checking.stages.table import read_stages
from auditwidgets.claims import Claims, read_claims
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.progress import Progress, stage
from auditwidgets.findings.selection import BY_DOLLARS
from auditwidgets.findings.units import NOT_REVIEWED
from auditwidgets.record.stored import read_record
from auditwidgets.tables import Source, Upload
from auditwidgets.tables.choices import listed


def check_audit(
    frame: Any = None,
    findings: "Source | None" = None,
    *,
    demand: float | None = None,
    demand_is: str | None = None,
    confidence: float | None = None,
    strata: Sequence[float] | None = None,
    by: str | None = None,
    by_dollars: bool = False,
    seed: float | str | Sequence[float] | None = None,
    generator: str | None = None,
    frame_size: int | Sequence[int] | Mapping[Any, int] | None = None,
    sizes: Any = None,
    overturned: Overturned = (),
    module: str | None = None,
    items: int | None = None,
    frame_options: Mapping[str, Any] | None = None,
    findings_options: Mapping[str, Any] | None = None,
    estimator: str | None = None,
    start: float | None = None,
    interval: float | None = None,
    simulate: bool = True,
    progress: Callable[[float], None] | None = None,
) -> AuditCheck:
    """Check an audit from whatever was served with its demand.

    Only the findings are required. A point that needs another input names it.

    Parameters
    ----------
    frame : path, file, DataFrame or Population, optional
        The claims that the sample was drawn from.
    findings : path, file or DataFrame
        The sample with its findings: a table, a RAT-STATS file, or an auditwidgets workbook,
        which brings its own strata, seeds and method.
    demand : float, optional
        The figure demanded.
    demand_is : {"lower_bound", "estimate"}, optional
        What the audit calls that figure.
    confidence : float, optional
        The confidence that the audit states, whether one-sided or two-sided. A workbook states
        its own. With none, only a lower bound at 90% or more can be called sound.
    strata : list of float, optional
        The breakpoints between strata of amount. A claim equal to one is tried on both sides.
    by : str, optional
        The frame's column of strata. A column named "stratum" is found unaided.
    by_dollars : bool, default False
        Whether the sample was drawn by the dollar. A claim that was hit twice is then listed twice,
        or a column such as "Hits" counts its draws, with 0 for a take-all claim.
    seed : float or list of float, optional
        The seed, or the strata's seeds in any order.
    generator : {"ratstats", "sha256", "other"}, optional
        Without it, the first two are both tried.
    frame_size : int, list or mapping, optional
        The number of claims that the audit states, in all or for each stratum. With `module`, the
        number of primary units.
    sizes : path or file, or a list of two, optional
        RAT-STATS's file of sizes, for findings that are stacked.
    overturned : list of str, or mapping, optional
        The ids of claims reversed on appeal, or each id's new overpayment.
    module : str, optional
        For a sample in stages, its layout: "staged_table", or a RAT-STATS module such as
        "two_stage". `auditwidgets.checking.appraise_module` lists them. For an error rate,
        `demand` is a percentage or a number of items.
    items : int, optional
        With `module`, the number of items in the frame.
    frame_options, findings_options : mapping, optional
        Keywords for `read_claims` and `read_findings`, where a file needs them.
    estimator : {"expansion", "ratio"}, optional
        The estimator that the audit says it used.
    start, interval : float, optional
        For selection at a fixed interval: the first dollar drawn, and the interval in dollars. The
        default interval is the dollars outside the take-all claims, over the number of hits.
    simulate : bool, default True
        False leaves out the two points that take seconds.
    progress : callable, optional
        Called with the share done. Raise from it to cancel.

    Returns
    -------
    AuditCheck
        Its `word` and `sentence` give the verdict, and `points` the reasons. `write_report` saves
        a page to print.

    Raises
    ------
    AuditError
        If an input cannot be read. A fault in the audit itself is reported, not raised.

    Examples
    --------
    >>> import pandas as pd
    >>> found = pd.DataFrame({"Paid": [100, 80, 120, 60], "Overpayment": [100, 50, 30, 0]})
    >>> check = check_audit(findings=found, frame_size=50, demand=2250, demand_is="estimate")
    >>> check["arithmetic"].sentence
    'The demand of $2,250.00 is the point estimate, by the expansion (mean-per-unit) estimator.'
    >>> check["seeds"].sentence
    'This needs the frame.'
    """
    if findings is None:
        raise AuditError("Give the sample with its findings. Every other input is optional.")
    report = stage(progress, 0, 1)
    overturned = checked_reversals(overturned)
    with served.about("findings"):
        findings = served.in_memory(findings)
        record = read_record(findings) if isinstance(findings, Upload) and not module else None
    stated = Stated(locals(), record)
    by_dollars = by_dollars or start is not None
    if module is not None:
        check_choice("module", module, list(MODULES))
        if not isinstance(stated.counts, int | None):
            raise AuditError("Give one number of primary units, and not one for each stratum.")
        if stated.estimator == "ratio":
            raise AuditError("A sample in stages is checked only by the expansion estimator.")
        if frame is not None or stated.seeds or stated.breakpoints or by or by_dollars:
            raise AuditError(
                "For a sample in stages, only the arithmetic can be checked. Leave out the frame, "
                "the strata and the seeds."
            )
        with served.about("findings"):
            options = served.checked_options(findings_options, read_stages, "layout")
            options |= {"sizes": sizes, "items": items}
            check = check_staged(module, findings, stated, options)
        return check.after_appeal(overturned) if overturned else check
    if items is not None:
        raise AuditError("The number of items is for an error rate in stages. Leave it out.")

    frames = []
    with served.about("frame"):
        options = served.checked_options(frame_options, read_claims, "by")
        by, frame = options.pop("by", by), served.in_memory(frame)
        if isinstance(frame, Claims) and options:
            frame = frame.read_again(options)
        if frame is not None and record:
            frames = list(filter(None, [recorded_frame(frame, record, by, options)]))
        elif frame is not None:
            guess_by = not (by or stated.breakpoints or by_dollars)
            frames = read_frames(frame, by, options, guess_by=guess_by)
    with served.about("findings"):
        options = served.checked_options(findings_options, read_findings)
        if record:
            options.setdefault("blank_rows", NOT_REVIEWED)
        elif by_dollars:
            options["drawn_as"] = BY_DOLLARS
        plainest = frames[0] if frames else None
        sample = read_sample(findings, sizes, None if record else by, options, plainest)
    if not (by or record) and plainest and plainest.by and len(set(sample.labels)) == 1:
        # Nothing says that the audit used the frame's column of strata.
        frames += [replace(each, categories=None, by=None) for each in frames]
    if sample.by_dollars and (stated.breakpoints or (plainest and plainest.by)):
        raise AuditError("A sample drawn by the dollar is checked without strata. Leave them out.")
    report(0.1)

    by_line = as_lines(plainest, findings, by, options) if plainest and not record else []
    fit = best_fit(
        layout
        for listed_sample, own_frames in chain([(sample, frames)], by_line)
        for marked in with_take_alls(listed_sample, stated.interval)
        for revised in stages_of_appeal(marked, overturned)
        for layout in layouts(revised, own_frames, stated)
    )
    if fit.layout.sample.is_superseded:
        overturned = sample.findings.appeal | overturned
    sample = fit.layout.sample
    withheld = record.frame.origin.withheld if record and frame is not None and not frames else []
    wanted = f"the values that the frame was filtered by, in {listed(withheld)}"
    first = attempt("frame", records.check_frame, fit.layout, wanted if withheld else "the frame")
    points = _points(fit, first, overturned, report if simulate else None)
    report(1.0)

    used = fit.layout.frame
    reading = used.claims.reading if used and isinstance(used.claims, Claims) else None
    name = reading.name if reading else "claims in memory"
    inputs = served.identity("Frame", frame, name) if used else []
    inputs += [*served.identity("Findings", findings, sample.findings.name), *stated.facts()]
    inputs += [("Strata by", used.by)] if used and used.by else []
    notes = [f"Findings: {note}" for note in sample.findings.notes]
    questions = [("findings", question) for question in sample.findings.questions]
    questions += [("frame", question) for question in used.questions] if used else []
    if reading:
        ids = reading.options["claim_id"]
        how = f"ids from {ids!r}" if ids else "numbered the rows as ids"
        read = f"Read amounts from {reading.options['amount']!r}, and {how}."
        notes += [f"Frame: {note}" for note in (read, *reading.answers, *reading.notes)]
    return AuditCheck(
        points=tuple(points),
        inputs=tuple(inputs),
        notes=tuple(notes),
        questions=tuple(questions),
        filters_wanted=tuple(withheld),
        reservations=tuple(arithmetic.reservations(fit)),
        appeal=partial(check_appeal, fit) if points[-1].status == NOTED else None,
    )


def _points(fit: Fit, first: Point, overturned: Overturned, report: Progress | None) -> list[Point]:
    """Every point in order. Without `report`, the two that simulate are left out."""
    # This comes before the simulations, so that a mistyped id is refused at once.
    last = attempt("appeal", check_appeal, fit, overturned)
    points = [first]
    points.append(attempt("membership", records.check_membership, fit.layout, points))
    points.append(attempt("amounts", records.check_amounts, fit.layout, points))
    points.append(attempt("strata", records.check_strata, fit.layout, points))
    points.append(attempt("seeds", check_draw, fit, points))
    points.append(attempt("arithmetic", arithmetic.check_arithmetic, fit, points))
    return [
        *points,
        attempt("randomness", check_randomness, fit, points),
        attempt("precision", arithmetic.check_precision, fit),
        attempt("coverage", reliability.check_coverage, fit, report and stage(report, 0.1, 0.3)),
        attempt("stress", reliability.check_stress, fit, report and stage(report, 0.3, 1)),
        attempt("guarantee", reliability.check_guarantee, fit),
        last,
    ]
