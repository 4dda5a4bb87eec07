"""The engine's tuned numbers. None of them can make a plan or a bound wrong, only slow to find."""

import math
from dataclasses import dataclass
from typing import Any


def grown(first: float, factor: float, times: int, most: float) -> float:
    return min(first * factor ** min(times, 99), most)


@dataclass(frozen=True)
class RelaxationParams:
    """The augmented Lagrangian. A penalty is a factor on each slot's own scale."""

    first_passes: int = 6  # over the core, between two pricings
    more_passes: float = 1.25  # the factor from one step to the next
    most_passes: int = 20
    looks_every: int = 4  # passes, between a pair's looks for a new column
    flows_every: int = 2  # passes, between steps of the timetables' flows
    overshoot: float = 1.4  # of each move, until there are odd sets
    multiplier_step: float = 0.38  # of the way to the prices, per pass
    step_with_sets: float = 0.3
    # A slot that stays this far overfilled or empty has its penalty raised, up to the most.
    creeping_excess: float = 0.02
    boost_growth: float = 2.0
    most_boosted: float = 1.5
    eviction: float = 0.02  # what a column must gain, in penalties, to take the place of a used one
    first_markup: float = 0.15  # on the gains that choose the first core, times the penalty
    least_scale: float = 1e-3  # of the mean value per slot
    later_least_scale: float = 0.1  # once the bound falls slowly
    budget_scale: float = 5.0  # each pair moves the budget's price by this, over the budget
    spare_memory_from: int = 500_000  # pairs; from here on, memory is given back when it can be
    pairs_for_a_thread: int = 25_000
    core_for_a_thread: int = 10_000  # pairs, in a sweep; a row counts as a quarter of one

    # Low penalties settle the prices, and high ones bring new odd sets to light. So the penalty
    # falls, quickly at first, and then cycles between a low and a high value.
    quick_fall: float = 0.55
    penalty_for_fall: float = 2.0  # the least, times the root of the bound's last relative fall
    slow_fall: float = 0.88
    low_penalty: float = 0.007
    high_penalty: float = 0.15
    # Near a proof the prices must settle more finely: the low value follows the relative gap down.
    low_per_gap: float = 30.0
    lowest_penalty: float = 5e-5
    widest_cycle: float = 300.0

    # Pairs outside the core add at most this share of the gap to the bound. Small problems ignore
    # less, in proportion to their size: it would save them little, and delay their proofs.
    ignored_gap: float = 0.25
    ignored_from: int = 100_000
    # A wider gap than this is not aimed for, unless it was asked for: it would soon be out of date.
    steady_gap: float = 1e-3
    widest_gap: float = 0.02  # even then

    first_sets: int = 4  # the first step at which odd sets may be looked for
    slow_fall_of_gap: float = 0.15  # they are, once a step lowers the bound by less than this
    slow_from_gap: float = 5e-3  # a wider gap counts as this one
    set_scale: float = 2.0  # an odd set's scale, against the mean of its slots' scales
    violation: float = 0.35  # the solution is rough, so a smaller one is noise
    idle_steps: int = 8  # without a price, after which an odd set or a link is dropped

    first_links: int = 2  # the first step after which they are looked for, under a limit on rounds
    link_scale: float = 1.0  # against half the value of the link's pair
    link_violation: float = 0.12


@dataclass(frozen=True)
class DiveParams:
    """Names that `RelaxationParams` has too mean the same."""

    penalty: float = 0.06
    # The reward for a whole share, in units of the penalty. From 2 on it outweighs the constraints.
    first_reward: float = 0.08
    last_reward: float = 1.2
    noise: float = 0.05  # in the values, in the same units
    markup: float = 1.03  # a pair takes part if it would pay with such a gain
    looks_every: int = 6
    overshoot: float = 1.0
    multiplier_step: float = 0.6
    first_passes: int = 24
    more_passes: float = 1.5  # the factor from one dive to the next
    most_passes: int = 150
    polish: float = 1.0  # work for a search of its own, against the dive's


@dataclass(frozen=True)
class KnotParams:
    """What knots may add to the bound, as a share of the value."""

    of_gap: float = 0.15  # in the end, against the gap that is asked for
    coarsest: float = 5e-4
    # At first, for a problem of so many pairs. It falls as their square, for proofs of small ones.
    first: float = 1e-4
    first_from: int = 200_000
    refine_at: float = 10.0  # once the gap is this many times the error,
    refine_by: float = 6.0  # divide the error by this


