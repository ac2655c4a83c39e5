{# Finding an input and its columns. Only the staging models call these. #}

{#
  An experiment's input as {name, relation, columns, experiment}, or none when there is nothing to read: it is unset or not
  `needed`, or dbt is only parsing or compiling and the table does not exist yet. A `pointer` names another table than the
  setting does.
#}
{% macro open_input(experiment, name, needed=true, pointer=none) %}
  {% set relation = egocluster.input_relation(pointer or experiment.draft_settings[name]) %}
  {% if relation is none or not execute or not needed %}{{ return(none) }}{% endif %}
  {% set relation = relation.replace(limit=0) if flags.EMPTY else relation %}
  {% if relation.is_cte %}
    {% do egocluster.refuse_input("the " ~ name ~ " input is an ephemeral model, whose columns cannot be read. Make it a view.", experiment) %}
    {{ return(none) }}
  {% endif %}
  {% if not egocluster.is_building() and load_relation(relation) is none %}{{ return(none) }}{% endif %}
  {{ return(egocluster.input_from(experiment, name, relation)) }}
{% endmacro %}


{# The input that a relation holds. #}
{% macro input_from(experiment, name, relation) %}
  {% set known, key = egocluster.run_memory().setdefault("input_columns", {}), relation | string %}
  {% if key not in known %}
    {% set is_absent = not experiment.stops_at_bad_input and not relation.external and load_relation(relation) is none %}
    {% do known.update({key: [] if is_absent else egocluster.column_types(relation)}) %}
  {% endif %}
  {% set input = {"name": name, "relation": relation, "experiment": experiment, "columns": []} %}
  {% for column, type in known[key] %}
    {% do input.columns.append({
      "name": egocluster.column_label(column), "sql": egocluster.identifier(column), "type": type | lower,
      "kind": egocluster.kind_of(type | lower), "input": name, "relation": relation, "experiment": experiment,
    }) %}
  {% else %}
    {% do egocluster.refuse_input("the " ~ name ~ " input " ~ relation.identifier ~ " does not exist. Build or seed it first.", experiment) %}
    {{ return(none) }}
  {% endfor %}
  {{ return(input) }}
{% endmacro %}


{# The same for an input of the design. A launched experiment needs none. #}
{% macro open_design_input(name) %}
  {{ return(egocluster.open_input(egocluster.main_experiment(), name, not egocluster.main_experiment().launch)) }}
{% endmacro %}


{#
  What an input's var points at, or none. dbt warns of a package's ref to the host's model unless it names
  the project, and a bare name can only be known for the host's when no third package is installed.
#}
{% macro input_relation(pointer) %}
  {% if pointer is none or not egocluster.is_enabled() %}{{ return(none) }}{% endif %}
  {% if pointer is not string and pointer is not integer %}{{ return(source(pointer[0], pointer[1])) }}{% endif %}
  {% set projects = adapter.config.dependencies | list %}
  {% set project, _, model_name = (pointer | string).partition(".") %}
  {% if model_name and project in projects %}{{ return(ref(project, model_name)) }}{% endif %}
  {% set others = projects | reject("in", [project_name, "egocluster", "dbt", "dbt_spark", "dbt_" ~ target.type]) | list %}
  {{ return(ref(pointer | string) if others else ref(project_name, pointer | string)) }}
{% endmacro %}


{% macro kind_of(type) %}
  {% for kind, pattern in {
    "integer": "u?(tiny|small|big|huge)?int(eger|[248]|64)?|long|short|byte",
    "float": "float(4|8|64)?|real|double( precision)?",
    "decimal": "(decimal|(big)?numeric|number)([(].*[)])?",
    "boolean": "bool(ean)?",
    "time": "date|datetime|timestamp[a-z_ 0-9()]*",
  }.items() if modules.re.fullmatch(pattern, type) %}
    {{ return(kind) }}
  {% endfor %}
  {{ return("text") }}
{% endmacro %}


{#
  The column of that name in any letter case, or the one that the setting `columns` maps the name to. Without it: none, or an
  error if a `fix` is given.
#}
{% macro find_column(input, name, fix=none) %}
  {% set ours = name | string | trim | lower %}
  {{ return(egocluster.own_column(input, ours) if egocluster.mapped_name(input, ours) else egocluster.column_named(input, name, fix)) }}
{% endmacro %}


{# The same without the mapping. #}
{% macro column_named(input, name, fix=none) %}
  {% set found = [] %}
  {% for column in input.columns if column.name | trim | lower == name | string | trim | lower %}
    {% do found.append(column) %}
  {% endfor %}
  {% if found | length > 1 %}
    {% do egocluster.refuse_input("the " ~ input.name ~ " input has " ~ found | length ~ " columns named '" ~ name ~ "'. Rename all but one.",
      input.experiment) %}
  {% elif not found and fix %}
    {% do egocluster.refuse_input("the " ~ input.name ~ " input has no column '" ~ name ~ "'; it has "
      ~ input.columns | map(attribute="name") | join(", ") | truncate(300) ~ ". " ~ fix, input.experiment) %}
    {{ return(egocluster.empty_column(input, name)) }}
  {% endif %}
  {{ return(found[0] if found else none) }}
{% endmacro %}


{# What stands in for a missing column, so that a caller can go on after its input was refused. #}
{% macro empty_column(input, name) %}
  {{ return(dict(input.columns[0], name=name | string, sql="cast(null as integer)", type="integer", kind="integer")) }}
{% endmacro %}


{# The column that holds what we call `ours`, one of `input_columns`. Without it: none, or an error if it is required or mapped. #}
{% macro own_column(input, ours, required=false) %}
  {% set column = egocluster.look_up_column(input, ours) %}
  {% if column or not (required or egocluster.is_named_by_user(input, ours)) %}{{ return(column) }}{% endif %}
  {% do egocluster.refuse_misfits(input, [ours]) %}
  {{ return(egocluster.empty_column(input, ours)) }}
{% endmacro %}


{# The same, but a missing column is never an error. Flag systems name the time of serving in many ways. #}
{% macro look_up_column(input, ours) %}
  {% set is_loose = ours == "served_at" and not egocluster.mapped_name(input, ours) %}
  {% for name in egocluster.column_names(input, ours) %}
    {% for column in input.columns if is_loose and egocluster.bare_name(column.name) == egocluster.bare_name(name) %}{{ return(column) }}{% endfor %}
    {% set column = egocluster.column_named(input, name) %}
    {% if column %}{{ return(column) }}{% endif %}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}


{# The names under which one of our columns is looked for, in order. #}
{% macro column_names(input, ours) %}
  {% set settings, setting = input.experiment.settings, egocluster.column_settings().get(ours) %}
  {% if egocluster.mapped_name(input, ours) %}{{ return([egocluster.mapped_name(input, ours)]) }}
  {% elif ours == "served_at" %}{{ return(egocluster.served_time_names() + [settings.time_column]) }}
  {% elif not setting %}{{ return([ours]) }}
  {% elif input.name == "interactions" %}{{ return([settings[setting]]) }}
  {% endif %}
  {{ return([ours, settings[setting]] if ours == "ego_id" and input.name != "events" else [settings[setting], ours]) }}
{% endmacro %}


{# The settings that name the interactions' columns, by our names for those. #}
{% macro column_settings() %}
  {{ return({"ego_id": "ego_column", "alter_id": "alter_column", "weight": "weight_column", "occurred_at": "time_column"}) }}
{% endmacro %}


{# What the setting `columns` calls one of our columns in this input, or none. #}
{% macro mapped_name(input, ours) %}
  {{ return((input.experiment.settings.columns or {}).get(input.name, {}).get(ours)) }}
{% endmacro %}


{# Whether a setting names this column, which must then exist. #}
{% macro is_named_by_user(input, ours) %}
  {{ return(egocluster.mapped_name(input, ours) is not none
    or input.name == "interactions" and egocluster.column_names(input, ours)[0] | lower != ours) }}
{% endmacro %}


{# Whether the experiment cannot do without this column of the input. #}
{% macro needs_column(input, ours) %}
  {% set settings = input.experiment.settings %}
  {% if egocluster.is_named_by_user(input, ours) %}{{ return(true) }}{% endif %}
  {% if input.name != "events" %}
    {{ return(ours in ["ego_id", "alter_id", "variant"] or ours == "occurred_at" and settings.as_of is not none) }}
  {% endif %}
  {% for metric in settings.metrics or [{}] if egocluster.is_from_events(metric, settings) and "events" not in metric
    and ours == metric.get("side", "ego") ~ "_id" %}
    {{ return(true) }}
  {% endfor %}
  {{ return(ours == "occurred_at") }}
{% endmacro %}


{# The ego column of an input with a row per ego, as text. A repeated ego is an error. #}
{% macro unique_ego_id(input, where="true") %}
  {% set column = egocluster.own_column(input, "ego_id", required=true) %}
  {% set id = egocluster.id_value(column) %}
  {% set repeated = egocluster.first_input_row(
    "select ego_id, count(*) as copies from (select " ~ id ~ " as ego_id from " ~ input.relation ~ " where " ~ where
    ~ ") as ids group by ego_id having count(*) > 1 or ego_id is null order by ego_id") %}
  {% if repeated and repeated.ego_id is none %}
    {% do egocluster.refuse_input("the " ~ input.name ~ " input has " ~ repeated.copies ~ " row(s) with no " ~ column.name ~ ". Remove them or fill it in.",
      input.experiment) %}
  {% elif repeated %}
    {% do egocluster.refuse_input("the " ~ input.name ~ " input has a repeated ego_id: '" ~ repeated.ego_id ~ "' appears "
      ~ repeated.copies ~ " times. Give each ego one row.", input.experiment) %}
  {% endif %}
  {{ return(id) }}
{% endmacro %}


{# The experiment that a row of an input names, or null if the input has no column experiment_id. A blank names none. #}
{% macro named_experiment(input) %}
  {% set column = egocluster.find_column(input, "experiment_id") %}
  {{ return("coalesce(" ~ egocluster.id_value(column) ~ ", '')" if column else egocluster.text(none)) }}
{% endmacro %}


{#
  A condition that keeps the rows of the experiment that the input was opened for. A fixed draw may be another experiment's, so
  all of its rows count unless `columns` names its experiment_id.
#}
{% macro own_rows(input) %}
  {% set is_shared = egocluster.mapped_name(input, "experiment_id") if input.name == "assignments" else egocluster.find_column(input, "experiment_id") %}
  {{ return(egocluster.named_experiment(input) ~ " = " ~ egocluster.text(input.experiment.id) if is_shared else "true") }}
{% endmacro %}


{# The column of ids on one side. #}
{% macro id_column(input, side, required=true) %}
  {{ return(egocluster.own_column(input, side ~ "_id", required)) }}
{% endmacro %}


{#
  The column that says when each alter got its variant, or none. In a log of what was served, a time under an unknown name is an
  error, which `arm_value` raises: without it every row would count from the start.
#}
{% macro served_time_column(input) %}
  {{ return(egocluster.own_column(input, "served_at")) }}
{% endmacro %}


{# The same for served_at, Served At and servedAt. #}
{% macro bare_name(name) %}
  {{ return(modules.re.sub("[ _.-]", "", name | lower)) }}
{% endmacro %}


{# The interactions' column that a setting such as weight_column stands for. One that the user named must exist. #}
{% macro interaction_column(input, setting, required=false) %}
  {% for ours, name in egocluster.column_settings().items() if name == setting %}{{ return(egocluster.own_column(input, ours, required)) }}{% endfor %}
{% endmacro %}


{# Whether a column holds an input's ids, times or experiments. #}
{% macro is_key_column(column) %}
  {% set input = {"name": column.input, "experiment": column.experiment} %}
  {% for ours in egocluster.input_columns()[column.input]
    if column.name | trim | lower in egocluster.column_names(input, ours) | map("trim") | map("lower") %}
    {{ return(true) }}
  {% endfor %}
  {{ return(false) }}
{% endmacro %}
