"""Outcomes and exposure as they stood at the end of each day."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from egocluster.dbt_models.observed import whole
from egocluster.graph.sorting import positions
from egocluster.stats.arrays import Floats, Ints, divide
from egocluster.stats.metrics import Columns, Metric


@dataclass(frozen=True, eq=False)
class Daily:
    ego_keys: Ints
    outcomes: pa.Table
    """`ego_key`, `column_name`, `day` and `micros`."""
    exposure: pa.Table
    """`ego_key`, `arm`, `day` and `micros`."""
    days: int

    def columns(self, metric: Metric) -> Iterator[Columns]:
        sums = [
            self._so_far(self.outcomes.filter(pc.equal(self.outcomes["column_name"], it)))
            for it in metric.columns
        ]
        return (
            {name: it / 1e6 for name, it in zip(metric.columns, day, strict=True)}
            for day in zip(*sums, strict=True)
        )

    def shares(self, arms: int) -> Iterator[tuple[Floats, Floats]]:
        """Each day's shares of the arms other than control, and who has been active."""
        sums = [
            self._so_far(self.exposure.filter(pc.equal(self.exposure["arm"], arm))) for arm in range(arms + 1)
        ]
        for by_arm in map(np.array, zip(*sums, strict=True)):
            yield divide(by_arm[1:], by_arm.sum(axis=0), 0.0), np.asarray(by_arm.any(axis=0), np.float64)

    def _so_far(self, rows: pa.Table) -> Iterator[Ints]:
        egos, days = positions(self.ego_keys, whole(rows, "ego_key", -1)), whole(rows, "day") - 1
        kept = (egos >= 0) & (days < self.days)
        by_day = sparse.csr_array(
            (whole(rows, "micros")[kept], (days[kept], egos[kept])), (self.days, len(self.ego_keys))
        )
        total = np.zeros(len(self.ego_keys), np.int64)
        for day in range(self.days):
            yield (total := total + by_day[[day]].toarray()[0])
