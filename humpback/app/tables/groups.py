"""Whether a table's rows are alike, by every column and subheading that sorts them into kinds."""

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import words
from humpback.app.tables.layout import is_comment
from humpback.app.tables.messages import listed, quoted
from humpback.app.tables.table import Column, Table

_RIVALS = v.SPECIES | v.STOCK | v.VERSION
_EVENTS = v.vocabulary("survey quota effort oil")  # as a remark, these only tell of that year
# Parts of one catch differ in these, and add up.
PARTS = v.PLACE | v.FLEET | v.METHOD | v.TIME | v.ONE_WHALE


def sorting_columns(table: Table) -> list[Column]:
    """The columns whose labels differ, and which the user has said nothing about."""
    found = []
    for column in table.without(v.REMARKS | v.SOURCE):
        measured = column.holds_numbers or all(x[0].isdigit() for x in column.distinct)
        if (column.sorts_rows or not measured) and not column.settled and len(column.distinct) > 1:
            found.append(column)
    return found


def repeats(column: Column) -> bool:
    """Whether a column makes groups, unlike one of names or serial numbers."""
    return len(column.distinct) < sum(map(bool, column.texts))


def choose_rows(column: Column) -> str:
    """Advice that names a label only if it is plainly the one wanted."""
    wanted = v.CATCH if column.table.kind == "catches" else v.ESTIMATE - v.RELATIVE
    key, filler = wanted | {"humpback"}, {"whale", "whales"}
    likely = [x for x in column.distinct if v.is_named(words(x), key, filler)]
    test = column.table.option(
        "rows", f"{column.label}={likely[0] if len(likely) == 1 else 'NAME'}"
    )
    return f"Column {column} has {listed(map(quoted, column.distinct))}. Choose rows with {test}"


def or_ignore(table: Table) -> str:
    return f"If the column makes no difference, name it with {table.option('ignore_column')}."


def choose_or_ignore(column: Column) -> str:
    return f"{choose_rows(column)}. {or_ignore(column.table)}"


def check_same_subject(table: Table) -> None:
    """Rows of several species, stocks or quantities are never read together unasked."""
    if table.kind == "catches":
        foreign, parts, rivals = v.NOT_CATCHES, PARTS - {"name"}, _RIVALS | v.UNIT
    else:  # an index may have a unit of its own
        foreign, parts, rivals = v.NOT_ABUNDANCE, PARTS - {"name"} - v.ONE_WHALE, _RIVALS
    remarks = [column for column in table.called(v.REMARKS) if not column.settled]
    for column in sorting_columns(table) + remarks:
        found = [words(x) for x in column.distinct]
        if column in remarks:  # "calves only" is a label, but "many calves seen" is not
            bare = v.WHALES | foreign - _EVENTS | v.vocabulary("only whale whales estimate")
            found = [x if x <= bare else frozenset() for x in map(words, set(column.texts))]
        editions = table.repeated_years() and _differ(found, v.LOW | v.HIGH | v.EDITIONS, 2)
        telling = _differ(found, v.WHALES, 2) or _differ(found, foreign, 1) or editions
        if column.words & rivals or (telling and not column.words & parts):
            problem = "the rows may not all be of one stock, or of one quantity."
            raise table.error(f"{problem} {choose_or_ignore(column)}")
    _check_subheadings(table, foreign)


def _differ(found: list[v.Words], telling: v.Words, least: int) -> bool:
    """Whether labels differ in their `telling` words, which at least `least` of them have."""
    kinds = {label & telling for label in found}
    return len(kinds) > 1 and len(kinds - {frozenset()}) >= least


def _check_subheadings(table: Table, foreign: v.Words) -> None:
    first = table.rows[0].number
    headings = [row for row in table.subheadings() if len(words(row.text)) <= 5]
    opening = words(" ".join(r.text for r in [*table.layout.above, *headings] if r.number < first))
    telling = v.WHALES | v.STOCK | (frozenset() if table.kind == "catches" else v.PLACE)
    for row in headings:
        name = words(row.text)
        # Any two subheadings may mark two series of surveys, whereas catches add up.
        paired = table.kind == "surveys" and headings[0].number < first and not is_comment(row)
        unlike = paired or name & telling or v.is_named(name, foreign, v.HARMLESS | v.OTHER_UNITS)
        if unlike and row.number > first and not name <= opening:
            raise table.error(
                f"the rows under {quoted(row.text)} may be unlike those above. Keep one group, by "
                f"its row numbers, with {table.option('rows')}; or delete the subheadings, "
                "and say in a column what each row is.",
                row,
            )


def check_understood(table: Table, columns: list[Column]) -> None:
    """Ask about a column that makes groups, if neither its name nor its labels are known."""
    harmless = v.HARMLESS if table.kind == "catches" else v.HARMLESS - v.REGIONS
    for column in columns:
        labels = [words(label) for label in column.distinct]
        known = all(label and label <= harmless for label in labels)
        if table.kind == "catches":  # every kind of whaling removes whales
            known |= any(name & v.WHALING for name in [column.words, *labels])
        if repeats(column) and not known and not column.words & PARTS:
            raise table.error(f"the rows may be of different kinds. {choose_or_ignore(column)}")
