import numpy as np
import pyarrow as pa
import pytest

from egocluster.analysis.metrics import (
    baseline_values,
    covariate_values,
    outcome_values,
    quantile,
)
from egocluster.analysis.settings import Metric, declared_metrics
from egocluster.dbt_models.launches import columns_by_ego
from egocluster.errors import InputError

NAN = np.nan


def outcomes(column, *, needed=None, zero=False, cap=None):
    drawn = np.ones(len(column), bool)
    metric, needed = (
        Metric(name="m", numerator="y", cap_quantile=cap),
        drawn if needed is None else np.array(needed),
    )
    values = outcome_values(metric, {"Y": np.array(column)}, drawn=drawn, needed=needed, missing_is_zero=zero)
    return (values.centre + values.centred).tolist()


def test_the_long_form_is_spread_in_the_inputs_column_order():
    rows = [("7", "b", 2, 1.0), ("007", "b", 2, None), ("stranger", "z", 1, 3.0), ("007", "z", 1, 4.0)]
    table = pa.table(list(zip(*rows, strict=True)), ["ego_id", "column_name", "column_position", "value"])
    columns = columns_by_ego(table, "column_name", pa.array(["007", "7"]))
    assert list(columns) == ["z", "b"]
    np.testing.assert_array_equal(list(columns.values()), [[4, NAN], [NAN, 1]])


def test_a_quantile_is_an_exact_decimal():
    assert quantile(np.arange(1.0, 101), 0.07) == 7  # 0.07 * 100 is a little over 7 in doubles
    assert outcomes([1.0, 2, 3, 4, 500], cap=0.8) == [1, 2, 3, 4, 4]


def test_missing_outcomes_are_counted_among_the_needed_egos_only():
    with pytest.raises(InputError, match=r"missing for 2 of the 3 egos .*missing_outcome"):
        outcomes([1, NAN, NAN, NAN], needed=[True, True, True, False])
    assert outcomes([1, 3, NAN], needed=[True, True, False])[:2] == [1, 3]
    assert outcomes([1, NAN], zero=True) == [1, 0]


def test_outcomes_that_match_no_ego_are_not_taken_for_zeros():
    with pytest.raises(InputError, match="all 2 egos"):
        outcomes([NAN, NAN], zero=True)


def test_an_absent_column_is_named():
    flags = np.ones(1, bool)
    with pytest.raises(InputError, match="'visits'"):
        outcome_values(
            Metric(name="m", numerator="y", denominator="visits"),
            {"y": np.ones(1)},
            drawn=flags,
            needed=flags,
            missing_is_zero=False,
        )
    assert (
        covariate_values(
            Metric(name="m", numerator="x"), {"y": np.ones(1)}, drawn=flags, missing_is_zero=False
        )
        is None
    )


def test_a_ratio_cannot_be_added_downstream():
    setting = [
        {"name": "a", "column": "a", "downstream": "b"},
        {"name": "b", "numerator": "a", "denominator": "c"},
    ]
    with pytest.raises(InputError, match="downstream"):
        declared_metrics(setting)


def test_gaps_in_the_baseline_do_not_flatter_power():
    column = np.array([1, 5, NAN, NAN, 2, 8])
    values = baseline_values(
        Metric(name="y", numerator="y"), {"y": column}, drawn=np.ones(6, bool), missing_is_zero=False
    )
    assert values.centred.var() == pytest.approx(np.nanvar(column))
    assert values.centre + values.centred.mean() == pytest.approx(4)
