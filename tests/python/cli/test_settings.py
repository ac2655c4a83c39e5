import json

import pytest

from egocluster.cli.settings import read_settings
from egocluster.errors import InputError
from egocluster.settings import SETTINGS, check
from egocluster.settings.metrics import metric_problems
from support.project import invoke


@pytest.mark.parametrize(
    ("pair", "value"),
    [
        ("experiment_id=007", "007"),
        ("experiment_id={{ 1 + 1 }} #x: y", "{{ 1 + 1 }} #x: y"),
        ("experiment_id='null'", "null"),
        ("features=[no, 2020, sign-up date]", ["no", "2020", "sign-up date"]),
        ("as_of=2026-04-01", "2026-04-01"),
        ("alpha=1e-3", 0.001),
        ("iterations=010", 10),
        ("decimal_mark=,", ","),
        ("grouping=none", "none"),
        ("target_loss_rate=null", None),
        (
            "metrics=[{name: a, column: b, to_day: 7, where: {on: [NO, 007, 7, true, null], at: {min: 2026-04-01}}}]",
            [
                {"name": "a", "column": "b", "to_day": 7}
                | {"where": {"on": ["NO", "007", 7, True, None], "at": {"min": "2026-04-01"}}}
            ],
        ),
        (
            "metrics=[{name: 1, column: on, cap_quantile: 0.9}]",
            [{"name": "1", "column": "on", "cap_quantile": 0.9}],
        ),
    ],
)
def test_values_keep_their_meaning(pair, value):
    assert read_settings(None, [pair]) == {pair.partition("=")[0]: value}


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ("iterations", "setting=value"),
        ("iteratons=3", "Did you mean iterations"),
        ("iterations=2.5", "whole number"),
        ("iterations=true", "whole number"),
        ("step=0", "above 0"),
        ("step=.nan", "a number"),
        ("replays=1000000", "at most 100000"),
        ("votes=shares", "'weight' or 'share'"),
        ("shared_ids=1", "true or false"),
        ("features=genre", "a list"),
        ("features=[a, A]", "different"),
        ("features=[a", "not valid YAML"),
        ("as_of=2026-02-30", "a date or time"),
        ("as_of=03/04/2026", "a date or time"),
        ("monitor_days=[7, x]", "whole numbers"),
        ("variants={control: 0.5, b: 0.4}", "add up to 1"),
        ("variants={a: 0.5, b: 0.5}", "must be control"),
        ("traffic=1.5", "at most 1"),
        ("metrics=[revenue]", "{name, column}"),
        ("metrics=[{name: a, numerator: b}]", "{name, column}"),
        ("metrics=[{name: a, column: b}, {name: a, column: c}]", "a name of its own"),
        ("metrics=[{name: a, colum: b}]", "unknown key 'colum'. The nearest known one is column"),
        ("metrics=[{name: a, column: b, cap_quantile: 2}]", "cap_quantile"),
        ("metrics=[{name: a, column: b, downstream: z}]", "another metric"),
    ],
)
def test_bad_values_are_refused(pair, cause):
    with pytest.raises(InputError) as refused:
        read_settings(None, [pair])
    assert cause in refused.value.message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("features: " + "[" * 5000 + "]" * 5000, "nesting"),
        ("a: &a [1]\nb: [*a, *a]", "alias"),
        ("#" * 300_000, "limit"),
        ("step: !!float", "not valid YAML"),
        ("shared_ids: !!bool perhaps", "not valid YAML"),
        ("as_of: !!timestamp soon", "not valid YAML"),
        ("- step", "setting: value"),
        ("step: 0.1\nstep: 0.2", "more than once"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_config_files_are_refused(tmp_path, text, cause):
    (tmp_path / "c.yml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_settings(tmp_path / "c.yml", [])


def test_set_overrides_a_config_file_whose_paths_start_beside_it(tmp_path):
    (tmp_path / "c.yml").write_text("as_of: 2026-04-01\r\nstep: 0.2\r\negos: egos.csv\r\n", encoding="utf-16")
    assert read_settings(tmp_path / "c.yml", ["step=0.3"]) == {
        "as_of": "2026-04-01",
        "step": 0.3,
        "egos": str(tmp_path / "egos.csv"),
    }


def test_every_default_is_allowed():
    assert [
        name for name, it in SETTINGS.items() if it.default is not None and not it.allows(it.default)
    ] == []
    check(dict.fromkeys(SETTINGS))


METRICS = [
    *(
        [{"name": "a", "column": 1}],
        [{"name": "a"}],
        [{"name": "a", "column": "b"}] * 2,
        ["a"],
        [{"column": "b"}],
    ),
    *([{"name": "a", "aggregate": aggregate}] for aggregate in ("count", "distinct", "mean")),
    *(
        [{"name": "a", "column": "b", "downstream": it}, {"name": "r", "numerator": "a", "denominator": "b"}]
        for it in "arz"
    ),
    *(
        [{"name": "a", "column": "b", "to_day": 7, key: value}]
        for key, values in {
            "cap_quantile": (0, 0.5, 1, 2, True, "1"),
            "expected_lift": (0, -0.1, 5, "5%", True),
            "from_day": (0, 7, 8, 1.5, True),
            "where": (
                "c = 1",
                {"c": []},
                {"c": [1, None, "x"]},
                {"c": {"min": 1, "not": [2]}},
                {"c": {"min": None}},
            ),
            **dict.fromkeys(("filter", "colum", "expected", "form_day", "Role"), (1,)),
        }.items()
        for value in values
    ),
    *(
        [{"name": "a", "column": "b", "where": {"c": it}}]
        for it in ({}, {"over": 1}, {"max": [1]}, [[1]], True)
    ),
]

VALUES = [
    *(
        True,
        0,
        1,
        -1,
        20,
        21,
        0.5,
        1.0,
        1e9,
        "",
        " ",
        "a",
        "a\nb",
        "\t",
        "x" * 201,
        "weight",
        "none",
        {"a": 1},
    ),
    *(
        "2026-04-01",
        "2024-02-29 23:59:59.5 +01",
        "2026-02-29",
        "2026-04-01T24:00",
        "1970-01-02T01:30:00.5+01:30",
    ),
    *([], [1, 7], [-1], [1.5], [True], ["a", "A "], ["a", "b"], [["a"]], list(range(101))),
    *(
        [{"name": "a", "column": 1}],
        {"served": {"alter_id": "user"}},
        {"served": {"user": "alter_id"}},
        {"off": ""},
    ),
    *({"control": 0.5, name: 0.5} for name in ("B", "all", "Control", " b", "")),
    *({"control": 0.5, "b": share} for share in (0.4, 0.4995, "0.5", True, 0)),
    *(dict.fromkeys(["control", *"abcde"[: count - 1]], round(1 / count, 3)) for count in (1, 3, 5, 6)),
    {"a": 0.5, "b": 0.5},
]


@pytest.mark.dbt
def test_dbt_allows_the_same_values_and_reads_times_in_utc(warehouse):
    names = [name for name, it in SETTINGS.items() if it.kind != "input"]
    query = f"""
        {{% set declared = egocluster.declarations() %}}
        {{% for name in {names} %}}{{% for value in fromjson({json.dumps(VALUES)!r}) -%}}
            {{{{ 1 if egocluster.is_allowed(declared[name], value) else 0 }}}}
        {{%- endfor %}} {{% endfor %}}{{{{ egocluster.time_us("1970-01-02T01:30:00.5+01:30") }}}}
        {{% for metrics in fromjson({json.dumps(METRICS)!r}) %}}
            |{{{{ egocluster.metric_problems(metrics) | join }}}}
        {{% endfor %}}
    """
    [result] = invoke([*warehouse.arguments("compile", {}), "--inline", query]).result
    of_values, *of_metrics = result.node.compiled_code.split("|")
    for metrics, problems in zip(METRICS, of_metrics, strict=True):
        if "filter" not in metrics[0]:  # No key is near it, so the two may name different ones.
            assert problems.strip() == "".join(metric_problems(metrics))
    *allowed, time = of_values.split()
    assert dict(zip(names, allowed, strict=True)) == {
        name: "".join(str(int(SETTINGS[name].allows(value))) for value in VALUES) for name in names
    }
    assert time == "86400500000"
