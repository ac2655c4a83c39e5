{# Written by `make reference`. Edit python/egocluster/lifecycle.py. #}
{% macro statuses() %}
  {{ return({"draft": {"state": "draft", "meaning": "is a draft, which has not been launched", "moves": ["design", "launch"]}, "adopted": {"state": "draft", "meaning": "is a test that another tool serves", "moves": ["design", "launch", "close"]}, "scheduled": {"state": "launched", "meaning": "is launched, and its starts_at is still ahead", "moves": ["change_traffic", "export", "close"]}, "running": {"state": "launched", "meaning": "is being served", "moves": ["change_traffic", "export", "close"]}, "paused": {"state": "launched", "meaning": "has a traffic of 0", "moves": ["change_traffic", "export", "close"]}, "ended": {"state": "ended", "meaning": "is past its ends_at", "moves": ["change_traffic", "export", "close"]}, "closed": {"state": "ended", "meaning": "is closed, and its results are frozen", "moves": ["export"]}}) }}
{% endmacro %}


{% macro move_refusals() %}
  {{ return({"change_traffic": "no traffic was changed", "export": "nothing was exported", "close": "not closed"}) }}
{% endmacro %}
