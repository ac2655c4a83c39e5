import pytest


@pytest.fixture
def warehouse(tmp_path):
    from support.project import Warehouse

    return Warehouse(tmp_path / "warehouse")
