{{ config(enabled=egocluster.is_enabled(), meta={"holds": "every_experiment"}) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

select
    experiment_id,
    alter_id,
    variant,
    unit_id,
    ego_id
from {{ egocluster.part("alters") }} as alters
