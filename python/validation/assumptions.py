"""How often the checks of the assumptions raise a false alarm on V3, and how large a violation they find."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from egocluster.graph.design import Rules
from egocluster.graph.sorting import positions
from egocluster.analysis.rollout.alters import own_edges
from egocluster.analysis.rollout.breakdowns.by_exposure import Bends, ByExposure, Response
from egocluster.analysis.rollout.departure import Departure
from egocluster.analysis.rollout.edges_respond import SUBJECTS, AlterActivity, edges_respond
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.measurement import Measurement
from egocluster.analysis.rollout.breakdowns.second_hop import HopEffects, Hops, SecondHop
from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.results import Effect
from validation.claims import Figure, rate
from validation.lifts import covers
from validation.markets import Market
from validation.trials import ALPHA, LIFT, POWER, Trial, pools

VIOLATIONS = {"edges_respond": 0.05, "linearity": 0.2, "second_hop": 1.25, "rivals": 1.0}
"""The sizes that are planted. The demo finds each of the first three with the chance POWER."""


def edges(market: Market, draws: int, size: float = VIOLATIONS["edges_respond"]) -> dict[str, Figure]:
    """Each of a treated alter's pairs is twice as heavy, with the chance `size`."""
    later, keys, random = market.later, market.graph.alter_keys, np.random.default_rng(0)
    activity, places = AlterActivity(keys, market.history), positions(keys, later.alter_keys)[later.alters]

    def questions(trials: list[Trial]) -> Iterator[Measurement]:
        for trial in trials:
            repeats = np.append(trial.alters[0], 0)[places] * (random.random(len(places)) < size)
            for graph in (later, replace(later, micros=later.micros * (1 + repeats))):
                yield from activity.questions(graph, trial.alters.astype(np.float64), [1])

    found: list[Departure] = []
    for instrument, trials in _pools(market, draws):
        answers = replace(instrument, forecast=own_edges(len(keys))).answers(questions(trials))
        found += [edges_respond([next(answers) for _ in SUBJECTS], ALPHA) for _ in trials * 2]
    return _row(found[::2], found[1::2], f"finds {size:.0%}", _is_demo(market))


def linearity(market: Market, draws: int, size: float = VIOLATIONS["linearity"]) -> dict[str, Figure]:
    """An ego's whole lift of `size` comes with the first third of its exposure."""

    def saturating(trial: Trial) -> Measurement:
        return trial.measured(trial.untreated * (1 + size * np.minimum(3 * trial.shares[0], 1)), trial.shares)

    found: list[list[Response]] = []
    for instrument, trials in _pools(market, draws):
        bends = Bends.of(instrument, [1])
        found += instrument.answers(
            ByExposure(it, bends, ALPHA, ALPHA) for it in _planted(market, trials, saturating)
        )
    honest, bent = ([it for (it,) in found[at::2]] for at in (0, 1))
    return _row(
        [it.departure for it in honest], [it.departure for it in bent], f"finds {size:.0%}", _is_demo(market)
    ) | {"full rollout covered": _covered([it.bands[-1].effect for it in bent], size)}


def second_hop(market: Market, draws: int, size: float = VIOLATIONS["second_hop"]) -> dict[str, Figure]:
    """Exposed egos please their alters, who do more with their other egos: `size` more, if that was all they met."""
    later = market.later
    totals = np.bincount(later.alters, later.micros)[later.alters]

    def ripple(exposure: Floats) -> Floats:
        own = later.micros * exposure[later.egos]
        return later.micros / 1e6 * (1 + size * (np.bincount(later.alters, own)[later.alters] - own) / totals)

    truth = ripple(np.ones(later.n_egos)).sum() / (later.micros.sum() / 1e6) - 1
    return _on_edges(market, draws, ripple, truth, f"finds {size:.0%}") | {
        "planted lift": Figure(truth, form=".0%")
    }


def rivals(market: Market, draws: int, size: float = VIOLATIONS["rivals"]) -> dict[str, Figure]:
    """A fully exposed ego draws `size` more of each alter's weight, which stays the same. A rollout gains nothing."""
    later = market.later

    def rivalry(exposure: Floats) -> Floats:
        drawn = later.micros * (1 + size * exposure[later.egos])
        return (
            drawn
            * (np.bincount(later.alters, later.micros) / np.bincount(later.alters, drawn))[later.alters]
            / 1e6
        )

    return _on_edges(market, draws, rivalry, 0, f"finds {size:.0%}", is_claimed=False)


def _on_edges(
    market: Market,
    draws: int,
    weights: Callable[[Floats], Floats],
    truth: float,
    label: str,
    *,
    is_claimed: bool = True,
) -> dict[str, Figure]:
    """The check second_hop, where the later edges' `weights` follow from the egos' exposure."""
    later = market.later
    places = positions(market.graph.alter_keys, later.alter_keys)[later.alters]

    def violation(trial: Trial) -> Measurement:
        drawn = weights(trial.shares[0])
        outcome, treated = (
            np.bincount(later.egos, it, later.n_egos).astype(np.float64)
            for it in (drawn, drawn * np.append(trial.alters[0], 0)[places])
        )
        return trial.measured(outcome, divide(treated, outcome, 0.0)[None])

    found: list[list[HopEffects]] = []
    for instrument, trials in _pools(market, draws):
        hops = Hops.of(instrument, [1], market.history.forecast, later)
        found += instrument.answers(
            SecondHop(it, hops, ALPHA, ALPHA) for it in _planted(market, trials, violation)
        )
    honest, violated = ([it for (it,) in found[at::2]] for at in (0, 1))
    row = _row(
        [it.departure for it in honest],
        [it.departure for it in violated],
        label,
        is_claimed and _is_demo(market),
    )
    return row | {"full rollout covered": _covered([it.by_path["both"] for it in violated], truth)}


def _is_demo(market: Market) -> bool:
    return market.name == "demo"


def _pools(market: Market, draws: int) -> Iterator[tuple[Instrument, list[Trial]]]:
    return pools(market, market.design(market.graph, Rules()), draws)


def _planted(
    market: Market, trials: list[Trial], violation: Callable[[Trial], Measurement]
) -> Iterator[Measurement]:
    """For each draw, an honest lift that falls from twice LIFT for the smallest egos to nothing; then the violation."""
    sizes = np.log(market.graph.totals)
    lifts: Floats = 2 * LIFT * (1 - (sizes - sizes.min()) / np.ptp(sizes))
    return (it for trial in trials for it in (trial.larger(lifts), violation(trial)))


def _covered(effects: Sequence[Effect], truth: float) -> Figure:
    given = [covers(it, truth) for it in effects if it.p_value is not None]
    return rate(given) if given else Figure("")


def _row(
    honest: Sequence[Departure], violated: Sequence[Departure], label: str, is_claimed: bool
) -> dict[str, Figure]:
    missable = np.median([np.inf if it.missable is None else it.missable for it in honest])
    return {
        "false alarms": rate([(it.p_value or 1) <= ALPHA for it in honest], high=ALPHA),
        "could miss": Figure(float(missable) if np.isfinite(missable) else "any", form=".0%"),
        label: rate([(it.p_value or 1) <= ALPHA for it in violated], POWER if is_claimed else -np.inf),
    }
