"""Words in users' tables that the readers of files and the SQL must take alike.

`make reference` copies them for dbt.
"""

FLAG_WORDS = {
    "true": ("true", "t", "yes", "y", "on", "1", "wahr", "vrai", "verdadero"),
    "false": ("false", "f", "no", "n", "off", "0", "falsch", "faux", "falso"),
}

SERVED_TIME_NAMES = (
    *(
        "served_at",
        "assigned_at",
        "exposed_at",
        "enrolled_at",
        "entered_at",
        "first_served_at",
        "first_exposed_at",
    ),
    *("first_exposure", "exposure_time", "assignment_time", "occurred_at", "event_time", "event_timestamp"),
    *("timestamp", "ts", "time", "datetime", "date"),
)
"""What flag systems call the time at which an alter got its variant. The first that a table has is read."""

TIME_NAME_PATTERN = "(?i:time|date|(^|[ _.-])(at|on|ts|day)$)|[a-z]At$"
"""Matches the name of a column that probably holds times."""
