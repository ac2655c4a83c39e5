"""What stands for `session` and for a `ref` when a Python model runs beside a warehouse that speaks only SQL."""

from dataclasses import dataclass
from typing import Protocol

import pyarrow as pa


class Transfer(Protocol):
    """Tables in and out of one warehouse. Names of columns are in lower case."""

    def literal(self, text: str) -> str: ...

    def read(self, query: str) -> pa.Table: ...

    def replace(self, relation: str, table: pa.Table) -> None:
        """Make `relation` hold this table, whole or not at all."""


@dataclass(frozen=True)
class SqlRelation:
    """A query that runs when it is read. It has those methods of a DuckDB relation that the models use."""

    transfer: Transfer
    query: str

    def select(self, *columns: str) -> "SqlRelation":
        return self._select(", ".join(columns))

    def where_equal(self, column: str, value: str) -> "SqlRelation":
        return self._select("*", f"where {column} = {self.transfer.literal(value)}")

    def to_arrow_table(self) -> pa.Table:
        return self.transfer.read(self.query)

    def _select(self, columns: str, where: str = "") -> "SqlRelation":
        return SqlRelation(self.transfer, f"select {columns} from ({self.query}) as earlier {where}")


@dataclass(frozen=True)
class SqlSession:
    transfer: Transfer

    def sql(self, query: str) -> SqlRelation:
        return SqlRelation(self.transfer, query)
