{# A name that ends in _us is a time in microseconds since 1970, or a length of time in microseconds. #}

{% macro time_parts(value) %}
  {% set found = modules.re.fullmatch(
    "([12][0-9]{3})-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])"
    ~ "(?:[T ]([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:[.]([0-9]{1,6}))?)?"
    ~ " ?(?:Z|UTC|([+-])([01][0-9])(?::?([0-5][0-9]))?)?)?", value | string) %}
  {{ return(found and found.groups("0")) }}
{% endmacro %}


{# None if the value is no ISO date or time. #}
{% macro time_us(value) %}
  {% set parts = egocluster.time_parts(value) %}
  {% if not parts %}{{ return(none) }}{% endif %}
  {% set year, month, day, hour, minute, second, fraction = parts[:7] %}
  {% set date = modules.datetime.date(year | int, month | int, 1) + modules.datetime.timedelta(day | int - 1) %}
  {% if date.month != month | int %}{{ return(none) }}{% endif %}
  {% set minutes = (date - modules.datetime.date(1970, 1, 1)).days * 1440 + hour | int * 60 + minute | int %}
  {{ return((minutes * 60 + second | int) * 1000000 + fraction.ljust(6, "0") | int - egocluster.zone_us(value)) }}
{% endmacro %}


{# How far ahead of UTC the zone is in which a time is written. It is 0 if the time has no offset, or is none. #}
{% macro zone_us(value) %}
  {% set sign, hours, minutes = (egocluster.time_parts(value) or ["+", 0, 0])[-3:] %}
  {{ return((hours | int * 60 + minutes | int) * (-60000000 if sign == "-" else 60000000)) }}
{% endmacro %}


{# The other way: text in UTC, or none. #}
{% macro utc_at(micros) %}
  {{ return(none if micros is none
    else (modules.datetime.datetime(1970, 1, 1) + modules.datetime.timedelta(microseconds=micros | int)) | string) }}
{% endmacro %}


{% macro now_us() %}
  {{ return(egocluster.time_us(run_started_at.isoformat())) }}
{% endmacro %}


{% macro now() -%}
  {{ egocluster.timestamp_at(egocluster.now_us()) }}
{%- endmacro %}


{# A time that is later than any other, for the end of what has no end. #}
{% macro never() %}
  {{ return(2 ** 62) }}
{% endmacro %}


{% macro days(count) %}
  {{ return(count * 86400000000) }}
{% endmacro %}


{# The start that the settings give: starts_at, or else as_of. int_egocluster__periods may find that the launch was the start. #}
{% macro start_us(settings) %}
  {{ return(egocluster.time_us(settings.starts_at or settings.get("as_of"))) }}
{% endmacro %}


{# The end that the settings give, or none. A date without a clock is in the zone of starts_at. #}
{% macro end_us(settings) %}
  {% set end = egocluster.time_us(settings.ends_at) %}
  {{ return(end - egocluster.zone_us(settings.starts_at) if end is not none and settings.ends_at | length == 10 else end) }}
{% endmacro %}


{# A condition on a time: from `start`, and before any `stop`. #}
{% macro is_between(time, start, stop) -%}
  ({{ time }} >= {{ start or 0 }}{% if stop is not none %} and {{ time }} < {{ stop }}{% endif %})
{%- endmacro %}


{# The day on which a time falls, where the day that begins at `start` is 1. It holds back to ten years before that. #}
{% macro day_number(time, start) -%}
  (cast({{ egocluster.quotient(time ~ " - " ~ start ~ " + " ~ egocluster.days(3660), egocluster.days(1)) }} as integer) - 3659)
{%- endmacro %}


{# One of the package's own timestamps, in microseconds. #}
{% macro us_of(column) -%}
  {{ egocluster.epoch_us(column, egocluster.sql_type("timestamp")) }}
{%- endmacro %}


{# The date of one of those timestamps, as text. #}
{% macro date_text(timestamp) -%}
  {{ egocluster.as_text("cast(" ~ timestamp ~ " as date)") }}
{%- endmacro %}
