"""Decide whether a weight, feature or metric column holds numbers, booleans or text, and read it so."""

from egocluster.errors import InputError
from egocluster.files import numbers
from egocluster.files.reading import TEXT, Column, Role
from egocluster.files.sql import one_of
from egocluster.files.table import Table
from egocluster.files.wording import counted, shown
from egocluster.vocabulary import FLAG_WORDS

_TRUE = (*FLAG_WORDS["true"], "1.0", "1,0")
_FALSE = (*FLAG_WORDS["false"], "0.0", "0,0")
_WHOLE_WORDS = ("true", "yes", "wahr", "vrai", "verdadero", "false", "no", "falsch", "faux", "falso")
"""A column of letters such as F and T is taken for flags only if a metric names it."""


def read_values(table: Table, columns: list[Column]) -> dict[Column, str]:
    """SQL for each column. Those of numbers are read together, since one can settle another's decimal mark."""
    texts = [column for column in columns if column.type == TEXT]
    odd = [
        column
        for column in texts
        if table.count(f"plain_number({column.sql}) is null and {column.sql} is not null")
    ]
    read = {column: _read_typed(table, column) for column in columns if column.type != TEXT}
    for column in texts:
        if (column in odd or _may_be_codes(table, column)) and (sql := _read_unless_numbers(table, column)):
            read[column] = sql
    return read | numbers.read_numbers(table, [column for column in texts if column not in read], odd)


def stays_as_written(table: Table, column: Column) -> bool:
    """Whether a column is passed on as a warehouse would hold it. NA is then Namibia, and NO is Norway."""
    is_text = table.kind != "events" or column.name.lower() in map(str.lower, table.options.as_written)
    return column.role is Role.COMPARED and (column.type != TEXT or is_text)


def read_eligible(table: Table, column: Column) -> str:
    unreadable = f"{_boolean(column)} is null and not is_missing({column.sql})"
    table.refuse(column, unreadable, ". Write true or false there.")
    table.report_missing_words(column)
    return _boolean(column)


def read_labels(_: Table, column: Column) -> str:
    return f"nullif(stripped({column.sql}), '')"


def read_variants(table: Table, column: Column) -> str:
    word = f"lower(stripped({column.sql}))"
    is_respelled = f"{word} in ('treatment', 'control') and {word} <> {column.sql}"
    table.report("Read", table.count(is_respelled), "value", column, "in lower case and without spaces")
    return f"case when {is_respelled} then {word} else {column.sql} end"


def _must_be_numbers(table: Table, column: Column) -> bool:
    return column.role is Role.WEIGHT or column.name.lower() in map(str.lower, table.options.numeric)


def _may_be_codes(table: Table, column: Column) -> bool:
    return column.role is Role.COMPARED or (table.kind == "egos" and not _must_be_numbers(table, column))


def _read_typed(table: Table, column: Column) -> str:
    if column.type == "BOOLEAN":
        return f"{column.sql}::double" if _must_be_numbers(table, column) else column.sql
    if column.role is Role.WEIGHT:
        return column.sql
    table.report("Read", table.count(f"isnan({column.sql})"), "NaN", column, "as missing")
    return f"nullif({column.sql}, 'nan'::double)"


def _read_unless_numbers(table: Table, column: Column) -> str | None:
    """SQL for a column of booleans or of text, trimmed and with accents in one form. None for numbers."""
    value, name, required = column.sql, shown(column.name), _must_be_numbers(table, column)
    is_named_metric = table.kind != "egos" and column.name.lower() in map(str.lower, table.options.wanted)
    flag_words = _TRUE + _FALSE if is_named_metric else _WHOLE_WORDS
    is_word = f"""case when plain_number({value}) is not null or is_missing({value}) then false
        else with_point({value}) is null and with_comma({value}) is null end"""
    ((words, booleans, percentages),) = table.query(rf"""
        select
            sum(repeats) filter ({is_word}),
            sum(repeats) filter (lower(stripped({value})) in {one_of(flag_words)}),
            sum(repeats) filter (regexp_full_match({value}, '\s*-?\d[\d.,]*\s*%\s*'))
        from (select {value}, count(*) as repeats from cells where plain_number({value}) is null group by all)
    """)
    # A filter must also tell apart numbers that are too long for a double.
    code = r"0\d+|\d{16,}" if column.role is Role.COMPARED else r"0\d+"
    is_code = rf"regexp_full_match({value}, '\s*({code})\s*')"
    if not words and not (_may_be_codes(table, column) and table.count(is_code)):
        return None

    present = table.count(f"not is_missing({value})")
    is_metric = table.kind != "egos" and not table.options.numeric and column.role is not Role.COMPARED
    if not words:
        reason = "are codes" if column.role is Role.COMPARED else "have leading zeros"
        table.report("Kept", present, "value", column, f"as text, since some {reason}")
    elif booleans == present and column.role is not Role.WEIGHT:
        table.report_missing_words(column)
        return f"({_boolean(column)})::{'double' if required else 'boolean'}"
    elif required or (is_metric and 2 * (present - words + (percentages or 0)) >= present):
        fix = "Write a number there, or leave it blank"
        if not required:
            fix += "; if the column is no metric, set metrics to those that are"
        raise InputError(f"{table.example(column, is_word)}, which is not a finite number. {fix}.")
    elif words < present or is_metric:
        table.note(
            f"Kept {name} as text{', so it is no metric' if is_metric else ''}: {words:,} of its "
            f"{counted(present, 'value')} cannot be read as numbers. {table.example(column, is_word)}."
        )

    label = f"nullif(nfc_normalize(stripped({value})), '')"
    if column.name.lower() in map(str.lower, table.options.wanted):
        alike = f"select count(distinct {label}) - count(distinct lower(rtrim({label}, '.'))) from cells"
        how = "apart from another that differs only in letter case or a final point"
        table.report("Kept", table.query(alike)[0][0], "label", column, how)
    return label


def _boolean(column: Column) -> str:
    word = f"lower(stripped({column.sql}))"
    return f"""case when {word} in {one_of(_TRUE)} then true
        when {word} in {one_of(_FALSE)} then false end"""
