"""A simulated market that knows nothing of any estimator.

On each visit a ranking offers a buyer a few sellers, and the buyer takes the best one in stock, or leaves.
Sellers react overnight to what they sold. All chance is drawn when the market is built, so two runs differ
only by who is treated. Sellers are the egos, and buyers are the alters.

Utilities are on the logit scale, where leaving is worth zero. The constants are tuned to give lifts of a
plausible size, and are not fitted to any real market.
"""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from egocluster.graph.compiled import compiled
from validation.logs import Log, Rows

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

LOOKBACK, HORIZON = 28, 14
HISTORY = LOOKBACK + HORIZON
DAILY_VISITS = 0.33
"""A buyer of average activity visits this many times a day."""
SELLERS_PER_NICHE = 60
SIZE_SPREAD, PRICE_SPREAD, ACTIVITY_SPREAD, BASKET_SPREAD = 1.2, 0.4, 0.9, 0.3
"""Each of these is the standard deviation of a logarithm."""
USUAL_PRICE_MICROS = 20e6

N_FAVOURITES = 3
"""Each buyer draws this many favourites. A seller that is drawn twice is offered more often."""
FAVOURITES_OFFERED, STRANGERS_OFFERED = 2, 2
N_OFFERS = FAVOURITES_OFFERED + STRANGERS_OFFERED
OUTSIDE_NICHE = 0.1
"""This share of favourites and of strangers comes from a niche other than the buyer's own."""
STRANGER_UTILITY = -1.7
LOYALTY = 0.25
"""A favourite has this much more utility than a stranger."""
UTILITY_OF_SIZE = 0.08
"""Larger sellers are a little better: this is the utility of one unit of the logarithm of size."""

RESTOCK_DAYS = 7
STOCK_COVER = 1.05
"""A seller stocks this multiple of the demand that it expects until the next restocking, rounded up."""
MEMORY = 0.7
"""Each night, sellers' counts of recent orders and buyers' keenness shrink to this share."""
PRICE_REACTION = 0.5
"""Above a seller's usual pace of sales, its price grows as this power of the pace."""
PRICE_CAUTION = 2.0
"""This many orders are added to recent and to usual sales, so that one order moves a price only a little."""
PRICE_AVERSION = 8.0
"""A buyer loses this much utility for each unit of the logarithm of a markup."""
BADGE_SHARE = 0.75
"""A seller has a badge while this share of its recent orders, or more, were reviewed."""
N_FRIENDS = 3


class Ranking(Enum):
    """The ways of choosing the sellers that a buyer is offered."""

    USUAL = auto()
    """It offers two favourites, and two strangers drawn in proportion to their size."""
    EXPLORING = auto()
    """It offers a third stranger in place of the second favourite."""
    SMALL_SELLERS = auto()
    """It draws the strangers with no regard to their size."""


class Effects(NamedTuple):
    """The utilities that a change adds. A treated buyer reviews each order, and tells its friends of it."""

    ease: float = 0.0
    """Every offer gains this on a treated visit."""
    effort: float = 0.0
    """A seller gains this with all its buyers, times the share of its recent orders that were reviewed."""
    badge: float = 0.0
    """A seller gains this with all its buyers while it has a badge."""
    word_of_mouth: float = 0.0
    """Every offer gains this for a buyer who has just been told by a friend, and the gain then fades."""


@dataclass(frozen=True)
class Case:
    """A change, which is a ranking and some effects, and the kind of market in which it is tried."""

    effects: Effects = field(default_factory=Effects)
    ranking: Ranking = Ranking.USUAL
    has_stock: bool = False
    prices_react: bool = False


