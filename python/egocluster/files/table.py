"""Every row of an input in one DuckDB table, where values can be examined and traced to their lines."""

from dataclasses import replace

import duckdb

from egocluster.errors import InputError
from egocluster.files import storage
from egocluster.files.columns import choose
from egocluster.files.reading import Column, OpenFile, Reading, Role
from egocluster.files.wording import counted, first_line, listed, shown

UNREADABLE = (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.NotImplementedException)


class Table:
    """The table `cells`, once loaded. Its `file`, `origin` and `place` say where a row came from."""

    def __init__(self, label: str, files: list[OpenFile], reading: Reading) -> None:
        self.label, self.files, self.kind, self.options = label, files, reading.kind, reading.options
        self.query, self.note = reading.query, reading.note
        choices = [choose(file, reading) for file in files]
        self.choice, chosen = choices[0], [choice.columns for choice in choices]
        for file, own in zip(files, chosen, strict=True):
            if odd := sorted(own.keys() ^ chosen[0].keys()):
                raise InputError(
                    f"{files[0].label} and {file.label} do not both have {listed(odd)}. "
                    "Give every file the same columns."
                )
            for column in own.values():
                storage.refuse_damage(file, column, reading)
        self.stored: dict[Column, list[Column]] = {}  # Each of the table's columns, as each file has it.
        for index, (name, first) in enumerate(chosen[0].items()):
            stored = [own[name] for own in chosen]
            self.stored[replace(first, sql=f"v{index}", type=storage.common_type(stored))] = stored
        self.columns = list(self.stored)
        self.ids = [column for column in self.columns if column.role is Role.ID]

    def select(self, index: int, before: str = "") -> str:
        """The SQL that reads one file's columns, typed as the table's."""
        fields = (
            f"{storage.converted(own[index], column.type)} as {column.sql}"
            for column, own in self.stored.items()
        )
        return f"select {before} {', '.join(fields)} from {self.files[index].relation}"

    def load(self) -> None:
        fields = ", ".join(f"{column.sql} {column.type}" for column in self.columns)
        self.query(f"create table cells (file integer, origin varchar, place bigint, {fields})")
        for index in range(len(self.files)):
            self._insert(index)

    def _insert(self, index: int) -> None:
        file = self.files[index]
        try:
            self.query(
                "insert into cells " + self.select(index, f"{index}, '{file.origin}', row_number() over (),")
            )
        except UNREADABLE as error:
            if file.repaired is None:
                raise InputError(
                    f"{file.label} cannot be read ({first_line(error)}). Export it again."
                ) from None
            self.files[index] = replace(file.repaired(), encoding=file.encoding)
            self._insert(index)

    def count(self, condition: str = "true") -> int:
        return int(self.query(f"select count(*) from cells where {condition}")[0][0])

    def example(self, column: Column, condition: str) -> str:
        """Where the first row that meets the condition is, and what it holds in the column."""
        ((index, place, value),) = self.query(
            f"select file, place, {column.sql}::varchar from cells where {condition} order by file, place limit 1"
        )
        file = self.files[index]
        return f"{file.label}, {file.locate(place)} has {shown(value)} in the column {shown(column.name)}"

    def refuse(self, column: Column, condition: str, complaint: str) -> None:
        """Stop at the first row that meets the condition, if there is one."""
        if self.count(condition):
            raise InputError(self.example(column, condition) + complaint)

    def report(self, verb: str, count: int | None, noun: str, column: Column, how: str) -> None:
        """Note, say, "Read 3 values in 'x' as missing", unless there are none."""
        if count:
            self.note(f"{verb} {counted(count, noun)} in {shown(column.name)} {how}.")

    def report_missing_words(self, column: Column) -> None:
        count = self.count(f"is_missing({column.sql}) and not is_blank({column.sql})")
        self.report("Read", count, "value", column, "as missing (NA and the like)")
