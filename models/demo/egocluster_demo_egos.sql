{{ config(enabled=egocluster.is_demo(), materialized="view") }}

select
    ego_id,
    tier,
    tenure_months
from {{ ref("egocluster_demo_sellers") }}
