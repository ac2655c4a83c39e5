{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("egocluster_ledger_experiments") }}

-- In a build, the models have seen to it.
{% set problem = execute and flags.WHICH == "test"
    and (egocluster.missing_from_ledger(egocluster.launches_at_start()) or egocluster.damaged_launch()) %}
{% if problem %}{% do exceptions.warn("egocluster check ledger_integrity fails: " ~ problem ~ ".") %}{% endif %}

select {{ egocluster.text(problem or none) }} as problem
from {{ egocluster.one_row() }}
where {{ "true" if problem else "false" }}
