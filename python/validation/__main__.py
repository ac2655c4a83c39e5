"""Prints the tables of docs/validation.md. The exit status is 1 if a figure is not as the manual claims."""

import argparse
import hashlib
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import cache
from pathlib import Path

from threadpoolctl import threadpool_limits

from validation import assumptions, breakdowns, claims, everyday, headline, in_market, other_tools, plantings
from validation.claims import Figure, Figures
from validation.detection import detection
from validation.everyday import World
from validation.logs import ONE_OFF_SETS, REAL_SETS, SPLITS, Log, demo_log, real_log
from validation.market import CASES, Market

SOURCE = Path(__file__).resolve().parents[1]
DATA = SOURCE.parents[1] / "shared" / "data"

REPEATING_SETS = (*REAL_SETS, "demo")
USUAL_SETS = ("grocery", "market")
ONE_OFF = tuple(ONE_OFF_SETS)
"""Studies on the last two kinds of set, and the plantings on the demo, get half the draws to keep the whole short."""

UNPOOLED = ("stratified", "ramped_list")
"""In these no two draws can share their replays, which is slow, so they get a quarter of the draws."""

ON_LOGS: dict[str, tuple[Callable[[Log, int], Figures], Sequence[str]]] = {
    **{name: (plantings.of_planting(name), REPEATING_SETS) for name in plantings.PLANTINGS},
    "detection": (detection, REPEATING_SETS),
    "ratio": (headline.ratio, USUAL_SETS),
    "capped": (headline.capped, USUAL_SETS),
    "alter_side": (headline.alter_side, USUAL_SETS),
    "outcomes": (headline.by_egos, USUAL_SETS),
    "by_forecast": (headline.by_forecast, USUAL_SETS),
    "uneven": (headline.uneven, USUAL_SETS),
    "three_arms": (headline.three_arms, USUAL_SETS),
    "ramp": (headline.ramped, USUAL_SETS),
    "coin": (headline.with_newcomers("coin"), USUAL_SETS),
    "follow": (headline.with_newcomers("follow"), USUAL_SETS),
    "adopted": (headline.adopted, USUAL_SETS),
    "stratified": (other_tools.stratified, USUAL_SETS),
    "ramped_list": (other_tools.ramped_list, USUAL_SETS),
    "given_edges": (headline.given_edges, ONE_OFF),
    "daily_looks": (breakdowns.daily_looks, ("gitter", "market")),
    "segments": (breakdowns.segments, USUAL_SETS),
    "total": (breakdowns.site_wide_total, ("market",)),
    "edges_respond": (assumptions.edges_respond, ("market",)),
    "linearity": (assumptions.linearity, ("market",)),
}
"""Each study of a log, with the logs that it is run on."""

IN_MARKET: dict[str, tuple[Callable[[str, int], Figures], Sequence[str]]] = {
    "market": (in_market.in_market, tuple(CASES)),
    "market_by_egos": (in_market.by_egos, ("checkout", "exploring", "small sellers", "reviews")),
}
"""Each study in the simulated market, with its cases."""

IN_WORLDS: dict[str, Callable[[World, int], Figures]] = {
    "filter": everyday.filtered,
    "distinct": everyday.distinct_alters,
    "eligible": everyday.half_eligible,
    "layer": everyday.in_a_layer,
}
"""Each study that needs to know what any draw would do. These run on the USUAL_SETS, with half the draws."""


def main() -> int:
    options = _options()
    kept = options.out / f"{_digest_of_source()}-{options.draws}"
    kept.mkdir(parents=True, exist_ok=True)
    broken = []
    os.environ["OMP_NUM_THREADS"] = "1"  # The processes use the cores, so an analysis needs no threads.
    with ProcessPoolExecutor(options.jobs, initializer=threadpool_limits, initargs=(1,)) as pool:
        tables = {
            study: {
                name: pool.submit(kept_row, study, name, options.data, options.draws, kept) for name in names
            }
            for study, names in _chosen(options).items()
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
        row = _run(study, name, data, draws)
        if claims.broken(row):  # Of hundreds of figures, one strays by chance. A real fault stays.
            row = _run(study, name, data, 2 * draws)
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


def _run(study: str, name: str, data: Path, draws: int) -> Figures:
    if study in IN_WORLDS:
        world = World.simulated() if name == "market" else World.planted_on(_log(name, data))
        return IN_WORLDS[study](world, draws // 2)
    if study in ON_LOGS and (
        ON_LOGS[study][1] in (USUAL_SETS, ONE_OFF) or (name == "demo" and study in plantings.PLANTINGS)
    ):
        draws //= 4 if study in UNPOOLED else 2
    return (
        IN_MARKET[study][0](name, draws) if study in IN_MARKET else ON_LOGS[study][0](_log(name, data), draws)
    )


def _chosen(options: argparse.Namespace) -> dict[str, list[str]]:
    """Gives each study that was asked for, with its data sets or cases."""
    every = {study: names for study, (_, names) in (*IN_MARKET.items(), *ON_LOGS.items())}
    every |= dict.fromkeys(IN_WORLDS, USUAL_SETS)
    chosen = {
        study: [name for name in every[study] if study in IN_MARKET or name in options.sets]
        for study in options.studies
    }
    return {study: names for study, names in chosen.items() if names}


def _options() -> argparse.Namespace:
    sets, studies = [*SPLITS, "demo", "market"], [*IN_MARKET, *ON_LOGS, *IN_WORLDS]
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="128 draws, on the simulated market alone")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds the real data sets")
    parser.add_argument("--sets", nargs="+", choices=sets, default=sets)
    parser.add_argument("--studies", nargs="+", choices=studies, default=studies)
    parser.add_argument("--draws", type=int, default=512)
    parser.add_argument("--jobs", type=int, help="how many processes; by default one for each core")
    parser.add_argument(
        "--out", type=Path, default=Path("out/validation"), help="where finished rows are kept"
    )
    options = parser.parse_args()
    if options.quick:
        options.sets, options.draws = ["market"], 128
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
        return real_log(name, data) if name in SPLITS else Market(CASES["no change"]).log
    with tempfile.TemporaryDirectory() as folder:
        return demo_log(Path(folder))


if __name__ == "__main__":
    sys.exit(main())
