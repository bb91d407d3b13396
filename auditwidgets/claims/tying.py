"""Proving a frame against the payer's control total and count."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from auditwidgets.claims.asking.options import CHOICES, Options
from auditwidgets.claims.asking.questions import Answer, Log, Question
from auditwidgets.claims.building import size_of, with_reading
from auditwidgets.claims.results.claims import Claims
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.tables import Doubt
from auditwidgets.tables.choices import quoted

TOPIC = "tie_out"
_MOST_TRIED = 30


def tied_out(claims: Claims, options: Options, reread: Callable[[Answer], Claims]) -> Claims:
    """The frame, with what it was tied to. If it does not tie, a question says what would."""
    if not (control := _control(claims, options)):
        return claims
    if _ties(claims, options):
        said = f"The frame was tied out to the payer's control figures: {control}."
        claims.reading = replace(claims.reading, tie_out=said, is_tied_out=True)
        return claims
    finding = f"The frame is {size_of(claims)}, and does not tie to the control figures of "
    finding += f"{control}: {_difference(claims, options)}."
    claims.reading = replace(claims.reading, tie_out=finding)
    doubt = Doubt(TOPIC, finding, "What should be done?", {"untied": "Go on without tying out"})
    if chosen := doubt.chosen(options.answers):
        return with_reading(claims, answers=[f"{finding} Answer: {doubt.answers[chosen]}."])

    tying = []
    for answer in islice(_other_readings(claims), _MOST_TRIED):
        try:
            tying += [answer] if _ties(reread(answer), options) else []
        except AuditError:
            continue
    hints = [f"It would tie with this answer: {_in_full(answer)}." for answer in tying]
    hints += _set_aside_that_would_tie(claims, options)
    text = " ".join([finding, *(hints or ["No other column or answer would make it tie."])])
    answers = (
        *(replace(each, label=_in_full(each)) for each in tying),
        *Log(options).question(doubt).answers,
    )
    option = next(iter(answers[0].options))
    return with_reading(claims, questions=[Question(f"{text} {doubt.ask}", option, answers)])


def _in_full(answer: Answer) -> str:
    """An answer about a column is worded to follow its question, which names the column."""
    if roles := answer.options.get("roles"):
        return f"{answer.label}, for {quoted([*roles][-1])}"
    return answer.label


def _control(claims: Claims, options: Options) -> str:
    count, total = options.control_count, options.control_total
    figures = [count and counted(count, *claims.unit), total and to_the_cent(total)]
    return " and ".join(str(figure) for figure in figures if figure)


def _ties(claims: Claims, options: Options) -> bool:
    gap = claims.total - (options.control_total or claims.total)
    return abs(gap) < 0.005 and options.control_count in (None, claims.size)


def _difference(claims: Claims, options: Options) -> str:
    parts = []
    if count := claims.size - (options.control_count or claims.size):
        parts.append(f"{counted(abs(count), *claims.unit)} too {'many' if count > 0 else 'few'}")
    if gap := round(claims.total - (options.control_total or claims.total), 2):
        parts.append(f"{to_the_cent(abs(gap))} too {'much' if gap > 0 else 'little'}")
    return f"it has {' and '.join(parts)}"


def _other_readings(claims: Claims) -> Iterator[Answer]:
    reading, seen = claims.reading, []
    answers = [answer for question in reading.questions for answer in question.answers]
    answers += [
        Answer(f"{quoted(name)} is the amount paid", {"amount": name})
        for name, role in reading.roles.items()
        if role in ("other_money", "claim_total")
    ]
    answers += [
        Answer(text, {option: value})
        for option in ("adjustments", "amount_is", "amount_unit")
        for value, text in CHOICES[option].items()
        if value not in ("mixed", reading.options.get(option))
    ]
    answers.append(Answer("Keep zero-paid claims in the frame", {"keep_zero": True}))
    answers += [
        Answer(f"{quoted(name)} is the amount paid", {"amount": name})
        for name, role in reading.roles.items()
        if role == "carried" and all(map(str.isdigit, reading.samples[name] or [""]))
    ]
    for answer in answers:
        if answer.options not in seen:
            seen.append(answer.options)
            yield answer


def _set_aside_that_would_tie(claims: Claims, options: Options) -> list[str]:
    gap = round((options.control_total or claims.total) - claims.total, 2)
    return [
        f"The difference equals the {entry.reason} that were set aside."
        for entry in claims.reconciliation.set_aside
        if gap and abs(entry.dollars - gap) < 0.005
    ]
