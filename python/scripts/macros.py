"""dbt's copies of what Python declares."""

import json
from dataclasses import asdict

from egocluster.checks import CHECKS
from egocluster.lifecycle import REFUSALS, STATUSES
from egocluster.settings import DEMO, SETTINGS
from egocluster.settings.metrics import FROM_EVENTS_KEYS, METRIC_CHOICES, METRIC_KEYS
from egocluster.settings.setting import INPUT_COLUMNS
from egocluster.verdicts import REASONS
from egocluster.vocabulary import FLAG_WORDS, SERVED_TIME_NAMES, TIME_NAME_PATTERN


def settings_macros() -> str:
    entries = []
    for name, setting in SETTINGS.items():
        fields = asdict(setting) | {"meaning": None, "takes": setting.takes}
        shown = {key: value for key, value in fields.items() if value is not None or key == "default"}
        entries.append(f'    "{name}": {json.dumps(shown).replace(": null", ": none")},\n')
    inputs = {kind: f"egocluster_demo_{kind}" for kind in ("interactions", "egos", "baseline", "events")}
    return (
        "{# Written by `make reference`. Edit python/egocluster/settings/declarations.py. #}\n"
        f"{{% macro declarations() %}}\n  {{{{ return({{\n{''.join(entries)}  }}) }}}}\n{{% endmacro %}}\n\n\n"
        + _macros(
            input_columns=INPUT_COLUMNS,
            metric_keys=METRIC_KEYS,
            metric_choices=METRIC_CHOICES,
            from_events_keys=FROM_EVENTS_KEYS,
            demo_settings=DEMO | inputs,
        )
    )


def checks_macro() -> str:
    entries = []
    for name, check in CHECKS.items():
        findings = "".join(
            f"      {json.dumps(key)}: {json.dumps([finding.status, finding.message])},\n"
            for key, finding in check.findings.items()
        )
        entries.append(
            f'    "{name}": {{"limits": {json.dumps(check.limits)}, "findings": {{\n{findings}    }} }},\n'
        )
    return (
        "{# Written by `make reference`. Edit python/egocluster/checks.py. #}\n"
        f"{{% macro check_catalogue() %}}\n  {{{{ return({{\n{''.join(entries)}  }}) }}}}\n{{% endmacro %}}\n"
    )


def verdicts_macro() -> str:
    entries = "".join(
        f"    {json.dumps(key)}: {json.dumps(asdict(reason))},\n" for key, reason in REASONS.items()
    )
    return (
        "{# Written by `make reference`. Edit python/egocluster/verdicts.py. #}\n"
        f"{{% macro verdict_reasons() %}}\n  {{{{ return({{\n{entries}  }}) }}}}\n{{% endmacro %}}\n"
    )


def lifecycle_macros() -> str:
    statuses = {name: asdict(status) for name, status in STATUSES.items()}
    return _constants("lifecycle.py", statuses=statuses, move_refusals=REFUSALS)


def vocabulary_macros() -> str:
    return _constants(
        "vocabulary.py",
        flag_words=FLAG_WORDS,
        served_time_names=SERVED_TIME_NAMES,
        time_name_pattern=TIME_NAME_PATTERN,
    )


def _constants(source: str, **values: object) -> str:
    return f"{{# Written by `make reference`. Edit python/egocluster/{source}. #}}\n" + _macros(**values)


def _macros(**values: object) -> str:
    """A macro that returns each of the values."""
    return "\n\n".join(
        f"{{% macro {name}() %}}\n  {{{{ return({json.dumps(value)}) }}}}\n{{% endmacro %}}\n"
        for name, value in values.items()
    )
