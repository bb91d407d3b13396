"""The rows of a RAT-STATS input file, which has no header and may mix several kinds of row."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any, Self

from auditwidgets.core.checks import AuditError
from auditwidgets.core.ratstats import Stage
from auditwidgets.core.summary import counted
from auditwidgets.tables import NeedsChoice, raw_cells, raw_text, sheet_names
from auditwidgets.tables.choices import quoted, rows_named
from auditwidgets.tables.money import read_numbers
from auditwidgets.tables.sources import load
from auditwidgets.tables.texts import as_cells

MAX_ITEMS = 5_000_000
# A number with a comma in it, where something other than commas separates the fields.
_THOUSANDS = r"[0-9]{1,3}(?:,[0-9]{3})+"
_GROUPED = re.compile(
    rf'"{_THOUSANDS}"|(?<![^\s;]){_THOUSANDS}[\s;]+[0-9]|[0-9][\s;]+{_THOUSANDS}(?![^\s;])'
)


def _csv_fields(line: str) -> list[str]:
    cells = next(csv.reader([line[: csv.field_size_limit()]], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


class Rows:
    """A file's rows, taken in turn. Names may hold spaces, so numbers are read from the right."""

    def __init__(
        self, source: Any, notes: list[str], *, commas_separate: bool, sheet: Any = None
    ) -> None:
        file = load(source)
        self.name = file.name
        if sheets := sheet_names(file):
            if len(sheets) > 1 and sheet is None:
                raise NeedsChoice(
                    f"{file.name} has several sheets. Which is meant?", "sheet", sheets
                )
            cells = [[cell for cell in row if cell] for row in raw_cells(file, sheet=sheet)]
        else:
            text = re.sub(r"\$ +(?=[0-9])", "$", raw_text(file).rstrip("\x1a"))
            is_csv = file.name.casefold().endswith(".csv") and not re.search("[;\t]", text)
            cells = [
                _csv_fields(line) if is_csv else self._fields(number, line, commas_separate)
                for number, line in enumerate(text.splitlines(), 1)
            ]
        self.rows = [(number, row) for number, row in enumerate(cells, 1) if row]
        titles = list(takewhile(lambda row: not re.search("[0-9]", "".join(row[1])), self.rows))
        if titles:
            numbers = rows_named([number for number, _ in titles])
            notes.append(f"Skipped as titles in {file.name}: {numbers}.")
            del self.rows[: len(titles)]
        if not self.rows:
            raise AuditError(f"{file.name} has no rows of numbers. Choose RAT-STATS's input file.")
        words = list({word for _, row in self.rows for word in row})
        numbers = read_numbers(as_cells([word.removesuffix("%") for word in words]), ".").tolist()
        self.numbers = {w: x for w, x in zip(words, numbers, strict=True) if math.isfinite(x)}
        self._next = self._items = 0

    def _fields(self, number: int, line: str, commas_separate: bool) -> list[str]:
        if commas_separate and _GROUPED.search(line):
            raise AuditError(
                f"Row {number} of {self.name} is {quoted(line)}. In an attribute file a comma "
                "separates numbers, so write thousands without one."
            )
        return re.sub('[;",]' if commas_separate else '[;"]', " ", line).split()

    def __iter__(self) -> Iterator[None]:
        """Go on for as long as rows are left."""
        while self._next < len(self.rows):
            yield None

    def take(self, *names: str) -> list[float]:
        """The last numbers of the next row, one for each name."""
        if self._next == len(self.rows):
            raise AuditError(f"{self.name} ends too soon: its sample sizes call for more rows.")
        self._next += 1
        words = self.rows[self._next - 1][1][-len(names) :]
        if len(words) < len(names) or not set(words) <= self.numbers.keys():
            raise self.fault(f"It should end with these, split by spaces: {'; '.join(names)}.")
        return [self.numbers[word] for word in words]

    def fault(self, cure: str) -> AuditError:
        number, words = self.rows[self._next - 1]
        return AuditError(f"Row {number} of {self.name} is {quoted(' '.join(words))}. {cure}")

    def sizes(self, *others: str) -> list[int]:
        """A count, the sample size from it, and any other whole numbers."""
        numbers = self.take("the number of units", "the number sampled", *others)
        if any(x < 0 or x != int(x) for x in numbers) or not 1 <= numbers[1] <= numbers[0]:
            raise self.fault(
                "Give whole numbers, with a sample of one or more that fits its count."
            )
        return [int(number) for number in numbers]

    def stages(self, unit: Callable[[], Any]) -> list[Stage]:
        """A stage for each row of sizes, with as many units as that row says were sampled."""
        sizes = (self.sizes() for _ in self)
        return [Stage(count, [unit() for _ in range(size)]) for count, size in sizes]

    def marks(self, size: float, errors: float) -> list[int]:
        """A 1 for each item in error, and a 0 for the others."""
        self._items += int(size)
        if size != int(size) or errors != int(errors) or not 0 <= errors <= size or size < 1:
            raise self.fault("Give whole numbers, with no more items in error than were examined.")
        if self._items > MAX_ITEMS:
            raise self.fault(f"That takes the items examined past the limit of {MAX_ITEMS:,}.")
        return [1] * int(errors) + [0] * int(size - errors)

    def attribute_stage(self) -> Stage:
        count, size, errors = self.sizes("the number in error")
        return Stage(count, self.marks(size, errors))

    def alike(self) -> Self:
        """Refuse bare rows of unequal length, since 1 500 would be read from the right as 500."""
        bare = [(at, len(row)) for at, row in self.rows if set(row) <= self.numbers.keys()]
        if odd := [at for at, width in bare if width != bare[0][1]]:
            raise AuditError(
                f"Row {odd[0]} of {self.name} has more or fewer numbers than row {bare[0][0]}. "
                "Give each row the same numbers, with no spaces inside them."
            )
        return self

    def finish(self) -> None:
        if left := len(self.rows) - self._next:
            raise AuditError(
                f"{self.name} has {counted(left, 'row')} more than the sizes call for."
            )
