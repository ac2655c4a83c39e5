"""Every row of the comparison, in the order that it is shown."""

from collections.abc import Mapping

from egocluster.compare import bernoulli, erl, launchable, switchback, v1, v2_cap
from egocluster.compare.ground import Ground
from egocluster.compare.row import Row
from egocluster.graph.arrays import Codes


def all_rows(ground: Ground, groupings: Mapping[str, Codes], periods: switchback.Switchback) -> list[Row]:
    return [
        *bernoulli.rows(ground),
        *erl.rows_on_share_votes(ground),
        switchback.row(ground, periods),
        *v1.rows(ground),
        *v2_cap.rows(ground),
        *launchable.rows(ground, groupings),
    ]
