{{ config(enabled=egocluster.has("baseline"), materialized="table") }}
-- depends_on: {{ ref("egocluster_settings") }}

{{ egocluster.metric_rows("baseline", needed=not egocluster.frozen()) }}
