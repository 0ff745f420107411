"""Whether a column's numbers are whales, by all that the file says of them, and by their size."""

import re
from collections.abc import Iterator
from itertools import compress

import numpy as np

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import unmarked, word_list, words
from humpback.app.tables.messages import listed, quoted
from humpback.app.tables.table import Column, Mask, Table
from humpback.arrays import Floats
from humpback.errors import checked_number

_KEY = v.CATCH | v.ESTIMATE | v.COUNT | v.MALE | v.FEMALE | v.TOTAL
_PRECISION = v.CV | v.SE | v.INTERVAL | {"ses", "error", "errors"}
_POWER = re.compile(r"(?<![\d.])(?:10 ?(?:\^|\*\*) ?|1e\+?0?)([236])(?!\d)|10([²³⁶])", re.I)
_ZEROS = r"(?:1[,. ]?|['’])?000(?!\d|[,. ]\d)|100(?![\d,.]| ?%)"
_IN_A_HEADER = re.compile(rf"(?<![\d,.])({_ZEROS})")
_IN_A_SENTENCE = re.compile(  # "x 1000" and "1000s", but not "over 1000 whales" or "100 logbooks"
    r"(?i)(?:(?:\bx|[×*/÷(\[=:]|\b(?:in|en|em|i|by|units? of)) ?|^"
    rf"|(?<![\d,.])(?=['’]000|[\d,]+'?s\b))({_ZEROS})(?! (?!whale|ind|animal|head)[a-z])"
)
_YEARLY = re.compile(r"(?i)(per |/ ?)(year|yr|season|annum)\b")
_ODD_MULTIPLE = re.compile(
    r"(?i)(tens|hundreds) of thou|10\^[-−014-9]|10[⁻⁴⁵]|(\bx|×) ?10[, ]?0000?\b"
    r"|(\b(units|multiples) of|(multipl|divid)\w+ by) (ten|10)\b(?![,. ]\d|[\^²³⁶]| thou)"
)
_WEIGHT_OR_RATE = re.compile(
    r"(?i)^(whale )?densit|\bby weight|\boil (production|yield)|(\(|\bin |: ?)[mk]?t\b(?!\.\w)"
    r"|\bper (\d|km|hour|day|unit|square)|\bmetric t\b|\bwhale units|\brunning (total|sum)"
    r"|\b(number|count|estimate|abundance)s? of (calves|groups|pods|schools)$|\bpod abundance"
    r"|\b(abundance|estimate|estimated number)s? of (\w+ ){0,2}(groups|pods|schools)\b(?! and)"
)
_TRANSFORMED = re.compile(
    r"(?i)\blog\w*[ -](scale|transf)|\bnatural log|\b(ln|log|log10) ?\(|logarithm|cumulat|running t"
)
_SHARE = re.compile(
    r"(?i)(\bin |\bas (an? )?|\()(%|per ?cent)|(?<!\d)(?<!\d )(%|percent\w*|proportion) of"
)
_STORY = v.vocabulary("were was died have had")  # "Thousands were killed" states no unit
_CITATION = re.compile(r"[A-Z]\w+( et al\.?)?,? \(?\d{4}[a-z]?|(?<=[a-z][ _])[A-Z]{3,5}\b")


def multiple(text: str, *, sentence: bool = False) -> int | None:
    """1000 for "in thousands", "×10³" or "('000s)", and so on."""
    name = words(_YEARLY.sub("", text))
    if name & {"per", "km", "nautical"} or _ODD_MULTIPLE.search(text):
        return None
    if power := _POWER.search(text):
        return int(10 ** int(power[1] or word_list(power[2])[0]))
    if zeros := (_IN_A_SENTENCE if sentence else _IN_A_HEADER).search(text):
        return 100 if zeros[1] == "100" else 1000
    marked = re.search(r"(\b(en|em|in) |\(|: ?)(mil|miles|k)\b|\bmiles de\b", text, re.I)
    if name & v.THOUSAND_IN_A_HEADER and (marked or not sentence):
        return 1000
    return next((size for size, names in v.MULTIPLES.items() if name & names), None)


