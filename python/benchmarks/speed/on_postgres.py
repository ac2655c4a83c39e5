"""`egocluster run` on a Postgres server of our own, and how much of the Python steps goes to moving tables."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb
import yaml

from egocluster.files import read_parquet
from egocluster.files.sql import literal
from egocluster.project import Project
from egocluster.runner.package import PROJECT

SETTINGS = {"shared_buffers": "4GB", "work_mem": "1GB", "max_wal_size": "16GB", "jit": "off"}


def programs() -> Path | None:
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


@contextmanager
def server(locale: Sequence[str] = (), settings: Mapping[str, str] = SETTINGS) -> Iterator[str]:
    """Yield the folder of its socket. It has no port, and trusts the user `tester`."""
    with tempfile.TemporaryDirectory(prefix="postgres-") as folder:
        user = "nobody" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def run(program: str, *arguments: str) -> None:
            command = [(programs() or Path()) / program, "-D", "data", *arguments]
            subprocess.run(
                list(map(str, command)), cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL
            )

        run(
            "initdb",
            "--username=tester",
            "--auth=trust",
            "--no-sync",
            "--encoding=UTF8",
            "--locale=C",
            *locale,
        )
        options = " ".join(
            f"-c {name}={value}" for name, value in {"listen_addresses": "", **settings}.items()
        )
        run("pg_ctl", "--log=log", "--options", f"-k {folder} {options}", "start")
        try:
            yield folder
        finally:
            run("pg_ctl", "--mode=immediate", "stop")


def seconds_beside(interactions: Path, folder: Path) -> dict[str, float]:
    """Design and analyse the file. Returns the Python steps' seconds `in_all`, `reading` and `writing`."""
    import psycopg2

    rows = folder / "rows.csv"
    (folder / "dbt_packages").mkdir(parents=True)
    (folder / "dbt_packages/egocluster").symlink_to(PROJECT)
    (folder / "models").mkdir()
    duckdb.sql(f"copy (from {read_parquet([interactions])}) to {literal(str(rows))} (header false)")
    with server() as socket:
        address = {"host": socket, "port": 5432, "user": "tester", "password": "", "dbname": "postgres"}
        with closing(psycopg2.connect(**address)) as connection, connection, rows.open() as file:
            cursor = connection.cursor()
            cursor.execute("create table interactions (ego_id text, alter_id text, weight float8)")
            cursor.copy_expert("copy interactions from stdin (format csv)", file)
            cursor.execute(
                "create table outcomes as select ego_id, ln(1 + sum(weight)) as y from interactions group by 1; analyze"
            )
        inputs = ("interactions", "outcomes")
        for name, content in {
            "dbt_project.yml": {"name": "bench", "profile": "bench"},
            "profiles.yml": {
                "bench": {"outputs": {"default": {"type": "postgres", "schema": "bench", **address}}}
            },
            "models/sources.yml": {
                "sources": [{"name": "public", "tables": [{"name": name} for name in inputs]}]
            },
        }.items():
            (folder / name).write_text(yaml.safe_dump(content))
        settings = {"experiment_id": "bench", "monitor": False, **{name: ["public", name] for name in inputs}}
        by_model = Project(folder, vars={f"egocluster_{k}": v for k, v in settings.items()}, quiet=True).run()
    return {
        part: sum(seconds[part] for seconds in by_model.values()) for part in ("in_all", "reading", "writing")
    }
