{# The design's own reading of the events: the `horizon_days` before the graph ends, and as many days before those. #}

{# A query for what each id on one `side` added to each measure in each of the two periods. #}
{% macro event_baseline(side) %}
  {% set main, horizon = egocluster.main_experiment(), egocluster.setting("horizon_days") %}
  {% set length = egocluster.days(horizon) %}
  {% set written = egocluster.setting("as_of") or egocluster.setting("starts_at") %}
  {% set end, sources, measures = egocluster.time_us(written) or 0, {}, [] %}
  {% for measure in egocluster.event_measures(main, needed=not main.launch and length > 0) %}
    {% set use = dict(measure, **egocluster.fact_columns(measure)) %}
    {% set is_near = egocluster.is_near_range(use.time, end - 2 * length, end) %}
    {% set place = egocluster.add_to_source(sources, use, egocluster.date_shift_us(use.time, [end], egocluster.zone_us(written), is_near)) %}
    {% do measures.append(dict(measure, name=place.name, position=loop.index)) %}
  {% endfor %}

  {{ egocluster.no_rows({
    "id": "string", "column_name": "string", "column_position": "integer", "value": "float8", "period": "string", "measure": "string"
  }) }}
  {% for source in sources.values() if source[side] %}
    {% set rows, own = egocluster.fact_rows(source, end - 2 * length, end, untimed=true), measures | selectattr("name", "in", source.columns) | list %}
    {% set keys = ["id", "day"] + source.columns | dictsort | selectattr("1.is_distinct") | map("first") | list %}
    {% do egocluster.refuse_bad_events(source, rows) %}
    union all
    select
      sums.id,
      measures.column_name,
      measures.column_position,
      coalesce(case
        {%- for measure in own %}{% for period in ["baseline", "earlier"] %}
        when measures.column_position = {{ measure.position }} and measures.period = '{{ period }}' then sums.{{ period }}_{{ measure.position }}
        {%- endfor %}{% endfor %}
      end, 0) as value,
      measures.period,
      measures.measure
    from (
      select
        {%- for measure in own %}{% for period, last_day in {"baseline": horizon, "earlier": 0}.items() %}
          {%- set first_day = last_day + 1 - egocluster.days_in_baseline(measure.definition, horizon) %}
        {{ egocluster.over_days(measure.definition.aggregate, "case when day between " ~ first_day ~ " and " ~ last_day ~ " then " ~ measure.name ~ " end") }}
          as {{ period }}_{{ measure.position }},
        {%- endfor %}{% endfor %}
        id
      from (
        select {% for name in source.columns if name not in keys %}{{ egocluster.exact_sum(name) }} as {{ name }}, {% endfor %}{{ keys | join(", ") }}
        from (
          select *, {{ side }}_id as id, {{ egocluster.day_number("occurred_at_us", end - length) }} as day
          from ({{ rows }}) as facts
        ) as dated
        where id is not null
        group by {{ keys | join(", ") }}
      ) as days
      group by id
    ) as sums
    cross join (
      {%- for measure in own %}{% for period in ["baseline", "earlier"] %}
      select
        {{ egocluster.text(measure.metrics[0]) }} as column_name, {{ measure.position }} as column_position,
        {{ egocluster.text(period) }} as period, {{ egocluster.text(egocluster.measure_key(measure.definition)) }} as measure
      {{ "union all" if not loop.last }}
      {%- endfor %}{{ "union all" if not loop.last }}{% endfor %}
    ) as measures
  {% endfor %}
{% endmacro %}


{# A measure that counts only some days of the experiment has a baseline of as many, so that it is as noisy. #}
{% macro days_in_baseline(definition, horizon) %}
  {% set days = definition.get("to_day", horizon) - definition.get("from_day", 1) + 1 %}
  {{ return(days if 0 < days < horizon else horizon) }}
{% endmacro %}


{# An aggregate that gives a measure's value from an id's daily sums, which are in millionths, or from its daily values. #}
{% macro over_days(aggregate, micros) -%}
  {%- if aggregate == "distinct" -%}
    {{ egocluster.as_double("count(distinct nullif(" ~ micros ~ ", ''))") }}
  {%- elif aggregate == "days_active" -%}
    {{ egocluster.as_double("count(distinct case when " ~ micros ~ " <> 0 then day end)") }}
  {%- elif aggregate == "any" -%}
    {{ egocluster.as_double("least(count(nullif(" ~ micros ~ ", 0)), 1)") }}
  {%- else -%}
    {{ egocluster.as_weight("sum(" ~ micros ~ ")") }}
  {%- endif -%}
{%- endmacro %}


{# Stops on a bad value among the typed `rows` of a source, or on a row that has no time. #}
{% macro refuse_bad_events(source, rows) %}
  {% set found = egocluster.first_input_row("select min(coalesce(" ~ source.columns | join("_fault, ") ~ "_fault, null)) as fault, "
    ~ "count(*) - count(occurred_at_us) as untimed from (" ~ rows ~ ") as facts") %}
  {% if found and (found.fault or found.untimed) %}
    {% do egocluster.refuse_input(found.fault or "the events input has " ~ found.untimed ~ egocluster.untimed_ending(source.time)) %}
  {% endif %}
{% endmacro %}


{# What a message says after the number of events that have no time. #}
{% macro untimed_ending(column) %}
  {{ return(" row(s) with no time in the column '" ~ column.name ~ "', and they may fall in the experiment. Fill it in, or remove them.") }}
{% endmacro %}
