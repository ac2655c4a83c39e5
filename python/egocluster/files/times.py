"""Dates and times as people and programs write them. Those that are not in ISO 8601 are rewritten in it."""

from egocluster.errors import InputError
from egocluster.files.reading import TEXT, Column
from egocluster.files.table import Table

_ORDERS = {"dmy": ", day first", "mdy": ", month first"}
_SECONDS = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?"
_COMMON = (
    r"[-/.\d]+ \d\d?:\d\d(:\d\d)?( [AP]M)?"  # Split at its spaces, which is quicker than a pattern's groups.
)
_COMPACT_DATE = r"^((?:19|20)\d\d)(\d\d)(\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = r"(?:t|,? |,? at )(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?)(?: ?([ap])\.?m\b\.?)?"
_OFFSET = r"^(?:utc|gmt)? ?([-+])([01]?\d|2[0-3]):?([0-5]\d)?(?: utc|\[.*\])?$"
_UNIX = r"(1\d{9}(\d{3}){0,3}|[1-9]\d{8})(\.\d+)?"
_WITH_MONTH_NAME = [f"{day} {year}" for day in ("%d %b", "%d %B", "%b %d", "%B %d") for year in ("%y", "%Y")]

# `spellings` has each distinct value in pieces, and `days` each distinct date as read in each order.
_TAKE_APART = rf"""
    create table spellings as
    select written, repeats, unnest(case when regexp_full_match(written, '{_COMMON}') then {{
        date: split_part(written, ' ', 1), clock: split_part(written, ' ', 2),
        half: lower(split_part(written, ' ', 3)[1]), zone: ''
    }} else regexp_extract(
        lower(trim(regexp_replace(written, '[\s\pZ]+', ' ', 'g'))).regexp_replace(
            '{_COMPACT_DATE}t?(\d\d)(\d\d)(\d\d)(z|[-+]\d{{4}})?$', '\1-\2-\3 \4:\5:\6\7'),
        '^{_WEEKDAY}(.+?)(?:{_CLOCK} ?([-+a-z].*)?)?$', ['date', 'clock', 'half', 'zone']) end)
    from unusual;

    create table days as
    select
        date,
        case when regexp_full_match(words, '\d{{4}} \d+ \d+') then try_strptime(words, '%Y %m %d')
            when has_year_last then try_strptime(words, {_WITH_MONTH_NAME}) end as unambiguous,
        case when has_year_last then try_strptime(words, ['%d %m %y', '%d %m %Y']) end as dmy,
        case when has_year_last then try_strptime(words, ['%m %d %y', '%m %d %Y']) end as mdy,
        try_strptime(words, '%y %m %d') as ymd,
        coalesce(dmy, mdy) is not null as needs_order
    from (
        select
            date,
            regexp_replace(date, '{_COMPACT_DATE}(\.0)?$', '\1 \2 \3').regexp_replace('(\d)(st|nd|rd|th)', '\1')
                .regexp_replace('[a-z]+', ' \0 ', 'g').replace(' sept ', ' sep ')
                .regexp_replace('[-/.,年月日 ]+', ' ', 'g').trim() as words,
            regexp_full_match(words, '\w+ \w+ (\d\d|\d{{4}})') as has_year_last
        from (select distinct date from spellings)
    )
"""

