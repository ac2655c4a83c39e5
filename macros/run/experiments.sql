{#
  The experiments that a run names: those of the registry, or else the one in experiment_id. The first is the main
  experiment, which is the only one that the run can draft or launch. Each is a dictionary:

    id, is_main
    given               the settings that the vars give it. One that is unset on purpose is none.
    draft_settings      those, completed with the defaults. A draft is made from these.
    settings            the same, but with what its launch froze and what the ledger has recorded since
    launch              its row in the ledger as the run found it, or none
    status              as in the mart `experiments`, before this run changed anything
    is_closing          whether this run closes it
    is_reanalysed       whether it is closed, and this run analyses it again
    stops_at_bad_input  whether bad input stops the run, or only leaves this experiment out
    plan, standing      see macros/lifecycle/plan.sql

  While dbt parses it cannot read the ledger, so every experiment then looks like a draft.
#}
{% macro experiments() %}
  {% set memory = egocluster.run_memory() %}
  {% if "experiments" not in memory %}
    {% set experiments = [] %}
    {% for id in egocluster.experiment_ids() %}{% do experiments.append(egocluster.describe_experiment(id, loop.first)) %}{% endfor %}
    {% do memory.setdefault("experiments", experiments) %}
  {% endif %}
  {{ return(memory.experiments) }}
{% endmacro %}


{% macro main_experiment() %}
  {{ return(egocluster.experiments()[0]) }}
{% endmacro %}


{% macro describe_experiment(id, is_main) %}
  {% set given, launch = egocluster.given_settings(id), egocluster.launches_at_start().get(id) %}
  {% set draft_settings = egocluster.with_defaults(given, id) %}
  {% set status = launch.status if launch else "adopted" if draft_settings.alter_assignments else "draft" %}
  {% set is_closing = draft_settings.close == id and egocluster.is_real_run() and egocluster.is_allowed_move("close", status) %}
  {% set experiment = {
    "id": id, "is_main": is_main, "given": given, "draft_settings": draft_settings, "launch": launch, "status": status,
    "is_closing": is_closing, "is_reanalysed": status == "closed" and draft_settings.reanalyze,
    "stops_at_bad_input": not egocluster.registry() or is_closing or status == "closed" and draft_settings.reanalyze
      or not launch and draft_settings.launch == id,
  } %}
  {% do experiment.update({"settings": dict(draft_settings, compare=draft_settings.compare and is_main)}) %}
  {% if launch %}{% do experiment.settings.update(egocluster.frozen_settings(experiment)) %}{% endif %}
  {% do egocluster.apply_plan(experiment) %}
  {% set conflict = execute and egocluster.settings_conflict(experiment.settings) %}
  {% if conflict %}
    {% do egocluster.refuse_input(conflict, experiment) %}
    {% do experiment.update({"plan": experiment.earlier.plan}) %}
  {% endif %}
  {{ return(experiment) }}
{% endmacro %}


{#
  The experiments that a model should work on: those that are launched or drafted, not closed unless they are analysed
  again, and whose input has been sound so far. Given some needs (see macros/settings/needs.sql), it has only those that ask for one of them.
#}
{% macro experiments_in_play() %}
  {% set found = [] %}
  {% for experiment in egocluster.experiments() if egocluster.is_enabled() and (experiment.status != "closed" or experiment.is_reanalysed)
    and (experiment.launch or experiment.is_main or not execute)
    and not egocluster.problem(experiment) and egocluster.asks_for(experiment, *varargs) %}
    {% do found.append(experiment) %}
  {% endfor %}
  {{ return(found) }}
{% endmacro %}


{# The experiments that the run names, and then the other launched ones, each with at least its `id` and its `settings`. #}
{% macro known_experiments() %}
  {% set known = egocluster.experiments() | list %}
  {% for id, launch in egocluster.launches_at_start().items() if id not in egocluster.experiment_ids() %}
    {% do known.append({"id": id, "settings": launch.settings}) %}
  {% endfor %}
  {{ return(known) }}
{% endmacro %}


{# A condition on `experiment_id` that holds for these experiments. #}
{% macro is_one_of(experiments, column="experiment_id") -%}
  {{ egocluster.is_experiment_in([] if flags.EMPTY else experiments | map(attribute="id") | list, column) }}
{%- endmacro %}


{# The same for a list of ids. With none in place of the list, it holds for all. #}
{% macro is_experiment_in(ids, column="experiment_id") -%}
  {%- if ids is none -%}
    true
  {%- elif not ids -%}
    false
  {%- else -%}
    {{ column }} in ({% for id in ids %}{{ egocluster.quoted(id) }}{{ ", " if not loop.last }}{% endfor %})
  {%- endif -%}
{%- endmacro %}


{# These experiments' rows of a model, to select from. #}
{% macro rows_for(experiments, relation) -%}
  (select * from {{ relation }} where {{ egocluster.is_one_of(experiments) }})
{%- endmacro %}


{#
  An SQL expression that differs between experiments. The caller writes it for one. Experiments that share an expression
  share a branch, so the SQL grows with the differences between them and not with their number.
#}
{% macro by_experiment(experiments, column="experiment_id", type="string") -%}
  {%- set sharing = {} -%}
  {%- for experiment in experiments %}{% do sharing.setdefault(caller(experiment) | trim, []).append(experiment.id) %}{% endfor -%}
  case
    {%- for expression, ids in sharing.items() %}
    when {{ egocluster.is_experiment_in(ids, column) }} then {{ expression }}
    {%- else %}
    when false then cast(null as {{ egocluster.sql_type(type) }})
    {%- endfor %}
  end
{%- endmacro %}


{# A query with an `experiment_id` for each of these ids. #}
{% macro experiment_id_rows(ids) -%}
  {{ egocluster.no_rows({"experiment_id": "string"}) }}
  {%- for id in ids %}
  union all select {{ egocluster.text(id) }}
  {%- endfor %}
{%- endmacro %}


{#
  The body of a staging model for an input that each experiment may have its own table of. The caller writes the query
  for one experiment, or nothing if there is nothing to read. Besides the `columns`, that query has `only_for`: the
  experiment that a row names, or null if it holds for all. Experiments whose queries are the same share one.
#}
{% macro read_for_each(experiments, columns) -%}
  {%- set sharing = {} -%}
  {%- for experiment in experiments -%}
    {%- set query = caller(experiment) | trim -%}
    {%- if query and not egocluster.problem(experiment) %}{% do sharing.setdefault(query, []).append(experiment.id) %}{% endif -%}
  {%- endfor -%}
  {{ egocluster.no_rows(dict({"experiment_id": "string"}, **columns)) }}
  {%- for query, ids in sharing.items() %}
  union all
  select readers.experiment_id, given.{{ columns | join(", given.") }}
  from (
    {{ query }}
  ) as given
  cross join ({{ egocluster.experiment_id_rows(ids) }}) as readers
  where coalesce(given.only_for, readers.experiment_id) = readers.experiment_id
  {%- endfor %}
{%- endmacro %}


{#
  One of the parts that a launch freezes, with `experiment_id`, to select from. A launched experiment's rows come from the
  ledger, and the draft's from the draft. Given `experiments`, it has only theirs.
#}
{% macro part(name, experiments=none) -%}
  {%- set columns, all = egocluster.frozen_parts()[name], egocluster.upstream("int_egocluster__experiments") -%}
  (
    select frozen.experiment_id, frozen.{{ columns | join(", frozen.") }}
    from {{ egocluster.ledger(name) }} as frozen
    inner join {{ all }} as launches on frozen.experiment_id = launches.experiment_id and frozen.draft_id = launches.draft_id
    where launches.is_launched {{ "and " ~ egocluster.is_one_of(experiments, "frozen.experiment_id") if experiments is not none }}
    union all
    select drafts.experiment_id, draft.{{ columns | join(", draft.") }}
    from {{ egocluster.draft(name) }} as draft
    cross join {{ all }} as drafts
    where not drafts.is_launched {{ "and " ~ egocluster.is_one_of(experiments, "drafts.experiment_id") if experiments is not none }}
  )
{%- endmacro %}
