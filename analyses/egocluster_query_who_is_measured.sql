{{ config(enabled=egocluster.is_enabled()) }}

with population as (
    select * from {{ ref("egocluster__ego_assignments") }}
    where status in ('in_experiment', 'pruned', 'too_large')
)

select
    experiment_id,
    status,
    count(*) as egos,
    avg(network_size) as mean_network_size,
    sum(total_weight) / sum(sum(total_weight)) over (partition by experiment_id) as weight_share
from population
group by experiment_id, status
order by experiment_id, status
