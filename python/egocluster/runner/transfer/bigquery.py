"""BigQuery: Arrow out, and Parquet in by one load job, which replaces a table whole or not at all."""

import tempfile
from typing import Any

import pyarrow as pa
import pyarrow.parquet
from google.cloud import bigquery


class Transfer:
    def __init__(self, adapter: Any) -> None:
        self._connections = adapter.connections

    def literal(self, text: str) -> str:
        return "'" + text.translate({ord(it): f"\\x{ord(it):02x}" for it in "\\'\r\n"}) + "'"

    def read(self, query: str) -> pa.Table:
        """The faster Storage API is at an address of its own, which a profile's `api_endpoint` does not cover."""
        _, rows = self._connections.raw_execute(query)
        endpoint = self._connections.get_thread_connection().credentials.api_endpoint
        return rows.to_arrow(create_bqstorage_client=not endpoint)

    def replace(self, relation: str, table: pa.Table) -> None:
        job = bigquery.LoadJobConfig(source_format="PARQUET", write_disposition="WRITE_TRUNCATE")
        client = self._connections.get_thread_connection().handle
        with tempfile.TemporaryFile() as file:
            pyarrow.parquet.write_table(table, file)
            client.load_table_from_file(
                file, relation.replace("`", ""), size=file.tell(), rewind=True, job_config=job
            ).result()
