{{ config(enabled=egocluster.is_monitored()) }}
-- depends_on: {{ ref("egocluster_current_experiment") }}

{% set start = egocluster.time_setting("starts_at") %}
{% set is_usable = egocluster.is_usable("interactions", needs_time=true) %}

select
    count(*) filter (where not {{ is_usable }}) as rows_left_out,
    count(*) filter (where interactions.is_huge) as huge_rows,
    sum({{ egocluster.as_double("interactions.micros") }}) as micros,
    min(interactions.occurred_micros) filter (where {{ is_usable }}) as first_micros,
    max(interactions.occurred_micros) filter (where {{ is_usable }}) as last_micros
from {{ ref("stg_egocluster__interactions") }} as interactions
where {{ "false" if start is none else "true" }}
