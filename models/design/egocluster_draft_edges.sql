{{ config(enabled=egocluster.is_enabled()) }}

{% set is_shared = egocluster.requested("shared_ids") %}
{% set found = egocluster.first_row(
    "select count(*) as alters, count(distinct alter_key) as alter_keys, count(*) filter (where is_ego) as egos from "
    ~ ref("egocluster_known_alters")
) %}
{% if found and found.alters != found.alter_keys %}
    {% do egocluster.refuse("two alters share a 64-bit hash under this experiment_id. Choose another experiment_id.") %}
{% elif found and is_shared and found.alters > 0 and found.alters == found.egos %}
    {% do egocluster.refuse("the graph is empty: every alter is also an ego, and shared_ids sets those edges aside.") %}
{% endif %}

with interactions as (
    select * from {{ ref("stg_egocluster__interactions") }}
),

egos as (
    select * from {{ ref("egocluster_known_egos") }}
    where is_eligible
),

alters as (
    select * from {{ ref("egocluster_known_alters") }}
    where {{ "not is_ego" if is_shared else "true" }}
)

select
    egos.ego_key,
    alters.alter_key,
    {{ egocluster.exact_sum("interactions.micros") }} as micros
from interactions
inner join egos on {{ egocluster.finds_id("interactions.ego_id", "egos.ego_id", ref("egocluster_known_egos")) }}
inner join alters
    on {{ egocluster.finds_id("interactions.alter_id", "alters.alter_id", ref("egocluster_known_alters")) }}
where {{ egocluster.is_in_graph("interactions") }}
group by egos.ego_key, alters.alter_key
{# The key's first 16 bits bring an alter's edges near enough, and sort faster than all 64. -#}
{{ egocluster.stored_by("cast(alters.alter_key >> 48 as smallint)") }}
