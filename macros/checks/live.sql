{# The checks that are measured anew on every run. Those that launch freezes are in egocluster_draft_checks. #}

{% macro balance_check() %}
  {% set worst %}
    (
      select feature, abs(standardised_difference) as difference
      from {{ ref("egocluster__balance") }}
      where experiment_id = {{ egocluster.experiment_id() }} and comparison = 'treatment_vs_control'
      order by abs(standardised_difference) desc nulls first, {{ egocluster.by_code_point("feature") }}
      limit 1
    ) as worst
  {% endset %}
  {{ egocluster.check("balance", worst, "difference", [
    ["difference is null", "warn", "The variants cannot be compared on [feature]: they have too few egos with a value."],
    ["difference > 0.1", "warn", "The variants differ in [feature] by [cast(difference as decimal(30, 2))] standard deviations.
      Our intervals allow for this; a baseline, or pruning: expected, narrows them."],
    ["true", "pass", "The variants differ by at most 0.1 standard deviations in every feature."],
  ]) }}
{% endmacro %}


{% macro concurrent_experiments_check() %}
  {% set shared %}
    (
      select count(distinct own.alter_key) as alters, min({{ egocluster.by_code_point("live.experiment_id") }}) as example
      from {{ egocluster.current("alters") }} as own
      inner join {{ egocluster.ledger("alters") }} as others on own.alter_id = others.alter_id
      inner join {{ egocluster.launches() }} as live
        on others.experiment_id = live.experiment_id and others.draft_id = live.draft_id
      where live.state = 'launched' and live.experiment_id <> {{ egocluster.experiment_id() }}
    ) as shared
  {% endset %}
  {{ egocluster.check("concurrent_experiments", shared, "alters", [
    ["alters > 0", "warn", "[alters] alter(s) are also in a launched experiment that has not ended, such as '[example]'.
      If the two changes can interact, wait for it; if it is over, set its ends_at."],
    ["true", "pass", "No alter is in another live experiment."],
  ]) }}
{% endmacro %}


{% macro monitoring_checks() %}
  {% set latest %}
    (
      select
        max(day) as last_day,
        max(case when graph = 'rolling' then day end) as rolling_day,
        max(case when graph = 'rolling' and place = 1 then stability end) as stability
      from (
        select day, graph, stability, row_number() over (partition by graph order by day desc) as place
        from {{ ref("egocluster__monitoring") }}
        where experiment_id = {{ egocluster.experiment_id() }} and day > 0 and variant = 'all' and scenario = 'network_alters'
      ) as days
    ) as latest
    cross join {{ ref("egocluster_later_counts") }} as counts
    cross join {{ ref("egocluster_current_experiment") }} as experiment
  {% endset %}
  {{ egocluster.check("stability", latest, "stability", [
    ["stability < 0.8", "warn", "On day [rolling_day] the graph still has only [stability%] of the experiment's starting edges.
      Under 80% the clusters no longer fit: keep the experiment short, and analyse with exposure_graph: since_start."],
    ["stability >= 0.8", "pass", "On day [rolling_day] the graph still has [stability%] of the experiment's starting edges."],
    ["last_day > 0", "warn", "The rolling graph is not measured, as the interactions do not go back lookback_days.
      Give the history from before the start as well."],
    ["state <> 'draft' and counts.last_micros is null", "warn", "Monitoring needs as_of or starts_at, and interactions with times."],
  ]) }}
  union all
  {{ egocluster.check("later_rows_left_out", latest, "rows_left_out", [
    ["state <> 'draft' and rows_left_out > 0", "warn", "Monitoring left out [rows_left_out] interaction row(s) for lack of
      an ego, an alter, a time or a weight above zero. Correct them if they should count."],
  ]) }}
{% endmacro %}


{# The backtest's figure until launch, and the real period's once that has interactions. #}
{% macro exposure_persistence_check() %}
  {% set figures %}
    (
      select
        experiment.has_backtest,
        case when experiment.state <> 'draft' and really.edges > 0 then 'real' else 'held-out' end as period,
        case
          when experiment.state <> 'draft' and really.edges > 0 then really.persistence
          else {{ egocluster.backtested("exposure_persistence") }}
        end as persistence
      from {{ ref("egocluster_current_experiment") }} as experiment
      cross join ({{ egocluster.real_persistence() }}) as really
    ) as figures
  {% endset %}
  {{ egocluster.check("exposure_persistence", figures, "persistence", [
    ["persistence < 0.5", "warn", "These relationships do not repeat enough for the design to separate the variants: on the
      [period] days, only [persistence%] of the contrast in exposure was left. An effect that works through new
      interactions will be understated, or missed."],
    ["persistence >= 0.5", "pass", "Relationships repeat: on the [period] days, [persistence%] of the contrast in exposure was left."],
    [(not egocluster.has("backtest")) | lower, none, ""],
    ["has_backtest", "warn", "The backtest found no contrast between the variants, so it cannot say whether one would last."],
    [(egocluster.setting("horizon_days") > 0) | lower, "warn", "No days could be held out, as the interactions have no times or
      span no more than horizon_days. So nothing says whether relationships repeat, and power, measured on the design's own graph, may be far off."],
  ]) }}
{% endmacro %}


{% macro real_persistence() %}
  {% if not egocluster.is_monitored() %}
    select 0 as edges, {{ egocluster.double(none) }} as persistence
  {% else %}
    {% set contrast = "avg(case when variant = 'treatment' then SHARE end) - avg(case when variant = 'control' then SHARE end)" %}
    select
      (select count(*) from {{ ref("egocluster_later_edges") }}) as edges,
      {{ egocluster.steady(egocluster.ratio(
        contrast | replace("SHARE", "coalesce(later.share, 0)"),
        contrast | replace("SHARE", egocluster.ratio("egos.treated_micros", "egos.total_micros + egos.aside_micros")))) }} as persistence
    from {{ egocluster.current("egos") }} as egos
    left join (
      select ego_key, {{ egocluster.ratio("sum(case when is_treated then micros else 0 end)", "sum(micros)") }} as share
      from {{ ref("egocluster_later_edges") }}
      group by ego_key
    ) as later on egos.ego_key = later.ego_key
    where egos.status = 'in_experiment'
  {% endif %}
{% endmacro %}


{# The largest value of a backtest column at the selected iteration; the baseline's, where there is one. #}
{% macro backtested(column) %}
  {% if egocluster.has("backtest") %}
    (
      select coalesce(max(case when metric is not null then {{ column }} end), max({{ column }}))
      from {{ ref("egocluster_backtest") }} as backtest
      inner join {{ ref("egocluster_current_experiment") }} as chosen on backtest.iteration = chosen.selected_iteration
    )
  {% else %}
    {{ egocluster.double(none) }}
  {% endif %}
{% endmacro %}


{% macro t_test_validity_check() %}
  {% set rates %}
    (
      select coalesce(
        {% if egocluster.has("outcomes") -%}
        (select max(t_test_false_positive_rate) from {{ ref("egocluster__effects") }} where experiment_id = {{ egocluster.experiment_id() }}),
        {%- endif %}
        {{ egocluster.backtested("t_test_false_positive_rate") }}
      ) as rate
    ) as rates
  {% endset %}
  {% set measured = "With no effect, an ordinary t-test on this design would find one in [rate%] of experiments" %}
  {{ egocluster.check("t_test_validity", rates, "rate", [
    ["rate > " ~ egocluster.double(2 * egocluster.setting("alpha")), "warn", measured ~ ". Analyse it with egocluster,
      or design with pruning: expected and cluster the errors by unit_id."],
    ["rate >= 0", "pass", measured ~ ", which is no more than twice alpha."],
  ]) }}
{% endmacro %}


{% macro analysis_checks() %}
  {% set unsupported %}
    (
      select max(unsupported_share) as egos, coalesce(max(unsupported_weight_share), 1) as weight
      from {{ ref("egocluster__site_wide_impact") }}
      where experiment_id = {{ egocluster.experiment_id() }} and method = 'corrected'
    ) as unsupported
  {% endset %}
  {% set measured = "The site-wide estimate cannot speak for [egos%] of the egos, who hold [weight%] of the weight." %}
  {{ egocluster.check("unsupported_population", unsupported, "egos", [
    ["egos >= 1", "fail", "No stratum has enough egos and contrast in both variants, so there is no site-wide estimate.
      Use fewer features or less pruning, or lower min_stratum_egos."],
    ["egos > 0.2 or weight > 0.5", "warn", measured ~ " Do not apply it to them; less pruning would cover more."],
    ["egos >= 0", "pass", measured],
  ]) }}
  union all
  {{ egocluster.check("draft_analysis", ref("egocluster_current_experiment"), "null", [
    ["state = 'draft'", "warn", "This analysis is of a draft, which is rebuilt on every run. It holds only if these very
      assignments were served; launch the design to freeze them."],
  ]) }}
{% endmacro %}
