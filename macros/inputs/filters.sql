{#
  A metric's `where`. It is held as a list of conditions, each [column, test, values], where the test is "in", "not", "min" or
  "max". A value reaches the SQL only as a literal of its column's type.
#}

{# The conditions of these metrics, in an order that does not depend on how they were written. #}
{% macro conditions_of(metrics) %}
  {% set found = {} %}
  {% for metric in metrics %}
    {% for column, condition in metric.get("where", {}).items() %}
      {% for test, values in (condition if condition is mapping else {"in": condition}).items() %}
        {% set by_text = {} %}
        {% for value in egocluster.as_list(values) %}{% do by_text.update({tojson([value]): value}) %}{% endfor %}
        {% set entry = [column | string | trim | lower, test, by_text | dictsort(true) | map("last") | list] %}
        {% do found.update({tojson(entry): entry}) %}
      {% endfor %}
    {% endfor %}
  {% endfor %}
  {{ return(found | dictsort(true) | map("last") | list) }}
{% endmacro %}


{# A measure's filter as its `sql`, which is never null, and an expression for each of the `faults` that a row can have. #}
{% macro read_filter(measure) %}
  {% set tests, faults = [], [] %}
  {% for name, test, values in measure.definition["where"] %}
    {% set column = egocluster.find_column(measure.input, name, "Correct the where of the metric '" ~ measure.metrics[0] ~ "'.") %}
    {% set literals, matches = {}, [column.sql ~ " is null" if column.kind != "text" else egocluster.text_value(column) ~ " is null"] if none in values else [] %}
    {% for value in values if value is not none %}
      {% set compared = egocluster.comparable(column, value, measure, is_range=test in ["min", "max"]) %}
      {% do literals.setdefault(compared.sql, []).append(compared.literal) %}
      {% do faults.extend(egocluster.fault_messages(column, compared.faults)) %}
    {% endfor %}
    {% for sql, own in literals.items() %}
      {% do matches.append(sql ~ {"min": " >= ", "max": " <= "}.get(test, " in ") ~ "(" ~ own | join(", ") ~ ")") %}
    {% endfor %}
    {% do tests.append(("not " if test == "not" else "") ~ "coalesce(" ~ matches | join(" or ") ~ ", false)") %}
  {% endfor %}
  {{ return({"sql": "(" ~ tests | join(" and ") ~ ")", "faults": faults | unique(case_sensitive=true) | list}) }}
{% endmacro %}


{#
  A column's `sql` and a value's `literal`, in one type. A column of text is read as the value's type, and has a fault in any
  row that is not of that type. The end of a range is a number or a time if it looks like one, since as text 9 would be
  above 10. For other columns, a value of the wrong type is refused at once.
#}
{% macro comparable(column, value, measure, is_range) %}
  {% set word, whose = value | string | trim | lower, "the where of the metric '" ~ measure.metrics[0] ~ "'" %}
  {% set is_flag = word in egocluster.flag_words()["true"] + egocluster.flag_words()["false"] %}
  {% set is_number = modules.re.fullmatch("[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)(e[+-]?[0-9]{1,2})?", word) %}
  {% set flag = (word in egocluster.flag_words()["true"]) | lower %}
  {% set mismatch = "cannot be compared with " ~ word ~ " in " ~ whose ~ ". If that value is text, put it in quotes" %}
  {% set time_us = egocluster.time_us(value) if value is string else none %}

  {% if time_us is not none and (column.kind == "time" or column.kind == "text" and is_range) %}
    {{ return(dict(egocluster.read_time(column), literal=time_us)) }}
  {% elif column.kind == "text" and value is string and not (is_range and is_number) %}
    {{ return({"sql": egocluster.by_code_point(egocluster.text_value(column)), "literal": egocluster.text(value | trim), "faults": []}) }}
  {% elif column.kind == "text" and value is boolean %}
    {% set text = egocluster.text_value(column) %}
    {% set read = "(" ~ egocluster.flag_in(text) ~ ")" %}
    {{ return({"sql": read, "literal": flag, "faults": [[text ~ " is not null and " ~ read ~ " is null", mismatch]]}) }}
  {% elif column.kind == "boolean" and is_flag %}
    {{ return({"sql": column.sql, "literal": flag, "faults": []}) }}
  {% elif column.kind in ["integer", "decimal"] and modules.re.fullmatch("-?[0-9]{1,18}", word) %}
    {{ return({"sql": column.sql, "literal": word | int, "faults": []}) }}
  {% elif column.kind not in ["boolean", "time"] and (is_number or value is boolean) %}
    {% set number, faults = egocluster.read_number(column), [] %}
    {% for is_bad, _ in number.faults %}{% do faults.append([is_bad, mismatch]) %}{% endfor %}
    {{ return({"sql": number.sql, "literal": egocluster.double(value), "faults": faults}) }}
  {% endif %}
  {% do egocluster.refuse_input(whose ~ " compares the column '" ~ column.name ~ "', which holds "
    ~ {"boolean": "true and false", "time": "times"}.get(column.kind, "numbers") ~ ", with '" ~ value | string | truncate(60)
    ~ "'. Give a value of the column's type.", column.experiment) %}
  {{ return({"sql": "0", "literal": "1", "faults": []}) }}
{% endmacro %}
