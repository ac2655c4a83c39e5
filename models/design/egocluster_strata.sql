{{ config(enabled=egocluster.is_enabled()) }}

with labels as (
    {{ egocluster.strata(ref("egocluster_population"), ref("egocluster_draft_features")) }}
),

stratum_keys as (
    select
        stratum,
        min(ego_key) as stratum_key
    from labels
    group by stratum
)

select
    labels.ego_key,
    labels.stratum,
    stratum_keys.stratum_key
from labels
inner join stratum_keys on labels.stratum = stratum_keys.stratum
