import pytest

from validation.logs import generated_log
from validation.trials import trials


@pytest.fixture(scope="session")
def drawn():
    """Eight real draws of V3 on a generated log."""
    log = generated_log(2500)
    return list(trials(log, log.population(), 8))
