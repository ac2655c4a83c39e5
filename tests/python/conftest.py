import gc
import inspect
import os

import pytest
from dbt_common.events.base_types import EventLevel
from dbt_common.events.event_manager import EventManager
from dbt_common.tests import enable_test_caching

from egocluster.cli import cache

# Parsing is most of a small dbt run. Both of these shorten it, and change nothing else.
enable_test_caching()
gc.set_threshold(1_000_000)

# dbt reads its call stack as it starts. A worker's outer frames have no file, and without this
# `inspect` looks for each of them in every loaded module, which takes seconds a run.
inspect.modulesbyfile["<string>"] = "__main__"


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """The workers share their parses, and no run of the tests gets those of another."""
    own = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(cache.VARIABLE, str((own.parent if os.getenv("PYTEST_XDIST_WORKER") else own) / "cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def _no_debug_events():
    """dbt builds a message for each of them even when no log takes it."""
    fire = EventManager.fire_event

    def fire_unless_debug(manager, e, level=None, *arguments, **options):
        if (level or e.level_tag()) != EventLevel.DEBUG:
            fire(manager, e, level, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        if os.getenv("TEST_DBT_LOG") != "debug":
            patch.setattr(EventManager, "fire_event", fire_unless_debug)
        yield


@pytest.fixture
def warehouse(tmp_path):
    from support.project import Warehouse

    return Warehouse(tmp_path / "warehouse")