@dataclass(frozen=True)
class SlotParams:
    """Whose turn it is, without a limit on rounds."""

    # The first penalty, times the root of the gap that the first prices leave; and its limits.
    first_penalty: float = 2.5
    least_first_penalty: float = 0.05
    most_first_penalty: float = 0.8
    refined_penalty: float = 0.1  # after knots were added
    trusted_start: float = 0.04  # a gap at which a start's prices make a guess needless

    # The relaxation goes first while a step moves the bound by this share of the gap.
    urgent: float = 0.2
    pays: float = 0.05  # of the gap; a dive or a walk that closes less is in vain
    # After that, work is shared out by what each has closed of the gap in a window of steps.
    window: int = 8
    # Each at first, at least and at most. The dives' share is of the work on the plan.
    relaxation_share: tuple[float, float, float] = (0.5, 0.1, 0.7)
    dive_share: tuple[float, float, float] = (0.4, 0.1, 0.7)

    whole_up_to: int = 10_000  # pairs; the search of a larger problem keeps to a shortlist
    whole_from_share: float = 0.8  # of the pairs: a longer shortlist saves too little
    markup: float = 1.05  # a long search also lists the pairs that would pay with such a gain

    def penalty_for(self, value: float, bound: float) -> float:
        penalty = self.first_penalty * math.sqrt(max(1 - value / bound, 0.0))
        return min(max(penalty, self.least_first_penalty), self.most_first_penalty)


@dataclass(frozen=True)
class ProofParams:
    """A component gets its exact model once a turn is about as long as the model will need."""

    first_step: int = 24  # of the relaxation
    exact_eagerness: float = 10.0  # work for a turn under `exact`, per unit that the search has had
    pairs_in_a_unit: int = 660  # for a model that needs one unit of work
    growth: float = 2.5  # the power of the pairs that its work grows with
    largest_batch: int = 8_000  # pairs; a larger problem is a single component

    def allowance(self, method: str, search_work: float) -> float:
        return search_work * (self.exact_eagerness if method == "exact" else 1.0)

    def work_needed(self, pairs: Any) -> Any:
        return (pairs / self.pairs_in_a_unit) ** self.growth


@dataclass(frozen=True)
class RoundParams:
    """Whose turn it is, under a limit on rounds."""

    slot_steps: int = 3  # of the slot model's relaxation, before the cells take over
    slot_steps_alone: int = 5  # before the first annealing run, where there are no cells
    slot_share: float = 0.25  # of the work, while the slot model may still give the better bound
    # What its plan must have gained, as a share of the gap, to be fitted into the rounds.
    worth_fitting: float = 0.05
    fitted_at_once: float = 0.4  # even during those first steps
    # A slot's price has far to fall in the rounds where nobody wants it.
    first_penalty: float = 1.0
    first_dive: int = 6  # steps of the relaxation over cells come before it
    cells: RelaxationParams = RelaxationParams(
        high_penalty=0.06, slow_fall_of_gap=1.5, set_scale=0.5, violation=0.15
    )
    dive: DiveParams = DiveParams(
        penalty=0.2,
        noise=0.01,
        first_passes=16,
        more_passes=3.0,
        most_passes=1_500,
    )
    dive_share: tuple[float, float, float] = (0.6, 0.2, 0.8)  # as in `SlotParams`
    least_share: float = 0.2  # of a column that is planned after a dive
    rounded_every: int = 2  # steps of the relaxation, until the first dive
    least_split_share: float = 0.05  # of a column that is planned then
    last_dive: float = 0.85  # the most that a dive may take of the time or work left
    shortest_dive: float = 0.7  # against the one before it
    window: int = 6  # the relaxation rests once so many steps close
    pays: float = 0.03  # less of the gap than this,
    resting_share: float = 0.1  # and then gets this share of the work
    sets_share: float = 0.5  # or this, while it has odd sets
    urgent: float = 0.25  # it goes first while a step moves the bound by this of the gap,
    short_window: int = 2  # or while so many steps gain more for their work than annealing would
    # The length of an annealing run, in steps per planned pair.
    first_run: float = 50.0
    run_growth: float = 2.0
    longest_run: float = 30_000.0
    repair: float = 60.0  # after the first dive
    repair_growth: float = 3.0
    least_run: int = 30_000  # steps in all; fewer are not worth the overhead
    patience: int = 30  # the search ends once so many runs close
    least_gain: float = 1e-3  # less of the gap than this


@dataclass(frozen=True)
class Params:
    relaxation: RelaxationParams = RelaxationParams()
    # A small problem can be proved, once even its smallest prices have had the time to settle.
    small_relaxation: RelaxationParams = RelaxationParams(
        most_passes=40, creeping_excess=0.005, slow_fall=0.65
    )
    small_up_to: int = 10_000  # pairs
    dive: DiveParams = DiveParams()
    knots: KnotParams = KnotParams()
    slots: SlotParams = SlotParams()
    rounds: RoundParams = RoundParams()
    proofs: ProofParams = ProofParams()

    def relaxation_for(self, pairs: int) -> RelaxationParams:
        return self.small_relaxation if pairs <= self.small_up_to else self.relaxation


TUNED = Params()
