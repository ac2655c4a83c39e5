{{ config(enabled=egocluster.is_enabled(), severity="warn") }}

{% if flags.WHICH == "test" %}
    {% do egocluster.announce_verdicts(ref("egocluster__decisions"), alarming=true) %}
{% endif %}

{{ egocluster.open_verdicts(ref("egocluster__decisions"), alarming=true) }}
