{{ config(enabled=egocluster.is_demo(), materialized="view") }}

{{ egocluster.demo_metrics(ref("egocluster_demo_events"), first_week=0) }}
