"""Remove the rows that are not data: blank ones, repeated headers and totals."""

from egocluster.errors import InputError
from egocluster.files.reading import TEXT, Column, Role
from egocluster.files.sql import SPACES, one_of
from egocluster.files.table import Table
from egocluster.files.wording import counted

_TOTAL = r"(?i)\s*((grand )?totals?|sum|summe|gesamt):?\s*"


def may_be_extra(table: Table) -> str:
    """SQL that is true for every interaction that `remove_extra_rows` would remove, and for few others."""
    ego, alter = table.ids
    label = f"concat({ego.sql}, {alter.sql})"
    return f"""{_is_header(table, ego)} or case when {_is_blank(ego)} or {_is_blank(alter)}
        then is_blank({label}) or regexp_full_match({label}, '{_TOTAL}') end"""


def remove_extra_rows(table: Table) -> None:
    _remove(table, " and ".join(map(_is_blank, table.columns)), "blank row")
    _remove(table, " and ".join(_is_header(table, column) for column in table.columns), "repeated header")
    _remove(table, _is_total(table), "closing total")
    if not table.count():
        raise InputError(f"{table.label} has no rows, only a header. Export it again with its data.")


def _remove(table: Table, condition: str, what: str) -> None:
    if count := table.query(f"delete from cells where {condition}")[0][0]:
        table.note(f"Skipped {counted(count, what)}.")


def _is_blank(column: Column) -> str:
    return f"is_blank({column.sql})" if column.type == TEXT else f"{column.sql} is null"


def _is_header(table: Table, column: Column) -> str:
    headers = {stored.header.strip(SPACES) for stored in table.stored[column]}
    return f"stripped({column.sql}) in {one_of(headers)}" if column.type == TEXT else "false"


def _is_total(table: Table) -> str:
    """A last row labelled "Total" may be an ego of that name, so it must lack its other id or add up."""
    candidates = table.query(f"""
        select file, place from cells
        where (file, place) in (select (file, max(place)) from cells group by file)
            and regexp_full_match(concat({", ".join(column.sql for column in table.ids) or "null"}), '{_TOTAL}')
    """)
    totals = [row for row in candidates if len(table.ids) > 1 or _adds_up(table, *row)]
    return " or ".join(f"(file = {file} and place = {place})" for file, place in totals) or "false"


def _adds_up(table: Table, file: int, place: int) -> bool:
    return any(
        table.query(f"""
            select abs(sum(if(place = {place}, number, -number))) < 1e-4 * abs(sum(number) filter (place = {place}))
            from (select place, {reading}({column.sql}::varchar) as number from cells where file = {file})
        """)[0][0]
        for column in table.columns
        if column.role is Role.VALUE
        for reading in ("with_point", "with_comma")
    )
