{#
  Reading fact tables: the interactions, and the events that metrics are cut from.

  A source is one table, read with one choice of its ego, alter and time columns. All experiments and metrics that use a source
  share it, so the cost of a run does not grow with their number. It is a dictionary:

    ego, alter, time   its columns. A table of events may lack one of the first two.
    shift_us           what is added to its times: see date_shift_us
    columns            by name, what each row adds to a measure, in millionths, as {sql, faults, is_weight, is_lacking}. If it
                       `is_distinct`, the column is text: the value whose distinct ones are counted.
    experiments        those that read it
#}

{# The sources of the experiments that this run monitors or analyses, and by experiment the `measures` that come from them. #}
{% macro observed_facts() %}
  {% set memory = egocluster.run_memory() %}
  {% if "facts" not in memory %}
    {% set uses = [] %}
    {% for experiment in egocluster.experiments_in_play("monitoring", "analysis") %}
      {% set measures = egocluster.weight_measures(experiment) %}
      {% do measures.extend(egocluster.event_measures(experiment) if egocluster.asks_for(experiment, "cut_outcomes") else []) %}
      {% for measure in measures %}{% do uses.append(dict(measure, **egocluster.fact_columns(measure))) %}{% endfor %}
    {% endfor %}

    {% set sources, measures = {}, {} %}
    {% for use in uses if not egocluster.problem(use.input.experiment) %}
      {% set experiment = use.input.experiment %}
      {% set readers = uses | selectattr("time.relation", "eq", use.time.relation) | map(attribute="input.experiment") | list %}
      {% set shift = egocluster.date_shift_us(
        use.time, egocluster.possible_starts_us(experiment) + [egocluster.end_us(experiment.settings)],
        egocluster.zone_us(experiment.settings.starts_at or experiment.settings.as_of),
        egocluster.is_near_range(use.time, *egocluster.counted_range_us(readers | unique(attribute="id", case_sensitive=true) | list))) %}
      {% do measures.setdefault(experiment.id, []).append(dict(use, **egocluster.add_to_source(sources, use, shift))) %}
    {% endfor %}
    {% do memory.setdefault("facts", {"sources": sources, "measures": measures}) %}
  {% endif %}
  {{ return(memory.facts) }}
{% endmacro %}


{# Puts the fact tables upstream of a model. dbt learns of that while it parses, when no table can be opened. #}
{% macro depend_on_facts() %}
  {% if not execute %}{% do egocluster.observed_facts() %}{% endif %}
{% endmacro %}


{# The interactions' weight, as a list of one measure. The list is empty unless the experiment has a start, and they have times. #}
{% macro weight_measures(experiment) %}
  {% set input = egocluster.open_input(experiment, "interactions", egocluster.start_us(experiment.settings) is not none) %}
  {% set has_times = input and egocluster.interaction_column(input, "time_column", required=experiment.settings.as_of) %}
  {{ return([{"definition": none, "input": input, "metrics": [], "sides": []}] if has_times else []) }}
{% endmacro %}


{# The columns that a measure is read from: `ego`, `alter`, `time` and `value`. #}
{% macro fact_columns(measure) %}
  {% set input = measure.input %}
  {% if measure.definition is none %}
    {{ return({
      "ego": egocluster.interaction_column(input, "ego_column", required=true),
      "alter": egocluster.interaction_column(input, "alter_column", required=true),
      "time": egocluster.interaction_column(input, "time_column"),
      "value": egocluster.interaction_column(input, "weight_column"),
    }) }}
  {% endif %}
  {{ return({
    "ego": egocluster.id_column(input, "ego", required="ego" in measure.sides),
    "alter": egocluster.id_column(input, "alter", required="alter" in measure.sides),
    "time": egocluster.own_column(input, "occurred_at", required=true),
    "value": measure.definition.column and egocluster.find_column(input, measure.definition.column, "Correct the setting metrics."),
  }) }}
{% endmacro %}


{# Adds a measure and its columns to the right one of the `sources`, and gives that `source` and the `name` of its column there. #}
{% macro add_to_source(sources, use, shift_us) %}
  {% set key = local_md5([use.input.relation, use.ego and use.ego.sql, use.alter and use.alter.sql, use.time.sql, shift_us] | join("|"))[:12] %}
  {% set source = sources.setdefault(key, {
    "key": key, "relation": use.input.relation, "ego": use.ego, "alter": use.alter, "time": use.time, "shift_us": shift_us,
    "columns": {}, "experiments": {},
  }) %}
  {% do source.experiments.update({use.input.experiment.id: use.input.experiment}) %}
  {% set column = egocluster.fact_value(use) %}
  {% if use.definition and "where" in use.definition %}{% set column = egocluster.filtered_value(column, use) %}{% endif %}
  {% set name = "m_" ~ local_md5(key ~ column.is_weight ~ column.sql)[:12] %}
  {% do source.columns.setdefault(name, column) %}
  {{ return({"source": key, "name": name}) }}
{% endmacro %}


{#
  What a row adds to a measure, in millionths. It is null where the row has no value, which is how the reach of a column is told.
  A weight that rounds to zero or less adds nothing, as on a refund. `is_lacking` holds for a row that has no weight at all.
#}
{% macro fact_value(use) %}
  {% set is_weight, column = use.definition is none, use.value %}
  {% if not column %}{{ return({"sql": "cast(1000000 as bigint)", "faults": [], "is_weight": is_weight, "is_lacking": "false"}) }}{% endif %}
  {% if not is_weight and use.definition.aggregate == "distinct" %}
    {% set text = egocluster.read_id(column).sql if column.kind in ["integer", "text"] else egocluster.text_value(column) %}
    {% set is_there = egocluster.read_number(column).sql ~ " is not null" if column.kind == "float" else "true" %}
    {{ return({"sql": "case when " ~ is_there ~ " then " ~ egocluster.by_code_point(text) ~ " end", "faults": [], "is_weight": false, "is_distinct": true}) }}
  {% elif not is_weight and use.definition.aggregate != "sum" %}
    {{ return({"sql": "cast(1000000 as bigint) * " ~ egocluster.read_presence(column).sql, "faults": [], "is_weight": false}) }}
  {% endif %}
  {% set number = egocluster.read_number(column) if is_weight else egocluster.read_amount(column) %}
  {% set counts = "abs(" ~ number.sql ~ ") <= 9000000000000" ~ (" and " ~ number.sql ~ " >= " ~ egocluster.double(5e-7) if is_weight) %}
  {% set faults = number.faults + [["abs(" ~ number.sql ~ ") > 9000000000000", "is infinite or past 9e12. Correct it, or rescale the column"]] %}
  {{ return({
    "sql": "case when " ~ counts ~ " then cast(floor(" ~ number.sql ~ " * 1000000 + " ~ egocluster.double(0.5) ~ ") as bigint) end",
    "faults": egocluster.fault_messages(column, faults), "is_weight": is_weight, "is_lacking": number.sql ~ " is null",
  }) }}
{% endmacro %}


{# The same under a filter. A row that fails it adds zero or empty text, and so still shows how far the data reach. #}
{% macro filtered_value(value, use) %}
  {% set filter, faults = egocluster.read_filter(use), [] %}
  {% for fault in value.faults %}{% do faults.append("case when " ~ filter.sql ~ " then " ~ fault ~ " end") %}{% endfor %}
  {% set nothing = egocluster.text("") if value.is_distinct else "cast(0 as bigint)" %}
  {{ return(dict(value, sql="case when " ~ filter.sql ~ " then " ~ value.sql ~ " else " ~ nothing ~ " end", faults=filter.faults + faults)) }}
{% endmacro %}


{# For each fault of a column, an expression that gives its message on a row that has it, and null on any other. #}
{% macro fault_messages(column, faults) %}
  {% set messages = [] %}
  {% for is_bad, complaint in faults %}
    {% do messages.append("case when " ~ is_bad ~ " then " ~ egocluster.text("'") ~ " || left(" ~ egocluster.as_text(column.sql) ~ ", 60) || "
      ~ egocluster.text("'" ~ egocluster.fault_ending(column, complaint)) ~ " end") %}
  {% endfor %}
  {{ return(messages) }}
{% endmacro %}


{#
  A query for a source's rows from one time up to another, typed. With `untimed` it also has the rows that have no time. Each
  measure has its column, NAME_fault with the message for a bad value, and NAME_is_lacking. A weight needs both ids.
#}
{% macro fact_rows(source, from_us, to_us, untimed=false) -%}
  {%- set time, shared_faults, ids = egocluster.read_time(source.time), [], {} -%}
  {%- do shared_faults.extend(egocluster.fault_messages(source.time, time.faults)) -%}
  {%- for side in ["ego", "alter"] -%}
    {%- set id = egocluster.read_id(source[side]) if source[side] else {"sql": egocluster.text(none), "faults": []} -%}
    {%- do ids.update({side: id.sql}) -%}
    {%- do shared_faults.extend(egocluster.fault_messages(source[side], id.faults)) -%}
  {%- endfor -%}
  {%- set has_ids = "ego_id is not null and alter_id is not null" -%}
  select
    {%- for name, column in source.columns.items() %}
    {{ "case when " ~ has_ids ~ " then " ~ name ~ " end as " if column.is_weight }}{{ name }},
    {{ name }}_fault,
    {{ "not (" ~ has_ids ~ ") or " ~ name ~ "_is_lacking" if column.is_weight else "false" }} as {{ name }}_is_lacking,
    {%- endfor %}
    ego_id, alter_id, occurred_at_us
  from (
    select
      {%- for name, column in source.columns.items() %}
      {{ column.sql }} as {{ name }},
      coalesce({{ (shared_faults + column.faults + [egocluster.text(none)] * 2) | join(", ") }}) as {{ name }}_fault,
      {{ column.is_lacking if column.is_weight else "false" }} as {{ name }}_is_lacking,
      {%- endfor %}
      {{ ids.ego }} as ego_id,
      {{ ids.alter }} as alter_id,
      {{ time.sql }} + {{ source.shift_us }} as occurred_at_us
    from {{ source.relation }}
    where {{ egocluster.is_near_range(source.time, from_us, to_us) }}{{ " or " ~ source.time.sql ~ " is null" if untimed }}
  ) as typed
  where {{ egocluster.is_between("occurred_at_us", from_us, to_us) }}{{ " or occurred_at_us is null" if untimed }}
{%- endmacro %}


{#
  A condition on a time column as it is stored, which lets a warehouse skip the partitions outside a range. It has a day to spare
  at each end, so no zone can make it drop a row. The exact cut is made afterwards. Times that are text cannot be compared so.
#}
{% macro is_near_range(column, from_us, to_us) -%}
  {%- if column.kind != "time" -%}
    true
  {%- else -%}
    ({{ column.sql }} >= cast('{{ egocluster.utc_at(from_us - egocluster.days(1))[:10] }}' as {{ column.type }})
    {%- if to_us is not none %} and {{ column.sql }} < cast('{{ egocluster.utc_at(to_us + egocluster.days(2))[:10] }}' as {{ column.type }}){% endif %})
  {%- endif -%}
{%- endmacro %}


{# A post-hook of int_egocluster__fact_volume. It refuses the input of each experiment that uses a column with a bad value. #}
{% macro refuse_bad_facts() %}
  {%- set query -%}
    select experiment_id, message
    from (
      select
        measures.experiment_id,
        coalesce(min(volume.fault), case when measures.is_weight and sum(volume.total_micros) > {{ egocluster.double(9e18) }}
          then 'the weights of the interactions add up to more than 9e12. Divide them by a constant: only their ratios count.'
        end) as message
      from {{ egocluster.upstream("int_egocluster__measures") }} as measures
      inner join {{ this }} as volume on measures.fact_column = volume.fact_column
      group by measures.experiment_id, measures.measure_position, measures.is_weight
    ) as faults
    where message is not null
  {%- endset -%}
  {%- do egocluster.refuse_inputs_in(query) -%}
{% endmacro %}
