{{ config(enabled=egocluster.is_enabled()) }}
{% do egocluster.validate_settings() %}

{# The draft's tables follow this one, so selecting an input's children rebuilds all of them. #}
{% for name in ["interactions", "egos", "assignments", "alter_assignments", "baseline"]
    if name == "interactions"
        or egocluster.asks_for(egocluster.main_experiment(), "any_baseline" if name == "baseline" else name) %}
    {% do ref("stg_egocluster__" ~ name) %}
{% endfor %}

{% if not execute and egocluster.experiments_in_play("alters") %}{% do ref("stg_egocluster__alters") %}{% endif %}
{% set main = egocluster.main_experiment() %}

{% if egocluster.is_building() %}
    {% set launch = egocluster.setting("launch") %}
    {% if egocluster.is_drafting() and not egocluster.setting("interactions") %}
        {% do egocluster.refuse_input(
            "a draft needs interactions. Set the var egocluster_interactions to a model's name."
        ) %}
    {% elif egocluster.is_drafting() and not flags.EMPTY and egocluster.setting("grouping") != "none"
        and egocluster.lacks_python() %}
        {% do egocluster.refuse_input("grouping needs Python, which dbt does not run on " ~ target.type
            ~ ". Design and launch with `egocluster run`, or set egocluster_grouping to none.") %}
    {% elif launch and launch != egocluster.setting("experiment_id") %}
        {% do log("egocluster_launch names another experiment, so this run launches nothing.", info=true) %}
    {% endif %}
{% endif %}

select
    {{ egocluster.experiment_id() }} as experiment_id,
    {{ egocluster.text(invocation_id) }} as draft_id,
    {{ egocluster.settings_json(dict(main.draft_settings, **egocluster.layer_record(main))) }} as settings
