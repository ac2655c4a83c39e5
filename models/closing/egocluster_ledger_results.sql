{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("egocluster__decisions") }}
-- depends_on: {{ ref("egocluster__segment_effects") }}
-- depends_on: {{ ref("egocluster__scorecard") }}
{% do egocluster.require_materialization("egocluster_ledger") %}

{% for mart in ["effects", "alter_effects", "segment_effects", "site_wide_impact"] %}
    {{ egocluster.closed_rows(mart) }}
    {{ "union all" if not loop.last }}
{% endfor %}
