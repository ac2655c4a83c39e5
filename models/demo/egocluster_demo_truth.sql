{{ config(enabled=egocluster.is_demo(), materialized="view") }}

-- What no real experiment can see: the same weeks with every buyer treated, and with none.
select
    sum({{ egocluster.demo_amount("amount", treated=0, treated_share=0) }}) as revenue_with_none,
    sum({{ egocluster.demo_amount("amount", treated=1, treated_share=1) }}) as revenue_with_all
from {{ ref("egocluster_demo_interactions") }}
where occurred_at >= {{ egocluster.demo_start() }}
