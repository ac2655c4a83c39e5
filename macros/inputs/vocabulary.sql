{# Written by `make reference`. Edit python/egocluster/vocabulary.py. #}
{% macro flag_words() %}
  {{ return({"true": ["true", "t", "yes", "y", "on", "1", "wahr", "vrai", "verdadero"], "false": ["false", "f", "no", "n", "off", "0", "falsch", "faux", "falso"]}) }}
{% endmacro %}


{% macro served_time_names() %}
  {{ return(["served_at", "assigned_at", "exposed_at", "enrolled_at", "entered_at", "first_served_at", "first_exposed_at", "first_exposure", "exposure_time", "assignment_time", "occurred_at", "event_time", "event_timestamp", "timestamp", "ts", "time", "datetime", "date"]) }}
{% endmacro %}


{% macro time_name_pattern() %}
  {{ return("(?i:time|date|(^|[ _.-])(at|on|ts|day)$)|[a-z]At$") }}
{% endmacro %}