def _is_other_unit(text: str, *, sentence: bool = False) -> bool:
    name = words(_YEARLY.sub("", text))
    if name & v.OTHER_UNITS or _ODD_MULTIPLE.search(text):
        return True
    if not sentence:
        return bool(name & v.OTHER_UNITS_IN_A_HEADER or set(text) & set("$£€¥‰"))
    if (unit := re.match(r"(?i)units? ?[:=] ?(.+)", text)) and not multiple(text):
        return bool(_strange_words("", unit[1]))
    recast = (_TRANSFORMED.search(text) or _SHARE.search(text)) and not name & _PRECISION
    return bool(recast or _WEIGHT_OR_RATE.search(text))


def _strange_words(header: str, unit: str) -> list[str]:
    """The words that are not understood. Those before "catch", say, only tell whose it is."""
    header = _YEARLY.sub("", _CITATION.sub("", header))
    name, *qualifier = re.split(r"[(\[{,/]| in | en ", header, maxsplit=1)
    ordered = word_list(name)
    start = next((n for n, word in enumerate(ordered) if word in _KEY), len(ordered))
    rest = ordered[start:] + word_list(" ".join([*qualifier, unit]))
    labels = r"[a-z]|(?!10$)\d\d?|\d{4}"  # stock D, area 4, the series of 2024
    return [word for word in rest if word not in v.HARMLESS and not re.fullmatch(labels, word)]


def stated_unit(text: str, *, sentence: bool = False) -> bool:
    """Whether a header, or a sentence, names a unit other than one whale."""
    return bool(multiple(text, sentence=sentence) or _is_other_unit(text, sentence=sentence))


def check_units(table: Table, columns: list[Column], rows: Mask | None = None) -> None:
    """Set the table's scale, or ask for it. Only the `rows` need be in whales."""
    if (scale := table.given.get("scale")) is not None:
        table.scale = checked_number("the scale", scale, above=0, at_most=1e9)
        check_same_unit(table, columns)
        return
    for column in columns:
        if column.named and stated_unit(column.header):
            remedy = f"If it is in another unit, give {table.option('scale')}."
            table.note(f"column {column} is read as whales, as it stands. {remedy}")
        header = "" if column.named else column.header  # which the user has seen, unlike the rest
        for text in filter(stated_unit, (header, column.unit)):
            alike = all(multiple(other.heading) == multiple(text) for other in columns)
            raise _question(column, text, everywhere=alike)
        if strange := listed(map(quoted, _strange_words(header, column.unit))):
            problem = f"{strange} may be a unit, and is not one that is known here."
            raise column.error(f"{problem} {_give_scale(table)}")
    for text, everywhere in _remarks_on_units(table, columns, rows):
        if stated_unit(text, sentence=True):
            raise _question(columns[0], text, everywhere=everywhere, sentence=True)
    for column in table.called(v.UNIT, v.HARMLESS - v.STOCK):
        for text in _distinct(column, rows):
            if stated_unit(text) or _strange_words("", text):
                raise _question(column, text, everywhere=not column.varies)


def check_proportional(table: Table, column: Column) -> None:
    """A trend needs no unit, but the numbers must be in one, and in proportion to the stock."""
    said = [text for text, _ in _remarks_on_units(table, [column], None)]
    said = [text for text in said if _TRANSFORMED.search(text) and not words(text) & _PRECISION]
    if said or words(column.heading) & (v.LOG | v.RUNNING):
        problem = "suggests logarithms or running totals. Give the counts themselves."
        raise column.error(f"{quoted(said[0] if said else column.heading)} {problem}")
    for unit in table.called(v.UNIT, v.HARMLESS - v.STOCK):
        if len(unit.distinct) > 1:
            raise unit.error("the rows are in several units. Convert them to one.")


def check_same_unit(table: Table, columns: list[Column]) -> None:
    """One scale serves every column, so none may say that it has another."""
    sizes = {column: size for column in columns if (size := multiple(column.heading))}
    single = r"[( ](whales|individuals|animals|numbers?)\)?$"
    sizes |= {c: 1 for c in columns if c not in sizes and re.search(single, c.heading)}
    if len(set(sizes.values())) > 1:
        raise table.error(f"{listed(sizes)} are in different units. Convert them to whales.")


