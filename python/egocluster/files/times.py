"""A column of times. DuckDB reads ISO 8601; each distinct value in another spelling goes to `dates`."""

import csv
from collections import Counter

from egocluster.errors import InputError
from egocluster.files import dates
from egocluster.files.sql import literal, path_literal
from egocluster.files.table import Column, Table
from egocluster.files.wording import counted, shown

_SECONDS = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?"
_IN_UTC = rf"\d{{4}}-\d\d-\d\d( \d\d:\d\d)?|{_SECONDS}(Z| UTC|\+00(:00)?)?"
_WITH_OFFSET = rf"{_SECONDS}[-+][01]\d(:?[0-5]\d)?"
_MINUTES = r":[0-5]\d(?::[0-5]\d)?"
_DATE_AND_CLOCK = (
    r"^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}),? "
    rf"((?:[01]?\d|2[0-3]){_MINUTES}|(?:0?[1-9]|1[0-2]){_MINUTES} [AP]M)$"
)
_ORDERS = {"dmy": "day first", "mdy": "month first"}


def iso_time(value: str) -> str:
    """SQL for a time in ISO 8601, null for anything else. A bare cast would drop an offset or a "PM"."""
    return f"""case
        when regexp_full_match({value}, '{_IN_UTC}')
        then try_cast({value} as timestamp)
        when regexp_full_match({value}, '{_WITH_OFFSET}')
        then make_timestamp(epoch_us(try_cast({value} as timestamptz)))
    end"""


def _stem(value: str) -> str:
    """The value without a simple clock time, which DuckDB adds back. This leaves few distinct values."""
    return f"regexp_replace({value}, '{_DATE_AND_CLOCK}', '\\1')"


def _clock(value: str) -> str:
    clock = f"regexp_extract({value}, '{_DATE_AND_CLOCK}', 2)"
    formats = "['%H:%M:%S', '%H:%M', '%I:%M:%S %p', '%I:%M %p']"
    return f"coalesce(try_strptime({clock}, {formats}) - timestamp '1900-01-01', interval 0 days)"


def read_times(table: Table, column: Column) -> str:
    value = column.sql
    if not column.is_text:
        return f"{value}::timestamp"
    is_unusual = f"{iso_time(value)} is null and not is_blank({value})"
    unusual = table.rows(f"""
        select stem, repeats, is_missing(stem)
        from (
            select {_stem(value)} as stem, count(*) as repeats, min((part, place)) as first
            from cells where {is_unusual} group by stem
        )
        order by first
    """)
    if missing := sum(count for _, count, is_missing in unusual if is_missing):
        table.job.note(f"Read {counted(missing, 'value')} such as NA in {shown(column.name)} as missing.")
    if spelled := {text: count for text, count, is_missing in unusual if not is_missing}:
        _rewrite(table, column, spelled)
    return iso_time(value)


def _rewrite(table: Table, column: Column, counts: dict[str, int]) -> None:
    order = _order(table, column, counts)
    styles: Counter[str] = Counter()
    default_style = f"dates, {_ORDERS[order]}" if order else "dates"
    path = table.job.scratch_file()
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        for written, count in counts.items():
            text = " ".join(written.split())
            moment = dates.parse(text, order)
            if moment is None:
                raise InputError(
                    f"{_place(table, column, written)}, which is not a date"
                    f"{f' ({_ORDERS[order]}: see date_order)' if order else ''} or has an unknown time zone. "
                    "Write times as 2026-03-31, 2026-03-31 14:05:00 or 2026-03-31T14:05:00+02:00."
                )
            styles[dates.numeric_style(text) or default_style] += count
            writer.writerow((written, moment.isoformat()))
    table.rows(f"""
        update cells set {column.sql} = (moment + {_clock(column.sql)})::varchar
        from read_csv(
            {path_literal(path)}, auto_detect = false, header = false, hive_partitioning = false,
            quote = '"', escape = '"', new_line = '\\r\\n', columns = {{written: varchar, moment: timestamp}}
        )
        where {_stem(column.sql)} = written and {iso_time(column.sql)} is null
    """)
    for style, count in styles.items():
        table.job.note(f"Read {counted(count, 'value')} in {shown(column.name)} as {style}.")


def _order(table: Table, column: Column, counts: dict[str, int]) -> str | None:
    """The one order that fits every date. None if no date needs one."""
    first_with: dict[str, str] = {}
    for written in counts:
        first_with.setdefault(dates.date_part(" ".join(written.split())), written)
    allowed = {date: orders for date in first_with if (orders := dates.orders_allowed(date))}
    if not allowed:
        return None
    if table.job.options.date_order:
        return table.job.options.date_order
    possible = {"dmy", "mdy", "ymd"}
    for date, orders in allowed.items():
        if not possible & orders:
            raise InputError(
                f"{_place(table, column, first_with[date])}, but earlier dates have day and month the "
                "other way round, so no date_order fits. Write every date as 2026-03-31."
            )
        possible &= orders
    if len(possible) == 1:
        return possible.pop()
    doubt = "day, month and year" if "ymd" in possible else "day and month"
    raise InputError(
        f"{_place(table, column, first_with[next(iter(allowed))])}, and no date there settles the order of "
        f"{doubt}. Set date_order to dmy or mdy, or write dates as 2026-03-31."
    )


def _place(table: Table, column: Column, written: str) -> str:
    return table.example(column, f"{_stem(column.sql)} = {literal(written)}")
