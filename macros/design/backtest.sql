{# The backtest's two periods, as conditions on a row named `interactions`. #}

{# Where the held-out days end: at as_of, or else just after the last interaction. #}
{% macro design_end() -%}
  {%- set egos = ref("int_egocluster__known_egos") -%}
  {%- set as_of = egocluster.time_us(egocluster.setting("as_of")) -%}
  {{ as_of if as_of is not none else "(select max(last_at_us) + 1 from " ~ egos ~ ")" }}
{%- endmacro %}


{# The backtest's tables are also what rollout learns from, so only a backtest that is turned off leaves them empty. #}
{% macro keeps_history() %}
  {{ return(egocluster.main_experiment().given.get("backtest") is not false or egocluster.setting("compare")) }}
{% endmacro %}


{# Whether every edge of the design is among the backtest's pairs, which saves it a pass over the interactions. #}
{% macro backtest_holds_graph() %}
  {{ return(execute and egocluster.keeps_history() and egocluster.setting("horizon_days") and egocluster.setting("as_of")
    and not egocluster.sets_edges_aside()) }}
{% endmacro %}


{% macro is_in_backtest() -%}
  ({{ egocluster.is_in_graph("interactions", egocluster.setting("horizon_days")) }}
    and {{ "interactions.occurred_at_us is not null" if egocluster.keeps_history() and egocluster.setting("horizon_days") else "false" }})
{%- endmacro %}


{% macro is_before_held_out() -%}
  ({{ egocluster.is_in_backtest() }}
    and interactions.occurred_at_us < {{ egocluster.design_end() }} - {{ egocluster.days(egocluster.setting("horizon_days")) }})
{%- endmacro %}
