"""Chooses the design to recommend, and says what a reader must know before acting on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from egocluster.analysis.paper.power import Power
from egocluster.compare.candidates import Candidate

LASTING = 0.5
"""The `exposure_persistence` under which a design's contrast is said not to last."""

AS_GOOD = 1.1
"""A coin for each alter is recommended unless its detectable effect is more than this times the best."""

NO_BACKTEST = "No days were held out, so the baseline may overlap the graph's window and upset the ranking."
NO_BASELINE = "With no baseline values there is no mde, and so no recommendation."


@dataclass(frozen=True)
class Advice:
    """Holds one candidate's figures for one metric, with its whole note."""

    row: Candidate
    power: Power
    is_recommended: bool
    note: str


def advise(
    rows: Sequence[Candidate],
    metric: str | None,
    *,
    min_ego_coverage: float | None,
    is_backtest: bool,
    edges: str = "responsive",
) -> list[Advice]:
    """Recommends the first launchable row with the smallest `mde_rollout` that keeps the coverage.

    For fixed `edges` it goes by `mde_given_edges`. Without held-out days there is neither, and `mde` decides.
    """
    powers = [row.powers.get(metric, Power()) for row in rows]
    measures = ["mde_given_edges", "mde_rollout"] if edges == "fixed" else ["mde_rollout"]
    measure = next((name for name in measures if any(getattr(power, name) for power in powers)), "mde")
    mdes = {
        index: mde
        for index, power in enumerate(powers)
        if metric is not None and (mde := getattr(power, measure))
    }
    launchable = [index for index in mdes if rows[index].settings is not None]
    covering = [index for index in launchable if _coverage(rows[index]) >= (min_ego_coverage or 0)]
    unpruned = [index for index in launchable if rows[index].iteration == 0]
    best = min(covering or unpruned, key=mdes.__getitem__, default=None)
    bernoulli = next((index for index in launchable if rows[index].is_bernoulli_rival), None)
    verdict = _verdict(measure, bool(covering))
    if best is not None and bernoulli is not None:
        if mdes[bernoulli] <= AS_GOOD * mdes[best]:
            best = bernoulli
            verdict = f"Recommended: the simplest design, and no clustering has a clearly smaller {measure}."
        else:
            verdict += (
                f" Clustering wins: a coin for each alter detects {mdes[bernoulli]:.1%}, "
                f"and this {mdes[best]:.1%}."
            )
    warning = None if edges == "fixed" else _persistence_warning(rows)
    has_baseline = metric is not None and any(metric in row.powers for row in rows)

    advice = []
    for index, (row, power) in enumerate(zip(rows, powers, strict=True)):
        notes = [row.note, power.note]
        if index == best:
            notes = [verdict, *notes, None if is_backtest else NO_BACKTEST]
            rivals = [
                other
                for other in mdes
                if rows[other].is_bernoulli_rival and _coverage(rows[other]) >= _coverage(row)
            ]
            rival = min(rivals, key=mdes.__getitem__, default=index)
            if mdes[rival] < mdes[index] and index != bernoulli:
                notes.append(_better_rival_note(rows[rival], measure, mdes[rival], mdes[index]))
        if row.settings is not None:
            notes = [warning, *notes, None if has_baseline else NO_BASELINE]
        advice.append(Advice(row, power, index == best, " ".join(filter(None, notes))))
    return advice


def _coverage(row: Candidate) -> float:
    return row.structure.ego_coverage or 0


def _persistence_warning(rows: Sequence[Candidate]) -> str | None:
    """Warns that clustering gains little, if no design's contrast lasts into the held-out days."""
    structures = [row.structure for row in rows if row.settings is not None]
    measured = [
        structure.exposure_persistence
        if structure.active_persistence is None
        else structure.active_persistence
        for structure in structures
    ]
    most = max((value for value in measured if value is not None), default=LASTING)
    if most >= LASTING:
        return None
    return (
        f"No design's contrast lasts: at best {max(most, 0):.0%} of it is left among the egos that were "
        "active on the held-out days. These relationships do not repeat enough for clustering to gain much."
    )


def _verdict(measure: str, keeps_coverage: bool) -> str:
    if keeps_coverage:
        return f"Recommended: the smallest {measure} among the designs that can be launched."
    return "No design keeps min_ego_coverage, so this is the best that prunes nobody."


def _better_rival_note(rival: Candidate, measure: str, rival_mde: float, mde: float) -> str:
    return (
        f"A plain Bernoulli test of alters would do better with {rival.design} ({rival.parameter}): "
        f"an {measure} of {rival_mde:.3g} against {mde:.3g}. {rival.note}"
    )
