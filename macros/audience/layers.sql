{#
  Open experiments in one layer never assign the same alter. Each reserves two things, and its launch freezes both:

  - By name, some of the alters that it knows. They are taken in whole clusters, before the draw. Were they to depend on the draw,
    another experiment's treatment would fall unevenly on this one's variants.
  - Some of the layer's 1000 slots. A hash puts every alter in a slot. One that an experiment did not know at its launch is
    that experiment's if it has the slot, unless another has reserved the alter by name.
#}

{# The other launches that are open in an experiment's layer. #}
{% macro layer_neighbours(experiment) %}
  {% set found = [] %}
  {% for id, launch in egocluster.launches_at_start() | dictsort(true)
    if id != experiment.id and not launch.is_closed and egocluster.is_same_layer(launch.settings, experiment.settings) %}
    {% do found.append(launch) %}
  {% endfor %}
  {{ return(found) }}
{% endmacro %}


{% macro is_same_layer(settings, other) %}
  {{ return(settings.get("layer") and other.get("layer") and settings.layer | trim | lower == other.layer | trim | lower) }}
{% endmacro %}


{# The slots that no neighbour has, as a list of numbers. #}
{% macro free_slots(experiment) %}
  {% set taken = {} %}
  {% for launch in egocluster.layer_neighbours(experiment) %}
    {% for first, end in launch.settings.layer_slots %}{% do taken.update(dict.fromkeys(range(first, end))) %}{% endfor %}
  {% endfor %}
  {{ return(range(1000) | reject("in", taken) | list) }}
{% endmacro %}


{# What a draft in a layer records beside its settings: its `layer_slots`, as ranges, and the `layer_neighbours` that it made room for. #}
{% macro layer_record(experiment) %}
  {% if not experiment.settings.layer %}{{ return({}) }}{% endif %}
  {% set ranges = [] %}
  {% for slot in egocluster.free_slots(experiment)[:(1000 * (experiment.settings.layer_share or 1)) | round | int] %}
    {% do ranges.append([ranges.pop()[0] if ranges and ranges[-1][1] == slot else slot, slot + 1]) %}
  {% endfor %}
  {{ return({"layer_slots": ranges, "layer_neighbours": egocluster.layer_neighbours(experiment) | map(attribute="experiment_id") | list}) }}
{% endmacro %}


{# The share of the eligible alters that a draft reserves, or none for all that are free, as the last to fill a layer does. #}
{% macro share_to_reserve(experiment) %}
  {% set share = experiment.settings.layer_share %}
  {{ return(none if share is none or (1000 * share - egocluster.free_slots(experiment) | length) | abs <= 2 else share) }}
{% endmacro %}


{# Whether an alter is in one of the slots of a launch with these settings. Outside a layer, every alter is. #}
{% macro has_slot(settings, alter_id) -%}
  {%- if not settings.get("layer") -%}
    true
  {%- else -%}
    {%- set slot = "mod(mod(" ~ egocluster.hash_key(egocluster.text(settings.layer | trim | lower ~ ":slot:") ~ " || " ~ alter_id) ~ ", 1000) + 1000, 1000)" -%}
    (false{% for first, end in settings.layer_slots %} or {{ slot }} between {{ first }} and {{ end - 1 }}{% endfor %})
  {%- endif -%}
{%- endmacro %}


{# The `joins` to rows named `alters`, and then whether one `is_taken` by a neighbour. #}
{% macro layer_claims(experiment) %}
  {% set joins, claims = [], ["false"] %}
  {% for launch in egocluster.layer_neighbours(experiment) %}
    {% set name = "neighbour_" ~ loop.index %}
    {% do joins.append("left join " ~ egocluster.launched_rows("audience", launch) ~ " as " ~ name ~ " on alters.alter_id = " ~ name ~ ".alter_id") %}
    {% do claims.append("coalesce(" ~ name ~ ".is_reserved, " ~ egocluster.has_slot(launch.settings, "alters.alter_id") ~ ")") %}
  {% endfor %}
  {{ return({"joins": joins, "is_taken": "(" ~ claims | join(" or ") ~ ")"}) }}
{% endmacro %}


{#
  Stops a draft that could reserve only this share of its eligible alters. Clusters are whole and alters come and go, so the shares
  that were declared decide first. Past them, a draft may still fit among alters that are not eligible for its neighbours.
#}
{% macro refuse_crowded_layer(experiment, reserved) %}
  {% set wanted, unclaimed = experiment.settings.layer_share, egocluster.free_slots(experiment) | length / 1000 %}
  {% set fits = unclaimed + 0.002 >= wanted or reserved >= 0.9 * wanted if wanted else unclaimed > 0.002 or reserved >= 0.2 %}
  {% if reserved == 0 or not fits %}
    {% set holders = "'" ~ egocluster.layer_neighbours(experiment) | map(attribute="experiment_id") | join("', '") ~ "'" %}
    {% do egocluster.refuse_input("the layer '" ~ experiment.settings.layer ~ "' is "
      ~ ("too full for a layer_share of " ~ wanted if wanted and reserved > 0 else "full") ~ ": " ~ "%.0f" | format(100 - 100 * reserved)
      ~ "% of its alters are reserved by " ~ holders ~ ". Close an experiment there"
      ~ (", lower layer_share" if wanted and unclaimed > 0.002 else "") ~ ", or choose another layer.") %}
  {% endif %}
{% endmacro %}


{#
  Stops a launch if another has entered its layer since it was drafted. It reads the ledger anew, so it also sees a run
  that is going on beside this one.
#}
{% macro require_layer_unchanged() %}
  {% set main = egocluster.main_experiment() %}
  {% set draft = main.settings.layer and egocluster.first_row("select settings from " ~ egocluster.upstream("int_egocluster__draft")) %}
  {% for launch in (egocluster.rows_of("select experiment_id, settings from " ~ egocluster.launches() ~ " as launches where not is_closed") if draft else [])
    if launch.experiment_id not in [main.id] + fromjson(draft.settings).layer_neighbours and egocluster.is_same_layer(fromjson(launch.settings), main.settings) %}
    {% do egocluster.refuse("not launched: '" ~ launch.experiment_id ~ "' was launched in the layer '" ~ main.settings.layer
      ~ "' after this draft was made, and may have reserved the same alters. Run the design again.") %}
  {% endfor %}
{% endmacro %}
