"""`check_audit`: read what was served, find the reading that fits, and go through the points."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from auditwidgets.audit import read_findings
from auditwidgets.checking.points import arithmetic, records, reliability
from auditwidgets.checking.points.draw import check_draw
from auditwidgets.checking.points.randomness import check_randomness
from auditwidgets.checking.points.staged import check_staged
from auditwidgets.checking.recreating.conventions import convention_of, is_rounded_from, usual
from auditwidgets.checking.recreating.figures import FOUND, POINT_ESTIMATE, work_out
from auditwidgets.checking.recreating.fitting import Fit, best_fit
from auditwidgets.checking.recreating.layouts import layouts
from auditwidgets.checking.results import DIFFERS, NOTED, AuditCheck, Overturned, Point
from auditwidgets.checking.served import sources as served
from auditwidgets.checking.served.frame import ServedFrame, read_frames
from auditwidgets.checking.served.recorded import recorded_audits, recorded_frame, with_record
from auditwidgets.checking.served.sample import (
    ServedSample,
    has_column,
    read_sample,
    record_in,
    sample_of,
)
from auditwidgets.checking.served.stated import (
    DEMAND_KINDS,
    GENERATOR_WORDS,
    USUAL_CONFIDENCE,
    Stated,
    checked_breakpoints,
    checked_reversals,
    checked_sizes,
)
from auditwidgets.checking.stages.modules import MODULES
from auditwidgets.checking.stages.table import read_stages
from auditwidgets.claims import Claims, read_claims
from auditwidgets.core.checks import (
    AuditError,
    check_choice,
    check_confidence,
    check_number,
    check_positive,
)
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame import ESTIMATORS
from auditwidgets.core.messages import fact_of
from auditwidgets.core.progress import Progress, stage
from auditwidgets.core.summary import percent
from auditwidgets.findings.selection import BY_DOLLARS
from auditwidgets.tables import Source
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
    >>> check = check_audit(findings=found, frame_size=50, demand=2250)
    >>> check["arithmetic"].sentence
    'The demand of $2,250.00 is the point estimate, by the expansion (mean-per-unit) estimator.'
    >>> check["seeds"].sentence
    'This needs the frame.'
    """
    if findings is None:
        raise AuditError("Give the sample with its findings. Every other input is optional.")
    if progress is not None and not callable(progress):
        raise AuditError("progress must be a function that takes the share done.")
    overturned = checked_reversals(overturned)
    given = () if seed is None else check_seed(seed)
    with served.about("findings"):
        findings = served.in_memory(findings)
        record = None if module else record_in(findings)
    stated = Stated(
        seeds=given if isinstance(given, tuple) else (given,),
        generator=generator and check_choice("generator", generator, list(GENERATOR_WORDS)),
        demand=None if demand is None else check_number("demand", demand),
        demand_is=demand_is and check_choice("demand_is", demand_is, list(DEMAND_KINDS)),
        confidence=None if confidence is None else check_confidence(confidence),
        estimator=estimator and check_choice("estimator", estimator, ESTIMATORS),
        start=None if start is None else check_positive("start", start),
        interval=None if interval is None else check_positive("interval", interval),
        breakpoints=checked_breakpoints(strata),
        counts=checked_sizes(frame_size),
    )
    if interval is not None and start is None:
        raise AuditError("An interval needs its start. Give the first dollar that was drawn.")
    by_dollars = by_dollars or start is not None
    if module is not None:
        check_choice("module", module, list(MODULES))
        if not isinstance(stated.counts, int | None):
            raise AuditError("Give one number of primary units, and not one for each stratum.")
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
    if record:
        stated = with_record(stated, record)

    report, frames = stage(progress, 0, 1), []
    with served.about("frame"):
        options = served.checked_options(frame_options, read_claims, "by")
        by, frame = options.pop("by", by), served.in_memory(frame)
        if frame is not None and record:
            frames = list(filter(None, [recorded_frame(frame, record, options)]))
        elif frame is not None:
            guess_by = not (by or stated.breakpoints or by_dollars)
            frames = read_frames(frame, by, options, guess_by=guess_by)
    with served.about("findings"):
        options = served.checked_options(findings_options, read_findings)
        options |= {"drawn_as": BY_DOLLARS} if by_dollars and not record else {}
        if by and not record and has_column(findings, by):
            options.setdefault("stratum", by)
        sample = read_sample(findings, sizes, options, frames[0] if frames else None)
    if not sample.design.equal_chances and (stated.breakpoints or (frames and frames[0].by)):
        raise AuditError("A sample drawn by the dollar is checked without strata. Leave them out.")
    if sample.findings.appeal:
        sample, appealed = _at_its_stage(sample, frames[0] if frames else None, stated.demand)
        overturned = appealed | overturned
    report(0.1)

    fit = best_fit(layouts(sample, frames, stated.breakpoints, stated.counts), stated)
    withheld = record.frame.origin.withheld if record and frame is not None and not frames else []
    wanted = f"the values that the frame was filtered by, in {listed(withheld)}"
    first = records.check_frame(fit.layout, wanted if withheld else "the frame")
    simulating = stage(report, 0.1, 1) if simulate else None
    points, appeal = _points(fit, first, stated, overturned, simulating)
    report(1.0)

    used = fit.layout.frame
    reading = used.claims.reading if used and isinstance(used.claims, Claims) else None
    inputs = (
        served.identity("Frame", frame, reading.name if reading else "claims in memory")
        if used
        else []
    )
    inputs += [*served.identity("Findings", findings, sample.name), *stated.facts()]
    inputs += [("Strata by", used.by)] if used and used.by else []
    notes = [f"Findings: {note}" for note in sample.notes]
    questions = [("findings", question) for question in sample.findings.questions]
    if reading:
        ids = reading.options["claim_id"]
        how = f"ids from {ids!r}" if ids else "numbered the rows as ids"
        own = (f"Read amounts from {reading.options['amount']!r}, and {how}.", *reading.notes)
        notes += [f"Frame: {note}" for note in own]
        # Whether the audit settled its adjustments is for the check to find, and not to ask.
        asked = () if record else reading.questions
        questions += [("frame", each) for each in asked if each.option != "adjustments"]
    return AuditCheck(
        points=tuple(points),
        inputs=tuple(inputs),
        notes=tuple(notes),
        questions=tuple(questions),
        filters_wanted=tuple(withheld),
        reservations=tuple(_reservations(fit, stated)),
        appeal=appeal,
    )


