{{ config(enabled=egocluster.is_enabled()) }}

{% set in_graph = egocluster.is_in_graph("interactions") %}

select
    interactions.ego_id,
    count(*) as all_rows,
    count(*) filter (where not {{ egocluster.is_usable("interactions") }}) as rows_left_out,
    count(*) filter (where {{ in_graph }}) as graph_rows,
    count(*) filter (where interactions.is_huge) as huge_rows,
    sum({{ egocluster.as_double("interactions.micros") }}) as micros,
    min(interactions.occurred_micros) filter (where {{ in_graph }}) as first_micros,
    max(interactions.occurred_micros) filter (where {{ in_graph }}) as last_micros
from {{ ref("stg_egocluster__interactions") }} as interactions
where {{ "false" if egocluster.frozen() else "true" }}
group by interactions.ego_id
