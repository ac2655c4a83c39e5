"""The one reading of each stored type, whatever the input and however its rows are copied."""

import re

from egocluster.errors import InputError
from egocluster.files.reading import TEXT, Column, OpenFile, Reading, Role
from egocluster.files.wording import shown

_INTEGER = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER")
_FRACTIONAL = re.compile(r"HALF|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\)")
_TIME = re.compile(r"DATE|TIMESTAMP(_N?M?S|TZ_NS| WITH TIME ZONE)?")
_NESTED = re.compile(r"JSON|VARIANT|(STRUCT|MAP|UNION)\(.*|.*\]", re.DOTALL)
_EXACT_BELOW = {"HALF": 2**11, "FLOAT": 2**24, "DOUBLE": 2**53}
_NAMES = (Role.ID, Role.LABEL)


def is_number(stored: str) -> bool:
    return bool(_INTEGER.fullmatch(stored) or _FRACTIONAL.fullmatch(stored))


def is_time(stored: str) -> bool:
    return bool(_TIME.fullmatch(stored))


def common_type(columns: list[Column]) -> str:
    """The type in which a column is read from every file. Text, unless all their types suit the role."""
    role, stored = columns[0].role, {column.type for column in columns}
    if role is Role.TIME and all(map(is_time, stored)):
        return "TIMESTAMP"
    if role in (Role.WEIGHT, Role.VALUE) and all(map(is_number, stored)):
        return "DOUBLE"
    first, *others = stored
    if role is Role.COMPARED and not others and first not in ("HALF", "TIMESTAMPTZ_NS"):
        return first if is_number(first) or is_time(first) or first == "BOOLEAN" else TEXT
    suits = (role is Role.ID and _INTEGER.fullmatch(first)) or (role is Role.VALUE and first == "BOOLEAN")
    return first if suits and not others else TEXT


def converted(column: Column, wanted: str) -> str:
    """SQL for a stored column in its common type. As in the models, NaN is missing and 7.0 is 7."""
    value, stored = column.sql, column.type
    if stored == "BLOB":
        return f"coalesce(try(decode({value})), {value}::varchar)"
    if is_time(stored) and column.role is Role.TIME:
        value += "::timestamp_ns" if stored == "TIMESTAMPTZ_NS" else ""
        value = f"make_timestamp(epoch_us({value}))"
    elif _FRACTIONAL.fullmatch(stored) and column.role in _NAMES:
        value = f"(case when not isnan({value}::double) then {value} end)::hugeint"
    elif stored == "DOUBLE" and column.role is Role.TIME:  # Nanoseconds would be written with an exponent.
        return f"if({value} between 1e15 and 1e19, try_cast({value} as hugeint)::varchar, {value}::varchar)"
    elif _FRACTIONAL.fullmatch(stored) and wanted == TEXT and column.role is not Role.TIME:
        text = f"regexp_replace({value}::double::varchar, '\\.0$', '')"
        return f"nullif({text}, 'nan')" if column.role is Role.VARIANT else text
    return f"({value})::{wanted}"


def refuse_damage(file: OpenFile, column: Column, reading: Reading) -> None:
    """Stop at an id or a time that its stored type cannot hold."""
    value, stored, fix = column.sql, column.type, "Export the column as text"
    if column.role is Role.TIME and stored in ("HALF", "FLOAT"):
        is_damaged, fix = f"not isnan({value})", "Export the column as timestamps"
        problem = "a time in a floating-point type that has too few digits for it"
    elif column.role not in _NAMES:
        return
    elif _NESTED.fullmatch(stored):
        is_damaged, problem = f"{value} is not null", "a column of lists or objects, not of single ids"
    elif stored == "BLOB":
        is_damaged = f"{value} is not null and try(decode({value})) is null"
        problem = "an id of bytes that are not text"
    elif stored in _EXACT_BELOW:
        is_damaged = f"not isnan({value}) and (abs({value}) >= {_EXACT_BELOW[stored]} or {value} % 1 <> 0)"
        problem = "an id that is a fraction, or too long for its floating-point type and may have lost digits"
    elif _FRACTIONAL.fullmatch(stored) and not stored.endswith(",0)"):
        is_damaged, problem = f"{value} <> floor({value})", "an id that is a fraction"
    else:
        return
    if not reading.query(f"select 1 from {file.relation} where {is_damaged} limit 1"):
        return
    ((place, found),) = reading.query(f"""
        select row_number() over () as place, {value}::varchar from {file.relation}
        qualify {is_damaged} order by place limit 1
    """)
    raise InputError(
        f"{file.label}, {file.locate(place)} has {shown(found)} in the column {shown(column.name)}: "
        f"{problem}. {fix}."
    )
