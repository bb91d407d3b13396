"""Which character separates the cells of a text file."""

import csv
import re
from collections import Counter

from auditwidgets.files.tables.money import looks_like_money

DELIMITERS = "\t|;,"
# For a file of one column: a separator that text never holds.
NONE = "\x1f"


def find_delimiter(lines: list[str]) -> str:
    """Judge from a file's first lines, trusting the `sep=;` hint that Excel reads."""
    if hint := re.match(r'"?sep=([ -~\t])', lines[0], re.I):
        return hint[1]
    lines = [line for line in lines if line.strip()]
    scores = {delimiter: _score(lines, delimiter) for delimiter in DELIMITERS}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if not scores[best]:
        return NONE
    return NONE if _is_list_of_amounts(lines, best) else best


def aligned_gaps(lines: list[str]) -> list[int]:
    """Where columns part, if a database client has lined them up under a rule such as --- -----."""
    for line in lines[1:]:
        if re.fullmatch(r" *-{2,}(?: +-+)+ *\r?\n", line) and "---" in line:
            return [gap.start() for gap in re.finditer(r"(?<=-) (?= *-)", line)]
    return []


def to_tabs(text: bytes, gaps: list[int]) -> bytes:
    """Put a tab in each gap. A title or note that runs across one is left whole."""
    spans = list(zip([0, *gaps], [*gaps, None], strict=True))

    def parted(line: str) -> str:
        is_aligned = not any(line[gap : gap + 1].strip() for gap in gaps)
        return "\t".join(line[start:end].strip() for start, end in spans) if is_aligned else line

    return "\n".join(map(parted, text.decode().expandtabs().split("\n")[:-1])).encode() + b"\n"


def split(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\r\n")
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter))


def usual_width(rows: list[list[str]]) -> int:
    """The number of cells in the rows that hold most of the cells."""
    cells: Counter[int] = Counter()
    for row in rows:
        filled = sum(map(bool, row))
        cells[len(row)] += filled * (3 if any(map(looks_like_money, row)) else 1)
    return max(cells, key=lambda width: cells[width], default=1)


def _score(lines: list[str], delimiter: str) -> float:
    """The lines that it splits, each counted less if that leaves other separators in its cells."""
    score = 0.0
    others = re.compile(f"[{DELIMITERS.replace(delimiter, '')}]")
    for line in lines:
        if delimiter in line and len(cells := split(line, delimiter)) > 1:
            mixed = [cell for cell in cells if others.search(cell) and not looks_like_money(cell)]
            score += 1 - 0.9 * len(mixed) / len(cells)
    return score


def _is_list_of_amounts(lines: list[str], delimiter: str) -> bool:
    """Tell a list such as 1,234.50 from two columns, by the line above the first amount."""
    is_amount = [looks_like_money(line.strip('"\r\n')) for line in lines]
    if sum(is_amount) <= sum(
        delimiter in line and any(map(looks_like_money, split(line, delimiter)))
        for line, amount in zip(lines, is_amount, strict=True)
        if not amount
    ):
        return False
    above = lines[: is_amount.index(True)]
    return not above or len(split(above[-1], delimiter)) == 1
