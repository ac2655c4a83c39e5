{{ config(enabled=egocluster.has("outcomes")) }}
-- depends_on: {{ ref("egocluster_settings") }}

{{ egocluster.metric_rows("outcomes") }}
