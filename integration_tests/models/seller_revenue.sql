select
    seller_id,
    sum(amount) as revenue
from {{ ref("orders") }}
where ordered_at >= '2026-04-01'
group by seller_id
