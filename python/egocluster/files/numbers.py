"""Numbers written as text, in any region's style.

Each value is read twice, with a decimal point and with a decimal comma. Most values can be read only one
way, or mean the same both ways. The others, such as 1,234, follow their neighbours or the setting.
"""

from typing import NamedTuple

from egocluster.errors import InputError
from egocluster.files.reading import Column, Origin
from egocluster.files.table import Table

_CURRENCY = "[$€£¥₹]"


def _reading(mark: str, group: str) -> str:
    """SQL for `x` as a number with this decimal mark, or null."""
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(([{group}]\d{{3}})+|( \d{{3}})+|(''\d{{3}})+)|[1-9]\d?([{group}]\d\d)+,\d{{3}}"
    )
    digits = rf"(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?"
    amount = rf"({_CURRENCY} ?{digits}|{digits}( ?{_CURRENCY})?)"
    signed = rf"[-+]?{amount}|{amount}-|\({amount}\)|{_CURRENCY} ?(-{digits}|\({digits}\))"
    bare = f"regexp_replace(in_ascii(x), '^[-+]|-$|[ ''(){group}]|{_CURRENCY}-?', '', 'g')"
    return f"""case when regexp_full_match(in_ascii(x), '{signed}')
        then if(regexp_matches(in_ascii(x), '(^|[^eE])[-(]'), -1, 1)
            * finite(abs(try_cast(replace({bare}, ',', '.') as double))) end"""


MACROS = f"""
    create macro finite(x) as case when isfinite(x) then x end;
    create macro plain_number(x) as case when not contains(x, '_') then finite(try_cast(x as double)) end;
    create macro in_ascii(x) as case when strlen(x) = length(x) then trim(x)
        else trim(translate(x, '０１２３４５６７８９．，－−’\u00a0\u202f\u2009', '0123456789.,--''   ')) end;
    create macro with_point(x) as {_reading(".", ",")};
    create macro with_comma(x) as {_reading(",", ".")};
"""


class Spellings(NamedTuple):
    """How the numbers of one column are written in files of one origin."""

    column: Column
    origin: str
    numbers: int
    unusual: int  # Numbers that a plain cast would refuse.
    marks: list[str]  # The decimal marks that some value proves.
    doubtful: list[str]  # The marks in values, such as 1.234, that can be read both ways.
    currencies: list[str]


def points_are_decimal(table: Table) -> bool:
    """Whether a column of nothing but plain numbers can be taken at face value."""
    origins, mark = {file.origin for file in table.files}, table.options.decimal_mark
    return origins == {Origin.TYPED} or mark == "." or (mark is None and Origin.REGIONAL not in origins)


def read_numbers(table: Table, columns: list[Column], odd: list[Column]) -> dict[Column, str]:
    """SQL for columns that hold nothing but numbers and missing values. The `odd` ones fail a plain cast."""
    are_plain = points_are_decimal(table)
    for column in columns:
        if column in odd:
            table.report_missing_words(column)
            are_plain &= not table.count(
                f"plain_number({column.sql}) is null and not is_missing({column.sql})"
            )
    if are_plain:
        return {column: f"plain_number({column.sql})" for column in columns}
    surveyed = [spellings for column in columns for spellings in _survey(table, column)]
    return {column: _read_column(table, column, surveyed) for column in columns}


def _survey(table: Table, column: Column) -> list[Spellings]:
    value = column.sql
    found = table.query(f"""
        select
            origin, sum(repeats), sum(if(is_plain, 0, repeats)),
            list_distinct(list(distinct case
                when point is null then ','
                when comma is null and not (is_plain and origin = '{Origin.TYPED}') then '.'
            end)),
            list_distinct(list(distinct case when point <> comma then if(abs(point) < abs(comma), '.', ',') end)),
            list_distinct(list(distinct nullif(regexp_extract({value}, '{_CURRENCY}'), '')))
        from (
            select
                origin, {value}, count(*) as repeats, plain_number({value}) is not null as is_plain,
                coalesce(plain_number({value}), with_point({value})) as point, with_comma({value}) as comma
            from cells where not is_missing({value}) group by origin, {value}
        )
        group by origin order by origin
    """)
    surveyed = [Spellings(column, *row) for row in found]
    if len(currencies := sorted({symbol for own in surveyed for symbol in own.currencies})) > 1:
        place = table.example(column, f"contains({value}, '{currencies[1]}')")
        raise InputError(f"{place}, which also has amounts in {currencies[0]}. Convert them to one currency.")
    return surveyed


def _read_column(table: Table, column: Column, surveyed: list[Spellings]) -> str:
    value, cases = column.sql, []
    for own in (spellings for spellings in surveyed if spellings.column == column):
        mark, is_typed = _decimal_mark(table, own, surveyed), own.origin == Origin.TYPED
        readings = [f"plain_number({value})", f"with_point({value})", f"with_comma({value})"]
        if mark == ",":
            readings.insert(1 if is_typed else 0, readings.pop())
        cases.append(f"when '{own.origin}' then coalesce({', '.join(readings)})")
        is_regrouped = mark == "," and "." in own.doubtful and not is_typed
        style = "with a decimal comma" if mark == "," else "without their separators and symbols"
        table.report(
            "Read", own.numbers if is_regrouped else own.unusual, "value", column, f"as numbers, {style}"
        )
    return f"case origin {' '.join(cases)} end" if cases else "null::double"


def _decimal_mark(table: Table, own: Spellings, surveyed: list[Spellings]) -> str:
    setting, is_typed = table.options.decimal_mark, own.origin == Origin.TYPED
    if not own.doubtful or (is_typed and own.doubtful == ["."] and "," not in own.marks):
        return "," if "," in own.marks else "."

    marks = own.marks or list(
        {mark for other in surveyed if other.origin == own.origin for mark in other.marks}
    )
    if is_typed and "." in own.doubtful and "," in own.marks:
        problem = "beside text with decimal commas. Store the whole column as numbers, or save it as CSV"
    elif setting and own.marks and setting not in own.marks:
        problem = f"and other values there contradict decimal_mark {setting!r}. Change it, or correct them"
    elif setting or len(marks) == 1:
        return setting or marks[0]
    elif not marks and own.doubtful == ["."] and own.origin == Origin.PLAIN:
        return "."
    else:
        problem = "whose mark could be for decimals or for thousands. Set decimal_mark to '.' or ','"
    is_doubtful = f"origin = '{own.origin}' and with_point({own.column.sql}) <> with_comma({own.column.sql})"
    raise InputError(f"{table.example(own.column, is_doubtful)}, {problem}.")