def _distinct(column: Column, rows: Mask | None) -> list[str]:
    texts = column.texts if rows is None else compress(column.texts, rows)
    return list(dict.fromkeys(filter(None, texts)))


def _remarks_on_units(
    table: Table, columns: list[Column], rows: Mask | None
) -> Iterator[tuple[str, bool]]:
    """Each clause that may be about these columns, and whether it holds for all of their rows."""
    ours = _KEY.union(*(column.words for column in columns))
    others = [column for column in table.spare() if column.ignored or column.holds_numbers]
    theirs = frozenset({"effort"}).union(*(c.words for c in others)) - ours - v.HARMLESS
    theirs -= v.OTHER_UNITS.union(_PRECISION, v.PERCENT, *v.MULTIPLES.values())
    marked = any(unmarked(x) != x for column in [table.year, *columns] for x in set(column.texts))
    among_data = range(table.rows[0].number, table.rows[-1].number + 1)
    for row in table.captions():
        for clause in re.split(r";|\. (?=[A-Z])|, (?=\D)", row.text):
            # "Catches, and oil in barrels" is about the oil, if the table has a column of it.
            name = words(clause)
            if not name & theirs or (name & ours and multiple(clause, sentence=True)):
                dated = re.search(r"\b(1[5-9]|20)\d\d\b", clause)
                some = marked or row.number in among_data or dated or name & _STORY
                yield clause.strip("# "), not some
    yield table.sheet.name, True
    for column in table.without(v.SOURCE | v.PLACE | v.FLEET | v.UNIT):
        everywhere = not column.varies
        for cell in [] if column.holds_numbers else _distinct(column, rows):
            # "in tonnes" states a unit, but "sold 900 barrels" does not.
            if len(words(cell)) <= 3 and not re.search(r"[2-9]", cell):
                yield cell, everywhere
            elif not words(cell) & (theirs | _STORY | {"oil"}):
                yield from ((x, False) for x in re.findall(r"(?i)\bin [^\s%]+(?: of \w+)?", cell))


def _give_scale(table: Table) -> str:
    if table.kind == "sex_ratios":
        return "Give plain counts of whales, under plain names."
    scale = f"{table.option('scale')} (1 if they are whales already)"
    return f"Convert the numbers to whales, or say how many whales 1 stands for with {scale}."


def _question(column: Column, text: str, *, everywhere: bool, sentence: bool = False) -> Exception:
    """The advice gives a scale only if the text states one that holds `everywhere`."""
    table = column.table
    remedy = _give_scale(table)
    size = None if _is_other_unit(text, sentence=sentence) else multiple(text, sentence=sentence)
    if size and everywhere and table.kind != "sex_ratios":
        remedy = f"If 1 stands for {size:,} whales, say so with {table.option('scale', str(size))}."
    return column.error(f"{quoted(text)} suggests a unit other than one whale. {remedy}")


def check_size_of_catches(table: Table, column: Column, catches: Floats) -> None:
    """Shared or estimated catches have decimals, but seldom in most years, and not all small."""
    caught, broken = catches[catches > 0], catches % 1 > 0
    if table.given["scale"] or 2 * broken.sum() <= caught.size:
        return
    if caught.max() < 100 or not column.words & v.HARMLESS:
        if broken.sum() > 1 and not column.named:
            problem = "{} is not a whole number of whales, nor are most others."
            column.refuse(broken, f"{problem} {_give_scale(table)}")
        table.note(f"catches such as {catches[broken][0]:g} are read as whales.")


def check_size_of_estimates(table: Table, column: Column, sizes: Floats, absolute: Mask) -> None:
    sizes = np.where(absolute, sizes, np.nan)  # an index may be of any size
    tiny = (sizes < 2) | ((sizes % 1 > 0) & ((sizes < 10) | ~(sizes >= 100).any()))
    problem = "{} whales is too few for a stock: the numbers may be in thousands, or an index."
    remedy = f'{_give_scale(table)} For an index, add a column "kind" that says "relative".'
    column.refuse(tiny & (table.given["scale"] is None), f"{problem} {remedy}")
