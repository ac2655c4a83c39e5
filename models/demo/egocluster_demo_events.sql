{{ config(enabled=egocluster.is_demo()) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

-- The world's answer to the experiment: from the start, a treated buyer's orders are larger.
select
    orders.ego_id,
    orders.alter_id,
    orders.occurred_at,
    case
        when alters.variant <> 'control' and orders.occurred_at >= {{ egocluster.demo_start() }}
            then round(orders.amount * {{ 1 + egocluster.demo_lift() }}, 2)
        else orders.amount
    end as amount,
    orders.is_returned
from {{ ref("egocluster_demo_interactions") }} as orders
left join {{ egocluster.part("alters", [egocluster.main_experiment()]) }} as alters on orders.alter_id = alters.alter_id
