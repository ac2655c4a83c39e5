"""Whether daily looks, segments and the site-wide total keep their error rates."""

import math

import numpy as np

from egocluster.analysis.results import ImpactRow
from egocluster.analysis.rollout.breakdowns.by_day import DayRow
from egocluster.analysis.rollout.breakdowns.by_segment import SegmentRow
from validation import changes
from validation.changes import LIFT, UNTOUCHED
from validation.claims import ALPHA, Figure, Figures, covers, rate, rejects
from validation.logs import AMOUNT, Log
from validation.trials import summed, trials


def daily_looks(log: Log, draws: int) -> Figures:
    """With no effect, a look on each day and the final verdict together find one at most as often as alpha."""
    shown, widths = [], []
    for trial in trials(log, log.population(), draws):
        results = trial.analyze(changes.larger(trial, 0), [summed(UNTOUCHED)], ["days"])
        if not results.of(
            DayRow
        ):  # About one fair draw in a thousand fails sample_ratio, and gets no estimate.
            shown.append(False)
            continue
        *interim, last = (row.effect for row in results.of(DayRow))
        final = results.headline(UNTOUCHED)
        is_shown = any((day.relative_ci_low or 0) > 0 or (day.relative_ci_high or 0) < 0 for day in interim)
        shown.append(is_shown or final.finding.finding != "unclear")
        if last.ci_high and last.ci_low and final.effect.ci_high and final.effect.ci_low:
            widths.append((last.ci_high - last.ci_low) / (final.effect.ci_high - final.effect.ci_low))
    return {
        "looks": Figure(log.horizon, form="d"),
        "ever shows an effect": rate(shown, high=ALPHA),
        "width of a daily look over a single one's": Figure(
            float(np.median(widths)) if widths else "unbounded"
        ),
    }


def segments(log: Log, draws: int) -> Figures:
    """The lift is the same everywhere, and the segments are the quartiles of network size."""
    by_draw = [
        trial.analyze(changes.larger(trial), [summed(AMOUNT)], ["segments"], segments=["network_size"]).of(
            SegmentRow
        )
        for trial in trials(log, log.population(), draws)
    ]
    by_draw = [rows for rows in by_draw if rows]
    in_turn = [rows[draw % len(rows)].effect for draw, rows in enumerate(by_draw)]
    return {
        "a segment's lift covered": rate([covers(effect, LIFT) for effect in in_turn], low=0.93),
        "said to differ": rate([rejects(rows[0].heterogeneity_p_value) for rows in by_draw], high=ALPHA),
    }


def site_wide_total(log: Log, draws: int) -> Figures:
    """The lift halves from the smallest egos to the largest."""
    sizes, lifts = np.log(log.graph.totals), np.full(log.n_egos, LIFT)
    lifts[log.graph.ego_keys] = LIFT * (1 - (sizes - sizes.min()) / np.ptp(sizes) / 2)
    truth, is_covered = float(lifts[log.later.egos] @ log.later.micros) / 1e6, []
    for trial in trials(log, log.population(), draws):
        [row] = trial.analyze(changes.larger(trial, lifts[log.later.egos]), [summed(AMOUNT)], ["sizes"]).of(
            ImpactRow
        )
        is_covered.append(
            (row.total.total_ci_low or -math.inf) <= truth <= (row.total.total_ci_high or math.inf)
        )
    return {"total covered": rate(is_covered, low=0.9)}
