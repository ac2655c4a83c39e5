import pytest
from validation.markets import generated_market
from validation.trials import pools

from egocluster.graph.design import Rules


@pytest.fixture(scope="session")
def drawn():
    """An instrument, and eight real draws of V3 on a generated market."""
    market = generated_market(2500)
    return next(pools(market, market.design(market.graph, Rules()), 8))
