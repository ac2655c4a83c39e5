"""For each warehouse whose Python models run beside it, a module with a `Transfer` on dbt's own connection."""

from collections.abc import Mapping

import pyarrow as pa


def column_list(schema: pa.Schema, types: Mapping[pa.DataType, str]) -> str:
    return ", ".join(f"{field.name} {types[field.type]}" for field in schema)
