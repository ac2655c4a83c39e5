"""Numbers written as text, in any region's style.

Each value is read twice, with a decimal point and with a decimal comma. Most values can be read only one
way, or mean the same both ways. The others, such as 1,234, follow their neighbours or the setting.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from egocluster.errors import InputError
from egocluster.files.part import Origin
from egocluster.files.sql import Connection, literal
from egocluster.files.table import Column, Table
from egocluster.files.wording import counted, shown

_CURRENCY = "[$€£¥₹]"
_LOOKALIKES = ("０１２３４５６７８９．，－−’\u00a0\u202f\u2009", "0123456789.,--'   ")


def _pattern(mark: str, group: str) -> str:
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(([{group}]\d{{3}})+|( \d{{3}})+|('\d{{3}})+)|[1-9]\d?([{group}]\d\d)+,\d{{3}}"
    )
    digits = rf"(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?"
    amount = rf"({_CURRENCY} ?{digits}|{digits}( ?{_CURRENCY})?)"
    return rf"[-+]?{amount}|{amount}-|\({amount}\)|{_CURRENCY} ?(-{digits}|\({digits}\))"


def define_macros(connection: Connection) -> None:
    connection.execute(f"""
        create macro finite(x) as case when isfinite(x) then x end;
        create macro plain_number(x) as case when not contains(x, '_') then finite(try_cast(x as double)) end;
        create macro in_ascii(x) as
            case when strlen(x) = length(x) then trim(x)
            else trim(translate(x, {literal(_LOOKALIKES[0])}, {literal(_LOOKALIKES[1])})) end;
    """)
    for name, mark, group in (("with_point", ".", ","), ("with_comma", ",", ".")):
        bare = f"regexp_replace(in_ascii(x), '^[-+]|-$|[ ''(){group}]|{_CURRENCY}-?|^$', '', 'g')"
        connection.execute(f"""
            create macro {name}(x) as
                case when regexp_full_match(in_ascii(x), {literal(_pattern(mark, group))})
                then if(regexp_matches(in_ascii(x), '(^|[^eE])[-(]'), -1, 1)
                    * finite(abs(try_cast(replace({bare}, ',', '.') as double))) end
        """)


@dataclass(frozen=True)
class Spellings:
    """How the numbers of one column are written in files of one origin."""

    column: Column
    origin: Origin
    numbers: int
    unusual: int
    """Numbers that a plain cast would refuse."""
    marks: frozenset[str]
    """The decimal marks that some value proves."""
    doubtful: frozenset[str]
    """The marks in values, such as 1.234, that can be read both ways."""


def is_word(column: Column) -> str:
    value = column.sql
    return f"""case when plain_number({value}) is not null or is_missing({value}) then false
        else with_point({value}) is null and with_comma({value}) is null end"""


def survey(table: Table, column: Column) -> list[Spellings]:
    """Look at a column that holds nothing but numbers and missing values."""
    value = column.sql
    found = table.rows(f"""
        select
            origin,
            sum(repeats),
            coalesce(sum(repeats) filter (not is_plain), 0),
            bool_or(comma is null and not (is_plain and origin = 'typed')),
            bool_or(point is null),
            bool_or(point < comma and point > 0 or point > comma and point < 0),
            bool_or(comma < point and comma > 0 or comma > point and comma < 0),
            list(distinct currency) filter (currency <> '')
        from (
            select
                origin, count(*) as repeats, plain_number({value}) is not null as is_plain,
                coalesce(plain_number({value}), with_point({value})) as point, with_comma({value}) as comma,
                regexp_extract({value}, '{_CURRENCY}') as currency
            from cells
            where not is_missing({value})
            group by origin, {value}
        )
        group by origin
        order by origin
    """)
    if len(currencies := sorted({symbol for row in found for symbol in row[-1] or ()})) > 1:
        place = table.example(column, f"contains({value}, '{currencies[1]}')")
        raise InputError(f"{place}, which also has amounts in {currencies[0]}. Convert them to one currency.")
    return [
        Spellings(
            column,
            Origin(origin),
            numbers,
            unusual,
            frozenset("." * bool(point) + "," * bool(comma)),
            frozenset("." * bool(doubtful_point) + "," * bool(doubtful_comma)),
        )
        for origin, numbers, unusual, point, comma, doubtful_point, doubtful_comma, _ in found
    ]


def read_numbers(table: Table, column: Column, surveyed: Sequence[Spellings]) -> str:
    """SQL for a column's numbers, given the survey of all the table's numeric columns."""
    value, cases = column.sql, []
    for own in (spellings for spellings in surveyed if spellings.column == column):
        mark = _decimal_mark(table, own, surveyed)
        readings = [f"plain_number({value})", f"with_point({value})", f"with_comma({value})"]
        if mark == ",":
            readings.insert(1 if own.origin is Origin.TYPED else 0, readings.pop())
        cases.append(f"when '{own.origin.value}' then coalesce({', '.join(readings)})")
        regrouped = mark == "," and "." in own.doubtful and own.origin is not Origin.TYPED
        if count := own.numbers if regrouped else own.unusual:
            style = "with a decimal comma" if mark == "," else "without their separators and symbols"
            table.job.note(f"Read {counted(count, 'value')} in {shown(column.name)} as numbers, {style}.")
    return f"case origin {' '.join(cases)} end" if cases else "null::double"


def _decimal_mark(table: Table, own: Spellings, surveyed: Sequence[Spellings]) -> str:
    setting = table.job.options.decimal_mark
    typed = own.origin is Origin.TYPED
    if not own.doubtful or (typed and own.doubtful == {"."} and "," not in own.marks):
        return "," if "," in own.marks else "."

    value = own.column.sql
    doubtful = f"origin = '{own.origin.value}' and with_point({value}) <> with_comma({value})"
    if typed and "." in own.doubtful and "," in own.marks:
        raise InputError(
            f"{table.example(own.column, doubtful)}, beside text with decimal commas. "
            "Store the whole column as numbers, or save the file as CSV."
        )
    if setting and own.marks and setting not in own.marks:
        raise InputError(
            f"{table.example(own.column, doubtful)}, and other values there contradict "
            f"decimal_mark {setting!r}. Change the setting, or correct those values."
        )
    if setting:
        return setting
    marks = own.marks or {mark for other in surveyed if other.origin is own.origin for mark in other.marks}
    if len(marks) == 1:
        return next(iter(marks))
    if not marks and own.doubtful == {"."} and own.origin is Origin.PLAIN:
        return "."
    raise InputError(
        f"{table.example(own.column, doubtful)}, whose mark could be for decimals or for thousands. "
        "Set decimal_mark to '.' or ','."
    )