_CHANGES = {
    "checkout": Case(Effects(ease=0.41)),
    "exploring": Case(ranking=Ranking.EXPLORING),
    "small sellers": Case(ranking=Ranking.SMALL_SELLERS),
    "reviews": Case(Effects(ease=0.1, effort=0.34)),
    "no change": Case(),
}
_ADVERSE = {
    # A busy seller raises its price, which drives some buyers to its rivals and makes the rest pay more.
    "checkout, with prices that react": replace(_CHANGES["checkout"], prices_react=True),
    # Friends are drawn from the whole market, so the effect travels by ties that no log of orders shows.
    "word of mouth": Case(Effects(ease=0.1, word_of_mouth=0.5)),
    # Few sellers earn a badge when half of the buyers are treated, and nearly all do after a launch.
    "badges": Case(Effects(ease=0.05, badge=0.35)),
}
CASES: dict[str, Case] = {
    **_CHANGES,
    **{f"{name}, with stock": replace(case, has_stock=True) for name, case in _CHANGES.items()},
    **_ADVERSE,
}
ADVERSE_CASES = tuple(_ADVERSE)
"""These are meant to break a method that is linear in a seller's treated share, and looks two hops far."""


class _Visits(NamedTuple):
    """These are visits in order of time. A basket is the multiple of the price that an order would cost.

    The sellers offered, and how much better each is than leaving, are indexed by the visit, by whether it
    is treated, and by the place in the ranking. They are narrow types because a run is mostly reading them.
    """

    buyers: Ints
    days: Ints
    baskets: Floats
    offers: NDArray[np.int32]
    utilities: NDArray[np.float32]


class _Setting(NamedTuple):
    """This is what no run changes: a value for each seller, and a row of friends for each buyer."""

    prices: Floats
    stock: Floats
    usual_orders: Floats
    friends: Ints
    price_reaction: float


class _State(NamedTuple):
    """This is what one day hands to the next: three values for each seller, and one for each buyer."""

    stock_left: Floats
    recent_orders: Floats
    recent_reviews: Floats
    keenness: Floats


