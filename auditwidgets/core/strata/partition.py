"""Which claims are in which stratum. Everything that needs to know asks here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.frame import Group, Population
from auditwidgets.core.frame.by_amount import amount_order, sorted_claims
from auditwidgets.core.frame.ordering import Order, frame_order
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.requests import Stratum


@dataclass(frozen=True)
class Partition:
    claims: Population
    strata: Sequence[Stratum]

    @property
    def _spans(self) -> list[slice]:
        """Each stratum's place among the claims in order of amount."""
        find = self.claims.sorted_amounts.searchsorted
        return [slice(int(find(s.lower)), int(find(s.upper, "right"))) for s in self.strata]

    def groups(self, model: ErrorModel | None = None) -> list[Group]:
        """The strata as groups of claims, with the figures that `model` needs of them."""
        frame = sorted_claims(self.claims, with_lines=model is not None and model.reads_lines)
        return [Group(frame, span.start, span.stop) for span in self._spans]

    def members(self) -> list[Ints]:
        """The positions of each stratum's claims, in order of amount."""
        return [amount_order(self.claims)[span] for span in self._spans]

    def numbered(self, order: Order) -> list[Ints]:
        """The positions of each stratum's claims, in the order that numbers them for a draw."""
        labels, index = np.full(self.claims.size, -1), frame_order(self.claims, order)
        for label, members in enumerate(self.members()):
            labels[members] = label
        labels = labels[index]
        return [index[labels == label] for label in range(len(self.strata))]
