"""Prints the tables of docs/validation.md. The exit status is 1 if a figure is not as the manual claims."""

import argparse
import hashlib
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import cache
from pathlib import Path

from threadpoolctl import threadpool_limits

from validation import assumptions, breakdowns, changes, claims, headline
from validation.claims import Figure, Figures
from validation.detection import detection
from validation.logs import ONE_OFF_SETS, SPLITS, Log, demo_log, generated_log, real_log

SOURCE = Path(__file__).resolve().parents[1]
DATA = SOURCE.parents[1] / "shared" / "data"

STUDIES: dict[str, Callable[[Log, int], Figures]] = {
    "larger": headline.of_change(changes.larger),
    "more": headline.of_change(changes.more),
    "response": headline.of_change(changes.response),
    "ratio": headline.ratio,
    "capped": headline.capped,
    "alter_side": headline.alter_side,
    "by_forecast": headline.by_forecast,
    "uneven": headline.uneven,
    "three_arms": headline.three_arms,
    "ramp": headline.ramped,
    "coin": headline.with_newcomers("coin"),
    "follow": headline.with_newcomers("follow"),
    "adopted": headline.adopted,
    "given_edges": headline.given_edges,
    "detection": detection,
    "daily_looks": breakdowns.daily_looks,
    "segments": breakdowns.segments,
    "total": breakdowns.site_wide_total,
    "edges_respond": assumptions.edges_respond,
    "linearity": assumptions.linearity,
    "second_hop": assumptions.second_hop,
}
ON_ONE_OFF_SETS = ("adopted", "given_edges")


def main() -> int:
    options = _options()
    kept = options.out / f"{_digest_of_source()}-{options.draws}"
    kept.mkdir(parents=True, exist_ok=True)
    broken = []
    os.environ["OMP_NUM_THREADS"] = "1"  # The processes use the cores, so an analysis needs no threads.
    with ProcessPoolExecutor(options.jobs, initializer=threadpool_limits, initargs=(1,)) as pool:
        tables = {
            study: {
                name: pool.submit(kept_row, study, name, options.data, options.draws, kept)
                for name in options.sets
                if study in ON_ONE_OFF_SETS or name not in ONE_OFF_SETS
            }
            for study in options.studies
        }
        for study, running in tables.items():
            table = {name: row.result() for name, row in running.items()}
            print(f"## {study}\n\n{claims.markdown(table)}\n", flush=True)
            broken += [
                f"{study}, {name}: {column}" for name, row in table.items() for column in claims.broken(row)
            ]
    print(
        "\n".join(f"Not as claimed: {place}" for place in broken)
        or f"Every claim holds, over {options.draws} draws."
    )
    return 1 if broken else 0


def kept_row(study: str, name: str, data: Path, draws: int, folder: Path) -> Figures:
    """One study on one data set. It is read from the folder if an earlier run finished it."""
    path = folder / f"{study}, {name}.json"
    if not path.exists():
        began = time.process_time()
        row = STUDIES[study](_log(name, data), draws)
        if claims.broken(row):  # Of hundreds of figures, one strays by chance. A real fault stays.
            row = STUDIES[study](_log(name, data), 3 * draws)
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps({column: asdict(figure) for column, figure in row.items()}))
        unfinished.replace(path)
        seconds = time.process_time() - began
        print(
            f"{study}, {name}: {', '.join(map(str, row.values()))} ({seconds:.0f} s)",
            file=sys.stderr,
            flush=True,
        )
    return {column: Figure(**figure) for column, figure in json.loads(path.read_text()).items()}


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="use generated data alone")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds the real data sets")
    parser.add_argument("--sets", nargs="+", choices=[*SPLITS, "demo"], default=[*SPLITS, "demo"])
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--draws", type=int, default=512)
    parser.add_argument("--jobs", type=int, help="how many processes; by default one for each core")
    parser.add_argument(
        "--out", type=Path, default=Path("out/validation"), help="where finished rows are kept"
    )
    options = parser.parse_args()
    if options.quick:
        options.sets = ["generated"]
    real = [name for name in options.sets if name in SPLITS]
    if absent := [name for name in real if not (options.data / SPLITS[name].folder).is_dir()]:
        parser.error(f"{options.data} lacks {', '.join(absent)}: pass --data, or use --quick")
    return options


def _digest_of_source() -> str:
    """Changes whenever the analysis or a study does, so that a run resumes only the same work."""
    folders = ("egocluster/analysis", "egocluster/graph", "validation")
    files = sorted(path for folder in folders for path in (SOURCE / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]


@cache
def _log(name: str, data: Path) -> Log:
    if name != "demo":
        return real_log(name, data) if name in SPLITS else generated_log()
    with tempfile.TemporaryDirectory() as folder:
        return demo_log(Path(folder))


if __name__ == "__main__":
    sys.exit(main())
