"""Sizes past which a file is refused."""

LINE_BYTES = 2_000_000
COLUMNS = 2_000
FILES = 50_000
LINES_ABOVE_HEADER = 100
WORKBOOK_BYTES = 1_000_000_000
WORKBOOK_CELLS = 30_000_000
EXPANSION = 200
EXPANSION_FREE_BYTES = 100_000_000


def expands_too_far(packed: int, unpacked: int) -> bool:
    """Real tables shrink by a factor of 3 to 30; one that is small unpacked may shrink by any."""
    return unpacked > max(EXPANSION_FREE_BYTES, EXPANSION * packed)
