{{ config(enabled=egocluster.is_enabled(), meta={"holds": "every_experiment"}) }}
-- depends_on: {{ ref("egocluster_ledger_newcomers") }}

{{ egocluster.serving_rows() }}
