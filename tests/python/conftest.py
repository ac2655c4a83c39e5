import gc

import pytest
from dbt_common.tests import enable_test_caching

# Parsing is most of a small dbt run. Both of these shorten it, and change nothing else.
enable_test_caching()
gc.set_threshold(100_000)


@pytest.fixture
def warehouse(tmp_path):
    from support.project import Warehouse

    return Warehouse(tmp_path / "warehouse")
