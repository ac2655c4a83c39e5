"""Replays as a table: a row for each, with its arrays in binary columns."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from egocluster.dbt_models.tables import TEXT, WHOLE, schema_of
from egocluster.graph.results import KeptReplays, StoredReplays

BY_CELL = ("cell_egos", "cell_shares", "cell_alters")

SCHEMA = schema_of(
    input_key=TEXT,
    cells_key=TEXT,
    replay=WHOLE,
    selected_iteration=WHOLE,
    egos=WHOLE,
    **dict.fromkeys(("egos_kept", *BY_CELL), pa.binary()),
)


def pack(batches: Iterable[StoredReplays], key: str, cells_key: str) -> pa.Table:
    parts, done = [], 0
    for batch in batches:
        count = len(batch.kept)
        columns = {
            "input_key": [key] * count,
            "cells_key": [cells_key] * count,
            "replay": list(range(done, done + count)),
            "selected_iteration": batch.selected,
            "egos": [batch.kept.n_egos] * count,
            "egos_kept": _blobs(batch.kept.kept),
            **{name: _blobs(getattr(batch, name)) for name in BY_CELL},
        }
        parts.append(pa.table(columns, schema=SCHEMA))
        done += count
    return pa.concat_tables(parts)


def unpack(table: pa.Table) -> StoredReplays:
    """The replays in their own order, whatever the order of the rows."""
    order = np.argsort(table["replay"].to_numpy())

    def rows(name: str, dtype: type) -> np.ndarray:
        return np.stack([np.frombuffer(table[name][at].as_buffer(), dtype) for at in order])

    by_cell = (rows(name, np.float64).reshape(len(table), -1, 2) for name in BY_CELL)
    kept = KeptReplays(rows("egos_kept", np.uint8), table["egos"][0].as_py())
    return StoredReplays(kept, table["selected_iteration"].to_numpy()[order], *by_cell)


def _blobs(array: np.ndarray) -> list[bytes]:
    return [row.tobytes() for row in array]
