"""Turn the files that people have into Parquet that the staging models can read."""

from egocluster.files.options import MissingColumns, Prepared, ReadOptions
from egocluster.files.preparation import prepare
from egocluster.files.sql import read_parquet

__all__ = ["MissingColumns", "Prepared", "ReadOptions", "prepare", "read_parquet"]
