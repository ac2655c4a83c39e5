"""Tries the designs that this package can launch: each grouping, vote and pruning, at each iteration."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np

from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.graph.arrays import Codes
from egocluster.graph.design import Design, Pruning, Rules

FEWEST_ITERATIONS = Rules().iterations
"""Designs are followed this far even if the user's own stops sooner."""

LARGEST_GROUP = 0.25
"""Launch refuses a group that holds more than this share of the egos."""

VOTES: Sequence[Literal["weight", "share"]] = ("weight", "share")
PRUNINGS: Sequence[Pruning] = ("realised", "expected", "revote")

LARGE_GROUPS, LARGE_GROUP_SIZE = "overlap_large", 50
"""The grouping `overlap` is also tried with larger groups and the default rules, since clusters measure rivalry."""

REVOTES = 2
"""Further rounds lose power on every graph tried."""


def rows_by_design(setup: ComparisonSetup, groupings: Mapping[str, Codes]) -> list[Iterator[Candidate]]:
    """Gives an iterator of candidates for each design, which is replayed only when it is read.

    `groupings` has the units' leaders under each value of the setting `grouping`, and under LARGE_GROUPS.
    """
    return [
        _rows(setup, name, leaders, votes, pruning)
        for name, leaders in groupings.items()
        for votes, pruning in product(VOTES, PRUNINGS)
        if name != LARGE_GROUPS or (votes, pruning) == (VOTES[0], PRUNINGS[0])
    ]


def _rows(
    setup: ComparisonSetup, grouping: str, leaders: Codes, votes: Literal["weight", "share"], pruning: Pruning
) -> Iterator[Candidate]:
    own = setup.design.rules
    iterations = REVOTES if pruning == "revote" else max(own.iterations, FEWEST_ITERATIONS)
    rules = Rules(iterations, own.step, own.prune_by, votes, pruning, shares=own.shares)
    if _is_current(setup, grouping, rules, setup.own_iteration):
        rules = replace(rules, iterations=max(iterations, setup.own_iteration))
    design = replace(setup.design, leaders=leaders, rules=rules)
    name = "v3" if grouping == "none" else grouping
    if votes == "share":
        name += "_share"
    if pruning != "realised":
        name += f"_{pruning}"
    refusal = _refusal(design)
    for iteration, (structure, powers) in enumerate(setup.try_out(design)):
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
            is_current=_is_current(setup, grouping, rules, iteration),
        )
        if name == "v3" and iteration == 0:
            yield replace(row, design="v2", parameter="none", is_current=False)
        yield row


def by_alters(setup: ComparisonSetup) -> Candidate:
    """Tries an ordinary A/B test, in which every alter has a coin of its own."""
    rules = Rules(0, shares=setup.design.rules.shares, randomise="alters")
    [(structure, powers)] = setup.try_out(replace(setup.design, rules=rules))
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
        is_current=setup.design.rules.randomise == "alters",
    )


def _is_current(setup: ComparisonSetup, grouping: str, rules: Rules, iteration: int) -> bool:
    """Says whether this is the user's own design. At iteration 0 nothing is pruned, so any pruning is the same."""
    own = setup.design.rules
    return (
        own.randomise == "egos"
        and (grouping, rules.votes, iteration) == (setup.own_grouping, own.votes, setup.own_iteration)
        and (rules.pruning == own.pruning or iteration == 0)
    )


def _refusal(design: Design) -> str | None:
    """Explains why a launch would refuse this design, or gives None if it would not."""
    sizes = np.bincount(design.units[~design.too_large])
    if design.n_units < 2:
        return "It cannot be launched: all the egos are in one unit."
    if sizes.max() > max(1, LARGEST_GROUP * sizes.sum()):
        share = sizes.max() / sizes.sum()
        return f"It cannot be launched: one group holds {share:.0%} of the egos. Lower max_group_size."
    return None


def _analysis(grouping: str, pruning: str, iteration: int) -> str:
    """Says which test is valid for this design."""
    if iteration and pruning == "realised":
        return "Who stays depends on the draw, so it must be analysed by replay and not by a t-test."
    test = "an ordinary t-test" if grouping == "none" else "a test clustered by unit_id"
    return f"Who stays does not depend on the draw, so {test} is valid."


def _settings(own: Rules, grouping: str, rules: Rules, iteration: int) -> str:
    """Writes the YAML that gives this design, and unsets whatever would choose another iteration."""
    chosen = {"grouping": grouping, "votes": rules.votes, "pruning": rules.pruning, "iterations": iteration}
    if grouping == LARGE_GROUPS:
        chosen |= {"grouping": "overlap", "max_group_size": LARGE_GROUP_SIZE}
    if own.randomise == "alters":
        chosen["randomise"] = "egos"
    for name in ("selected_iteration", "target_loss_rate"):
        if getattr(own, name) is not None:
            chosen[name] = "null"
    return "{" + ", ".join(f"{name}: {value}" for name, value in chosen.items()) + "}"
