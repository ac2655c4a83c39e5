{{ egocluster.built_for("alter_assignments") }}

select
    id as alter_id,
    column_name as metric,
    sum(value) as amount
from ({{ egocluster.event_baseline("alter") }}) as baseline
group by id, column_name
