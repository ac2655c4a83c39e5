"""Guess what another tool calls our columns and variants. A guess is only ever suggested, in an error.

macros/inputs/misfits.sql guesses in the same way for tables in a warehouse.
"""

import re
from collections.abc import Sequence

from egocluster.files import storage
from egocluster.files.labels import label_key
from egocluster.files.names import name_key
from egocluster.files.reading import Column
from egocluster.vocabulary import TIME_NAME_PATTERN

_HOLDOUT = re.compile(r"hold.?(out|back)")
_CONTROL = re.compile(r"control|baseline|original|^(default|disabled|off|false|no|0|(.*[ _-])?a)$")


def guess_column(ours: str, usual_names: Sequence[str], free: Sequence[Column]) -> Column | None:
    """Gives the likeliest of the `free` columns for one of our names."""
    endings = ("name", "", "key", "id") if ours == "variant" else ("id", "key", "", "name")
    by_key = {name_key(column.header): column for column in reversed(free)}
    for stem in usual_names:
        for ending in endings:
            if column := by_key.get(name_key(stem) + ending):
                return column
    for column in free if ours in ("occurred_at", "served_at") else ():
        if storage.is_time(column.type) or re.search(TIME_NAME_PATTERN, column.header.strip()):
            return column
    return None


def is_like_control(label: str) -> bool:
    return bool(_CONTROL.search(label_key(label))) and not _HOLDOUT.search(label_key(label))


def guess_variants(labels: Sequence[str], absent: Sequence[str]) -> dict[str, str]:
    """Gives a label to each variant that has no rows. The commonest labels come first, and so does control."""
    like_control = list(filter(is_like_control, labels))
    others = [
        label for label in labels if label not in like_control and not _HOLDOUT.search(label_key(label))
    ]
    control = like_control[:1] if "control" in absent else []
    rest = [*others, *like_control[len(control) :]][: len(absent) - len(control)]
    return dict(zip([*control, *sorted(rest)], absent, strict=False))
