"""Which variant a label in a user's file stands for. macros/inputs/labels.sql has the same rules, and applies them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

_READ_ALIKE_BY_YAML = (("off", "no", "false"), ("on", "yes", "true"))


def label_key(label: Any) -> str:
    """Gives the form in which labels are compared. It is the same for `1`, `"1"` and `"1.0"`."""
    return re.sub(r"^(-?[0-9]+)[.]0+$", r"\1", str(label).strip().lower())


def variants_by_label(variants: Sequence[str], variant_names: Mapping[Any, Any]) -> dict[str, str]:
    """Gives the variant of each label, by its key. A key of `variant_names` goes before our own names."""
    own = {name.lower(): name for name in variants}
    mapped = {
        label_key(label): own.get(str(variant).lower(), str(variant))
        for label, variant in variant_names.items()
    }
    alike = {
        word: mapped[key] for words in _READ_ALIKE_BY_YAML for key in mapped if key in words for word in words
    }
    return alike | own | mapped
