"""The site-wide strata, from the tables of egos and features."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from egocluster.graph.sorting import positions
from egocluster.settings import Settings
from egocluster.stats.strata import Feature, Stratification, stratify


def read_stratification(settings: Settings, egos: pa.Table, table: pa.Table) -> Stratification:
    """`egos` is the population in order, and `table` its features, in any order."""
    keys = egos["ego_key"].to_numpy().astype(np.int64)
    by_name = {}
    for name in sorted(pc.unique(table["feature"]).to_pylist()):
        rows = table.filter(pc.equal(table["feature"], name))
        labels = rows["bucket"].cast(pa.string())
        buckets = sorted(pc.unique(labels).drop_null().to_pylist())
        found = pc.index_in(labels, value_set=pa.array(buckets, pa.string())).fill_null(len(buckets))
        places = positions(keys, rows["ego_key"].to_numpy())
        codes = np.full(len(keys), len(buckets), np.int64)
        codes[places[places >= 0]] = found.to_numpy()[places >= 0]
        by_name[name] = Feature(codes, [*buckets, None])
    return stratify(
        by_name, egos["network_size"].to_numpy().astype(np.int64), int(settings["min_stratum_egos"])
    )
