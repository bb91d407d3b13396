"""Check a sample's findings against its frame, and sort them into strata."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core import checks
from auditwidgets.core.appraisal.attributes import MAX_FRAME
from auditwidgets.core.arrays import Floats, Ints, sum_money, to_cents
from auditwidgets.core.bounds import Bound, BoundRefused
from auditwidgets.core.bounds.minimum_sum import unreviewed_below
from auditwidgets.core.bounds.samples import Payments, Samples
from auditwidgets.core.checks import AuditError, check_count, check_number, check_one_each
from auditwidgets.core.frame.population import MAX_TOTAL, check_payments
from auditwidgets.core.messages import CLAIMS, Caution, Message, Option
from auditwidgets.core.summary import counted, to_the_cent

HALF_CENT = 0.005


def check_findings(paid: ArrayLike, errors: ArrayLike, bound: Bound) -> tuple[Floats, Floats]:
    payments, findings = _check_paid("paid", paid), _check_money("errors", errors)
    check_one_each("errors", len(findings), len(payments))
    if bound.nets_underpayments:
        return payments, findings
    for outside, fault, cure in (
        (findings < -HALF_CENT, "an underpayment", "Count underpayments as zero"),
        (findings > payments + HALF_CENT, "more than was paid", "Check for swapped columns"),
    ):
        if outside.any():
            first = int(outside.argmax())
            fact = Message(
                Option("errors"),
                f"[{first}] is {to_the_cent(findings[first])}, {fault}. The "
                f"{bound.name} bound needs every error to lie between zero and the amount paid.",
            )
            other = ", or use the classical bound" if bound.unit == CLAIMS else ""
            raise BoundRefused(Caution(fact, f"{cure}{other}."))
    return payments, np.clip(findings, 0, payments)


def split_strata(
    paid: Floats, errors: Floats, stratum: ArrayLike | None, frame: Mapping[str, Any]
) -> list[Samples]:
    """`frame` holds the arguments frame_size, frame_total and frame_amounts, by name."""
    if stratum is None:
        for name, value in frame.items():
            if isinstance(value, Mapping):
                raise AuditError(
                    Option(name),
                    " is given by stratum, but ",
                    Option("stratum"),
                    " is not. Give ",
                    Option("stratum"),
                    ", with a label for each one sampled.",
                )
        return [_check_stratum(paid, errors, None, **frame)]
    by_label = {name: _by_label(name, value) for name, value in frame.items() if value is not None}
    rows = _rows_by_label(stratum, len(paid))
    for name, values in by_label.items():
        _check_labels(name, values, rows)
    return [
        _check_stratum(
            paid[rows[label]],
            errors[rows[label]],
            label,
            **{name: values[label] for name, values in by_label.items()},
        )
        for label in by_label.get("frame_size", rows)
    ]


def _by_label(name: str, values: Any) -> dict[Hashable, Any]:
    if not hasattr(values, "items"):  # a pandas Series will do, though it is no Mapping
        shown = repr(values) if np.isscalar(values) else f"a {type(values).__name__}"
        raise AuditError(
            Option(name),
            f" is {shown}. With ",
            Option("stratum"),
            ", give a mapping from each label to its value, such as {'small': ..., 'large': ...}.",
        )
    return {_plain(label): value for label, value in values.items()}


def _rows_by_label(stratum: ArrayLike, count: int) -> dict[Hashable, Ints]:
    labels = np.atleast_1d(np.asarray(stratum, dtype=object))
    check_one_each("stratum", len(labels), count)
    rows: dict[Hashable, list[int]] = {}
    for row, label in enumerate(labels):
        if not isinstance(label, Hashable):
            raise AuditError(
                Option("stratum"), f"[{row}] is {label!r}. Give a name or a number as its label."
            )
        rows.setdefault(_plain(label), []).append(row)
    return {label: np.array(members) for label, members in rows.items()}


def _plain(label: Hashable) -> Hashable:
    return label.item() if isinstance(label, np.generic) else label


def _check_labels(name: str, values: Mapping[Hashable, Any], rows: Mapping[Hashable, Ints]) -> None:
    for label in rows:
        if label not in values:
            raise AuditError(
                Option(name), f" has nothing for stratum {label!r}. Give every stratum's."
            )
    for label in values:
        if label not in rows:
            raise AuditError(
                Option(name),
                f" has a stratum {label!r} with no reviewed claims, so its overpayment "
                "cannot be estimated. Review at least two there.",
            )


def _check_stratum(
    paid: Floats,
    errors: Floats,
    label: Hashable,
    frame_size: object = None,
    frame_total: object = None,
    frame_amounts: ArrayLike | None = None,
) -> Samples:
    key = "" if label is None else f"[{label!r}]"
    claims = check_count(f"frame_size{key}", frame_size, 1, MAX_FRAME)
    if claims < len(paid):
        raise AuditError(
            Option(f"frame_size{key}", claims),
            f" is fewer than the {len(paid):,} reviewed. "
            "Give the number that the sample was drawn from.",
        )
    if len(paid) == 1 < claims:
        where = f"Stratum {key[1:-1]}" if key else "The sample"
        raise AuditError(
            f"{where} has only one reviewed claim out of {claims:,}, which gives no standard "
            "error. Review at least two."
        )
    total = math.nan if frame_total is None else check_number(f"frame_total{key}", frame_total)
    payments = None
    if frame_amounts is not None:
        amounts = _check_paid(f"frame_amounts{key}", frame_amounts)
        _check_agreement(amounts, claims, total, key)
        total, payments = sum_money(amounts), Payments(np.sort(amounts[amounts > 0]))
        paid, errors = _match_to_frame(paid, errors, payments, key)
    _check_total(total, sum_money(paid), len(paid) == claims, key)
    return Samples(paid[None], errors[None], claims, total, payments, label)


def _check_total(total: float, reviewed: float, is_census: bool, key: str) -> None:
    if total < reviewed - HALF_CENT or (is_census and total > reviewed + HALF_CENT):
        raise AuditError(
            Option("frame_total"),
            f"{key} is {to_the_cent(total)}, but "
            f"{'all its' if is_census else 'the reviewed'} claims were paid "
            f"{to_the_cent(reviewed)}. Give the total paid on all that the sample was drawn from.",
        )


def _check_agreement(amounts: Floats, claims: int, total: float, key: str) -> None:
    if len(amounts) != claims or abs(sum_money(amounts) - total) > HALF_CENT:
        raise AuditError(
            Option("frame_amounts"),
            f"{key} has {counted(len(amounts), 'payment')} that add up to "
            f"{to_the_cent(sum_money(amounts))}, which disagrees with ",
            Option("frame_size"),
            " or ",
            Option("frame_total"),
            ". Give every payment, the reviewed ones included.",
        )


def _match_to_frame(
    paid: Floats, errors: Floats, payments: Payments, key: str
) -> tuple[Floats, Floats]:
    """The findings, with each payment exactly as the frame has it: a file may round it."""
    order = np.argsort(paid, kind="stable")
    order = order[paid[order] > 0]
    cents = np.append(to_cents(payments.amounts), np.inf)
    wanted, before = unreviewed_below(to_cents(paid[order])[None].astype(np.float64), cents)
    places = np.minimum(before[0] + np.arange(len(order)), len(cents) - 1)
    if (absent := cents[places] != wanted[0]).any():
        raise AuditError(
            Option("paid"),
            f" has a payment of {to_the_cent(paid[order][absent.argmax()])} that ",
            Option("frame_amounts"),
            f"{key} lacks. Give the frame that this sample was drawn from.",
        )
    matched = paid.copy()
    matched[order] = payments.amounts[places]
    return matched, np.where(errors == paid, matched, errors)


def _check_money(name: str, values: ArrayLike) -> Floats:
    dollars = checks.check_numbers(name, values)
    if np.abs(dollars).max() >= MAX_TOTAL:
        first = int(np.abs(dollars).argmax())
        raise AuditError(Option(name), f"[{first}] is {dollars[first]:g}. Give amounts in dollars.")
    return dollars


def _check_paid(name: str, values: ArrayLike) -> Floats:
    return check_payments(name, _check_money(name, values))
