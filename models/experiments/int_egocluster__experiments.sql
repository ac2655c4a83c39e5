{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("egocluster_ledger_experiments") }}

{% do egocluster.require_closable() %}
{% do egocluster.require_matching_draft() %}
{% set main, in_play = egocluster.main_experiment(), egocluster.experiments_in_play() if execute else [] %}
{% set shared = "experiment_id, draft_id, design_hash, selected_iteration, has_times, has_backtest, "
    ~ "first_micros as first_at_us, settings as designed_with" %}

with experiments as (
    select
        {{ shared }},
        starts_at,
        ends_at,
        case when {{ egocluster.is_one_of(egocluster.experiments_closing()) }} then 'closed' else status end as status,
        traffic,
        traffic_since,
        launched_at,
        was_forced,
        format_version
    from {{ egocluster.launches() }} as launches
    union all
    select
        {{ shared }},
        {% set is_main = egocluster.is_one_of([main]) %}
        case when {{ is_main }} then {{ egocluster.timestamp_at(egocluster.start_us(main.settings)) }}
            else starts_at end as starts_at,
        case when {{ is_main }} then {{ egocluster.timestamp_at(egocluster.end_us(main.settings)) }} else ends_at end
            as ends_at,
        case when is_adopted then 'adopted' else 'draft' end as status,
        {{ egocluster.double(none) }} as traffic,
        {{ egocluster.timestamp_at(none) }} as traffic_since,
        {{ egocluster.timestamp_at(none) }} as launched_at,
        false as was_forced,
        {{ egocluster.ledger_format_version() }} as format_version
    from {{ egocluster.upstream("int_egocluster__draft") }} as draft
    where draft.experiment_id not in (
        select markers.experiment_id from {{ egocluster.ledger("experiments") }} as markers
    )
)

-- The columns from `stamp` on are null for an experiment that this run does not work on.
select
    *,
    {{ egocluster.state_of("status") }} as state,
    launched_at is not null as is_launched,
    {% call(experiment) egocluster.by_experiment(in_play) %}
        {{ egocluster.text(egocluster.stamp(experiment)) }}
    {% endcall %} as stamp,
    {% for name, type in {"alpha": "float8", "horizon_days": "integer", "lookback_days": "integer"}.items() %}
        {% call(experiment) egocluster.by_experiment(in_play, type=type) %}
            cast({{ experiment.settings[name] }} as {{ egocluster.sql_type(type) }})
        {% endcall %} as {{ name }},
    {% endfor %}
    {{ egocluster.is_one_of(in_play | selectattr("settings.randomise", "eq", "egos") | list) }} as is_clustered,
    {{ egocluster.is_one_of(in_play | selectattr("settings.alter_assignments") | list) }} as is_adopted,
    {{ egocluster.is_one_of(in_play | selectattr("settings.shared_ids") | list) }} as has_shared_ids,
    {{ egocluster.is_one_of(in_play | selectattr("settings.edges", "eq", "fixed") | list) }} as has_fixed_edges,
    {{ egocluster.columns_for_python(in_play) }}
from experiments
