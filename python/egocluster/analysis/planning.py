"""Works out how many days an experiment needs, from the lift that it detects in `horizon_days`."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from egocluster.analysis.arrays import Floats, finite
from egocluster.analysis.data import Population
from egocluster.analysis.findings import TOLERANCE, shared_alpha
from egocluster.analysis.inference.daily_looks import final_alpha
from egocluster.analysis.inference.replay import replays_needed
from egocluster.analysis.paper.power import Power
from egocluster.analysis.replays import replay_count
from egocluster.analysis.rollout.backtest import ROUGH, detectable_after
from egocluster.analysis.settings import Metric, Settings

LONGEST = 3650
"""No experiment is planned for more days than this, which is also the most that `horizon_days` takes."""

FAR = 2
"""Days needed that are over this many times `horizon_days` come with a warning."""

NO_LENGTHS = "Other lengths are unknown: that takes at least two held-out days, with interactions that vary."
NO_LIFT = "The backtest gives no detectable lift."
FEW_REPLAYS = (
    "The replays are too few for the final look to reach this metric's share of alpha: raise `replays`."
)
TOO_HOPEFUL = "That is probably too few, as so large a lift raises the noise too."
PROJECTED = "That is projected far beyond horizon_days, so leave a margin."


@dataclass(frozen=True)
class Plan:
    """Holds the days that one metric needs. docs/marts.md describes the fields under the mart `power`."""

    role: str | None = None
    expected_lift: float | None = None
    mde_verdict: float | None = None
    mde_floor: float | None = None
    days_needed: int | None = None
    days_needed_direct: int | None = None
    tolerance: float | None = None
    days_to_rule_out: int | None = None
    days_in_words: str | None = None


@dataclass(frozen=True, eq=False)
class Planner:
    """Projects one metric's detectable lifts to other lengths, at the level at which the verdict judges it.

    The backtest's lifts are those of a single test, in which only the variants share alpha. The verdict is stricter:
    the metrics of one role share alpha too, and the daily looks use up some of it before the final one.
    """

    metric: Metric
    population: Population
    settings: Settings
    lasting: float | None
    """The share of the noise that more days do not average out. Without it, only `horizon_days` can be judged."""

    def plan(self, figures: Power) -> tuple[Plan, str | None]:
        """Gives the days that a design with these figures needs, and a note if they are asked for and missing."""
        metric, headline = self.metric, self._headline(figures)
        plan = Plan(
            role=metric.role,
            expected_lift=metric.expected_lift,
            mde_verdict=self.detects(figures, self.population.horizon_days),
            mde_floor=self.detects(figures, LONGEST),
        )
        sentences, notes = [], []
        if metric.expected_lift:
            lift = abs(metric.expected_lift)
            # The direct effect is measured for `rollout`, which does not lead when the edges are fixed.
            direct = None if self.settings.edges == "fixed" else figures.mde_direct
            days = self._days(headline, lift)
            plan = replace(plan, days_needed=days, days_needed_direct=self._days(direct, lift))
            sentences.append(
                self._sentence(f"detect a lift of {_percent(metric.expected_lift)} in", days, figures)
            )
            if days is None:
                notes.append(f"There is no days_needed. {self._why_no_days(figures)}")
            elif lift > ROUGH * (self.population.eligible_share if metric.side == "ego" else 1):
                sentences.append(TOO_HOPEFUL)
            elif days > FAR * self.population.horizon_days:
                sentences.append(PROJECTED)
        if metric.role == "guardrail":
            tolerance = metric.tolerance or TOLERANCE
            days = self._days(headline, tolerance)
            plan = replace(plan, tolerance=tolerance, days_to_rule_out=days)
            sentences.append(
                self._sentence(f"rule out harm of {_percent(tolerance)} to the guardrail", days, figures)
            )
            if days is None:
                notes.append(f"There is no days_to_rule_out. {self._why_no_days(figures)}")
        return replace(plan, days_in_words=" ".join(sentences) or None), " ".join(notes) or None

    def detects(self, figures: Power, days: int) -> float | None:
        """Gives the smallest lift that the verdict finds in an experiment of so many days, if that is known."""
        headline = self._headline(figures)
        is_known = days > 0 and (self.lasting is not None or days == self.population.horizon_days)
        if not headline or not is_known or self._factors is None:
            return None
        return finite(headline * self._factors[min(days, LONGEST) - 1])

    def noise_after(self, days: int) -> float:
        """Gives the noise in an experiment of so many days, over the backtest's. It is infinite before `from_day`."""
        counted, tried = (
            self.metric.days_counted(days),
            self.metric.days_in_baseline(self.population.horizon_days),
        )
        return detectable_after(counted, 1, tried, self.lasting or 0) if counted else math.inf

    def days_for(self, figures: Power, lift: float) -> int | None:
        """Gives the fewest days in which the verdict finds a lift of this size, if any do and that is known."""
        return self._days(self._headline(figures), lift)

    def _days(self, at_horizon: float | None, lift: float) -> int | None:
        if not at_horizon or self.lasting is None or self._factors is None:
            return None
        is_enough = at_horizon * self._factors <= lift
        return int(is_enough.argmax()) + 1 if is_enough.any() else None

    def _headline(self, figures: Power) -> float | None:
        return figures.mde_given_edges if self.settings.edges == "fixed" else figures.mde_rollout

    def _sentence(self, aim: str, days: int | None, figures: Power) -> str:
        aim = f"{aim} {self.metric.name}"
        if days is not None:
            return f"It takes {days} {'day' if days == 1 else 'days'} to {aim}."
        if floor := self.detects(figures, LONGEST):
            return f"No length is enough to {aim}: the limit is {_percent(floor, 3)}."
        why = (not self._headline(figures) and figures.note) or self._why_no_days(figures)
        return f"It is unknown how many days it takes to {aim}. {why}"

    def _why_no_days(self, figures: Power) -> str:
        if floor := self.detects(figures, LONGEST):
            return f"No length is enough: even ten years would detect no less than {_percent(floor, 3)}."
        if not self._headline(figures):
            return NO_LIFT
        return FEW_REPLAYS if self._factors is None else NO_LENGTHS

    @cached_property
    def _factors(self) -> Floats | None:
        """For each length from one day on, what turns the backtest's lift into the one that the verdict finds.

        The final look gets the alpha that it is sure to have, which is what the daily looks leave if they are
        independent. It is None if the replays are too few to test at that level.
        """
        settings, horizon, variants = (
            self.settings,
            self.population.horizon_days,
            len(self.population.variants),
        )
        alpha, replays = (
            shared_alpha(self.metric, settings, variants),
            replay_count(self.population, settings),
        )
        quantile = NormalDist().inv_cdf

        def standard_errors(level: float) -> float:
            return quantile(1 - level / 2) + quantile(settings.power)

        factors, in_backtest = [], standard_errors(settings.alpha / variants)
        for days in range(1, LONGEST + 1):
            # A test by replay can only reject at a whole number of replays.
            level = replays_needed(replays, final_alpha((), days, horizon, alpha)) / (1 + replays)
            if not level:
                return None
            stricter = standard_errors(level) / in_backtest
            factors.append(stricter * self.noise_after(days))
        # Where nearly all the noise lasts, more looks cost more than more days gain. Each length then gets the figure
        # of the worst longer one, so that whatever is longer than the days needed is enough too.
        return np.maximum.accumulate(factors[::-1])[::-1]


def _percent(share: float, digits: int = 6) -> str:
    return np.format_float_positional(100 * share, digits, fractional=False, trim="-") + "%"
