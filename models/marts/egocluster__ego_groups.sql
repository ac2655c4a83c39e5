{{ config(enabled=egocluster.is_enabled(), meta={"holds": "main_experiment"}) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

with members as (
    select * from {{ egocluster.part("egos", [egocluster.main_experiment()]) }} as egos
    where unit_key is not null and {{ "false" if egocluster.main_experiment().settings.grouping == "none" else "true" }}
),

unit_edges as (
    select
        members.unit_key,
        edges.alter_key,
        {{ egocluster.exact_sum("edges.micros") }} as micros
    from {{ egocluster.part("edges", [egocluster.main_experiment()]) }} as edges
    inner join members on edges.ego_key = members.ego_key
    group by members.unit_key, edges.alter_key
),

-- An alter is inside the group that has most of its weight, whatever the draw.
homes as (
    select
        {{ egocluster.top_by("unit_key", "micros", "unit_key") }} as unit_key,
        max(micros) as micros
    from unit_edges
    group by alter_key
),

inside as (
    select
        unit_key,
        sum(micros) as micros
    from homes
    group by unit_key
)

select
    {{ egocluster.experiment_id() }} as experiment_id,
    members.unit_id,
    members.variant,
    members.status,
    count(*) as egos,
    {{ egocluster.as_weight("sum(members.total_micros)") }} as total_weight,
    {{ egocluster.as_weight("coalesce(inside.micros, 0)") }} as internal_weight,
    {{ egocluster.ratio("coalesce(inside.micros, 0)", "sum(members.total_micros)") }} as internal_share
from members
left join inside on members.unit_key = inside.unit_key
group by members.unit_id, members.variant, members.status, inside.micros