class _People:
    """The sellers and buyers of a market, from whom visits are drawn."""

    def __init__(self, n_sellers: int, n_buyers: int, random: np.random.Generator) -> None:
        self._random = random
        self._n_niches = max(1, n_sellers // SELLERS_PER_NICHE)
        self._niche_starts = np.arange(self._n_niches + 1) * n_sellers // self._n_niches
        self._sizes = _largest_last(random.lognormal(0, SIZE_SPREAD, n_sellers))
        self._activity = _largest_last(random.lognormal(0, ACTIVITY_SPREAD, n_buyers))
        self._niches = random.integers(self._n_niches, size=n_buyers)
        self._favourites = self._draw_sellers(np.arange(n_buyers), N_FAVOURITES, self._sizes)
        self.prices = USUAL_PRICE_MICROS * random.lognormal(0, PRICE_SPREAD, n_sellers)
        self.friends = (
            np.arange(n_buyers)[:, None] + random.integers(1, n_buyers, (n_buyers, N_FRIENDS))
        ) % n_buyers

    def draw_visits(self, first_day: int, end_day: int, ranking: Ranking) -> tuple[_Visits, Floats]:
        """Draw the visits of these days, and say how many orders a day each seller can expect of them."""
        random, n_days, n_buyers = self._random, end_day - first_day, len(self._activity)
        counts = random.poisson(DAILY_VISITS * n_days * self._activity / self._activity.mean())
        buyers = random.permutation(np.repeat(np.arange(n_buyers), counts))
        n_visits = len(buyers)
        days = np.sort(random.integers(first_day, end_day, n_visits))
        baskets = random.lognormal(0, BASKET_SPREAD, n_visits)
        turns = (
            random.integers(N_FAVOURITES, size=(n_visits, 1)) + np.arange(FAVOURITES_OFFERED)
        ) % N_FAVOURITES
        sellers = np.hstack(
            [
                self._favourites[buyers[:, None], turns],
                self._draw_sellers(buyers, STRANGERS_OFFERED, self._sizes),
            ]
        )
        whims = random.gumbel(size=sellers.shape) - random.gumbel(size=(n_visits, 1))
        offers = np.stack([sellers, self._rerank(buyers, sellers, ranking)], axis=1)
        worth = np.stack([self._utilities(buyers, offers[:, arm]) for arm in range(2)], axis=1)
        utilities = (worth + whims[:, None]).astype(np.float32)
        odds = np.exp(worth[:, 0])
        chances = odds / (1 + odds.sum(axis=1, keepdims=True))
        demand = np.bincount(sellers.ravel(), chances.ravel(), len(self._sizes)).astype(np.float64) / n_days
        return _Visits(buyers, days, baskets, offers.astype(np.int32), utilities), demand

    def _rerank(self, buyers: Ints, usual: Ints, ranking: Ranking) -> Ints:
        sellers = usual.copy()
        if ranking is Ranking.EXPLORING:
            sellers[:, FAVOURITES_OFFERED - 1] = self._draw_sellers(buyers, 1, self._sizes)[:, 0]
        elif ranking is Ranking.SMALL_SELLERS:
            alike = np.ones_like(self._sizes)
            sellers[:, FAVOURITES_OFFERED:] = self._draw_sellers(buyers, STRANGERS_OFFERED, alike)
        return sellers

    def _draw_sellers(self, buyers: Ints, count: int, weights: Floats) -> Ints:
        """Draw a row of sellers for each buyer, mostly from its own niche, in proportion to the weights."""
        random, shape = self._random, (len(buyers), count)
        elsewhere = random.integers(self._n_niches, size=shape)
        niches = np.where(random.random(shape) < OUTSIDE_NICHE, elsewhere, self._niches[buyers, None])
        totals = np.append(0, np.cumsum(weights))
        bounds = totals[self._niche_starts]
        return np.searchsorted(totals[1:-1], random.uniform(bounds[niches], bounds[niches + 1]), side="right")

    def _utilities(self, buyers: Ints, sellers: Ints) -> Floats:
        """Say what the offers are worth before the whims of the visit."""
        is_favourite = (sellers[:, :, None] == self._favourites[buyers][:, None, :]).any(axis=2)
        quality = UTILITY_OF_SIZE * np.log(self._sizes)
        return np.asarray(STRANGER_UTILITY + quality[sellers] + LOYALTY * is_favourite, np.float64)


def _largest_last(values: Floats) -> Floats:
    """Give the highest number to one who is sure to trade, since a log counts people by its highest number."""
    largest = int(values.argmax())
    values[[largest, -1]] = values[[-1, largest]]
    return values


class Market:
    """A market with a fixed history, whose experiment can be run again with any visits treated.

    Cases with the same `has_stock` and `prices_react` have the same `log` and `visits`, at equal sizes and
    seeds. `stock` is how many orders each seller can fill between restockings, and may be infinite.
    """

    def __init__(self, case: Case, n_sellers: int = 12_000, n_buyers: int = 40_000, seed: int = 0) -> None:
        self.case = case
        people = _People(n_sellers, n_buyers, np.random.default_rng(seed))
        past, demand = people.draw_visits(-HISTORY, 0, Ranking.USUAL)
        # The case's ranking is the last thing drawn, so that it disturbs no other draw.
        self._visits, _ = people.draw_visits(0, HORIZON, case.ranking)
        self.stock: Floats = (
            np.maximum(1, np.ceil(STOCK_COVER * RESTOCK_DAYS * demand))
            if case.has_stock
            else np.full(n_sellers, np.inf)
        )
        usual_orders = demand * MEMORY / (1 - MEMORY)
        reaction = PRICE_REACTION if case.prices_react else 0.0
        self._setting = _Setting(people.prices, self.stock, usual_orders, people.friends, reaction)

        # Playing the history leaves this state as it stands on the eve of the experiment.
        self._start = _State(self.stock.copy(), usual_orders.copy(), np.zeros(n_sellers), np.zeros(n_buyers))
        history = self._play(past, np.zeros(len(past.days), np.bool_), self._start)

        nothing = np.zeros_like(self._visits.days)
        self.visits = Rows(nothing, self._visits.buyers, nothing, self._visits.days)
        """The visits of the experiment's days. Only their alters and days mean anything."""
        name = f"market of {n_sellers} sellers and {n_buyers} buyers, seed {seed}"
        name += ", with stock" * case.has_stock + ", with prices that react" * case.prices_react
        self.log = Log(name, history.plus(self.run(nothing.astype(np.bool_))), LOOKBACK, HORIZON)

    def run(self, is_treated: Flags) -> Rows:
        """Return the orders of the experiment's days, given one flag for each of `visits`."""
        if is_treated.shape != self.visits.days.shape:
            raise ValueError(
                f"Expected a flag for each of {len(self.visits.days)} visits, not {is_treated.shape}."
            )
        return self._play(self._visits, is_treated, _State(*(values.copy() for values in self._start)))

    @cached_property
    def truth(self) -> float:
        """The total amount with everyone treated, over that with nobody treated, less 1."""
        launched = self.run(np.ones(len(self.visits.days), np.bool_))
        return float(launched.micros.sum() / self.log.later.micros.sum() - 1)

    def _play(self, visits: _Visits, is_treated: Flags, state: _State) -> Rows:
        return Rows(*_trade(visits, is_treated, self.case.effects, self._setting, state))


@compiled
def _trade(
    visits: _Visits, is_treated: Flags, effects: Effects, setting: _Setting, state: _State
) -> tuple[Ints, Ints, Ints, Ints]:
    """Play the visits in turn, changing `state`, and return the orders' sellers, buyers, micros and days."""
    stock_left, recent_orders, recent_reviews, keenness = state
    buyers, days, baskets, offers, utilities = visits
    list_prices, stock, usual_orders, friends, price_reaction = setting
    n_sellers, n_visits, n_orders = len(stock_left), len(days), 0
    appeal, prices = np.zeros(n_sellers), list_prices.copy()
    orders = np.empty((4, n_visits), np.int64)
    visit = 0
    for day in range(days[0], days[-1] + 1):
        if day % RESTOCK_DAYS == 0:
            stock_left[:] = stock
        for seller in range(n_sellers):
            reviewed = recent_reviews[seller] / recent_orders[seller] if recent_orders[seller] > 0 else 0.0
            appeal[seller] = effects.effort * reviewed + effects.badge * (reviewed >= BADGE_SHARE)
            if price_reaction > 0:
                pace = (recent_orders[seller] + PRICE_CAUTION) / (usual_orders[seller] + PRICE_CAUTION)
                log_markup = price_reaction * np.log(max(pace, 1.0))
                appeal[seller] -= PRICE_AVERSION * log_markup
                prices[seller] = list_prices[seller] * np.exp(log_markup)
            if stock_left[seller] == 0:
                appeal[seller] = -np.inf

        while visit < n_visits and days[visit] == day:
            buyer, treated = buyers[visit], int(is_treated[visit])
            # What every offer gains is taken off the utility of leaving, which comes to the same.
            chosen, best = -1, -(effects.ease * treated + effects.word_of_mouth * keenness[buyer])
            for place in range(N_OFFERS):
                seller = offers[visit, treated, place]
                utility = utilities[visit, treated, place] + appeal[seller]
                chosen, best = seller if utility > best else chosen, max(utility, best)
            if chosen >= 0:
                orders[0, n_orders], orders[1, n_orders] = chosen, buyer
                orders[2, n_orders], orders[3, n_orders] = round(prices[chosen] * baskets[visit]), day
                n_orders += 1
                stock_left[chosen] -= 1
                if stock_left[chosen] == 0:
                    appeal[chosen] = -np.inf
                recent_orders[chosen] += 1
                recent_reviews[chosen] += treated
                if effects.word_of_mouth != 0 and treated:
                    for friend in range(N_FRIENDS):
                        keenness[friends[buyer, friend]] = 1.0
            visit += 1

        recent_orders *= MEMORY
        recent_reviews *= MEMORY
        keenness *= MEMORY
    return orders[0, :n_orders], orders[1, :n_orders], orders[2, :n_orders], orders[3, :n_orders]
