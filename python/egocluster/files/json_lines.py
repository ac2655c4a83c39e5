"""JSON Lines, or one JSON array of objects."""

import codecs
import re
from pathlib import Path

import duckdb

from egocluster.errors import InputError
from egocluster.files import columns, limits
from egocluster.files.decoding import head, line_too_long, tail
from egocluster.files.part import Cell, Job, Origin, Part
from egocluster.files.sql import literal, path_literal

_START = re.compile(rb'(\xef\xbb\xbf)?(\s*(//|```)[^\n]*\n)*\s*(\[\s*)?(\{\s*["}]|\]\s*$)')


def is_json(path: Path) -> bool:
    return bool(_START.match(head(path)))


def read_json(path: Path, label: str, job: Job) -> Part:
    if head(path, 3) == codecs.BOM_UTF8:
        path = tail(path, 3, job)
    layout = "array" if head(path).lstrip().startswith(b"[") else "unstructured"
    source = (
        f"{path_literal(path)}, format = '{layout}', compression = 'uncompressed', "
        f"hive_partitioning = false, maximum_object_size = {limits.LINE_BYTES}"
    )
    try:
        keys = job.connection.execute(f"""
            select key
            from (
                select unnest(keys) as key, generate_subscripts(keys, 1) as place
                from (
                    select distinct if(json_type(json) = 'OBJECT', json_keys(json), [null]) as keys
                    from read_json_objects({source})
                )
            )
            group by key
            order by min(place), key
            limit {limits.COLUMNS + 1}
        """).fetchall()
    except duckdb.InvalidInputException as error:
        if "maximum_object_size" in str(error):
            raise line_too_long(label) from None
        place = re.search(r"in (?:line|record/value) (\d+)", str(error))
        raise InputError(
            f"{label} is not valid JSON{f' near record {place[1]}' if place else ''}. "
            "Write one object to a line, and nothing else."
        ) from None
    if not keys:
        raise InputError(f"{label} has no rows. Export it again.")
    if (None,) in keys:
        raise InputError(f"{label} holds a JSON value that is not an object. Write one object to a line.")
    columns.check_width(len(keys), label)
    pointers = ", ".join(literal("/" + key.replace("~", "~0").replace("/", "~1")) for (key,) in keys)
    return Part(
        label,
        f"(select json_extract_string(json, [{pointers}]) as fields from read_json_objects({source}))",
        [Cell(key, f"fields[{place}]") for place, (key,) in enumerate(keys, 1)],
        Origin.TYPED,
        locate=lambda record: f"record {record:,}",
    )
