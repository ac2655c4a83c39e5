{# design_hash names a design. People approve it and ledgers are held to it, so its recipe never changes. #}

{# A subquery for the hash. `sizes` has the `edge_digest` of each ego of the population. `alters` count if adopted. #}
{% macro design_hash(egos, sizes, alters, experiment_id, settings) -%}
  (
    {%- set lines = egocluster.as_text("sum(" ~ egocluster.as_wide(egocluster.hash_key("line")) ~ ")") %}
    {%- set listed = " || (select " ~ lines ~ " from (select " ~ egocluster.with_colons("alter_id", "variant", "stratum")
      ~ " as line from " ~ alters ~ " as listed) as alter_lines)" %}
    select {{ egocluster.md5_hex(egocluster.text(experiment_id ~ tojson(egocluster.hashed_settings(settings), sort_keys=true))
      ~ " || " ~ lines ~ (listed if settings.get("alter_assignments") else "")) }}
    from (
      select {{ egocluster.with_colons(
        "egos.ego_id", "egos.unit_id", "egos.variant", "egos.status", "egos.pruned_at_iteration", "egos.stratum",
        "egos.network_size", "egos.total_micros", "egos.treated_alters", "egos.treated_micros", "sizes.edge_digest"
      ) }} as line
      from {{ egos }} as egos
      inner join {{ sizes }} as sizes on egos.ego_key = sizes.ego_key
    ) as ego_lines
  )
{%- endmacro %}


{# An aggregate over an ego's `edges` that changes with any of them. #}
{% macro edge_digest() -%}
  {{ egocluster.exact_sum("mod(edges.alter_key, 1000003) * (mod(edges.micros, 65521) + 1)") }}
{%- endmacro %}


{# The design settings of ledger format 1, and any later one that is not at its released value. #}
{% macro hashed_settings(settings) %}
  {% set always = [
    "ego_column", "alter_column", "weight_column", "time_column", "as_of", "lookback_days", "size_quantile",
    "iterations", "step", "prune_by", "features", "feature_buckets", "selected_iteration", "target_loss_rate",
    "min_ego_coverage", "shared_ids", "votes", "pruning", "grouping", "max_group_size", "busy_alter_limit",
  ] %}
  {% set released = egocluster.design_settings({}) %}
  {% set hashed = {} %}
  {% for name, value in egocluster.design_settings(settings).items() if name in always or value != released[name] %}
    {% do hashed.update({name: value}) %}
  {% endfor %}
  {{ return(hashed) }}
{% endmacro %}
