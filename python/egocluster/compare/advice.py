"""Which row to recommend, and what a reader must know before acting on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from egocluster.analysis.paper.power import Power
from egocluster.compare.candidate import Candidate

LASTING = 0.5
"""The `exposure_persistence` under which a design's contrast is said not to last."""

AS_GOOD = 1.1
"""A coin for each alter is recommended unless its detectable effect is more than this times the best."""

NO_BACKTEST = "No days were held out, so the baseline may overlap the graph's window and upset the ranking."
NO_BASELINE = "With no baseline values there is no mde, and so no recommendation."


@dataclass(frozen=True)
class Advice:
    """A row for one metric, with its whole note."""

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
    """Recommend the first launchable row with the smallest `mde_rollout` that keeps the coverage.

    For fixed `edges` it is `mde_given_edges`. Without held-out days there is neither, and `mde` decides.
    """
    powers = [row.powers.get(metric, Power()) for row in rows]
    measures = ["mde_given_edges"] * (edges == "fixed") + ["mde_rollout"]
    measure = next((it for it in measures if any(getattr(power, it) for power in powers)), "mde")
    mdes = {
        at: mde for at, power in enumerate(powers) if metric is not None and (mde := getattr(power, measure))
    }
    launchable = [at for at in mdes if rows[at].settings is not None]
    covering = [at for at in launchable if _coverage(rows[at]) >= (min_ego_coverage or 0)]
    unpruned = [at for at in launchable if rows[at].iteration == 0]
    best = min(covering or unpruned, key=mdes.__getitem__, default=None)
    coins = next((at for at in launchable if rows[at].is_bernoulli_rival), None)
    verdict = _verdict(measure, bool(covering))
    if best is not None and coins is not None:
        if mdes[coins] <= AS_GOOD * mdes[best]:
            best, verdict = (
                coins,
                f"Recommended: the simplest design, and no clustering has a clearly smaller {measure}.",
            )
        else:
            verdict += f" Clustering wins: a coin for each alter detects {mdes[coins]:.1%}, and this {mdes[best]:.1%}."
    fading = None if edges == "fixed" else _fading(rows)
    has_baseline = metric is not None and any(metric in row.powers for row in rows)

    advice = []
    for at, (row, power) in enumerate(zip(rows, powers, strict=True)):
        notes = [row.note, power.note]
        if at == best:
            notes = [verdict, *notes, None if is_backtest else NO_BACKTEST]
            rivals = [
                to for to in mdes if rows[to].is_bernoulli_rival and _coverage(rows[to]) >= _coverage(row)
            ]
            rival = min(rivals, key=mdes.__getitem__, default=at)
            if mdes[rival] < mdes[at] and at != coins:
                notes.append(_outdone(rows[rival], measure, mdes[rival], mdes[at]))
        if row.settings is not None:
            notes = [fading, *notes, None if has_baseline else NO_BASELINE]
        advice.append(Advice(row, power, at == best, " ".join(filter(None, notes))))
    return advice


def _coverage(row: Candidate) -> float:
    return row.structure.ego_coverage or 0


def _fading(rows: Sequence[Candidate]) -> str | None:
    structures = [row.structure for row in rows if row.settings is not None]
    measured = [
        it.exposure_persistence if it.active_persistence is None else it.active_persistence
        for it in structures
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


def _outdone(rival: Candidate, measure: str, its_mde: float, mde: float) -> str:
    return (
        f"A plain Bernoulli test of alters would do better with {rival.design} ({rival.parameter}): "
        f"an {measure} of {its_mde:.3g} against {mde:.3g}. {rival.note}"
    )
