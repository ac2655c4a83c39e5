{{ config(enabled=egocluster.is_demo()) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

-- The world's answer to the experiment: treated buyers order a little more, and sellers respond to them.
with orders as (
    select
        placed.*,
        placed.occurred_at >= {{ egocluster.demo_start() }} as is_after_start,
        case
            when alters.variant <> 'control' and placed.occurred_at >= {{ egocluster.demo_start() }} then 1 else 0
        end as treated
    from {{ ref("egocluster_demo_interactions") }} as placed
    left join {{ egocluster.part("alters", [egocluster.main_experiment()]) }} as alters
        on placed.alter_id = alters.alter_id
),

exposed as (
    select
        *,
        avg(treated) over (partition by ego_id, is_after_start) as treated_share
    from orders
)

select
    ego_id,
    alter_id,
    occurred_at,
    {{ egocluster.demo_amount("amount", "treated", "treated_share") }} as amount,
    is_returned
from exposed
