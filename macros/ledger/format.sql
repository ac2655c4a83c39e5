{#
  The ledger's format. Stored ledgers must open in every later release: add parts and columns,
  never change or remove one, and raise the version when an older release would misread the result.
  Format 2 added `digests` to the row that commits a launch. Format 3 added `segments`, `phases`, `newcomers`,
  `closings` and `results`. Format 4 added the plan, the first traffic and the standing values to a launch and its
  revisions, the time of listing to the alters, each figure's `period` and `measure` to the baseline, and the rest of
  the scorecard to the results. Format 5 added `audience`, a layer's slots to the settings, and the alters' `stratum`.
#}

{% macro ledger_format_version() %}
  {{ return(5) }}
{% endmacro %}


{# What launch freezes. Part NAME goes from int_egocluster__draft_NAME to egocluster_ledger_NAME. #}
{% macro frozen_parts() %}
  {{ return({
    "egos": {
      "ego_key": "integer", "ego_id": "string", "unit_key": "integer", "unit_id": "string",
      "variant": "string", "status": "string", "pruned_at_iteration": "integer", "stratum": "string",
      "network_size": "bigint", "total_micros": "bigint", "aside_micros": "bigint",
      "loss_micros": "bigint", "treated_alters": "bigint", "treated_micros": "bigint", "is_in_graph": "boolean",
    },
    "alters": {
      "alter_key": "bigint", "alter_id": "string", "variant": "string", "unit_id": "string", "ego_id": "string",
      "listed_at_us": "bigint", "stratum": "string",
    },
    "edges": {"ego_key": "integer", "alter_key": "bigint", "micros": "bigint"},
    "ego_iterations": {
      "iteration": "integer", "ego_id": "string", "variant": "string",
      "total_micros": "bigint", "loss_micros": "bigint", "expected_micros": "bigint",
    },
    "iteration_summary": {
      "iteration": "integer", "variant": "string", "units": "bigint", "egos": "bigint", "alters": "bigint",
      "total_weight": "float8", "loss_weight": "float8", "loss_rate": "float8", "expected_loss_rate": "float8",
      "ego_coverage": "float8", "alter_coverage": "float8", "weight_coverage": "float8", "is_selected": "boolean",
    },
    "features": {"ego_key": "integer", "feature": "string", "bucket": "string", "number": "float8"},
    "baseline": {
      "ego_id": "string", "column_name": "string", "column_position": "integer", "value": "float8",
      "period": "string", "measure": "string",
    },
    "checks": {"check_name": "string", "status": "string", "value": "float8", "message": "string"},
    "backtest_egos": {
      "ego_key": "integer", "ego_id": "string", "stratum": "string", "is_too_large": "boolean",
      "network_size": "bigint", "total_micros": "bigint", "aside_micros": "bigint",
    },
    "backtest_edges": {"ego_key": "integer", "alter_key": "bigint", "micros": "bigint", "held_out_micros": "bigint"},
    "daily_weights": {"ego_key": "integer", "day": "integer", "micros": "bigint"},
    "segments": {"ego_key": "integer", "feature": "string", "category": "string", "number": "float8"},
    "audience": {"alter_id": "string", "micros": "bigint", "is_eligible": "boolean", "is_reserved": "boolean"},
  }) }}
{% endmacro %}


{# The first format that had a part. #}
{% macro first_format_with(part) %}
  {{ return({"segments": 3, "audience": 5}.get(part, 1)) }}
{% endmacro %}


{% macro ledger_tables() %}
  {{ return(["experiments", "schedule", "phases", "newcomers", "closings", "results"] + egocluster.frozen_parts() | list) }}
{% endmacro %}


{% macro tables_that_gained_columns() %}
  {{ return(["experiments", "schedule", "alters", "baseline", "results"]) }}
{% endmacro %}


{% macro ledger_columns(table) %}
  {% set own = {
    "experiments": {
      "design_hash": "string", "settings": "string", "selected_iteration": "integer",
      "has_times": "boolean", "has_backtest": "boolean", "first_micros": "bigint",
      "starts_at": "timestamp", "ends_at": "timestamp", "launched_at": "timestamp",
      "was_forced": "boolean", "format_version": "integer", "digests": "string",
      "traffic": "float8", "plan": "string", "standing": "string",
    },
    "schedule": {
      "revision": "integer", "starts_at": "timestamp", "ends_at": "timestamp", "recorded_at": "timestamp",
      "plan": "string", "standing": "string", "plan_change": "string", "had_results": "boolean",
    },
    "phases": {"phase": "integer", "traffic": "float8", "starts_at": "timestamp", "recorded_at": "timestamp"},
    "newcomers": {
      "alter_key": "bigint", "alter_id": "string", "variant": "string", "unit_id": "string", "added_at": "timestamp", "seal": "bigint",
    },
    "closings": {
      "closed_at": "timestamp", "decision": "string", "decision_note": "string", "verdict": "string", "reason": "string",
      "variant": "string", "has_results": "boolean", "is_final": "boolean",
      "data_through": "timestamp", "settings": "string", "format_version": "integer", "digest": "string",
    },
    "results": egocluster.closed_columns(),
  }.get(table) or egocluster.frozen_parts()[table] %}
  {{ return(dict({"experiment_id": "string", "draft_id": "string"}, **own)) }}
{% endmacro %}


{# What closing freezes of each row of the marts of results. #}
{% macro closed_columns() %}
  {{ return({
    "mart": "string", "metric": "string", "variant": "string", "estimator": "string", "adjustment": "string",
    "feature": "string", "segment": "string", "is_headline": "boolean", "role": "string", "finding": "string",
    "estimate": "float8", "std_error": "float8", "ci_low": "float8", "ci_high": "float8",
    "relative_lift": "float8", "relative_ci_low": "float8", "relative_ci_high": "float8", "control_level": "float8",
    "p_value": "float8", "p_adjusted": "float8", "total": "float8", "total_ci_low": "float8", "total_ci_high": "float8",
    "note": "string", "made_from": "string",
    "direction": "string", "verdict_ci_low": "float8", "verdict_ci_high": "float8", "days": "integer", "is_final": "boolean",
    "is_ratio": "boolean", "basis": "string", "is_rivalry_undecided": "boolean",
    "direct_lift": "float8", "direct_ci_low": "float8", "direct_ci_high": "float8",
    "spillover_lift": "float8", "spillover_ci_low": "float8", "spillover_ci_high": "float8",
    "rivalry_lift": "float8", "rivalry_ci_low": "float8", "rivalry_ci_high": "float8",
    "supported_egos": "bigint", "control_alters": "bigint", "treatment_alters": "bigint",
  }) }}
{% endmacro %}
