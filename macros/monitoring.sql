{#
  The graphs that monitoring measures, of those that the data reach; or, if there is none, one with no time in it.
  Data reach a time when they have a row within a day of it, so dates without a clock count in full. A rolling graph
  also needs the history that the design had, or it would look as if edges had gone.
#}
{% macro monitored_windows() %}
  {% set start, stop = egocluster.period_us() %}
  {% set one_day, windows = egocluster.days(1), [] %}
  {% set data = egocluster.first_row(
    "select * from " ~ egocluster.rows_in("int_egocluster__later_counts") ~ " as counts where last_at_us is not null") %}
  {% for day in ([0] + egocluster.setting("monitor_days")) | unique
    if data and start is not none and (day == 0 or data.last_at_us >= start + egocluster.days(day - 1)) %}
    {% set moment = start + egocluster.days(day) %}
    {% set first = moment - egocluster.days(egocluster.setting("lookback_days")) %}
    {% if data.first_at_us <= one_day + [first, data.graph_first_at_us] | reject("none") | max %}
      {% do windows.append({"day": day, "graph": "rolling", "from_us": first, "to_us": moment}) %}
    {% endif %}
    {% if day > 0 %}
      {% do windows.append({"day": day, "graph": "since_start", "from_us": start, "to_us": [moment, stop or moment] | min}) %}
    {% endif %}
  {% endfor %}
  {{ return(windows or [{"day": 0, "graph": "rolling", "from_us": 0, "to_us": 0}]) }}
{% endmacro %}


{% macro is_in_window(window) -%}
  {{ egocluster.is_between("interactions.occurred_at_us", window.from_us, window.to_us) }}
{%- endmacro %}


{# The row of `interactions` counts, and falls between the windows' first time and their last. #}
{% macro is_in_any_window(windows) -%}
  {%- set whole = {"from_us": windows | map(attribute="from_us") | min, "to_us": windows | map(attribute="to_us") | max} -%}
  ({{ egocluster.is_usable("interactions") }} and {{ egocluster.is_in_window(whole) }})
{%- endmacro %}


{#
  A name for all that the monitored sums depend on, or none where it would cost as much as they do. Most nights
  add rows to no window, and then the sums are kept. A late or corrected row changes the name.
#}
{% macro monitored_input_key(windows) %}
  {% set hash = egocluster.quick_hash(["ego_id", "alter_id", "occurred_at_us", "micros"]) %}
  {% set rows = "from " ~ egocluster.later_interactions() ~ " as interactions where " ~ egocluster.is_in_any_window(windows) %}
  {% set found = hash and egocluster.first_row("select " ~ egocluster.as_text("sum(" ~ hash ~ ")") ~ " as digest " ~ rows) %}
  {{ return(local_md5(tojson(
    [egocluster.setting("experiment_id"), egocluster.design_in_use().get("design_hash"), windows, found.digest, model.raw_code]
  )) if found else none) }}
{% endmacro %}


{# Whether the model's table has rows with this `input_key`, and can be read while it is replaced. #}
{% macro was_built_from(input_key) %}
  {% set table = input_key and model.config.materialized == "egocluster_table" and load_cached_relation(this) %}
  {{ return(table and table.is_table and egocluster.first_row("select 1 from " ~ this ~ " where input_key = " ~ egocluster.text(input_key))) }}
{% endmacro %}


{% macro reads_later_interactions() %}
  {{ return(egocluster.setting("starts_at") is not none and egocluster.setting("interactions") is not none
    and egocluster.asks_for("monitoring", "analysis")) }}
{% endmacro %}


{% macro later_interactions() -%}
  {{ egocluster.rows_in("stg_egocluster__later_interactions") }}
{%- endmacro %}


{# The row of `interactions` counts, and falls in the experiment's period. #}
{% macro is_in_period() -%}
  ({{ egocluster.is_usable("interactions", needs_time=true) }} and {{ egocluster.is_between("interactions.occurred_at_us", *egocluster.period_us()) }})
{%- endmacro %}
