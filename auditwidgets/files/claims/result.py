"""The frame that was read from a file, with the record of how it was read."""

from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import ArrayLike

from auditwidgets.core.frame.population import Lines, Population
from auditwidgets.core.summary import Summary
from auditwidgets.files.claims.ledger import Disposition, Ledger
from auditwidgets.files.claims.reconciliation import Reconciliation, SetAside, reconcile


@dataclass(frozen=True, repr=False)
class Reading(Summary):
    """`read_claims(file, **options)` gives the same frame again, with nothing left to guess.

    `columns` heads the `preview`; `choices` is the same list with each numbered family as one name.
    """

    name: str
    options: dict[str, Any]
    notes: list[str]
    columns: list[str]
    choices: list[str]
    sheets: list[str]
    preview: list[list[str]]

    def _title(self) -> str:
        return self.name

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Amount", self.options["amount"]),
            ("Id", self.options["claim_id"] or "none: each row is a claim"),
            *(("Note", note) for note in self.notes),
        ]


class Claims(Population):
    """The frame that `read_claims` found in a file, with every row accounted for."""

    reading: Reading
    reconciliation: Reconciliation
    _set_aside: SetAside

    @classmethod
    def of(cls, lines: Lines, ids: ArrayLike | None, reading: Reading, ledger: Ledger) -> Self:
        """For the reader, which has already checked the lines."""
        claims = cls.from_checked_lines(lines, ids)
        ledger.claims[Disposition.FRAME] = claims.size
        claims.reading = reading
        claims.reconciliation, claims._set_aside = reconcile(ledger), SetAside.of(ledger)
        return claims

    def set_aside_csv(self) -> bytes:
        """The rows that are not in the frame, each with its number in the file and the reason."""
        return self._set_aside.csv()

    def _rows(self) -> list[tuple[str, str]]:
        account = self.reconciliation
        return [*super()._rows(), *account._rows(), *self.reading._rows()]
