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


{# The column of that name in any letter case. Without it: none, or an error if a `fix` is given. #}
{% macro find_column(input, name, fix=none) %}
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
    {{ return(dict(input.columns[0], name=name | string, sql="cast(null as integer)", type="integer", kind="integer")) }}
  {% endif %}
  {{ return(found[0] if found else none) }}
{% endmacro %}


{# The ego column of an input with a row per ego, as text. A repeated ego is an error. #}
{% macro unique_ego_id(input, where="true") %}
  {% set column = egocluster.find_column(input, "ego_id")
    or egocluster.find_column(input, input.experiment.settings.ego_column)
    or egocluster.find_column(input, "ego_id", "Rename the column that holds the egos.") %}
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


{# A condition that keeps the rows of the experiment that the input was opened for. #}
{% macro own_rows(input) %}
  {{ return(egocluster.named_experiment(input) ~ " = " ~ egocluster.text(input.experiment.id)
    if egocluster.find_column(input, "experiment_id") else "true") }}
{% endmacro %}


{# The column of ids on one side, under the name that it has in the interactions or its usual one. #}
{% macro id_column(input, side, required=true) %}
  {{ return(egocluster.find_column(input, input.experiment.settings[side ~ "_column"])
    or egocluster.find_column(input, side ~ "_id", "Rename the column that holds the " ~ side ~ "s." if required)) }}
{% endmacro %}


{#
  The column that says when each alter got its variant, or none. Flag systems name it in many ways. In a log of what was
  served, a time under yet another name is an error: without it every row would count from the start.
#}
{% macro served_time_column(input) %}
  {% set by_name = {} %}
  {% for column in input.columns %}{% do by_name.setdefault(egocluster.bare_name(column.name), column) %}{% endfor %}
  {% for name in egocluster.served_time_names() + [input.experiment.settings.time_column] if egocluster.bare_name(name) in by_name %}
    {{ return(by_name[egocluster.bare_name(name)]) }}
  {% endfor %}
  {% for column in input.columns if input.name == "served"
    and (column.kind == "time" or modules.re.search(egocluster.time_name_pattern(), column.name)) %}
    {% do egocluster.refuse_input("the served input has no column 'served_at', but has '" ~ column.name
      ~ "'. If that is when each variant was served, rename it to served_at. If not, leave it out.", input.experiment) %}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}


{# The same for served_at, Served At and servedAt. #}
{% macro bare_name(name) %}
  {{ return(modules.re.sub("[ _.-]", "", name | lower)) }}
{% endmacro %}


{# The column that a setting such as weight_column names. One that the user named must exist. #}
{% macro interaction_column(input, setting, required=false) %}
  {% set name = input.experiment.settings[setting] %}
  {% set is_needed = required or name | lower != egocluster.declarations()[setting].default %}
  {% set fix = "Set " ~ setting ~ " to the right one" ~ (", or unset as_of." if setting == "time_column" and required else ".") %}
  {{ return(egocluster.find_column(input, name, fix if is_needed)) }}
{% endmacro %}
