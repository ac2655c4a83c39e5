{# One iteration: prune the one before, cluster the alters, and measure each ego's loss. Without clusters there is none. #}
{% macro iteration(number) %}
{%- set enabled = egocluster.is_enabled() and number <= egocluster.setting("iterations") -%}
{{ config(enabled=enabled, meta={"iteration": number}) }}
{%- if enabled and not egocluster.is_clustered() %}
select
    {{ egocluster.drawn_columns() | join(", ") }},
    {{ egocluster.double(none) }} as lean,
    {%- for name in ["loss_micros", "expected_micros"] + egocluster.arm_numbers() %}
    cast(null as bigint) as {{ name if name is string else "alters_in_" ~ name }}{{ "," if not loop.last }}
    {%- endfor %}
from {{ ref("int_egocluster__draw") }}
{%- elif enabled %}
{%- set is_expected = egocluster.setting("pruning") == "expected" %}
with active_egos as (
    {% if number == 0 -%}
    select *, {{ egocluster.double(1) }} as lean from {{ ref("int_egocluster__draw") }}
    {%- elif egocluster.setting("pruning") == "revote" -%}
    {{ egocluster.leaning(egocluster.iteration_ref(number - 1)) }}
    {%- else -%}
    {{ egocluster.survivors(egocluster.iteration_ref(number - 1)) }}
    {%- endif %}
),

votes as (
    {{ egocluster.votes("active_egos") }}
),

alters as (
    {{ egocluster.alter_arms() }}
),

-- Only an alter that has an ego in another arm causes loss.
contested_alters as (
    select alter_key, arm
    from alters
    where lowest_arm <> arm or highest_arm <> arm
),

losses as (
    select votes.ego_key, {{ egocluster.exact_sum("votes.micros") }} as micros
    from votes
    inner join contested_alters on votes.alter_key = contested_alters.alter_key and votes.arm <> contested_alters.arm
    group by votes.ego_key
),
{% if is_expected %}
expected_losses as (
    {{ egocluster.expected_losses("votes") }}
),
{% endif %}
alter_counts as (
    select
        {%- for arm in egocluster.arm_numbers() %}
        count(case when arm = {{ arm }} then 1 end) as alters_in_{{ arm }}{{ "," if not loop.last }}
        {%- endfor %}
    from alters
)

select
    {%- for column in egocluster.drawn_columns() %}
    active_egos.{{ column }},
    {%- endfor %}
    {{ "active_egos.lean" if egocluster.setting("pruning") == "revote" else egocluster.double(none) }} as lean,
    coalesce(losses.micros, 0) as loss_micros,
    {{ "expected_losses.micros" if is_expected else "cast(null as bigint)" }} as expected_micros,
    alter_counts.*
from active_egos
cross join alter_counts
left join losses on active_egos.ego_key = losses.ego_key
{%- if is_expected %}
left join expected_losses on active_egos.ego_key = expected_losses.ego_key
{%- endif %}
{%- endif %}
{% endmacro %}


{# The columns of int_egocluster__draw that every iteration carries forward. #}
{% macro drawn_columns() %}
  {{ return(["ego_key", "ego_id", "unit_key", "arm", "stratum_key", "drop_draw", "total_micros"]) }}
{% endmacro %}


{% macro iteration_ref(number) %}
  {{ return(ref("egocluster_iteration_%02d" | format(number))) }}
{% endmacro %}


{# All egos of `previous`. One that lost nothing leans 1 towards its arm, and one that lost what chance would, 0. #}
{% macro leaning(previous) -%}
    select
        {{ egocluster.drawn_columns() | join(", ") }},
        greatest(1 - {{ egocluster.ratio("loss_micros", "total_micros") }} / case arm
            {%- for arm in egocluster.arms() %} when {{ loop.index0 }} then {{ egocluster.double(1 - arm.share) }}{% endfor %} end, -1) as lean
    from {{ previous }}
{%- endmacro %}


{# The egos of `previous` whose unit is not among the worst of its stratum. #}
{% macro survivors(previous) -%}
    {%- set is_expected = egocluster.setting("pruning") == "expected" -%}
    {%- set loss = "expected_micros" if is_expected else "loss_micros" -%}
    {%- set cell = "stratum_key" if is_expected else "stratum_key, arm" -%}
    {%- set badness = "loss_micros" if egocluster.setting("prune_by") == "loss_weight"
      else egocluster.ratio("loss_micros", "total_micros") -%}
    with units as (
        {%- if egocluster.is_grouped() %}
        select
            unit_key, arm, stratum_key, drop_draw,
            {{ egocluster.exact_sum(loss) }} as loss_micros,
            {{ egocluster.exact_sum("total_micros") }} as total_micros
        from {{ previous }}
        group by unit_key, arm, stratum_key, drop_draw
        {%- else %}
        select unit_key, arm, stratum_key, drop_draw, {{ loss }} as loss_micros, total_micros
        from {{ previous }}
        {%- endif %}
    ),

    quotas as (
        select
            {{ cell }},
            floor({{ egocluster.exact_share(egocluster.setting("step"), "count(*)") }} + {{ egocluster.exact(0.5) }}) as quota
        from units
        group by {{ cell }}
    ),

    ranked as (
        select
            unit_key,
            {{ cell }},
            row_number() over (partition by {{ cell }} order by {{ badness }} desc, drop_draw asc, unit_key asc) as place
        from units
        where loss_micros > 0
    ),

    pruned as (
        select ranked.unit_key
        from ranked
        inner join quotas using ({{ cell }})
        where ranked.place <= cast(quotas.quota as bigint)
    )

    select {{ egocluster.drawn_columns() | join(", ") }}
    from {{ previous }} as previous
    where not exists (select 1 from pruned where pruned.unit_key = previous.unit_key)
{%- endmacro %}


{# The edges of the given egos, each with its `plain_vote`, and with the `vote` that any lean makes of it. #}
{% macro votes(egos) -%}
    {%- set edges = egocluster.upstream("int_egocluster__draft_edges") -%}
    {%- set is_share = egocluster.setting("votes") == "share" -%}
    {%- set is_revote = egocluster.setting("pruning") == "revote" -%}
    {%- set vote = "cast(floor(1000000000 * " ~ egocluster.ratio("edges.micros", "egos.total_micros") ~ ") as bigint)"
      if is_share else "edges.micros" -%}
    select
        edges.alter_key,
        edges.ego_key,
        {{ "egos.unit_key" if egocluster.is_grouped() else "edges.ego_key as unit_key" }},
        egos.arm,
        edges.micros,
        {{ vote }} as plain_vote,
        {{ "cast(floor(" ~ egocluster.as_double(vote) ~ " * egos.lean) as bigint)" if is_revote else vote }} as vote
    from {{ edges }} as edges
    inner join {{ egos }} as egos on edges.ego_key = egos.ego_key
{%- endmacro %}


{#
  Each ego's loss over all draws. An edge whose unit holds the vote v is taken to lose with
  the chance (1 - v / sqrt(sum of v^2 over the alter's units)) times the chance that two draws differ.
#}
{% macro expected_losses(votes) -%}
    {%- set alike = [] %}{% for arm in egocluster.arms() %}{% do alike.append(arm.share * arm.share) %}{% endfor %}
    with unit_votes as (
        select alter_key, unit_key, {{ egocluster.exact_sum("vote") }} as vote
        from {{ votes }}
        group by alter_key, unit_key
    ),

    alter_norms as (
        select
            alter_key,
            sqrt({{ egocluster.as_double("sum(" ~ egocluster.as_wide("vote") ~ " * " ~ egocluster.as_wide("vote") ~ ")") }}) as norm
        from unit_votes
        group by alter_key
    ),

    chances as (
        select
            unit_votes.alter_key,
            unit_votes.unit_key,
            (1 - coalesce({{ egocluster.ratio("unit_votes.vote", "alter_norms.norm") }}, 0)) * {{ egocluster.double(1 - alike | sum) }} as chance
        from unit_votes
        inner join alter_norms on unit_votes.alter_key = alter_norms.alter_key
    )

    select
        edges.ego_key,
        {{ egocluster.exact_sum("cast(floor(edges.micros * chances.chance + " ~ egocluster.double(0.5) ~ ") as bigint)") }} as micros
    from {{ votes }} as edges
    inner join chances on edges.alter_key = chances.alter_key and edges.unit_key = chances.unit_key
    group by edges.ego_key
{%- endmacro %}


{# The selected iteration's number. Once it is known, the engine reads only that iteration's table. #}
{% macro selected_iteration() -%}
  {%- set query = "select max(iteration) as iteration from " ~ egocluster.upstream("int_egocluster__draft_iteration_summary") ~ " where is_selected" -%}
  {%- set known = egocluster.first_row(query) -%}
  {{ known.iteration if known and known.iteration is not none else "(" ~ query ~ ")" }}
{%- endmacro %}
