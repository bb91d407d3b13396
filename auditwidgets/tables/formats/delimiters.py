"""Which character separates the cells of a text file."""

import csv
import re
from collections import Counter
from itertools import zip_longest

from auditwidgets.core.checks import AuditError
from auditwidgets.tables.money import looks_like_money

DELIMITERS = "\t|;,"
# For a file of one column: a separator that text never holds.
NONE = "\x1f"
# A run of marks that no name, date or amount is written with.
_RARE = re.compile(r"""(?:[^\w\s.,;"'’$€£¥()<>%/+\-–−]|[\x1c-\x1fþ]){1,3}""")
FIXED_WIDTH = (
    "The file seems to be fixed-width text, with no gaps that show where its columns begin. "
    "Import it into a spreadsheet with its record layout, and save it as CSV."
)


def find_delimiter(lines: list[str], *, several_columns: bool = False) -> str:
    """Judge from a file's first lines, trusting the `sep=;` hint that Excel reads.

    A rare separator may be several characters long.
    """
    if hint := re.match(r'"?sep=([ -~\t])', lines[0], re.I):
        return hint[1]
    lines = [line for line in lines if line.strip()]
    marks = [*DELIMITERS, *_rare_delimiters(lines)]
    scores = {mark: _score(lines, mark, set("".join(marks)) - set(mark)) for mark in marks}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if not scores[best]:
        return NONE
    return best if several_columns or not _is_list_of_amounts(lines, best) else NONE


def _rare_delimiters(lines: list[str]) -> list[str]:
    """The other marks that split most lines into equally many cells, the longest mark first.

    A mark inside a value, as in 10:30, does so too. So it must also split a header, unless the
    file has no usual separator at all.
    """
    runs = Counter(run for line in lines for run in sorted(set(_RARE.findall(line))))
    has_usual = any(mark in line for line in lines for mark in DELIMITERS)
    found = []
    for mark in (run for run, _ in runs.most_common(10) if run not in DELIMITERS):
        rows = [split(line, mark) for line in lines]
        width = usual_width(rows)
        even = [row for row in rows if len(row) == width and sum(map(bool, row)) > 1]
        figures = [any(map(looks_like_money, row)) for row in even]
        if len(even) > len(rows) / 2 and any(figures) and not (has_usual and figures[0]):
            found.append(mark)
    return sorted(found, key=len, reverse=True)


def aligned_gaps(lines: list[str]) -> list[int]:
    """Where columns part, if a database client has lined them up under a rule such as --- -----."""
    for line in lines[1:]:
        if re.fullmatch(r" *-{2,}(?: +-+)+ *\r?\n", line) and "---" in line:
            return [gap.start() for gap in re.finditer(r"(?<=-) (?= *-)", line)]
    return []


def is_fixed_width(lines: list[str]) -> bool:
    """Whether rows hold an amount among cells that only runs of spaces keep apart."""
    rows = [line for line in lines if re.search(r"\d", line)]
    spaced = [line for line in rows if _is_spaced_row(line)]
    if len(spaced) <= len(rows) / 2 or any(re.search("[\t|;]", line) for line in spaced):
        return False
    # Where the header and every row have a comma, the spaces are only padding.
    return not all("," in line for line in lines[max(lines.index(spaced[0]) - 1, 0) :][:3])


def _is_spaced_row(line: str) -> bool:
    cells = re.split(" {2,}", line.strip())
    # A comma in a name or an amount is no separator, but one that ends a cell or a value is.
    has_separator = re.search(r'"|^,|,$|,  | ,|\d,\d+,\D|[^\d,],[\d$]', line.strip())
    has_amount = any(looks_like_money(cell.split()[-1]) for cell in cells if cell)
    return len(cells) > 1 and has_amount and not has_separator and not looks_like_money(line)


def blank_gaps(text: str) -> list[int]:
    """Where the columns of fixed-width text part: places that are blank in all of its rows."""
    lines = text.splitlines()
    rows = [at for at, line in enumerate(lines) if _is_spaced_row(line) and ":" not in line[:25]]
    above = [line for line in lines[: rows[0] if rows else 0] if line.strip()]
    header = above[-1] if above and "  " in above[-1].strip() else ""
    shapes = {re.sub(r"\S", "x", line) for line in [header, *(lines[at] for at in rows)]}
    used = "".join(map(max, zip_longest(*shapes, fillvalue=" ")))
    runs = [run.span() for run in re.finditer("x+", used)]
    # A run with no heading above it is the second word of the column before.
    gaps = [start - 1 for start, end in runs[1:] if not header or header[start:end].strip()]
    if not gaps:
        raise AuditError(FIXED_WIDTH)
    return gaps


def to_tabs(text: bytes, gaps: list[int]) -> bytes:
    """Put a tab in each gap. A title or note that runs across one is left whole."""
    spans = list(zip([0, *gaps], [*gaps, None], strict=True))

    def parted(line: str) -> str:
        is_aligned = not any(line[gap : gap + 1].strip() for gap in gaps)
        return "\t".join(line[start:end].strip() for start, end in spans) if is_aligned else line

    return "\n".join(map(parted, text.decode().expandtabs().split("\n")[:-1])).encode() + b"\n"


def split(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\r\n")
    if '"' not in line or len(delimiter) > 1:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter))


def usual_width(rows: list[list[str]]) -> int:
    """The number of cells in the rows that hold most of the cells."""
    cells: Counter[int] = Counter()
    for row in rows:
        filled = sum(map(bool, row))
        cells[len(row)] += filled * (3 if any(map(looks_like_money, row)) else 1)
    return max(cells, key=lambda width: cells[width], default=1)


def _score(lines: list[str], delimiter: str, others: set[str]) -> float:
    """The lines that it splits, each counted less if that leaves other separators in its cells."""
    score = 0.0
    for line in lines:
        if delimiter in line and len(cells := split(line, delimiter)) > 1:
            mixed = [cell for cell in cells if others & set(cell) and not looks_like_money(cell)]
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
