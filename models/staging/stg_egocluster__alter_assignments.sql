{{ egocluster.built_for("alter_assignments") }}

{% set input, served = egocluster.open_design_input("alter_assignments"), ref("stg_egocluster__served") %}
{% if input %}
    {% set own_rows, settings = egocluster.own_rows(input), input.experiment.settings %}
    {% set arm = egocluster.arm_value(input, own_rows) %}
    {% set time, stratum = egocluster.served_time_column(input), egocluster.own_column(input, "stratum") %}
    {% set early_us = egocluster.early_before_us(egocluster.start_us(settings) or 0) %}
    with typed as (
        select
            {{ egocluster.id_value(egocluster.id_column(input, "alter")) }} as alter_id,
            {{ egocluster.label_value(egocluster.own_column(input, "variant", required=true)) }} as label,
            {{ arm }} as arm,
            {{ egocluster.time_value(time) if time else "cast(null as bigint)" }} as listed_at_us,
            {{ egocluster.label_value(stratum) if stratum else egocluster.text(none) }} as stratum
        from {{ input.relation }}
        where {{ own_rows }}
    ),

    dated as (
        select
            *,
            coalesce(arm is not null and listed_at_us < {{ early_us }}, false) as is_early,
            count(case when coalesce(listed_at_us >= {{ early_us }}, true) then arm end)
                over (partition by alter_id) > 0 as has_later_row
        from typed
    ),

    -- If nearly all alters were listed before the start, the tool assigned them ahead, and every row counts. If many
    -- were, and have no later row, it assigned those ahead. Other early rows are from trials or from an earlier run.
    {% set alters = "count(distinct case when arm is not null then alter_id end)" %}
    whole as (
        select
            count(distinct case when is_early then alter_id end)
            >= {{ egocluster.check_limit("adopted_list", "ahead") }} * {{ alters }} as are_all_ahead,
            count(distinct case when is_early and not has_later_row then alter_id end)
            > {{ egocluster.check_limit("adopted_list", "left_out") }} * {{ alters }} as are_many_ahead,
            count(listed_at_us) > 0 as has_times
        from dated
    ),

    judged as (
        select
            dated.*,
            whole.are_all_ahead,
            whole.has_times,
            dated.alter_id is not null and dated.arm is not null and (
                not dated.is_early or whole.are_all_ahead or (whole.are_many_ahead and not dated.has_later_row)
            ) as is_used
        from dated
        cross join whole
    ),

    -- An alter's coin was flipped in the stratum that it had first.
    ranked as (
        select
            *,
            {{ "rank() over (partition by alter_id, is_used, stratum is null order by listed_at_us nulls last)"
                if stratum else "1" }} as place
        from judged
    ),

    listed as (
        select
            alter_id,
            min(case when is_used then arm end) as lowest_arm,
            max(case when is_used then arm end) as highest_arm,
            min(case when is_used then listed_at_us end) as listed_at_us,
            min({{ egocluster.by_code_point("case when is_used and place = 1 then stratum end") }}) as stratum,
            count(case when arm is null then label end) as other_rows,
            min({{ egocluster.by_code_point("case when arm is null then label end") }}) as other_label,
            count(*) - count(label) as blank_rows,
            count(case when is_early and not is_used then 1 end) as early_rows,
            {{ egocluster.any_row("arm > 0 and not are_all_ahead and "
                ~ egocluster.is_in_graph_days("listed_at_us", settings)) }} as was_treated_early,
            {{ egocluster.any_row("has_later_row") }} as has_later_row,
            {{ egocluster.any_row("has_times") }} as has_times
        from ranked
        group by alter_id
    ),

    logged as (
        select * from {{ served }}
        where experiment_id = {{ egocluster.experiment_id() }} and arm is not null and served_at_us is not null
    ),

    -- A list with no times takes those of the served log, unless that leaves out control.
    entries as (
        select
            alter_id,
            {{ egocluster.entered_at_us("served_at_us", "served_at_us < " ~ early_us) }} as entered_at_us
        from logged
        where (select min(controls.arm) from logged as controls) = 0
        group by alter_id
    )

    select
        listed.alter_id,
        case when listed.lowest_arm = listed.highest_arm then listed.lowest_arm end as arm,
        coalesce(listed.lowest_arm < listed.highest_arm, false) as is_mixed,
        case when listed.has_times then listed.listed_at_us else entries.entered_at_us end as listed_at_us,
        listed.stratum,
        listed.other_rows,
        listed.other_label,
        listed.blank_rows,
        listed.early_rows,
        listed.was_treated_early,
        listed.has_later_row
    from listed
    left join entries on listed.alter_id = entries.alter_id
{% else %}
    {{ egocluster.no_rows({
        "alter_id": "string", "arm": "integer", "is_mixed": "boolean", "listed_at_us": "bigint", "stratum": "string",
        "other_rows": "bigint", "other_label": "string", "blank_rows": "bigint", "early_rows": "bigint",
        "was_treated_early": "boolean", "has_later_row": "boolean"
    }) }}
{% endif %}