# Zones come from DuckDB's own list, less its abbreviations: CST and IST each stand for three zones.
# Of an hour that the clocks repeat, the first is meant: it is the one that keeps the day before's offset.
# Whatever a Unix time's unit, its first ten digits are the seconds, or nine before September 2001.
_PUT_TOGETHER = rf"""
    create table moments as
    with pieces as (
        select
            *,
            try_cast(if(clock = '', '0:00', replace(clock, ',', '.')) as time) as time,
            case when half = '' then 0 when hour(time) <= 12 then if(half = 'p', 12, 0) - hour(time) // 12 * 12
            end as hours_ahead,
            coalesce(unambiguous, in_order) + to_microseconds(epoch_us(time)) + to_hours(hours_ahead) as local,
            regexp_extract(zone, '{_OFFSET}', ['sign', 'hours', 'minutes']) as shift,
            timezone(known.name, local - interval 1 day) + interval 24 hours as by_earlier_offset
        from spellings join dated using (date)
        left join pg_timezone_names() as known on zone = lower(known.name) and known.name <> upper(known.name)
    )
    select
        written,
        repeats,
        case when clock = '' and regexp_full_match(date, '[2-6]\d{{4}}([.,]\d+)?')
            then timestamp '1899-12-30' + to_seconds(round(replace(date, ',', '.')::double * 86400))
        end as from_day_number,
        case when clock = '' and regexp_full_match(date, '{_UNIX}') then make_timestamp(
            rpad(replace(date, '.', ''), if(length(split_part(date, '.', 1)) = 9, 15, 16), '0')::bigint)
        end as from_unix,
        case when zone in ('', 'z', 'utc', 'gmt') then local
            when shift.sign <> '' then local - to_minutes(
                (shift.sign || '1')::integer * (60 * shift.hours::integer + ('0' || shift.minutes)::integer))
            when timezone(name, by_earlier_offset) = local then by_earlier_offset::timestamp
            else timezone(name, local)::timestamp
        end as from_date,
        coalesce(from_day_number, from_unix, from_date) as moment
    from pieces
"""


def iso_time(value: str) -> str:
    """SQL for a time in ISO 8601, null for anything else. A bare cast would drop an offset or a "PM"."""
    return rf"""case
        when regexp_full_match({value}, '\d{{4}}-\d\d-\d\d( \d\d:\d\d)?|{_SECONDS}(Z| UTC|\+00(:00)?)?')
        then try_cast({value} as timestamp)
        when regexp_full_match({value}, '{_SECONDS}[-+][01]\d(:?[0-5]\d)?')
        then make_timestamp(epoch_us(try_cast({value} as timestamptz)))
    end"""


def read_times(table: Table, column: Column) -> str:
    value = column.sql
    if column.type != TEXT:
        return value
    is_unusual = f"{iso_time(value)} is null and not is_blank({value})"
    if table.count(is_unusual):
        table.report_missing_words(column)
        table.query(f"""
            create view unusual as select {value} as written, count(*) as repeats
            from cells where {is_unusual} and not is_missing({value}) group by written; {_TAKE_APART}
        """)
        _rewrite(table, column, _date_order(table, column))
    return iso_time(value)


def _date_order(table: Table, column: Column) -> str:
    """The one order that fits every date, or "" if no date needs one."""
    ((count, *fitting),) = table.query(
        "select count(*), count(dmy), count(mdy), count(ymd) from days where needs_order"
    )
    if not count:
        return ""
    possible = [order for order, fits in zip(("dmy", "mdy", "ymd"), fitting, strict=True) if fits == count]
    if table.options.date_order or possible in (["dmy"], ["mdy"]):
        return table.options.date_order or possible[0]

    def example(condition: str) -> str:
        values = f"select written from spellings join days using (date) where needs_order and {condition}"
        return table.example(column, f"{column.sql} in ({values})")

    if not possible:
        conflict = f"{example('mdy is null')}, but {example('dmy is null')}"
        raise InputError(f"{conflict}, so no date_order fits. Write every date as 2026-03-31.")
    doubt = "day, month and year" if "ymd" in possible else "day and month"
    raise InputError(
        f"{example('true')}, and no date there settles the order of {doubt}. "
        "Set date_order to dmy or mdy, or write dates as 2026-03-31."
    )


def _rewrite(table: Table, column: Column, order: str) -> None:
    in_words = _ORDERS.get(order, "")
    table.query(f"create view dated as select *, {order if in_words else 'dmy'} as in_order from days")
    table.query(_PUT_TOGETHER)
    table.refuse(
        column,
        f"{column.sql} in (select written from moments where coalesce(year(moment), 0) not between 1 and 9999)",
        f", which is not a date{in_words and f'{in_words} (see date_order),'} or has an unknown time zone. "
        "Write times as 2026-03-31, 2026-03-31 14:05:00 or 2026-03-31T14:05:00+02:00.",
    )
    table.query(f"update cells set {column.sql} = moment::varchar from moments where {column.sql} = written")
    for reading, style in (
        ("from_date", f"as dates{in_words}"),
        ("from_day_number", "as spreadsheet day numbers (days since 1899-12-30)"),
        ("from_unix", "as Unix times"),
    ):
        ((count,),) = table.query(f"select sum(repeats) from moments where {reading} is not null")
        table.report("Read", count, "value", column, style)
