{# The experiments to which this run adds newcomers. #}
{% macro experiments_adding_newcomers() %}
  {% set found = [] %}
  {% for experiment in egocluster.experiments_in_play("monitoring") if egocluster.is_building() and egocluster.is_real_run()
    and experiment.launch and experiment.settings.newcomers != "control"
    and egocluster.effective_us(experiment) < (egocluster.end_us(experiment.settings) or egocluster.never()) %}
    {% do found.append(experiment) %}
  {% endfor %}
  {{ return(found) }}
{% endmacro %}


{# A row per experiment and newcomer, to select from. If two runs raced, the first holds. #}
{% macro newcomers() -%}
  (
    select experiment_id, alter_key, alter_id, variant, unit_id, added_at
    from {{ egocluster.first_rows("newcomers", "experiment_id, alter_id", "added_at, draft_id") }} as added
  )
{%- endmacro %}


{# Newcomers come a few at a time, so each row vouches for itself. Stored ledgers depend on this recipe. #}
{% macro newcomer_seal() -%}
  {{ egocluster.hash_key(egocluster.with_colons(
    "experiment_id", "alter_id", "variant", "unit_id", "alter_key", egocluster.us_of("added_at"))) }}
{%- endmacro %}
