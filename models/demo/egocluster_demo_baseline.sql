{{ config(enabled=egocluster.is_demo()) }}

{{ egocluster.demo_metrics(first_week=-2, weeks=2) }}
