"""Users' names: how headers are compared, and the names of files that are made from them."""

import hashlib
import re
import unicodedata

_FILLER = re.compile(r"[\s_.\-\u200b\ufeff]+|^#")


def name_key(name: str) -> str:
    """The same for `occurred_at`, `Occurred At` and `occurredAt`."""
    return _FILLER.sub("", unicodedata.normalize("NFKC", name).casefold()) or name.strip()


def file_stem(text: str) -> str:
    """Text that some file system could not keep apart from another gets a hash."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", text.lower())[:60]
    return plain if plain == text else f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
