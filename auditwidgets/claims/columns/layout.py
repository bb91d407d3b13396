"""The first step: every column is given its role."""

from dataclasses import dataclass, replace
from functools import cached_property

from auditwidgets.claims.asking.options import ROLE_KEYWORDS, Options
from auditwidgets.claims.columns.filters import Filter, make_filters
from auditwidgets.claims.columns.finding import NO_COLUMN, ColumnFinder, Roles
from auditwidgets.claims.columns.lookup import Columns, Fields
from auditwidgets.claims.columns.markers import Codes, find_markers
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.claims.vocabulary.conventions import Convention
from auditwidgets.claims.vocabulary.roles import ONLY_PAYMENT, coded
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import Table
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.dates import is_date
from auditwidgets.tables.texts import encode

_SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Layout:
    """`stated` has the roles that the user gave, and `codes` what they said that codes mean."""

    columns: Columns
    finder: ColumnFinder
    sample: dict[str, list[str]]
    roles: Roles
    fields: Fields
    markers: dict[str, Convention]
    filters: list[Filter]
    stated: dict[str, str]
    codes: Codes

    @cached_property
    def unaided(self) -> tuple[str | None, str | None]:
        """The amount and the id that would be found with no help."""
        return self.finder.unaided(self.roles.amount)

    @property
    def code_column(self) -> str:
        return self.roles.procedure_code if self.roles.procedure_code in self.sample else ""

    @property
    def has_claim_numbers(self) -> bool:
        """A patient's rows are not one claim, so a replacement does not replace them."""
        roles = self.roles
        is_joined = len(roles.units) > 1 and roles.claim == roles.unit
        is_claim = vocabulary.unit_name(roles.claim) in ("claim", "") or roles.claim in self.stated
        return bool(roles.claim) and is_claim and not is_joined

    @cached_property
    def column_roles(self) -> dict[str, str]:
        """Every column's role, with a numbered family as one column."""
        roles = self.roles
        dates = [name for name, cells in self.sample.items() if cells and all(map(is_date, cells))]
        found = dict.fromkeys(dates, "date") | dict.fromkeys(
            self.finder.money_columns(), "other_money"
        )
        found |= dict.fromkeys(self.markers, "status")
        found |= {name: role for role, name in reversed(vars(self.fields).items())}
        found |= {roles.procedure_code: "procedure_code", roles.claim_total: "claim_total"}
        found |= {roles.probable_error: "probable_error"}
        found |= {name: role for name, role in self.stated.items() if role != "paid"}
        found |= {roles.claim: "claim"} if self.has_claim_numbers else {}
        found |= {roles.amount: "paid"}
        names = dict.fromkeys([*self.columns.families.members, roles.amount])
        return {name: found.get(name, "carried") for name in names}

    def in_role(self, *roles: str) -> list[str]:
        """The single columns that have any of these roles."""
        return [n for n, role in self.column_roles.items() if role in roles and n in self.sample]

    @property
    def unexplained(self) -> list[str]:
        """The columns that nothing, and nobody, has given a role."""
        known = (*self.stated, *self.roles.units)
        return [name for name in self.in_role("carried") if name not in known]


def lay_out(table: Table, options: Options) -> Layout:
    columns = Columns(table, options.date_order, options.decimal)
    stated = {columns.resolve("roles", name): role for name, role in (options.roles or {}).items()}
    keywords = {ROLE_KEYWORDS[role]: name for name, role in stated.items() if role in ROLE_KEYWORDS}
    unset = {key: name for key, name in keywords.items() if getattr(options, key) is None}
    options = replace(options, **unset)  # type: ignore[arg-type]
    finder = ColumnFinder(table, stated)
    several = options.claim_id if isinstance(options.claim_id, list) else []
    roles = finder.roles(
        options.amount,
        [columns.resolve("claim_id", name) for name in several] or options.claim_id,
        NO_COLUMN if options.downgrades else options.probable_error,
        options.procedure_code,
    )
    if options.downgrades and not roles.procedure_code:
        raise finder.ask_code(roles.amount)

    sample, taken = table.sample(_SAMPLE_ROWS), [roles.amount, roles.probable_error]
    taken.append(roles.claim_total)
    fields = Fields.find(sample, taken, stated)
    if fields.original_claim == roles.claim:
        fields = replace(fields, original_claim="")
    codes = _codes(columns, options, stated)
    statuses = [name for name, role in stated.items() if role == "status"]
    taken += [roles.claim, *(name for name in stated if name not in statuses)]
    markers = find_markers(sample, taken, codes, statuses)
    filters = make_filters(options.where or {}, columns)
    return Layout(columns, finder, sample, roles, fields, markers, filters, stated, codes)


def _codes(columns: Columns, options: Options, stated: dict[str, str]) -> Codes:
    codes = {columns.resolve("codes", name): told for name, told in (options.codes or {}).items()}
    for name, role in stated.items():
        if found := coded(role):
            meaning, code = found
            told = {code: meaning}
            if meaning == ONLY_PAYMENT:
                values = encode(columns.cells(name))[1].to_pylist()
                paying = [code] if code in values else [each.strip() for each in code.split(",")]
                if not {each.casefold() for each in paying} & {each.casefold() for each in values}:
                    raise AuditError(
                        f"No row has {quoted(code)} in {quoted(name)}. Its values are "
                        f"{listed(values, most=12)}."
                    )
                told = dict.fromkeys(values, "other") | dict.fromkeys(paying, "paid")
            codes[name] = told | codes.get(name, {})
    return codes
