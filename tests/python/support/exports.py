"""Made-up exposure logs in the styles of five tools, and an orders table whose columns are not ours either."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

START_MS = 1_775_001_600_000  # 1 April 2026
USERS = np.arange(200)
IS_TREATED = USERS % 2 == 1
SEEN_MS = START_MS + USERS * 3_600_000
SEEN = SEEN_MS.astype("datetime64[ms]").astype("datetime64[us]")

ORDERS = pa.table(
    {
        "order_id": USERS,
        "merchant_id": USERS % 7,
        "customer_id": USERS,
        "total": USERS + 1.5,
        "created_at": SEEN - np.timedelta64(5, "D"),
    }
)
ORDER_COLUMNS = {"ego_id": "merchant_id", "alter_id": "customer_id", "occurred_at": "created_at"}


class Export(NamedTuple):
    table: pa.Table
    columns: dict[str, str]
    labels: dict[str, str]
    experiment_id: str


def _labels(control, treatment):
    return np.where(IS_TREATED, treatment, control)


def _experiments(ours, other):
    return np.where(USERS < 150, ours, other)


EXPORTS = {
    "GrowthBook": Export(
        pa.table(
            {
                "anonymous_id": USERS + 1000,
                "user_id": USERS,
                "timestamp": SEEN,
                "experiment_id": _experiments("new-checkout", "dark-mode"),
                "variation_id": _labels(0, 1),
            }
        ),
        {"alter_id": "user_id", "variant": "variation_id"},
        {"0": "control", "1": "treatment"},
        "new-checkout",
    ),
    "Statsig": Export(
        pa.table(
            {
                "experiment_name": _experiments("new checkout", "dark mode"),
                "group_id": _labels("4kXz", "1aBc"),
                "group_name": _labels("Control", "Test"),
                "user_id": USERS,
                "first_exposure": SEEN,
            }
        ),
        {"alter_id": "user_id", "variant": "group_name", "experiment_id": "experiment_name"},
        {"Test": "treatment"},
        "new checkout",
    ),
    "LaunchDarkly": Export(
        pa.table(
            {
                "key": _experiments("new-checkout", "dark-mode"),
                "contextKey": USERS,
                "value": IS_TREATED,
                "creationDate": SEEN_MS,
            }
        ),
        {"alter_id": "contextKey", "variant": "value", "served_at": "creationDate", "experiment_id": "key"},
        {"false": "control", "true": "treatment"},
        "new-checkout",
    ),
    "Optimizely": Export(
        pa.table(
            {
                "timestamp": SEEN,
                "visitor_id": USERS,
                "experiment_id": _experiments(20345678901, 20345670000),
                "variation_id": _labels(20399990001.0, 20399990002.0),
            }
        ),
        {"alter_id": "visitor_id", "variant": "variation_id"},
        {"20399990001": "control", "20399990002": "treatment"},
        "20345678901",
    ),
    "Eppo": Export(
        pa.table(
            {
                "subject": USERS,
                "experiment": _experiments("checkout: it's on", "dark-mode"),
                "variation": np.where(USERS % 5 == 0, "holdout", _labels("off", "on")),
                "assigned_at": SEEN,
            }
        ),
        {"alter_id": "subject", "variant": "variation", "experiment_id": "experiment"},
        {"off": "control", "on": "treatment"},
        "checkout: it's on",
    ),
}


def settings_for(export):
    """What a user who knew the tables would set."""
    return {
        "columns": {
            "interactions": ORDER_COLUMNS,
            "events": ORDER_COLUMNS,
            "alter_assignments": export.columns,
        },
        "variant_names": export.labels,
        "experiment_id": export.experiment_id,
        "starts_at": "2026-04-01",
    }
