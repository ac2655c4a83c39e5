{# Which variant a label in a user's table stands for. python/egocluster/files/labels.py has the same rules. #}

{# A column of labels as text, whatever its type. A whole number is written without a fraction, so 1.0 is 1. #}
{% macro label_value(column) %}
  {% if column.kind not in ["decimal", "float"] %}{{ return(egocluster.text_value(column)) }}{% endif %}
  {% set number = egocluster.read_number(column).sql %}
  {% set is_whole = "abs(" ~ number ~ ") < " ~ egocluster.double(9e18) ~ " and " ~ number ~ " = " ~ egocluster.floor_double(number) %}
  {{ return("case when " ~ is_whole ~ " then " ~ egocluster.as_text("cast(" ~ column.sql ~ " as bigint)")
    ~ " else " ~ egocluster.as_text(number) ~ " end") }}
{% endmacro %}


{# The form in which labels are compared. #}
{% macro label_key(label) %}
  {{ return(modules.re.sub("^(-?[0-9]+)[.]0+$", "\\1", label | string | trim | lower)) }}
{% endmacro %}


{#
  The arm of each label, in lower case. A key of variant_names goes before our own names for the variants. YAML reads off,
  no and false alike, so each of them also stands for the other two, unless that is a label already. So do on, yes and true.
#}
{% macro arms_by_label(settings) %}
  {% set own, mapped, alike = {}, {}, {} %}
  {% for arm in egocluster.arms(settings) %}{% do own.update({arm.name | lower: loop.index0}) %}{% endfor %}
  {% for label, variant in (settings.variant_names or {}).items() if variant | lower in own %}
    {% set key, arm = egocluster.label_key(label), own[variant | lower] %}
    {% do mapped.update(dict.fromkeys([key, key ~ ".0"] if modules.re.fullmatch("-?[0-9]+", key) else [key], arm)) %}
    {% for words in [["off", "no", "false"], ["on", "yes", "true"]] if key in words %}
      {% do alike.update(dict.fromkeys(words, arm)) %}
    {% endfor %}
  {% endfor %}
  {{ return(dict((alike.items() | list) + (own.items() | list) + (mapped.items() | list))) }}
{% endmacro %}


{# The arm that a column of labels names, in any letter case. It is null for any other label. #}
{% macro arm_of_label(column) -%}
  case lower({{ egocluster.label_value(column) }})
    {%- for label, arm in egocluster.arms_by_label(column.experiment.settings).items() %}
    when {{ egocluster.quoted(label) }} then {{ arm }}
    {%- endfor %}
  end
{%- endmacro %}


{# The arm that an input's column `variant` names. A mistake in the mapping of the rows that meet a condition stops the run. #}
{% macro arm_value(input, where="true") %}
  {% do egocluster.refuse_if_misfit(input, where) %}
  {{ return(egocluster.arm_of_label(egocluster.own_column(input, "variant", required=true))) }}
{% endmacro %}


{# What is wrong with variant_names, as a sentence, or none. #}
{% macro variant_names_conflict(settings) %}
  {% set variants, seen = settings.variants | map("lower") | list, {} %}
  {% for label, variant in (settings.variant_names or {}).items() %}
    {% if variant | lower not in variants %}
      {{ return("variant_names maps '" ~ label ~ "' to '" ~ variant ~ "', which is no variant. The variants are "
        ~ settings.variants | join(", ") ~ ". Map each of the other tool's labels to one of them, or declare it in variants.") }}
    {% elif seen.setdefault(egocluster.label_key(label), variant | lower) != variant | lower %}
      {{ return("variant_names maps '" ~ label ~ "' to two variants. Labels match in any letter case, so keep one.") }}
    {% endif %}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}
