"""RAT-STATS's multistage, cluster and post-stratified modules, each from its own input files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

from auditwidgets.checking.stages.rows import Rows, to_number
from auditwidgets.checking.stages.table import noting, read_stages
from auditwidgets.core import ratstats
from auditwidgets.core.checks import AuditError, check_choice, check_count
from auditwidgets.core.ratstats import Projection, RateProjection, Stage
from auditwidgets.findings.ratstats import LAYOUTS
from auditwidgets.tables import NeedsChoice, Source

Result = Projection | RateProjection


@dataclass
class _Inputs:
    """What a module was given."""

    source: Any
    sizes: Sequence[Any]
    count: int | None
    items: int | None
    confidence: float
    options: dict[str, Any]
    notes: list[str]

    def rows(self, *, commas_separate: bool = False) -> Rows:
        sheet = self.options.get("sheet")
        return Rows(self.source, self.notes, commas_separate=commas_separate, sheet=sheet)

    def size_rows(self, at: int) -> Rows:
        return Rows(self.sizes[at], self.notes, commas_separate=False).alike()

    def table(self) -> list[Stage]:
        return read_stages(self.source, count=self.count, notes=self.notes, **self.options)

    def top(self, units: Sequence[Stage]) -> Stage:
        if self.count is None or self.count < len(units):
            raise AuditError(
                f"Give the number of primary units in the frame, of which {len(units):,} were "
                "sampled. RAT-STATS has it typed in, so it is not in the files."
            )
        return Stage(self.count, units)

    def stacked(self) -> list[Stage]:
        """The values, shared out between the units of the last file of sizes."""
        rows, sizes = self.rows(), self.size_rows(-1)
        roles = LAYOUTS[self._layout(rows)]

        def overpayment() -> float:
            amounts = rows.take(*["an amount"] * len(roles))
            return amounts[-1] if roles[-1] == "error" else amounts[0] - amounts[1]

        units = []
        for _ in sizes:
            count, size = sizes.sizes()
            units.append(Stage(count, [overpayment() for _ in range(size)]))
        rows.finish()
        return units

    def _layout(self, rows: Rows) -> str:
        widths = {len(words) for _, words in rows.rows}
        if len(widths) > 1:
            odd = next(number for number, words in rows.rows if len(words) != len(rows.rows[0][1]))
            raise AuditError(f"Row {odd} of {rows.name} has more or fewer numbers than the first.")
        if (layout := self.options.get("layout")) is not None:
            return check_choice("layout", layout, list(LAYOUTS))
        firsts = [to_number(words[0]) or 0 for _, words in rows.rows]
        is_numbered = all(after in (before + 1, 1) for before, after in pairwise(firsts))
        if widths == {1} and is_numbered and firsts[-1] > 2:
            raise AuditError(f"{rows.name} has line numbers but no amounts. Add the findings.")
        if widths == {1} or (widths == {2} and is_numbered):
            return "difference"
        raise NeedsChoice(
            "What are the last numbers of each row? Examined is the amount paid, and the "
            "difference is the overpayment.",
            "layout",
            list(LAYOUTS),
        )


def _table(given: _Inputs) -> Result:
    return ratstats.appraise_stages(given.table(), confidence=given.confidence)


def _table_attribute(given: _Inputs) -> Result:
    def marked(stage: Stage) -> Stage:
        return Stage(stage.count, [*map(marked, stage.inner)] or stage.values != 0)

    stages = [*map(marked, given.table())]
    return ratstats.appraise_stage_rate(stages, items=given.items, confidence=given.confidence)


def _two_stage(given: _Inputs) -> Result:
    return ratstats.appraise_stages(given.top(given.stacked()), confidence=given.confidence)


def _three_stage(given: _Inputs) -> Result:
    secondaries, rows = given.stacked(), given.size_rows(0)
    sizes = [rows.sizes() for _ in rows]
    if (wanted := sum(size for _, size in sizes)) != len(secondaries):
        raise AuditError(
            f"{rows.name} calls for {wanted:,} secondary units, and the other file of sizes has "
            f"{len(secondaries):,}. Give the primary units' sizes first."
        )
    following = iter(secondaries)
    primaries = [Stage(count, list(islice(following, size))) for count, size in sizes]
    return ratstats.appraise_stages(given.top(primaries), confidence=given.confidence)


def _post_stratified(given: _Inputs) -> Result:
    return ratstats.appraise_post_stratified(given.stacked(), confidence=given.confidence)


def _cluster(given: _Inputs) -> Result:
    rows, strata = given.rows(), []
    for _ in rows:
        count, size = rows.sizes()
        totals = [rows.take("the cluster's size", "its total")[1] for _ in range(size)]
        strata.append(Stage(count, totals))
    return ratstats.appraise_stages(strata, confidence=given.confidence)


def _multistage(given: _Inputs) -> Result:
    rows = given.rows().alike()
    totals, errors = zip(
        *(rows.take("the estimate", "its standard error") for _ in rows), strict=True
    )
    return ratstats.combine_strata(totals, errors, confidence=given.confidence)


def _stratified_attribute(given: _Inputs) -> Result:
    rows = given.rows(commas_separate=True).alike()
    strata = [rows.attribute_stage() for _ in rows]
    return ratstats.appraise_stage_rate(strata, confidence=given.confidence)


def _two_stage_attribute(given: _Inputs) -> Result:
    rows = given.rows(commas_separate=True).alike()
    stage = given.top([rows.attribute_stage() for _ in rows])
    return ratstats.appraise_stage_rate(stage, items=given.items, confidence=given.confidence)


def _three_stage_attribute(given: _Inputs) -> Result:
    rows, primaries = given.rows(commas_separate=True), []
    for _ in rows:
        count, size = rows.sizes()
        primaries.append(Stage(count, [rows.attribute_stage() for _ in range(size)]))
    stage = given.top(primaries)
    return ratstats.appraise_stage_rate(stage, items=given.items, confidence=given.confidence)


def _cluster_attribute(given: _Inputs) -> Result:
    rows, strata, items = given.rows(commas_separate=True), [], []
    for _ in rows:
        count, size, known = rows.sizes("the number of items")
        names = ("the cluster's size", "the number in error")
        clusters = [rows.marks(*rows.take(*names)) for _ in range(size)]
        strata.append(Stage(count, [Stage(len(marks), marks) for marks in clusters]))
        items.append(known)
    return ratstats.appraise_cluster_rate(strata, items=items, confidence=given.confidence)


def _multistage_attribute(given: _Inputs) -> Result:
    rows = given.rows(commas_separate=True).alike()
    names = ("the percentage", "its standard error", "the number of items")
    rates, errors, items = zip(*(rows.take(*names) for _ in rows), strict=True)
    shares = [[value / 100 for value in column] for column in (rates, errors)]
    return ratstats.combine_rates(*shares, items=items, confidence=given.confidence)


@dataclass(frozen=True)
class Module:
    """A design whose findings come in a layout of their own.

    `sizes` names the files of sizes that it needs. `takes` has "count" if it needs the number of
    primary units, and "items" if it can use the number of items.
    """

    name: str
    appraise: Callable[[_Inputs], Result]
    sizes: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()


_BOTH = ("count", "items")
MODULES = {
    "staged_table": Module("Stages in a plain table: amounts", _table, (), ("count",)),
    "staged_table_attribute": Module(
        "Stages in a plain table: error rate", _table_attribute, (), _BOTH
    ),
    "two_stage": Module("RAT-STATS two-stage variable", _two_stage, ("primary units",), ("count",)),
    "three_stage": Module(
        "RAT-STATS three-stage variable",
        _three_stage,
        ("primary units", "secondary units"),
        ("count",),
    ),
    "cluster": Module("RAT-STATS stratified cluster variable", _cluster),
    "multistage": Module("RAT-STATS stratified multistage variable", _multistage),
    "post_stratified": Module("RAT-STATS post-stratification", _post_stratified, ("strata",)),
    "stratified_attribute": Module("RAT-STATS stratified attribute", _stratified_attribute),
    "two_stage_attribute": Module("RAT-STATS two-stage attribute", _two_stage_attribute, (), _BOTH),
    "three_stage_attribute": Module(
        "RAT-STATS three-stage attribute", _three_stage_attribute, (), _BOTH
    ),
    "cluster_attribute": Module("RAT-STATS stratified cluster attribute", _cluster_attribute),
    "multistage_attribute": Module(
        "RAT-STATS stratified multistage attribute", _multistage_attribute
    ),
}


def appraise_module(
    module: str,
    source: Source,
    *,
    sizes: Any = None,
    count: int | None = None,
    items: int | None = None,
    confidence: float = 0.90,
    notes: list[str] | None = None,
    **options: Any,
) -> Projection | RateProjection:
    """Appraise the input files of one of RAT-STATS's modules, or a plain table of stages.

    Parameters
    ----------
    module : str
        "two_stage", "three_stage", "cluster", "multistage" or "staged_table", for amounts; any of
        those followed by "_attribute", for an error rate; "stratified_attribute"; or
        "post_stratified".
    source : path or file
        The file of findings, as text or a sheet.
    sizes : path or file, or a list of two, optional
        For "two_stage" and "post_stratified", rows of `counter N n`. For "three_stage", rows of
        `name N n` for the primary units, and the same for the secondary units.
    count : int, optional
        The number of primary units in the frame, for two and three stages.
    items : int, optional
        The number of items in the frame, for an error rate in two or three stages.
    confidence : float, default 0.90
    notes : list, optional
        Receives a sentence for each thing that was skipped or assumed. Without it, they warn.
    **options
        `sheet`, and `layout` to say what a row's values are, such as "examined, audited". For a
        plain table, the keywords of `read_stages`.

    Returns
    -------
    Projection or RateProjection

    Examples
    --------
    >>> from io import BytesIO
    >>> file = BytesIO(b"1000 100 2\\n1500 100 6\\n")
    >>> appraise_module("stratified_attribute", file).total.estimate
    110.0
    """
    chosen = MODULES[check_choice("module", module, list(MODULES))]
    files = [] if sizes is None else list(sizes) if isinstance(sizes, list | tuple) else [sizes]
    if len(files) != len(chosen.sizes):
        wanted = " and one for the ".join(chosen.sizes)
        needs = f"needs a file of sizes for the {wanted}" if wanted else "takes no file of sizes"
        raise AuditError(f"This design ({chosen.name}) {needs}.")
    for name, value, words in (("count", count, "primary units"), ("items", items, "items")):
        if value is not None and name not in chosen.takes:
            raise AuditError(f"This design ({chosen.name}) takes no number of {words}.")
    for name in options:
        is_table = chosen.appraise in (_table, _table_attribute)
        table_options = ("sheet", "stages", "counts", "value", "stratum", "decimal", "encoding")
        check_choice("option", name, table_options if is_table else ("sheet", "layout"))
    count = None if count is None else check_count("count", count, 1)
    with noting(notes) as said:
        return chosen.appraise(_Inputs(source, files, count, items, confidence, options, said))
