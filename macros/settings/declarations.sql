{# Written by `make reference`. Edit python/egocluster/settings/declarations.py. #}
{% macro declarations() %}
  {{ return({
    "experiment_id": {"group": "experiment", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "experiments": {"group": "experiment", "kind": "registry", "default": none, "max": 200, "takes": "a mapping from at most 200 experiment ids to their settings"},
    "interactions": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "egos": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "alters": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "assignments": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "alter_assignments": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "baseline": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "outcomes": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "events": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "served": {"group": "input", "kind": "input", "default": none, "takes": "a model's or seed's name, or [source, table]"},
    "columns": {"group": "input", "kind": "column_map", "default": none, "takes": "a mapping from inputs to {our column: theirs}, such as {served: {alter_id: user_id}}. Ours are ego_id, alter_id, weight, occurred_at in interactions; ego_id, alter_id, occurred_at in events; ego_id, eligible in egos; alter_id, eligible in alters; ego_id, experiment_id, variant in assignments; alter_id, variant, served_at, experiment_id, stratum in alter_assignments; alter_id, variant, served_at, experiment_id in served; ego_id, experiment_id in baseline; ego_id, experiment_id in outcomes"},
    "variant_names": {"group": "input", "kind": "label_map", "default": none, "max": 100, "takes": "a mapping from at most 100 labels to variants, such as {off: control, on: treatment}"},
    "lookalike_ids": {"group": "input", "kind": "choice", "default": "refuse", "choices": ["refuse", "keep"], "takes": "'refuse' or 'keep'"},
    "ego_column": {"group": "design", "kind": "column", "default": "ego_id", "takes": "a column's name"},
    "alter_column": {"group": "design", "kind": "column", "default": "alter_id", "takes": "a column's name"},
    "weight_column": {"group": "design", "kind": "column", "default": "weight", "takes": "a column's name"},
    "time_column": {"group": "design", "kind": "column", "default": "occurred_at", "takes": "a column's name"},
    "as_of": {"group": "design", "kind": "time", "default": none, "takes": "a date or time, such as 2026-04-01 or 2026-04-01T09:30:00Z"},
    "lookback_days": {"group": "design", "kind": "integer", "default": 45, "min": 1, "max": 36500, "takes": "a whole number, at least 1 and at most 36500"},
    "size_quantile": {"group": "design", "kind": "number", "default": 0.999, "above": 0, "max": 1, "takes": "a number, above 0 and at most 1"},
    "randomise": {"group": "design", "kind": "choice", "default": "egos", "choices": ["egos", "alters"], "takes": "'egos' or 'alters'"},
    "iterations": {"group": "design", "kind": "integer", "default": 5, "min": 0, "max": 20, "takes": "a whole number, at least 0 and at most 20"},
    "step": {"group": "design", "kind": "number", "default": 0.1, "above": 0, "below": 1, "takes": "a number, above 0 and below 1"},
    "prune_by": {"group": "design", "kind": "choice", "default": "loss_weight", "choices": ["loss_weight", "loss_rate"], "takes": "'loss_weight' or 'loss_rate'"},
    "features": {"group": "design", "kind": "columns", "default": [], "max": 20, "takes": "a list of at most 20 different column names"},
    "feature_buckets": {"group": "design", "kind": "integer", "default": 4, "min": 1, "max": 1000, "takes": "a whole number, at least 1 and at most 1000"},
    "selected_iteration": {"group": "design", "kind": "integer", "default": none, "min": 0, "max": 20, "takes": "a whole number, at least 0 and at most 20"},
    "target_loss_rate": {"group": "design", "kind": "number", "default": none, "min": 0, "max": 1, "takes": "a number, at least 0 and at most 1"},
    "min_ego_coverage": {"group": "design", "kind": "number", "default": none, "min": 0, "max": 1, "takes": "a number, at least 0 and at most 1"},
    "shared_ids": {"group": "design", "kind": "boolean", "default": false, "takes": "true or false"},
    "votes": {"group": "design", "kind": "choice", "default": "weight", "choices": ["weight", "share"], "takes": "'weight' or 'share'"},
    "pruning": {"group": "design", "kind": "choice", "default": "realised", "choices": ["realised", "expected", "revote"], "takes": "'realised' or 'expected' or 'revote'"},
    "grouping": {"group": "design", "kind": "choice", "default": "none", "choices": ["none", "multi_ego", "overlap"], "takes": "'none' or 'multi_ego' or 'overlap'"},
    "max_group_size": {"group": "design", "kind": "integer", "default": 10, "min": 0, "max": 1000000, "takes": "a whole number, at least 0 and at most 1000000"},
    "busy_alter_limit": {"group": "design", "kind": "integer", "default": 100, "min": 2, "max": 1000000000, "takes": "a whole number, at least 2 and at most 1000000000"},
    "variants": {"group": "design", "kind": "variants", "default": {"control": 0.5, "treatment": 0.5}, "takes": "two to five names, each with a share of at least 0.001, such as {control: 0.9, treatment: 0.1}. The shares must add up to 1. One name must be control, none can be all, and they must differ by more than case"},
    "newcomers": {"group": "design", "kind": "choice", "default": "control", "choices": ["control", "coin", "follow"], "takes": "'control' or 'coin' or 'follow'"},
    "layer": {"group": "design", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "layer_share": {"group": "design", "kind": "number", "default": none, "min": 0.001, "max": 1, "takes": "a number, at least 0.001 and at most 1"},
    "holdout": {"group": "design", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "launch": {"group": "launch", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "approved_hash": {"group": "launch", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "force_launch": {"group": "launch", "kind": "boolean", "default": false, "takes": "true or false"},
    "starts_at": {"group": "launch", "kind": "time", "default": none, "takes": "a date or time, such as 2026-04-01 or 2026-04-01T09:30:00Z"},
    "ends_at": {"group": "launch", "kind": "time", "default": none, "takes": "a date or time, such as 2026-04-01 or 2026-04-01T09:30:00Z"},
    "traffic": {"group": "launch", "kind": "number", "default": none, "min": 0, "max": 1, "takes": "a number, at least 0 and at most 1"},
    "effective_at": {"group": "launch", "kind": "time", "default": none, "takes": "a date or time, such as 2026-04-01 or 2026-04-01T09:30:00Z"},
    "monitor": {"group": "launch", "kind": "boolean", "default": true, "takes": "true or false"},
    "monitor_days": {"group": "launch", "kind": "integers", "default": [7, 14, 21], "min": 0, "max": 3650, "takes": "a list of up to 100 whole numbers, each at least 0 and at most 3650"},
    "close": {"group": "launch", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "decision": {"group": "launch", "kind": "choice", "default": none, "choices": ["ship", "drop", "abort"], "takes": "'ship' or 'drop' or 'abort'"},
    "decision_note": {"group": "launch", "kind": "note", "default": none, "takes": "text of up to 4000 characters"},
    "analyze": {"group": "analysis", "kind": "boolean", "default": true, "takes": "true or false"},
    "reanalyze": {"group": "analysis", "kind": "boolean", "default": false, "takes": "true or false"},
    "metrics": {"group": "analysis", "kind": "metrics", "default": none, "max": 200, "takes": "a list of at most 200 metrics, such as [{name: revenue, column: amount}]"},
    "accepted_days": {"group": "analysis", "kind": "dates", "default": [], "max": 366, "takes": "a list of at most 366 dates, such as [2026-04-05, 2026-04-06]"},
    "segments": {"group": "analysis", "kind": "columns", "default": [], "max": 10, "takes": "a list of at most 10 different column names"},
    "ego_name": {"group": "analysis", "kind": "text", "default": "egos", "takes": "text of 1 to 200 characters on one line"},
    "alter_name": {"group": "analysis", "kind": "text", "default": "alters", "takes": "text of 1 to 200 characters on one line"},
    "missing_outcome": {"group": "analysis", "kind": "choice", "default": "error", "choices": ["error", "zero"], "takes": "'error' or 'zero'"},
    "edges": {"group": "analysis", "kind": "choice", "default": "responsive", "choices": ["responsive", "fixed"], "takes": "'responsive' or 'fixed'"},
    "exposure_graph": {"group": "analysis", "kind": "choice", "default": "design", "choices": ["design", "since_start"], "takes": "'design' or 'since_start'"},
    "backtest": {"group": "analysis", "kind": "boolean", "default": none, "takes": "true or false"},
    "horizon_days": {"group": "analysis", "kind": "integer", "default": 14, "min": 0, "max": 3650, "takes": "a whole number, at least 0 and at most 3650"},
    "alpha": {"group": "analysis", "kind": "number", "default": 0.05, "above": 0, "below": 1, "takes": "a number, above 0 and below 1"},
    "power": {"group": "analysis", "kind": "number", "default": 0.8, "above": 0, "below": 1, "takes": "a number, above 0 and below 1"},
    "replays": {"group": "analysis", "kind": "integer", "default": 999, "min": 19, "max": 100000, "takes": "a whole number, at least 19 and at most 100000"},
    "min_stratum_egos": {"group": "analysis", "kind": "integer", "default": 5, "min": 1, "max": 1000000000, "takes": "a whole number, at least 1 and at most 1000000000"},
    "affected_column": {"group": "analysis", "kind": "column", "default": none, "takes": "a column's name"},
    "compare": {"group": "analysis", "kind": "boolean", "default": false, "takes": "true or false"},
    "compare_draws": {"group": "analysis", "kind": "integer", "default": 200, "min": 20, "max": 10000, "takes": "a whole number, at least 20 and at most 10000"},
    "switchback_period_days": {"group": "analysis", "kind": "integer", "default": 1, "min": 1, "max": 365, "takes": "a whole number, at least 1 and at most 365"},
    "switchback_carryover": {"group": "analysis", "kind": "number", "default": 0.3, "min": 0, "max": 1, "takes": "a number, at least 0 and at most 1"},
    "demo": {"group": "experiment", "kind": "boolean", "default": none, "takes": "true or false"},
    "date_order": {"group": "command", "kind": "choice", "default": none, "choices": ["dmy", "mdy"], "takes": "'dmy' or 'mdy'"},
    "decimal_mark": {"group": "command", "kind": "choice", "default": none, "choices": [".", ","], "takes": "'.' or ','"},
    "delimiter": {"group": "command", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "encoding": {"group": "command", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "sheet": {"group": "command", "kind": "text", "default": none, "takes": "text of 1 to 200 characters on one line"},
    "scientific_ids": {"group": "command", "kind": "choice", "default": "refuse", "choices": ["refuse", "keep"], "takes": "'refuse' or 'keep'"},
    "formula_ids": {"group": "command", "kind": "choice", "default": "escape", "choices": ["escape", "keep"], "takes": "'escape' or 'keep'"},
    "threads": {"group": "command", "kind": "integer", "default": none, "min": 1, "max": 1024, "takes": "a whole number, at least 1 and at most 1024"},
    "memory_gb": {"group": "command", "kind": "number", "default": none, "min": 0.25, "max": 100000, "takes": "a number, at least 0.25 and at most 100000"},
  }) }}
{% endmacro %}


{% macro input_columns() %}
  {{ return({"interactions": {"ego_id": ["ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider", "supplier", "driver"], "alter_id": ["alter", "buyer", "customer", "user", "visitor", "subject", "unit", "context", "member", "viewer", "guest", "account", "anonymous", "stable"], "weight": [], "occurred_at": ["createdat", "orderedat", "creationdate", "timestamp"]}, "events": {"ego_id": ["ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider", "supplier", "driver"], "alter_id": ["alter", "buyer", "customer", "user", "visitor", "subject", "unit", "context", "member", "viewer", "guest", "account", "anonymous", "stable"], "occurred_at": ["createdat", "orderedat", "creationdate", "timestamp"]}, "egos": {"ego_id": ["ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider", "supplier", "driver"], "eligible": []}, "alters": {"alter_id": ["alter", "buyer", "customer", "user", "visitor", "subject", "unit", "context", "member", "viewer", "guest", "account", "anonymous", "stable"], "eligible": []}, "assignments": {"ego_id": ["ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider", "supplier", "driver"], "experiment_id": [], "variant": ["variant", "variation", "experimentgroup", "group", "arm", "treatment", "bucket", "value", "enabled"]}, "alter_assignments": {"alter_id": ["alter", "buyer", "customer", "user", "visitor", "subject", "unit", "context", "member", "viewer", "guest", "account", "anonymous", "stable"], "variant": ["variant", "variation", "experimentgroup", "group", "arm", "treatment", "bucket", "value", "enabled"], "served_at": ["createdat", "orderedat", "creationdate", "timestamp"], "experiment_id": ["experiment", "featureflag", "featurekey", "flagkey", "flagname", "testname", "key"], "stratum": []}, "served": {"alter_id": ["alter", "buyer", "customer", "user", "visitor", "subject", "unit", "context", "member", "viewer", "guest", "account", "anonymous", "stable"], "variant": ["variant", "variation", "experimentgroup", "group", "arm", "treatment", "bucket", "value", "enabled"], "served_at": ["createdat", "orderedat", "creationdate", "timestamp"], "experiment_id": ["experiment", "featureflag", "featurekey", "flagkey", "flagname", "testname", "key"]}, "baseline": {"ego_id": ["ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider", "supplier", "driver"], "experiment_id": []}, "outcomes": {"ego_id": ["ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider", "supplier", "driver"], "experiment_id": []}}) }}
{% endmacro %}


{% macro metric_keys() %}
  {{ return({"name": "a name", "column": "a name", "numerator": "a name", "denominator": "a name", "downstream": "a name", "aggregate": "sum or count or any or days_active or distinct", "side": "ego or alter", "direction": "up or down", "role": "primary or secondary or guardrail", "scale": "relative or absolute", "cap_quantile": "a number above 0 and at most 1", "tolerance": "a number above 0 and at most 1", "from_day": "a whole number from 1 to 3650", "to_day": "a whole number from 1 to 3650", "expected_lift": "a lift from -1 to 100 that is not 0, such as 0.05 for 5%", "events": "a model's or seed's name, or [source, table]", "where": "a mapping from up to 20 columns, each to a value, a list of up to 1000 values, or {min, max, not}"}) }}
{% endmacro %}


{% macro metric_choices() %}
  {{ return({"aggregate": ["sum", "count", "any", "days_active", "distinct"], "side": ["ego", "alter"], "direction": ["up", "down"], "role": ["primary", "secondary", "guardrail"], "scale": ["relative", "absolute"]}) }}
{% endmacro %}


{% macro from_events_keys() %}
  {{ return(["aggregate", "events", "where", "from_day", "to_day"]) }}
{% endmacro %}


{% macro demo_settings() %}
  {{ return({"experiment_id": "demo", "as_of": "2026-04-01", "ends_at": "2026-04-15", "lookback_days": 28, "compare_draws": 64, "monitor_days": [7, 14], "features": ["tier", "tenure_months"], "segments": ["tier"], "metrics": [{"name": "revenue", "column": "amount", "role": "primary"}, {"name": "orders", "aggregate": "count"}, {"name": "return rate", "numerator": "is_returned", "denominator": "orders", "role": "guardrail", "direction": "down", "tolerance": 0.1}, {"name": "buyers' spend", "column": "amount", "side": "alter"}], "ego_name": "sellers", "alter_name": "buyers", "interactions": "egocluster_demo_interactions", "egos": "egocluster_demo_egos", "baseline": "egocluster_demo_baseline", "events": "egocluster_demo_events"}) }}
{% endmacro %}
