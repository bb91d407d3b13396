"""Errors that are already there: the situation on appeal, where only the sample is random."""

from dataclasses import dataclass
from typing import ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import AuditError, check_numbers, check_one_each, is_list
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.frame.groups import Group
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import UNITS, Message, Option
from auditwidgets.core.models import ErrorModel, check_model
from auditwidgets.core.summary import to_the_cent


@dataclass(frozen=True, eq=False, repr=False)
class FixedErrors(ErrorModel):
    """One overpayment for each claim, in the order of `claims.amounts`."""

    errors: Floats
    rate_names: ClassVar[tuple[str, ...]] = ()
    __eq__, __hash__ = object.__eq__, object.__hash__

    def describe(self) -> str:
        return Message(f"fixed errors in {np.count_nonzero(self.errors):,} of the ", UNITS)

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        return self.errors, np.zeros(len(self.errors))

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        return self.errors[index]

    def clean_chance(self, group: Group) -> float:
        return float(np.mean(self.errors == 0))

    def __repr__(self) -> str:
        return f"<{self.describe()}>"


def check_truth(truth: object, claims: Population) -> ErrorModel:
    """An error model, or fixed errors given as one number for each claim."""
    if not is_list(truth):
        return check_model(truth, "truth")
    errors = check_numbers("truth", cast(ArrayLike, truth))
    check_one_each("truth", len(errors), claims.size)
    if (above := errors > claims.amounts + 0.005).any():
        first = int(above.argmax())
        raise AuditError(
            Option("truth"),
            f"[{first}] is {to_the_cent(errors[first])}, more than that "
            f"{claims.unit.singular} was paid. Give each overpayment, in the order of "
            "claims.amounts.",
        )
    return FixedErrors(np.minimum(errors, claims.amounts))
