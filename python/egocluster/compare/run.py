"""Every row of the comparison, in the order that it is shown."""

from collections.abc import Iterable, Mapping

from egocluster import progress
from egocluster.compare import bernoulli, erl, launchable, switchback, v1, v2_cap
from egocluster.compare.candidate import Candidate
from egocluster.compare.comparison_setup import ComparisonSetup
from egocluster.graph.arrays import Codes


def all_rows(
    setup: ComparisonSetup, groupings: Mapping[str, Codes], periods: switchback.Switchback
) -> list[Candidate]:
    by_alters = launchable.by_alters(setup)
    families: list[Iterable[Candidate]] = [[by_alters]]
    if setup.design.rules.is_even_split:  # The rivals are defined for no other.
        families += [
            bernoulli.rows(setup, by_alters),
            erl.rows_on_share_votes(setup),
            [switchback.row(setup, periods)],
            v1.rows(setup),
            v2_cap.rows(setup),
        ]
    families += launchable.rows_by_design(setup, groupings)
    rows, tell = list[Candidate](), progress.counter()
    for done, family in enumerate(families, 1):
        rows += family
        tell("Designs", done, len(families))
    return rows
