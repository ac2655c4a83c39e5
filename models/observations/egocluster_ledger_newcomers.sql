{{ config(enabled=egocluster.is_enabled(), materialized="egocluster_ledger", access="protected") }}
-- depends_on: {{ ref("int_egocluster__id_checks") }}
{% do egocluster.require_materialization("egocluster_ledger") %}

{% set adding = egocluster.experiments_adding_newcomers() %}

with egos as (
    select * from {{ egocluster.part("egos", adding) }} as egos
),

known as (
    select
        experiment_id,
        alter_id
    from {{ egocluster.enrolled_alters(adding) }} as enrolled
    union all
    select
        experiment_id,
        ego_id as alter_id
    from egos
    where is_in_graph and {{ egocluster.is_one_of(adding | selectattr("settings.shared_ids") | list) }}
),

sums as (
    select * from {{ egocluster.pair_sums_of(adding, egocluster.upstream("int_egocluster__pair_sums")) }} as sums
    where micros > 0 and {{ egocluster.is_in_period() }}
),

-- Egos that were not drawn have a null key, and count as one.
pairs as (
    select
        sums.experiment_id,
        sums.alter_id,
        egos.ego_key,
        {{ egocluster.exact_sum("sums.micros") }} as micros
    from sums
    left join egos on sums.experiment_id = egos.experiment_id and sums.ego_id = egos.ego_id and egos.variant is not null
    left join {{ egocluster.later_audience(adding, "sums") }} as audience
        on sums.experiment_id = audience.experiment_id and sums.alter_id = audience.alter_id
    where
        coalesce(audience.may_join, true)
        and sums.from_us < {% call(experiment) egocluster.by_experiment(adding, "sums.experiment_id", "bigint") %}
            {{ egocluster.effective_us(experiment) }}
        {% endcall %}
        and not exists (
            select 1 from known
            where known.experiment_id = sums.experiment_id and known.alter_id = sums.alter_id
        )
    group by sums.experiment_id, sums.alter_id, egos.ego_key
),

seen as (
    select
        pairs.experiment_id,
        pairs.alter_id,
        {{ egocluster.alter_key("pairs") }} as alter_key,
        {{ egocluster.top_by("ego_key", "micros", "ego_key", where="ego_key is not null") }} as ego_key
    from pairs
    group by pairs.experiment_id, pairs.alter_id
),

added as (
    select
        seen.experiment_id,
        seen.alter_key,
        seen.alter_id,
        coalesce(egos.variant, {% call(experiment) egocluster.by_experiment(adding, "seen.experiment_id") %}
            {{ egocluster.variant_name(
                egocluster.drawn_arm("seen.alter_key", experiment.settings), experiment.settings
            ) }}
        {% endcall %}) as variant,
        egos.unit_id,
        {% call(experiment) egocluster.by_experiment(adding, "seen.experiment_id", "timestamp") %}
            {{ egocluster.timestamp_at(egocluster.effective_us(experiment)) }}
        {% endcall %} as added_at
    from seen
    left join egos
        on
            seen.experiment_id = egos.experiment_id and seen.ego_key = egos.ego_key
            and {{ egocluster.is_one_of(
                adding | selectattr("settings.newcomers", "eq", "follow") | list, "seen.experiment_id"
            ) }}
)

select
    added.*,
    {{ egocluster.text(invocation_id) }} as draft_id,
    {{ egocluster.newcomer_seal() }} as seal
from added
