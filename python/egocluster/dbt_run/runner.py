"""One `dbt run` on a DuckDB file. dbt changes its process's state and reads its environment, so it gets its own."""

import json
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from egocluster.dbt_run.child import MARK
from egocluster.dbt_run.process import DbtProcess
from egocluster.dbt_run.project import PROJECT, parse_folder, parsed_with
from egocluster.errors import RunError, input_error_in
from egocluster.progress import Progress
from egocluster.settings import SETTINGS, Settings

_STEPS = {
    "egocluster_demo_sellers": "Generating the marketplace",
    "int_egocluster__interaction_counts": "Reading the interactions",
    "int_egocluster__known_alters": "Building the graph",
    "int_egocluster__population": "Filtering by size and forming strata",
    "int_egocluster__groups": "Grouping egos",
    "int_egocluster__draw": "Drawing variants",
    **{f"egocluster_iteration_{number:02}": f"Iteration {number}" for number in range(21)},
    "int_egocluster__selected_alters": "Assigning alters",
    "egocluster_ledger_alters": "Freezing the design",
    "int_egocluster__experiments": "Building the marts",
    "int_egocluster__monitored_sums": "Measuring the later graphs",
    "int_egocluster__backtest": "Backtesting",
    "int_egocluster__comparison": "Comparing designs",
    "egocluster_replays": "Replaying the design",
    "int_egocluster__rollout": "Estimating effects",
}

_LARGE = 2**28
"""After a run on a database of more bytes, the process is ended to free its memory."""


@dataclass
class Dbt:
    process: DbtProcess
    database: Path
    scratch: Path
    log: Path
    progress: Progress

    def run(
        self,
        settings: Settings,
        options: dict[str, Any],
        *,
        select: Sequence[str] = (),
        exclude: Sequence[str] = (),
    ) -> list[str]:
        """Run the models with DuckDB's `options`, and return the names of those that were built."""
        self.progress.step("Starting dbt")
        self._write_profile(settings, options)
        kept = parse_folder(settings)
        request = {
            "folder": str(self.database.parent),
            "scratch": str(self.scratch),
            "parse_key": repr(parsed_with(settings)),
            "parse": ["parse", *self._flags("parse", parsed_with(settings), kept or self.scratch)],
            "run": [
                "run",
                *self._flags("run", settings, self.scratch),
                *(["--select", *select] if select else []),
            ],
            "exclude": list(exclude),
            "settings": settings,
        }
        if not self.process.can_wait():  # Reading the files took long.
            self.process.stop()
            self.process = DbtProcess.take()
        self.process.is_busy = True
        with suppress(BrokenPipeError):
            print(json.dumps(request), file=self.process.popen.stdin, flush=True)
        answer = self._follow()
        if "built" not in answer:
            report = answer["failure"]
            raise input_error_in(report) or RunError(f"dbt failed, and nothing was changed.\n{report}")
        return list(answer["built"])

    def _follow(self) -> dict[str, Any]:
        started, log = time.monotonic(), []
        answer: dict[str, Any] = {}
        for line in self.process.popen.stdout or ():
            printed, _, sent = line.partition(MARK)
            message = json.loads(sent) if sent else {"log": printed.rstrip()}
            if "log" in message:
                log.append(f"{time.monotonic() - started:7.2f}s {message['log']}\n")
            elif "started" in message:
                name, done, total = message["started"]
                self.progress.step(_STEPS.get(name), done, total)
            elif "count" in message:
                self.progress.count(*message["count"])
            else:
                answer, self.process.is_busy, self.process.idle_since = message, False, time.monotonic()
                break
        if self.database.exists() and self.database.stat().st_size > _LARGE:
            self.process.stop()
        self.progress.close()
        self.log.parent.mkdir(exist_ok=True)
        self.log.write_text("".join(log), encoding="utf-8")
        if not answer:
            code = self.process.popen.wait()
            return {
                "failure": f"It ended with code {code}, as it may if memory runs out.\n{''.join(log[-8:])}"
            }
        return answer

    def _write_profile(self, settings: Settings, options: dict[str, Any]) -> None:
        """A second thread lets dbt prepare one model while DuckDB runs another.

        The analysis and the comparison get none, as each of their Python models may hold the whole graph.
        """
        is_serial = settings.get("threads") == 1 or settings.get("analyze") or settings.get("compare")
        # dbt takes the database's name from its path as if that were a URL, so it gets a bare file name.
        output = {"type": "duckdb", "path": self.database.name}
        outputs = {
            "parse": output,
            "run": {**output, "threads": 1 if is_serial else 2, "config_options": options},
        }
        (self.scratch / "profiles.yml").write_text(yaml.safe_dump({"egocluster": {"outputs": outputs}}))

    def _flags(self, target: str, settings: Settings, target_path: Path) -> list[str]:
        variables = {f"egocluster_{k}": v for k, v in settings.items() if SETTINGS[k].group != "command"}
        return [
            *("--project-dir", str(PROJECT), "--profiles-dir", str(self.scratch), "--target", target),
            *("--vars", yaml.safe_dump(variables), "--target-path", str(target_path), "--no-write-json"),
            *("--log-path", str(self.scratch), "--log-level", "none", "--log-level-file", "none"),
            *("--no-use-colors", "--no-send-anonymous-usage-stats"),
        ]


@contextmanager
def dbt_on(database: Path, log: Path, progress: Progress) -> Iterator[Dbt]:
    """All that dbt compiles goes to a temporary folder, so no code is written to, or read from, the database's."""
    with tempfile.TemporaryDirectory(prefix="egocluster-") as scratch:
        dbt = Dbt(DbtProcess.take(), database, Path(scratch), log, progress)
        try:
            yield dbt
        finally:
            progress.close()
            dbt.process.release()
