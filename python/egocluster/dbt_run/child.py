"""The process that runs dbt. It reads a request a line, and answers in lines of JSON that begin with MARK."""

import gc
import json
import os
import queue
import sys
import tempfile
import threading
from typing import Any

from egocluster import progress
from egocluster.dbt_run.project import unasked

MARK = "\x1e"

IDLE_SECONDS = 150
"""It waits this long for another request, which saves a notebook's next command the start of dbt."""


def main() -> None:
    gc.set_threshold(1_000_000)  # dbt makes millions of small objects, and keeps most of them.
    requests, manifests = queue.SimpleQueue[str](), dict[str, Any]()
    threading.Thread(target=_read_while_parent_lives, args=[requests], daemon=True).start()
    progress.send_counts_to(lambda *count: _send(count=count))
    from dbt.adapters.duckdb.connections import DuckDBConnectionManager

    while True:
        try:
            request = json.loads(requests.get(timeout=IDLE_SECONDS))
        except queue.Empty:
            os._exit(0)
        os.chdir(request["folder"])
        os.environ["TMPDIR"] = tempfile.tempdir = request["scratch"]
        answer = _run(request, manifests)
        DuckDBConnectionManager.close_all_connections()
        os.chdir(os.sep)
        _send(**answer)


def _run(request: dict[str, Any], manifests: dict[str, Any]) -> dict[str, Any]:
    from dbt.cli.main import dbtRunner

    key = request["parse_key"]
    outcome: Any = None if key in manifests else dbtRunner().invoke(request["parse"])
    if outcome is None or outcome.success:
        manifest = manifests.setdefault(key, outcome and outcome.result)
        if outcome is not None:
            gc.freeze()  # The manifest stays, so no collection need look at it again.
        metas = {it.name: it.config.meta for it in manifest.nodes.values() if it.resource_type == "model"}
        left_out = [*request["exclude"], *unasked(metas, request["settings"])]
        outcome = dbtRunner(manifest, [_on_event]).invoke(
            [*request["run"], *(["--exclude", *left_out] if left_out else [])]
        )
    if outcome.success:
        return {"built": [result.node.name for result in outcome.result]}
    failures = [result.message for result in outcome.result or [] if result.status == "error"]
    return {"failure": "\n".join(failures) or str(outcome.exception)}


def _on_event(event: Any) -> None:
    if event.info.name == "LogStartLine":
        _send(started=[event.data.node_info.node_name, event.data.index - 1, event.data.total])
    if event.info.level != "debug":
        _send(log=event.info.msg)


def _send(**message: object) -> None:
    sys.stdout.write(f"{MARK}{json.dumps(message)}\n")
    sys.stdout.flush()


def _read_while_parent_lives(requests: "queue.SimpleQueue[str]") -> None:
    for line in sys.stdin:
        requests.put(line)
    os._exit(1)


if __name__ == "__main__":
    main()
