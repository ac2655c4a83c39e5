{{ config(enabled=egocluster.has("outcomes"), tags=["egocluster_analysis"]) }}
-- depends_on: {{ ref("egocluster_settings") }}

{{ egocluster.metric_rows("outcomes") }}
