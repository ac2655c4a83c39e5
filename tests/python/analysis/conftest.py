import pytest

from studies.validation.markets import generated_market


@pytest.fixture(scope="session")
def market():
    return generated_market(800)
