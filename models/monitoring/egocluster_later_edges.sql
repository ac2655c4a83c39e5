{{ config(enabled=egocluster.is_monitored() or egocluster.has("outcomes") or egocluster.has("backtest")) }}

{% set start = egocluster.time_setting("starts_at") %}
{% set stop = egocluster.time_setting("ends_at") %}
{% set is_needed = egocluster.has("outcomes") and egocluster.requested("exposure_graph") == "since_start" %}
{% set interactions = ref("stg_egocluster__interactions") %}
{% set in_period %}
    {% if start is none or not (is_needed or egocluster.is_monitored()) %}
        false
    {% else %}
        {{ egocluster.is_usable("interactions", needs_time=true) }} and interactions.occurred_micros >= {{ start }}
        {% if stop %} and interactions.occurred_micros < {{ stop }} {% endif %}
    {% endif %}
{% endset %}
{% if egocluster.is_monitored() %}
    {% do egocluster.refuse_huge_weights(ref("egocluster_later_counts")) %}
{% endif %}
{% if is_needed and egocluster.first_row(
    "select 1 as one where not exists (select 1 from " ~ interactions ~ " as interactions where " ~ in_period ~ ")"
) %}
    {% do egocluster.refuse("exposure_graph is since_start, which needs starts_at (or as_of) and interactions "
        ~ "with times from then on. Give the later interactions, or set exposure_graph to design.") %}
{% endif %}

with pairs as (
    select
        egos.ego_key,
        interactions.alter_id,
        {{ egocluster.exact_sum("interactions.micros") }} as micros
    from {{ interactions }} as interactions
    inner join {{ egocluster.current("egos") }} as egos on interactions.ego_id = egos.ego_id
    where egos.status in {{ egocluster.population_statuses() }} and {{ in_period }}
    group by egos.ego_key, interactions.alter_id
)

select
    pairs.ego_key,
    {{ egocluster.seeded_key("alter", "pairs.alter_id") }} as alter_key,
    pairs.micros,
    coalesce(alters.variant = 'treatment', false) as is_treated
from pairs
left join {{ egocluster.current("alters") }} as alters on pairs.alter_id = alters.alter_id
