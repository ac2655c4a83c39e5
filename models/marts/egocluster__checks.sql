{{ config(enabled=egocluster.is_enabled()) }}

{% set experiment = ref("egocluster_current_experiment") %}

with checks as (
    select {{ egocluster.frozen_parts().checks | join(", ") }}
    from {{ egocluster.current("checks") }} as design_checks
    union all
    {{ egocluster.balance_check() }}
    union all
    {{ egocluster.concurrent_experiments_check() }}
    {% if egocluster.frozen() and egocluster.has("baseline") and egocluster.setting("baseline") is none %}
        union all
        {{ egocluster.check("frozen_baseline", experiment, "null", [["true", "warn", "The baseline is not used: this
            experiment was launched without one, and a later one may hold the effect itself."]]) }}
    {% endif %}
    {% if egocluster.frozen() and egocluster.given("horizon_days") not in [none, egocluster.setting("horizon_days")] %}
        union all
        {{ egocluster.check("frozen_horizon", experiment, egocluster.setting("horizon_days"), [["true", "warn", "The new
            horizon_days is not used: the days that the backtest holds out were frozen at launch."]]) }}
    {% endif %}
    {% if egocluster.is_monitored() %}
        union all
        {{ egocluster.monitoring_checks() }}
    {% endif %}
    {% if egocluster.is_monitored() or egocluster.has("backtest") %}
        union all
        {{ egocluster.exposure_persistence_check() }}
    {% endif %}
    {% if egocluster.has("outcomes") or egocluster.has("backtest") %}
        union all
        {{ egocluster.t_test_validity_check() }}
    {% endif %}
    {% if egocluster.has("outcomes") %}
        union all
        {{ egocluster.analysis_checks() }}
    {% endif %}
)

select
    experiment.experiment_id,
    checks.check_name,
    checks.status,
    checks.value,
    checks.message
from checks
cross join {{ experiment }} as experiment
where checks.status is not null
