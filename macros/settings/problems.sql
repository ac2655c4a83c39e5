{# Whether a value has its declaration's type and range. python/egocluster/settings has the same rules. #}
{% macro is_allowed(declared, value) %}
  {% set kind = declared.kind %}
  {% set is_list = value is sequence and value is not string and value is not mapping %}
  {% if kind in ["text", "column"] %}
    {{ return(egocluster.are_names([value]) or value == "\t" and kind == "text") }}
  {% elif kind == "columns" %}
    {{ return(is_list and value | length <= declared.max and egocluster.are_names(value)
      and value | map("string") | map("trim") | unique | list | length == value | length) }}
  {% elif kind == "input" %}
    {{ return(egocluster.are_names(value if is_list and value | length == 2 else [value])) }}
  {% elif kind == "note" %}
    {{ return((value is string or value is number) and value | string | length <= 4000 and "\x00" not in value | string) }}
  {% elif kind == "registry" %}
    {{ return(value is mapping) }}
  {% elif kind == "variants" %}
    {{ return(value is mapping and egocluster.are_variants(value)) }}
  {% elif kind == "time" %}
    {{ return(egocluster.time_us(value) is not none) }}
  {% elif kind == "dates" %}
    {% for day in (value if is_list else []) if day | string | length != 10 or egocluster.time_us(day) is none %}{{ return(false) }}{% endfor %}
    {{ return(is_list and value | length <= declared.max) }}
  {% elif kind == "boolean" %}
    {{ return(value is boolean) }}
  {% elif kind == "choice" %}
    {{ return(value in declared.choices) }}
  {% elif kind == "integers" %}
    {{ return(is_list and value | length <= 100 and not value | reject("integer") | list
      and not value | select("lt", declared.min) | list and not value | select("gt", declared.max) | list) }}
  {% elif kind == "metrics" %}
    {{ return(is_list and 0 < value | length <= declared.max) }}
  {% elif kind == "column_map" %}
    {{ return(value is mapping and egocluster.maps_columns(value)) }}
  {% elif kind == "label_map" %}
    {{ return(value is mapping and value | length <= declared.max
      and egocluster.are_names(value | map("string")) and egocluster.are_names(value.values())) }}
  {% endif %}
  {{ return((value is integer or kind == "number" and value is float)
    and declared.get("min", value) <= value <= declared.get("max", value)
    and declared.get("above", -1) < value < declared.get("below", 1e300)) }}
{% endmacro %}


{% macro are_variants(shares) %}
  {% set names = shares | select("string") | map("trim") | select("in", shares) | map("lower") | reject("eq", "all") | unique | list %}
  {{ return(2 <= names | length == shares | length <= 5 and egocluster.are_names(names) and "control" in shares
    and shares.values() | select("float") | select("ge", 0.001) | list | length == shares | length
    and (shares.values() | sum - 1) | abs < 0.0011) }}
{% endmacro %}


{% macro maps_columns(by_input) %}
  {% for input, names in by_input.items() if input not in egocluster.input_columns() or names is not mapping
    or names | reject("in", egocluster.input_columns()[input]) | list or not egocluster.are_names(names.values()) %}
    {{ return(false) }}
  {% endfor %}
  {{ return(true) }}
{% endmacro %}


{% macro are_names(values) %}
  {% for value in values if not (value is integer or value is string and value | trim and value | length <= 200
    and not modules.re.search("[\\x00-\\x1f\\x7f]", value)) %}
    {{ return(false) }}
  {% endfor %}
  {{ return(true) }}
{% endmacro %}


{# The first conflict among complete, valid settings, as a sentence, or none. #}
{% macro settings_conflict(settings) %}
  {% set start = settings.starts_at or settings.as_of %}
  {% if settings.selected_iteration is not none and settings.selected_iteration > settings.iterations %}
    {{ return("selected_iteration is " ~ settings.selected_iteration ~ " but iterations is only "
      ~ settings.iterations ~ ". Lower the first or raise the second.") }}
  {% elif settings.ego_column | lower == settings.alter_column | lower %}
    {{ return("ego_column and alter_column both name '" ~ settings.ego_column ~ "'. They must differ.") }}
  {% elif (settings.assignments or settings.alter_assignments or settings.served) and egocluster.variant_names_conflict(settings) %}
    {{ return(egocluster.variant_names_conflict(settings)) }}
  {% elif egocluster.columns_conflict(settings) %}
    {{ return(egocluster.columns_conflict(settings)) }}
  {% elif settings.assignments and settings.randomise == "alters" %}
    {{ return("the assignments input is a draw of egos, and here each alter has a coin of its own. Unset it.") }}
  {% elif settings.alter_assignments and (settings.randomise == "egos" or settings.newcomers != "control" or (settings.traffic or 1) < 1) %}
    {{ return("alter_assignments is a test that another tool served, with a coin for each alter. Unset randomise, newcomers and traffic.") }}
  {% elif settings.alter_assignments and (settings.layer or settings.holdout) %}
    {{ return("alter_assignments is a test that another tool served, so egocluster cannot keep alters out of it. Unset layer and holdout.") }}
  {% elif settings.layer_share and not settings.layer %}
    {{ return("layer_share is a share of a layer, and layer is unset. Name the layer or, to switch on only a part of the experiment, set traffic.") }}
  {% elif settings.starts_at and settings.as_of
    and egocluster.time_us(settings.starts_at) < egocluster.time_us(settings.as_of) %}
    {{ return("starts_at (" ~ settings.starts_at ~ ") is before as_of (" ~ settings.as_of
      ~ "), so the graph would hold the experiment's own activity. Correct one of them.") }}
  {% elif settings.ends_at and start and egocluster.end_us(settings) <= egocluster.time_us(start) %}
    {{ return("ends_at (" ~ settings.ends_at ~ ") must be after the start (" ~ start ~ ").") }}
  {% endif %}
  {{ return(none) }}
{% endmacro %}


{# A sentence if two of our columns in one input would be read from the same column, or none. #}
{% macro columns_conflict(settings) %}
  {% for name in settings.columns or {} %}
    {% set input, seen = {"name": name, "experiment": {"settings": settings} }, {} %}
    {% for ours in egocluster.input_columns()[name] %}
      {% set theirs = egocluster.column_names(input, ours)[0] %}
      {% set other = seen.setdefault(theirs | trim | lower, ours) %}
      {% if other != ours %}
        {{ return("the setting columns would read both " ~ other ~ " and " ~ ours ~ " of the " ~ name ~ " input from '" ~ theirs ~ "'. They must differ.") }}
      {% endif %}
    {% endfor %}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}


{# A given value in the form that models use, or none if it is unset. A bad value stops the run. #}
{% macro checked(name, value, whose="") %}
  {% set declared = egocluster.declarations().get(name) %}
  {% if not declared %}{% do egocluster.refuse_unknown(name, whose) %}{% endif %}

  {# A var filled from env_var() arrives as text. #}
  {% if value is string and declared.kind in ["integer", "number", "boolean"]
    and modules.re.fullmatch("[0-9.]{1,20}|[Tt]rue|[Ff]alse", value) %}
    {% set value = fromyaml(value) %}
  {% endif %}
  {% if value is none or value is string and not value | trim %}{{ return(none) }}{% endif %}

  {% if not egocluster.is_allowed(declared, value) %}
    {% do egocluster.refuse("the setting " ~ name ~ whose ~ " must be " ~ declared.takes ~ ", not " ~ (value | pprint | truncate(120)) ~ ".") %}
  {% endif %}
  {% if declared.kind in ["text", "note", "column", "time"] %}
    {{ return(value | string) }}
  {% elif declared.kind in ["columns", "dates"] %}
    {{ return(value | map("string") | map("trim") | list) }}
  {% elif declared.kind == "label_map" %}
    {{ return(egocluster.as_names(value)) }}
  {% elif declared.kind == "column_map" %}
    {% set by_input = {} %}
    {% for input, names in value.items() %}{% do by_input.update({input: egocluster.as_names(names)}) %}{% endfor %}
    {{ return(by_input) }}
  {% elif declared.kind == "metrics" %}
    {% set metrics = egocluster.dates_as_text(value) %}
    {% set problems = egocluster.metric_problems(metrics) %}
    {% do egocluster.refuse_if(problems and "in the setting metrics" ~ whose ~ ", " ~ problems[:5] | join(" Also, ")) %}
    {{ return(metrics) }}
  {% endif %}
  {{ return(value) }}
{% endmacro %}


{# A mapping from text to text. YAML makes a number of the key 0, and a boolean of the key off. #}
{% macro as_names(mapping) %}
  {% set names = {} %}
  {% for key, value in mapping.items() %}
    {% do names.update({tojson(key) if key is boolean or key is none else key | string: value | string}) %}
  {% endfor %}
  {{ return(names) }}
{% endmacro %}


{# Stops the run on an unknown, missing or unsupported setting. It is called while dbt parses. #}
{% macro validate_settings() %}
  {% set project_vars, declared = adapter.config.vars.to_dict(), egocluster.declarations() %}
  {% for key in project_vars | list + (project_vars.get("egocluster") or {}) | list + adapter.config.cli_vars | list
    if key is string and key.startswith("egocluster_") and key != project_name and key.removeprefix("egocluster_") not in declared %}
    {% do egocluster.refuse_unknown(key.removeprefix("egocluster_")) %}
  {% endfor %}
  {% if egocluster.is_enabled() %}
    {% do egocluster.refuse_if(egocluster.unsupported_request()) %}
  {% elif egocluster.is_root() %}
    {% do egocluster.refuse("the setting experiment_id is required. Set the var egocluster_experiment_id.") %}
  {% endif %}
{% endmacro %}


{% macro refuse_unknown(name, whose="") %}
  {% do egocluster.refuse("unknown setting '" ~ name ~ "'" ~ whose ~ ". Did you mean " ~ egocluster.nearest(name, egocluster.declarations())
    ~ "? The package's docs/settings.md lists them all.") %}
{% endmacro %}


{# The known name that is most like a misspelt one: it shares the largest part of its letters, and of its pairs of letters. #}
{% macro nearest(name, known) %}
  {% set written, scores = egocluster.pieces_of(name | string | lower | truncate(60)), [] %}
  {% for candidate in known %}
    {% set pieces = egocluster.pieces_of(candidate) %}
    {% do scores.append([pieces | select("in", written) | list | length / (pieces + written) | length, candidate]) %}
  {% endfor %}
  {{ return((scores | max(attribute=0))[1]) }}
{% endmacro %}


{% macro pieces_of(word) %}
  {{ return((word | list + modules.re.findall("(?=(..))", "^" ~ word ~ "$")) | unique | list) }}
{% endmacro %}
