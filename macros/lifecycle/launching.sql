{#
  Launch is all or nothing without a transaction across models. Each part is appended under a
  draft_id that is new in every attempt, and the row in egocluster_ledger_experiments comes last. Rows whose draft_id has no
  such row are from a launch that was cut short, and nothing reads them.
#}

{# Whether this run launches the main experiment. Closing an adopted test launches it first, which freezes its list. #}
{% macro is_launching() %}
  {% set main = egocluster.main_experiment() %}
  {{ return(egocluster.is_real_run() and egocluster.is_allowed_move("launch", main.status)
    and (main.settings.launch == main.id or main.is_closing)) }}
{% endmacro %}


{# Whether the run has a draft to build: the main experiment is not launched, and its input has been sound so far. #}
{% macro is_drafting() %}
  {% set main = egocluster.main_experiment() %}
  {{ return(not main.launch and not egocluster.problem(main)) }}
{% endmacro %}


{#
  The body of a ledger model: the draft's rows, unless this attempt's are there already. Each part follows the one before it,
  since thirteen side by side would make thirteen times as many paths for dbt docs to walk.
#}
{% macro freeze(part) %}
  {{ config(enabled=egocluster.is_enabled(), tags=["egocluster_frozen_parts"]) }}
  {% set parts = egocluster.frozen_parts() | list %}
  {% do ref("egocluster_ledger_" ~ parts[parts.index(part) - 1] if parts.index(part) else "int_egocluster__launch") %}
  {% do egocluster.require_materialization("egocluster_ledger") %}
  select
    launch.experiment_id,
    launch.draft_id,
    draft.{{ egocluster.frozen_parts()[part] | join(", draft.") }}
  from {{ egocluster.draft(part) }} as draft
  cross join {{ egocluster.upstream("int_egocluster__launch") }} as launch
  where launch.draft_id not in (select distinct draft_id from {{ egocluster.ledger(part) }} as earlier)
{% endmacro %}


{# Stops unless the draft tables are a whole design made with this run's design settings. #}
{% macro require_matching_draft() %}
  {% if not egocluster.is_building() or flags.EMPTY or not egocluster.is_drafting() %}{{ return(none) }}{% endif %}
  {% set draft = egocluster.first_row(
    "select settings from " ~ egocluster.upstream("int_egocluster__draft") ~ " where experiment_id = " ~ egocluster.experiment_id()
    ~ " and draft_id in (select draft_id from " ~ egocluster.upstream("int_egocluster__draft_settings") ~ ")") %}
  {% if not draft %}
    {% do egocluster.refuse("there is no whole draft of the experiment '" ~ egocluster.setting("experiment_id") ~ "'. Run the design first.") %}
  {% endif %}
  {% set drafted = fromjson(draft.settings) %}
  {% set wanted = egocluster.design_settings(egocluster.main_experiment().draft_settings) %}
  {% for name, value in egocluster.design_settings(drafted).items() if value != wanted[name] %}
    {% do egocluster.refuse("the draft was designed with " ~ name ~ " = " ~ tojson(drafted[name])
      ~ ". Run the design again to change it.") %}
  {% endfor %}
  {% if drafted.horizon_days != egocluster.setting("horizon_days") %}
    {% do egocluster.refuse("the draft holds out horizon_days = " ~ drafted.horizon_days ~ ". Run the design again to change it.") %}
  {% endif %}
{% endmacro %}


{# Stops a launch that was not approved, whose design fails a check, or whose alters may have been taken. #}
{% macro require_fit_to_launch() %}
  {% if not egocluster.is_launching() %}{{ return(none) }}{% endif %}
  {% do egocluster.require_layer_unchanged() %}
  {% set approved = egocluster.setting("approved_hash") %}
  {% set unapproved = approved and egocluster.first_row(
    "select design_hash from " ~ egocluster.upstream("int_egocluster__draft") ~ " where design_hash <> " ~ egocluster.text(approved | lower)) %}
  {% if unapproved %}
    {% do egocluster.refuse("not launched: approved_hash is " ~ approved ~ " but the draft's design_hash is "
      ~ unapproved.design_hash ~ ". The inputs or settings have changed; review the draft and approve it again.") %}
  {% endif %}
  {% set failed = egocluster.first_row(
    "select check_name, message from " ~ egocluster.draft("checks") ~ " where status = 'fail' order by check_name") %}
  {% if failed and not egocluster.setting("force_launch") and not egocluster.main_experiment().is_closing %}
    {% do egocluster.refuse("not launched: the check " ~ failed.check_name ~ " fails. " ~ failed.message
      ~ " To launch all the same, set force_launch to true.") %}
  {% endif %}
{% endmacro %}


{# The digests to commit the launch with, or none. Stops unless the ledger holds the very draft that was hashed. #}
{% macro digests_to_commit() %}
  {% set draft_table = egocluster.upstream("int_egocluster__draft") %}
  {% set attempt = egocluster.upstream("int_egocluster__launch") %}
  {% if not (egocluster.is_launching() and egocluster.is_building()) %}{{ return(none) }}{% endif %}

  {% set draft = egocluster.first_row("select * from " ~ draft_table).dict() %}
  {% set attempted = egocluster.first_row("select draft_id from " ~ attempt) %}
  {% set launch = dict(draft, draft_id=attempted and attempted.draft_id, settings=fromjson(draft.settings)) %}
  {% set parts = {"experiments": draft_table} %}
  {% for part in egocluster.frozen_parts() %}{% do parts.update({part: egocluster.launched_rows(part, launch)}) %}{% endfor %}
  {% set digests = egocluster.digests_of(parts) %}

  {# A draft of format 1 has no digests, and one that was built in pieces may be of several designs. #}
  {% for part, digest in (fromjson(draft.get("digests") or "") or egocluster.draft_digests()).items() if digests[part] != digest %}
    {% do egocluster.refuse("not launched: egocluster_ledger_" ~ part ~ " does not hold the draft as it was hashed. "
      ~ "Run all of the package's models again.") %}
  {% endfor %}
  {% for part in ([] if draft.get("is_built_whole") else egocluster.parts_against_design_hash(launch)) %}
    {% do egocluster.refuse("not launched: the draft was built in pieces, and its " ~ part ~ " do not agree with its "
      ~ "design_hash. Run the whole design again.") %}
  {% endfor %}
  {{ return(digests) }}
{% endmacro %}


{# Whether this run builds every model of the design. #}
{% macro builds_whole_design() %}
  {% for node in graph.nodes.values() if node.resource_type == "model" and node.fqn[:2] == ["egocluster", "design"]
    and node.unique_id not in selected_resources %}
    {{ return(false) }}
  {% endfor %}
  {{ return(true) }}
{% endmacro %}


{# The launch has been committed, whatever becomes of the rest of the run. #}
{% macro announce_launch() %}
  {%- set launch = egocluster.is_launching() and egocluster.first_row(
    "select design_hash from " ~ this ~ " where experiment_id = " ~ egocluster.experiment_id()) -%}
  {%- if launch -%}
    {%- do log("egocluster: launched '" ~ egocluster.setting("experiment_id") ~ "', design_hash " ~ launch.design_hash
      ~ ". The launch stands even if a model or a test of this run fails.", info=true) -%}
  {%- endif -%}
{% endmacro %}
