"""RAT-STATS's multistage, cluster and post-stratified modules, each from its own input files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np

from auditwidgets.checking.stages.rows import Rows
from auditwidgets.checking.stages.table import noting, read_stages
from auditwidgets.core import ratstats
from auditwidgets.core.checks import AuditError, check_choice, check_count
from auditwidgets.core.ratstats import Projection, RateProjection, Stage
from auditwidgets.findings.ratstats import LAYOUTS
from auditwidgets.tables import NeedsChoice, Source


@dataclass
class _Inputs:
    """What a module was given. Each method reads it in one of the layouts."""

    source: Any
    sizes: Sequence[Any]
    count: int | None
    is_attribute: bool
    options: dict[str, Any]
    notes: list[str]

    @cached_property
    def rows(self) -> Rows:
        sheet = self.options.get("sheet")
        return Rows(self.source, self.notes, commas_separate=self.is_attribute, sheet=sheet)

    def _sizes(self, at: int) -> Rows:
        return Rows(self.sizes[at], self.notes, commas_separate=False).alike()

    def _top(self, units: Sequence[Stage]) -> Stage:
        if self.count is None or self.count < len(units):
            raise AuditError(
                f"Give the number of primary units in the frame, of which {len(units):,} were "
                "sampled. RAT-STATS has it typed in, so it is not in the files."
            )
        return Stage(self.count, units)

    def table(self) -> list[Stage]:
        stages = read_stages(self.source, count=self.count, notes=self.notes, **self.options)
        return [*map(_marked, stages)] if self.is_attribute else stages

    def stacked(self) -> list[Stage]:
        """The values, shared out between the units of the last file of sizes."""
        roles = LAYOUTS[self._layout(self.rows)]

        def overpayment() -> float:
            amounts = self.rows.take(*["an amount"] * len(roles))
            return amounts[-1] if roles[-1] == "error" else amounts[0] - amounts[1]

        units = self._sizes(-1).stages(overpayment)
        self.rows.finish()
        return units

    def attributes(self) -> list[Stage]:
        return [self.rows.attribute_stage() for _ in self.rows.alike()]

    def two_stages(self) -> Stage:
        return self._top(self.attributes() if self.is_attribute else self.stacked())

    def three_stages(self) -> Stage:
        if self.is_attribute:
            return self._top(self.rows.stages(self.rows.attribute_stage))
        secondaries, rows = self.stacked(), self._sizes(0)
        sizes = [rows.sizes() for _ in rows]
        if (wanted := sum(size for _, size in sizes)) != len(secondaries):
            raise AuditError(
                f"{rows.name} calls for {wanted:,} secondary units, and the other file of sizes "
                f"has {len(secondaries):,}. Give the primary units' sizes first."
            )
        following = iter(secondaries)
        return self._top([Stage(count, list(islice(following, size))) for count, size in sizes])

    def clusters(self) -> list[Stage]:
        return self.rows.stages(lambda: self.rows.take("the cluster's size", "its total")[1])

    def _layout(self, rows: Rows) -> str:
        widths = {len(words) for _, words in rows.rows}
        if len(widths) > 1:
            odd = next(number for number, words in rows.rows if len(words) != len(rows.rows[0][1]))
            raise AuditError(f"Row {odd} of {rows.name} has more or fewer numbers than the first.")
        if (layout := self.options.get("layout")) is not None:
            return check_choice("layout", layout, list(LAYOUTS))
        firsts = [rows.numbers.get(words[0], 0) for _, words in rows.rows]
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


def _marked(stage: Stage) -> Stage:
    return Stage(stage.count, [*map(_marked, stage.inner)] or stage.values != 0)


def _multistage(given: _Inputs, confidence: float) -> Projection:
    rows = [given.rows.take("the estimate", "its standard error") for _ in given.rows.alike()]
    return ratstats.combine_strata(*zip(*rows, strict=True), confidence=confidence)


def _multistage_attribute(given: _Inputs, confidence: float) -> RateProjection:
    names = ("the percentage", "its standard error", "the number of items")
    rates, errors, items = np.array([given.rows.take(*names) for _ in given.rows.alike()]).T
    return ratstats.combine_rates(rates / 100, errors / 100, items=items, confidence=confidence)


def _cluster_attribute(given: _Inputs, confidence: float) -> RateProjection:
    rows, strata, items = given.rows, [], []
    for _ in rows:
        count, size, known = rows.sizes("the number of items")
        names = ("the cluster's size", "the number in error")
        clusters = [rows.marks(*rows.take(*names)) for _ in range(size)]
        strata.append(Stage(count, [Stage(len(marks), marks) for marks in clusters]))
        items.append(known)
    return ratstats.appraise_cluster_rate(strata, items=items, confidence=confidence)


@dataclass(frozen=True)
class Module:
    """A design whose findings come in a layout of their own.

    `appraise` takes what `read` gives. `takes` has "count" if the design needs the number of
    primary units, and "items" if it can use the number of items. `sizes` names its files of sizes.
    """

    name: str
    appraise: Callable[..., Projection | RateProjection]
    read: Callable[[_Inputs], object] = lambda given: given
    takes: tuple[str, ...] = ()
    sizes: tuple[str, ...] = ()


_AMOUNTS, _RATE = ratstats.appraise_stages, ratstats.appraise_stage_rate
_COUNT, _BOTH, _UNITS = ("count",), ("count", "items"), ("primary units", "secondary units")
MODULES = {
    "staged_table": Module("Stages in a plain table: amounts", _AMOUNTS, _Inputs.table, _COUNT),
    "staged_table_attribute": Module(
        "Stages in a plain table: error rate", _RATE, _Inputs.table, _BOTH
    ),
    "two_stage": Module(
        "RAT-STATS two-stage variable", _AMOUNTS, _Inputs.two_stages, _COUNT, _UNITS[:1]
    ),
    "three_stage": Module(
        "RAT-STATS three-stage variable", _AMOUNTS, _Inputs.three_stages, _COUNT, _UNITS
    ),
    "cluster": Module("RAT-STATS stratified cluster variable", _AMOUNTS, _Inputs.clusters),
    "multistage": Module("RAT-STATS stratified multistage variable", _multistage),
    "post_stratified": Module(
        "RAT-STATS post-stratification",
        ratstats.appraise_post_stratified,
        _Inputs.stacked,
        sizes=("strata",),
    ),
    "stratified_attribute": Module("RAT-STATS stratified attribute", _RATE, _Inputs.attributes),
    "two_stage_attribute": Module(
        "RAT-STATS two-stage attribute", _RATE, _Inputs.two_stages, _BOTH
    ),
    "three_stage_attribute": Module(
        "RAT-STATS three-stage attribute", _RATE, _Inputs.three_stages, _BOTH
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
    table_options = ("sheet", "stages", "counts", "value", "stratum", "decimal", "encoding")
    for name in options:
        is_table = chosen.read is _Inputs.table
        check_choice("option", name, table_options if is_table else ("sheet", "layout"))
    count = None if count is None else check_count("count", count, 1)
    with noting(notes) as said:
        given = _Inputs(source, files, count, module.endswith("_attribute"), options, said)
        known = {} if items is None else {"items": items}
        return chosen.appraise(chosen.read(given), confidence=confidence, **known)
