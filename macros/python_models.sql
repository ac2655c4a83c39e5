{#
  What a Python model is told, as columns of JSON in int_egocluster__experiments. Vars do not reach such a model, and it cannot call
  macros. `tables` says where it finds each part of the ledger and of the draft, and each table of observations.
#}
{% macro columns_for_python(experiments) -%}
  {%- set phases, tables = {}, {} -%}
  {%- for row in egocluster.rows_while_building("select experiment_id, traffic, " ~ egocluster.us_of("starts_at") ~ " as from_us from "
    ~ egocluster.phases() ~ " as phases order by phase") -%}
    {%- do phases.setdefault(row.experiment_id, []).append([(row.from_us or 0) | int, row.traffic | float]) -%}
  {%- endfor -%}
  {%- for part in egocluster.frozen_parts() -%}
    {%- do tables.update({"ledger_" ~ part: egocluster.ledger(part) | string, "draft_" ~ part: egocluster.draft(part)}) -%}
  {%- endfor -%}
  {%- for name in ["measures", "periods", "data_reach", "progress", "served_alters", "observed_pairs", "id_checks"] -%}
    {%- do tables.update({name: egocluster.upstream("int_egocluster__" ~ name)}) -%}
  {%- endfor -%}
  {%- for name in ["outcomes", "traits"] %}{% do tables.update({name: egocluster.upstream("stg_egocluster__" ~ name)}) %}{% endfor -%}

  {%- for column in ["settings", "metrics", "phases", "digests", "needs"] %}
    {% call(experiment) egocluster.by_experiment(experiments) -%}
      {%- if column == "settings" -%}
        {%- set value = egocluster.settings_for_python(experiment.settings) -%}
      {%- elif column == "metrics" -%}
        {%- set value = egocluster.metrics_with_measures(experiment.settings) -%}
      {%- elif column == "phases" -%}
        {%- set value = phases.get(experiment.id, [[0, 1]]) -%}
      {%- elif column == "digests" -%}
        {%- set digests = (experiment.launch or egocluster.draft_row()).get("digests") -%}
        {%- set value = digests and local_md5(tojson(digests | dictsort | rejectattr(0, "eq", "experiments") | list)) -%}
      {%- else -%}
        {%- set value = [] -%}
        {%- for need in ["backtest", "compare", "analysis"] if egocluster.asks_for(experiment, need) %}{% do value.append(need) %}{% endfor -%}
      {%- endif -%}
      {{ egocluster.text(tojson(value, sort_keys=true)) }}
    {%- endcall %} as {{ column }},
  {%- endfor %}
    {{ egocluster.is_one_of(experiments | selectattr("stops_at_bad_input") | list) }} as stops_at_bad_input,
    {{ egocluster.text(tojson(tables, sort_keys=true)) }} as tables
{%- endmacro %}


{# The settings of the design and the analysis that are not at their defaults. Metrics and dates travel by themselves. #}
{% macro settings_for_python(settings) %}
  {% set chosen = {} %}
  {% for name, declared in egocluster.declarations().items() if declared.group in ["design", "analysis"]
    and name not in ["metrics", "as_of"] and settings[name] != declared.default %}
    {% do chosen.update({name: settings[name]}) %}
  {% endfor %}
  {{ return(chosen) }}
{% endmacro %}
