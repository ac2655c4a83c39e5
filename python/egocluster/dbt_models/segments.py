"""The segments of the egos, from the values of each feature that `segments` names."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from egocluster.dbt_models.observed import whole
from egocluster.graph.sorting import positions
from egocluster.stats.arrays import Floats, Ints
from egocluster.stats.metrics import quantile

MOST_VALUES, MOST_NUMBERS, BUCKETS = 20, 10, 4
MISSING, OTHER = "(missing)", "(other)"


@dataclass(frozen=True, eq=False)
class Segments:
    feature: str
    labels: list[str]
    of_ego: Ints


def segments_of(feature: str, egos: pa.Table, traits: pa.Table) -> Segments:
    """`egos` is the population in order, and `traits` has `ego_key`, `feature`, `category` and `number`."""
    built_in = {
        "network_size": whole(egos, "network_size").astype(np.float64),
        "total_weight": whole(egos, "total_micros") / 1e6,
    }
    if feature.lower() in built_in:
        labels, codes = _by_number(built_in[feature.lower()])
    else:
        rows = traits.filter(
            pc.is_in(traits["feature"], pa.array(_spellings(feature, traits), traits["feature"].type))
        )
        places = positions(whole(egos, "ego_key"), whole(rows, "ego_key"))
        order = np.full(len(egos), -1)
        order[places[places >= 0]] = np.flatnonzero(places >= 0)
        rows = rows.take(pa.array(order, mask=order < 0))
        numbers = rows["number"].fill_null(np.nan).to_numpy()
        labels, codes = _by_number(numbers) if np.isfinite(numbers).any() else _by_category(rows["category"])
    used, codes = np.unique(codes, return_inverse=True)
    return Segments(feature, [[*labels, MISSING][code] for code in used], codes)


def _spellings(feature: str, traits: pa.Table) -> list[str]:
    return [
        it for it in pc.unique(traits["feature"]).drop_null().to_pylist() if it.lower() == feature.lower()
    ]


def _by_number(numbers: Floats) -> tuple[list[str], Ints]:
    """A few values are each a segment, and more are cut at their quartiles."""
    known = numbers[np.isfinite(numbers)]
    tops = np.unique(known)
    if len(tops) > MOST_NUMBERS:
        tops = np.unique([quantile(known, part / BUCKETS) for part in range(1, BUCKETS + 1)])
    bottoms = [known[known > below].min() for below in (-np.inf, *tops[:-1])]
    labels = [
        f"{low:.15g}" if low == top else f"{low:.15g} to {top:.15g}"
        for low, top in zip(bottoms, tops, strict=True)
    ]
    return labels, np.where(np.isfinite(numbers), np.searchsorted(tops, numbers), len(tops))


def _by_category(values: pa.ChunkedArray) -> tuple[list[str], Ints]:
    """The commonest values, and the rest together."""
    counts = sorted((-it["counts"], it["values"]) for it in pc.value_counts(values.drop_null()).to_pylist())
    labels = sorted(value for _, value in counts[:MOST_VALUES])
    codes = pc.index_in(values, pa.array(labels, values.type)).fill_null(len(labels)).to_numpy()
    return [*labels, OTHER], np.where(np.asarray(values.is_null()), len(labels) + 1, codes)
