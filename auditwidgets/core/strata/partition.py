"""Which claims are in which stratum. Everything that needs to know asks here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.frame import Group, Population
from auditwidgets.core.frame.by_amount import amount_order, category_spans, sorted_claims
from auditwidgets.core.frame.ordering import Order, frame_order
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.requests import Stratum


@dataclass(frozen=True)
class Partition:
    claims: Population
    strata: Sequence[Stratum]
    by: str | None = None

    @property
    def _spans(self) -> list[slice]:
        """Each stratum's place among the claims in order of category and amount."""
        amounts = sorted_claims(self.claims, by=self.by).amounts
        categories, spans = category_spans(self.claims, self.by), []
        for stratum in self.strata:
            within = categories.get(stratum.label, slice(0, 0))
            find = amounts[within].searchsorted
            ends = find(stratum.lower), find(stratum.upper, "right")
            spans.append(slice(*(within.start + int(end) for end in ends)))
        return spans

    def groups(self, model: ErrorModel | None = None) -> list[Group]:
        """The strata as groups of claims, with the figures that `model` needs of them."""
        frame = sorted_claims(
            self.claims, with_lines=model is not None and model.reads_lines, by=self.by
        )
        return [Group(frame, span.start, span.stop) for span in self._spans]

    def members(self) -> list[Ints]:
        """The positions of each stratum's claims, in order of amount."""
        return [amount_order(self.claims, self.by)[span] for span in self._spans]

    def numbered(self, order: Order) -> list[Ints]:
        """The positions of each stratum's claims, in the order that numbers them for a draw."""
        labels, index = np.full(self.claims.size, -1), frame_order(self.claims, order)
        for label, members in enumerate(self.members()):
            labels[members] = label
        labels = labels[index]
        return [index[labels == label] for label in range(len(self.strata))]
