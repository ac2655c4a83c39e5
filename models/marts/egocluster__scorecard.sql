{{ config(enabled=egocluster.is_enabled(), meta={"holds": "every_experiment"}) }}

{% set copied = [
    "experiment_id", "metric", "variant", "estimator", "role", "direction", "finding", "estimate", "relative_lift",
    "relative_ci_low", "relative_ci_high", "verdict_ci_low", "verdict_ci_high", "control_level", "basis",
    "direct_lift", "direct_ci_low", "direct_ci_high", "spillover_lift", "spillover_ci_low", "spillover_ci_high",
    "rivalry_lift", "rivalry_ci_low", "rivalry_ci_high", "is_rivalry_undecided", "days", "is_final", "note",
    "made_from", "ci_low", "ci_high", "is_ratio",
] | join(", ") %}
{% set summed = "total, total_ci_low, total_ci_high, supported_egos" %}

with published as (
    select
        {{ copied }},
        'ego' as side,
        cast(null as bigint) as control_alters,
        cast(null as bigint) as treatment_alters
    from {{ ref("egocluster__effects") }}
    where is_headline
    union all
    select
        {{ copied }},
        'alter' as side,
        control_alters,
        treatment_alters
    from {{ ref("egocluster__alter_effects") }}
    where is_headline
),

-- No run makes a closed experiment's results anew. So if the marts have lost them, they come from the ledger.
frozen as (
    select results.*
    from {{ egocluster.ledger("results") }} as results
    inner join {{ egocluster.closings() }} as closings
        on results.experiment_id = closings.experiment_id and results.draft_id = closings.draft_id
),

headlines as (
    select * from published
    union all
    select
        {{ copied }},
        case when mart = 'effects' then 'ego' else 'alter' end as side,
        control_alters,
        treatment_alters
    from frozen
    where
        is_headline and not exists (
            select 1 from published
            where published.experiment_id = frozen.experiment_id and published.metric = frozen.metric
        )
),

totals as (
    select
        experiment_id,
        metric,
        variant,
        method,
        {{ summed }}
    from {{ ref("egocluster__site_wide_impact") }}
    union all
    select
        experiment_id,
        metric,
        variant,
        estimator as method,
        {{ summed }}
    from frozen
    where
        mart = 'site_wide_impact' and experiment_id not in (
            select impact.experiment_id from {{ ref("egocluster__site_wide_impact") }} as impact
        )
),

counted as (
    select
        headlines.*,
        totals.total,
        totals.total_ci_low,
        totals.total_ci_high,
        cast(coalesce(
            totals.supported_egos,
            headlines.control_alters
            + sum(headlines.treatment_alters) over (partition by headlines.experiment_id, headlines.metric)
        ) as bigint) as units
    from headlines
    left join totals
        on
            headlines.experiment_id = totals.experiment_id and headlines.metric = totals.metric
            and headlines.variant = totals.variant and headlines.estimator = totals.method
)

select
    experiment_id,
    metric,
    variant,
    side,
    role,
    direction,
    finding,
    relative_lift,
    verdict_ci_low,
    verdict_ci_high,
    relative_ci_low,
    relative_ci_high,
    control_level,
    control_level + estimate as launch_level,
    units,
    {% for name, each in {"total": "estimate", "total_ci_low": "ci_low", "total_ci_high": "ci_high"}.items() %}
        case when side = 'ego' then {{ name }} when not is_ratio then {{ each }} * units end as {{ name }},
    {% endfor %}
    basis,
    {% for part in ["direct", "spillover", "rivalry"] %}
        {{ part }}_lift,
        {{ part }}_ci_low,
        {{ part }}_ci_high,
    {% endfor %}
    is_rivalry_undecided,
    days,
    is_final,
    note,
    made_from
from counted
