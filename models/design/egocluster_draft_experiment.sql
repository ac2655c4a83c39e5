{{ config(enabled=egocluster.is_enabled()) }}

-- This row is written last, so its draft_id vouches for every part of the draft.
{% for part in egocluster.frozen_parts() %}{% do egocluster.draft(part) %}{% endfor %}

{% set design = tojson(egocluster.design_settings(egocluster.run_state().settings), sort_keys=true) if execute %}

with ego_lines as (
    select
        concat_ws(
            ':', egos.ego_id, egos.unit_id, egos.variant, egos.status, egos.pruned_at_iteration, egos.stratum,
            egos.network_size, egos.total_micros, egos.treated_alters, egos.treated_micros, population.edge_digest
        ) as line
    from {{ ref("egocluster_draft_egos") }} as egos
    inner join {{ ref("egocluster_population") }} as population on egos.ego_key = population.ego_key
),

digest as (
    select sum({{ egocluster.as_wide(egocluster.hash_key("line")) }}) as total
    from ego_lines
    having count(*) > 0
),

times as (
    select min(first_micros) as first_micros from {{ ref("egocluster_interaction_counts") }}
),

backtest as (
    select coalesce(max(micros) > 0 and max(held_out_micros) > 0, false) as has_both_periods
    from {{ egocluster.draft("backtest_edges") }} as backtest_edges
)

select
    settings.experiment_id,
    settings.draft_id,
    md5(settings.experiment_id || {{ egocluster.text(design) }} || {{ egocluster.as_text("digest.total") }})
        as design_hash,
    settings.settings,
    cast({{ egocluster.selected_iteration() }} as integer) as selected_iteration,
    times.first_micros is not null as has_times,
    backtest.has_both_periods as has_backtest,
    times.first_micros,
    {{ egocluster.timestamp_at(egocluster.time_setting("starts_at")) }} as starts_at,
    {{ egocluster.timestamp_at(egocluster.time_setting("ends_at")) }} as ends_at
from {{ ref("egocluster_settings") }} as settings
cross join digest
cross join times
cross join backtest
