"""Lists of a test that was declared as a half each, with what the check sample_ratio must say of them."""

from typing import NamedTuple

import numpy as np

SIZE = 6000
PLACES = np.arange(SIZE)
TIMES = 1_775_001_600e6 + PLACES * 60e6
NO_TIMES = np.full(SIZE, np.nan)


class Split(NamedTuple):
    arms: np.ndarray
    times: np.ndarray
    strata: np.ndarray | None
    status: str


def _split(chances, status, times=TIMES, strata=None):
    """The arms follow their chances as closely as whole alters can, so that no case is a matter of luck."""
    golden = PLACES * (5**0.5 - 1) / 2 % 1
    return Split((golden < chances).astype(np.int64), times, strata, status)


_LOSS = 0.45 / 0.95
"""The treated share when the treatment loses a tenth of its alters."""
_IS_EARLY, _THIRDS = PLACES < 1500, PLACES % 3 - 1

SPLITS = {
    "fair": _split(0.5, "pass"),
    "steady loss": _split(_LOSS, "fail"),
    "steady loss in like strata": _split(_LOSS, "fail", strata=_THIRDS),
    "loss from the fourth day": _split(np.where(PLACES < 4000, 0.5, 0.3), "fail"),
    "ramp": _split(np.select([_IS_EARLY, PLACES < 3000], [0.05, 0.25], 0.5), "pass"),
    "ramp with no times": _split(np.where(_IS_EARLY, 0.1, 0.5), "fail", NO_TIMES),
    "ramp and steady loss": _split(np.where(_IS_EARLY, 0.1, _LOSS), "fail"),
    "ramp that ends too soon": _split(np.where(PLACES < 5700, 0.1, 0.5), "fail"),
    "ramp and rollout": _split(np.select([_IS_EARLY, PLACES < 5000], [0.1, 0.5], 1), "pass"),
    "ramp in small strata": _split(np.where(_IS_EARLY, 0.1, 0.5), "pass", strata=PLACES % 300),
    "strata": _split(np.take([0.5, 0.2, 0], _THIRDS), "pass", NO_TIMES, _THIRDS),
    "strata in other shares": _split(np.take([0.3, 0.2, 0.1], _THIRDS), "warn", NO_TIMES, _THIRDS),
    "a stratum for each variant": _split(PLACES % 2, "fail", NO_TIMES, PLACES % 2),
}
