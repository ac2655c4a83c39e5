{{ egocluster.built_for("segments") }}

{% set main = egocluster.main_experiment() %}
{{ egocluster.segment_rows(main, [] if main.launch else egocluster.unfrozen_segments(main)) }}