def _at_its_stage(
    sample: ServedSample, frame: ServedFrame | None, demand: float | None
) -> tuple[ServedSample, dict[str, float]]:
    """A workbook with an appeal supports two demands, and the one that is stated is checked.

    It gives the findings behind that demand, and the revisions that came after it.
    """
    findings = sample.findings
    for audit in recorded_audits(findings, frame):
        if demand is not None and is_rounded_from(audit.demand, demand):
            note = (
                "The demand is the one after the workbook's appeal, so its revisions were applied."
            )
            return replace(sample_of(audit.findings), notes=(*sample.notes, note)), {}
    return replace(sample, findings=replace(findings, appeal={})), findings.appeal


def _reservations(fit: Fit, stated: Stated) -> Iterator[str]:
    """What a reader of the verdict must know, even if everything was re-created."""
    if fit.audit:
        yield from map(fact_of, fit.audit.evidence.cautions)
    if fit.figure and POINT_ESTIMATE < fit.figure.convention.level < USUAL_CONFIDENCE:
        level = percent(fit.figure.convention.level)
        yield f"Its bound has only {level} confidence, where 90% or more is usual."


def _points(
    fit: Fit, first: Point, stated: Stated, overturned: Overturned, progress: Progress | None
) -> tuple[list[Point], Callable[[Overturned], Point] | None]:
    """Every point in order, and the function that gives the last one again."""
    layout = fit.layout
    checks = records.check_membership, records.check_amounts, records.check_strata
    points = [first, *(check(layout, first) for check in checks)]
    faults = [point for point in points if point.status == DIFFERS]
    points.append(check_draw(layout, fit.drawn, stated, faults))
    randomness = check_randomness(layout, redrawn=bool(fit.drawn and fit.drawn.is_close))
    if randomness.status == DIFFERS and (causes := [p for p in faults if p.key == "strata"]):
        randomness = Point.following("randomness", causes)

    later = ("precision", "coverage", "stress", "guarantee", "appeal")
    figure, wanted = fit.figure, layout.lacking_for_arithmetic
    if layout.is_guessed and figure is None:
        wanted = "each stratum's size by its name, since the sizes can be paired in several ways"
    how = convention_of(fit.audits[0], layout) if fit.audits else usual(layout, stated.level)
    try:
        figure = figure or (None if wanted else work_out(layout, how))
    except AuditError as refusal:
        wanted = f"findings that can be projected: {str(refusal).rstrip('.')}"
    if figure is None:
        so_far = arithmetic.check_so_far(fit, stated)
        points += [so_far or Point.lacking("arithmetic", wanted), randomness]
        return points + [Point.lacking(key, wanted) for key in later], None

    appeal = partial(arithmetic.check_appeal, layout, figure)
    last = appeal(overturned)  # before the simulations, so that a mistyped id is refused at once
    margin = figure.critical((1 + stated.level) / 2) * figure.standard_error
    evidence = reliability.evidence_of(fit, figure, stated)
    return [
        *points,
        arithmetic.check_arithmetic(layout, fit, figure, stated, faults),
        randomness,
        Point("precision", NOTED, "Nothing is extrapolated, so there is no margin.")
        if figure.convention.estimator == FOUND
        else arithmetic.check_precision(figure.estimate, margin, stated.level),
        *reliability.simulated(layout, figure, evidence, progress),
        reliability.check_guarantee(layout, figure, stated, evidence),
        last,
    ], appeal
