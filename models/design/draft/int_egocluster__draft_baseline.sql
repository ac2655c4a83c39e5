{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__draft_settings") }}

{% if egocluster.asks_for(egocluster.main_experiment(), "any_baseline") %}
    select * from {{ ref("stg_egocluster__baseline") }}
    where {{ egocluster.is_drafting() | lower }}
{% else %}
    {{ egocluster.no_rows(egocluster.frozen_parts().baseline) }}
{% endif %}
