"""The designs that this product can launch: each grouping, vote and pruning, at each iteration."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np

from egocluster.compare.candidate import Candidate
from egocluster.compare.comparison_setup import ComparisonSetup
from egocluster.graph.arrays import Codes
from egocluster.graph.design import Design, Pruning, Rules

FEWEST_ITERATIONS = Rules().iterations
"""Designs are followed this far even if the user's own stops sooner."""

LARGEST_GROUP = 0.25
"""Launch refuses a group that holds more than this share of the egos."""

VOTES: Sequence[Literal["weight", "share"]] = ("weight", "share")
PRUNINGS: Sequence[Pruning] = ("realised", "expected", "revote")

REVOTES = 2
"""Further rounds lose power on every graph tried."""


def rows_by_design(setup: ComparisonSetup, groupings: Mapping[str, Codes]) -> list[Iterator[Candidate]]:
    """Each is replayed when it is read. `groupings` has the leaders of each value of the `grouping` setting."""
    return [_rows(setup, name, groupings[name], *it) for name in groupings for it in product(VOTES, PRUNINGS)]


def _rows(
    setup: ComparisonSetup, grouping: str, leaders: Codes, votes: Literal["weight", "share"], pruning: Pruning
) -> Iterator[Candidate]:
    own = setup.design.rules
    iterations = REVOTES if pruning == "revote" else max(own.iterations, FEWEST_ITERATIONS)
    rules = Rules(iterations, own.step, own.prune_by, votes, pruning, shares=own.shares)
    design = replace(setup.design, leaders=leaders, rules=rules)
    replays = setup.replay(design)
    name = "v3" if grouping == "none" else grouping
    name += "_share" * (votes == "share") + f"_{pruning}" * (pruning != "realised")
    refusal = _refusal(design)
    for iteration, (structure, powers) in enumerate(setup.assess(replays)):
        if iteration == 0 and pruning != "realised":
            continue  # nothing is pruned yet, so it is the realised design's row
        row = Candidate(
            name,
            f"iteration {iteration}",
            refusal or _analysis(grouping, pruning, iteration),
            structure,
            powers,
            iteration=iteration,
            settings=None if refusal else _settings(own, grouping, rules, iteration),
        )
        if name == "v3" and iteration == 0:
            yield replace(row, design="v2", parameter="none")
        yield row


def by_alters(setup: ComparisonSetup) -> Candidate:
    """An ordinary A/B test."""
    rules = Rules(0, shares=setup.design.rules.shares, randomise="alters")
    [(structure, powers)] = setup.assess(setup.replay(replace(setup.design, rules=rules)))
    return Candidate(
        "bernoulli",
        "none",
        "A coin for each alter, as in an ordinary A/B test. Egos have no variant, so only rollout and given_edges "
        "can analyse it.",
        replace(structure, exposure_persistence=None, active_persistence=None),
        {name: replace(power, mde=None, mde_relative=None, note=None) for name, power in powers.items()},
        bias=None if structure.exposure_contrast is None else structure.exposure_contrast - 1,
        settings="{randomise: alters}",
        is_bernoulli_rival=True,
    )


def _refusal(design: Design) -> str | None:
    sizes = np.bincount(design.units[~design.too_large])
    if design.n_units < 2:
        return "It cannot be launched: all the egos are in one unit."
    if sizes.max() > max(1, LARGEST_GROUP * sizes.sum()):
        share = sizes.max() / sizes.sum()
        return f"It cannot be launched: one group holds {share:.0%} of the egos. Lower max_group_size."
    return None


def _analysis(grouping: str, pruning: str, iteration: int) -> str:
    if iteration and pruning == "realised":
        return "Who stays depends on the draw, so it must be analysed by replay and not by a t-test."
    test = "an ordinary t-test" if grouping == "none" else "a test clustered by unit_id"
    return f"Who stays does not depend on the draw, so {test} is valid."


def _settings(own: Rules, grouping: str, rules: Rules, iteration: int) -> str:
    """YAML that gives this design, and unsets whatever would choose another iteration."""
    chosen = {"grouping": grouping, "votes": rules.votes, "pruning": rules.pruning, "iterations": iteration}
    if own.randomise == "alters":
        chosen["randomise"] = "egos"
    for name in ("selected_iteration", "target_loss_rate"):
        if getattr(own, name) is not None:
            chosen[name] = "null"
    return "{" + ", ".join(f"{name}: {value}" for name, value in chosen.items()) + "}"
