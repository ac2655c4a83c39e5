"""Remove the rows that are not data: blank ones, repeated headers and totals."""

from egocluster.errors import InputError
from egocluster.files.columns import Role
from egocluster.files.sql import SPACES, one_of
from egocluster.files.table import Column, Table
from egocluster.files.wording import counted

TOTAL = r"(?i)\s*((grand )?totals?|sum|summe|gesamt):?\s*"


def is_header(table: Table, column: Column) -> str:
    return f"stripped({column.sql}) in {one_of(header.strip(SPACES) for header in table.headers(column))}"


def remove_extra_rows(table: Table) -> None:
    blank = [f"is_blank({c.sql})" if c.is_text else f"{c.sql} is null" for c in table.columns]
    # A row with values only in unused columns is not blank, but has nothing to give either.
    _remove(table, " and ".join(f"({test})" for test in blank), "blank row")
    if all(column.is_text for column in table.columns):
        _remove(table, " and ".join(is_header(table, column) for column in table.columns), "repeated header")
    _remove_totals(table)
    if table.counts("true") == (0,):
        raise no_rows(table.label)


def no_rows(label: str) -> InputError:
    return InputError(f"{label} has no rows, only a header. Export it again with its data.")


def _remove(table: Table, condition: str, what: str) -> None:
    ((count,),) = table.rows(f"delete from cells where {condition}")
    if count:
        table.job.note(f"Skipped {counted(count, what)}.")


def _remove_totals(table: Table) -> None:
    """A last row labelled "Total" may be an ego of that name, so it must lack its other id or add up."""
    ids = [column for column in table.columns if column.role is Role.ID]
    if not all(column.is_text for column in ids):
        return
    label = " || ".join(f"coalesce({column.sql}, '')" for column in ids)
    candidates = table.rows(f"""
        select part, place from cells
        where (part, place) in (select (part, max(place)) from cells group by part)
            and regexp_full_match({label}, '{TOTAL}')
    """)
    totals = [
        f"(part = {part} and place = {place})"
        for part, place in candidates
        if len(ids) > 1 or _adds_up(table, part, place)
    ]
    if totals:
        _remove(table, " or ".join(totals), "closing total")


def _adds_up(table: Table, part: int, place: int) -> bool:
    for column in table.columns:
        for reading in ("with_point", "with_comma") if column.role is Role.VALUE else ():
            ((total, rest),) = table.rows(f"""
                select sum(number) filter (place = {place}), sum(number) filter (place < {place})
                from (select place, {reading}({column.sql}::varchar) as number from cells where part = {part})
            """)
            if total and rest and abs(total - rest) <= 1e-4 * abs(total):
                return True
    return False
