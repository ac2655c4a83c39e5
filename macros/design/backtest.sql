{# The backtest's two periods, as conditions on a row named `interactions`. #}

{# Where the held-out days end: at as_of, or else just after the last interaction. #}
{% macro design_end() -%}
  {%- set counts = ref("egocluster_interaction_counts") -%}
  {%- set as_of = egocluster.time_setting("as_of") -%}
  {{ as_of if as_of is not none else "(select max(last_micros) + 1 from " ~ counts ~ ")" }}
{%- endmacro %}


{# The backtest's tables stay empty unless something reads them. #}
{% macro keeps_history() %}
  {{ return(egocluster.has("backtest") or egocluster.has("compare")) }}
{% endmacro %}


{% macro is_in_backtest() -%}
  ({{ egocluster.is_in_graph("interactions", egocluster.requested("horizon_days")) }}
    and {{ "interactions.occurred_micros is not null" if egocluster.keeps_history() and egocluster.requested("horizon_days") else "false" }})
{%- endmacro %}


{% macro is_before_held_out() -%}
  ({{ egocluster.is_in_backtest() }}
    and interactions.occurred_micros < {{ egocluster.design_end() }} - {{ egocluster.days(egocluster.requested("horizon_days")) }})
{%- endmacro %}
