"""What the benchmark's parts share: a scratch folder, the timed commands, and the table of ratios."""

import json
import math
import shutil
from pathlib import Path

import duckdb

from benchmarks.speed.timing import Run, timed
from egocluster.files import read_parquet

MILLION = 1_000_000


class Bench:
    def __init__(self, scratch: Path, against: str | None = None) -> None:
        self.scratch, self.against = scratch, against
        self.out = scratch / "out"
        self.ratios: list[str] = []

    def design(self, label: str, file: Path, *settings: str, source: Path | None = None) -> Run:
        """In a new folder."""
        shutil.rmtree(self.out, ignore_errors=True)
        pairs = [part for pair in ("experiment_id=bench", *settings) for part in ("--set", pair)]
        return timed(
            f"{label}: design", "-m", "egocluster", "design", file, "--out", self.out, *pairs, source=source
        )

    def command(self, label: str, name: str, *arguments: object) -> Run:
        """On the last design's folder."""
        return timed(f"{label}: {name}", "-m", "egocluster", name, self.out, *arguments)

    def loss_rates(self) -> list[float]:
        summary = read_parquet([self.out / "marts" / "iteration_summary.parquet"])
        query = f"select loss_rate from {summary} where variant = 'all' order by iteration"
        return [rate for (rate,) in duckdb.execute(query).fetchall()]

    def floor(self, label: str, file: Path) -> Run:
        return self._program(f"{label}: the floor", "plain_duckdb", file, "--floor")

    def other(self, label: str, module: str, file: Path, *flags: str) -> Run:
        """Another implementation, which must find the last design's loss rates."""
        run, rates = self._program(label, module, file, *flags), self.loss_rates()
        if not all(math.isclose(*pair) for pair in zip(rates, json.loads(run.last_line), strict=True)):
            raise SystemExit(f"{label} found the loss rates {run.last_line}, and egocluster {rates}.")
        return run

    def record(self, what: str, ratio: float) -> None:
        self.ratios.append(f"| {what} | {ratio:.2f} |")

    def _program(self, label: str, module: str, file: Path, *flags: str) -> Run:
        out = self.scratch / "other"
        run = timed(label, "-m", f"benchmarks.speed.{module}", file, out, *flags)
        shutil.rmtree(out)
        return run
