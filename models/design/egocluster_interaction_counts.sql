{{ config(enabled=egocluster.is_enabled()) }}

{% set in_graph = egocluster.is_in_graph("interactions") %}

-- DuckDB aggregates a `case` faster than a `filter`.
select
    interactions.ego_id,
    count(*) as all_rows,
    count(*) - count(case when {{ egocluster.is_usable("interactions") }} then 1 end) as rows_left_out,
    count(case when {{ in_graph }} then 1 end) as graph_rows,
    count(case when interactions.is_huge then 1 end) as huge_rows,
    sum({{ egocluster.as_double("interactions.micros") }}) as micros,
    min(case when {{ in_graph }} then interactions.occurred_micros end) as first_micros,
    max(case when {{ in_graph }} then interactions.occurred_micros end) as last_micros
from {{ ref("stg_egocluster__interactions") }} as interactions
where {{ "false" if egocluster.frozen() else "true" }}
group by interactions.ego_id
