from egocluster.analysis.settings import Settings
from egocluster.settings import SETTINGS


def test_the_defaults_of_an_analysis_are_those_that_the_package_declares():
    declared = {name: SETTINGS[name].default for name in Settings.model_fields}
    declared["metrics"] = declared["metrics"] or ()  # An analysis takes "unset" as no metrics.
    assert Settings(**declared) == Settings()
