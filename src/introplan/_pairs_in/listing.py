"""From pairs as they were listed to pairs that stand once: sides, self-pairs and repeats."""

from dataclasses import replace

import numpy as np

from introplan._model.market import UNLIMITED
from introplan._model.orders import pair_keys
from introplan._model.pair_list import PairList, rank_weights
from introplan._pairs_in.repeated_pairs import without_repeats
from introplan._support.arrays import Flags, Floats, Ints, group_order, positions
from introplan._support.counting import counted
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy
from introplan._tables import limits
from introplan._tables.advice import bad_file, doubt, note, refusal, setting, warn
from introplan._tables.options import ReadOptions

_MEANINGS = {
    "weight": "Scores: the higher, the better",
    "accept": "Chances of a match",
    "rank": "Ranks: 1 is the best",
    "ignore": "Nothing: all pairs count alike",
}
_RANKING_SHARE = 0.6  # of people who must rank from 1 without a gap or a tie


def as_two_sides(what: str = "the columns are") -> tuple[Remedy, Question]:
    """The ways out where an id that stands on both sides was read as one person."""
    advice = f"If {what} separate sets of people, give {{}}."
    answers = ((False, "Yes, one person"), (True, "No, each side has its own ids"))
    question = "Where one id stands on both sides, is it one person?"
    return setting(advice, "two_sided", True), Question("two_sided", question, answers)


def name_the_scores() -> Remedy:
    return setting(f"To use one, give {{}} or {option('accept_column')}.", "weight_column")


def with_unnamed_numbers(
    pairs: PairList, numbers: Floats, what: str, options: ReadOptions, objection: str = ""
) -> PairList:
    """Use numbers that the file does not explain as the option `values` says, or else as weights.

    `objection` is a reason to believe that they are no weights.
    """
    meaning = options.values
    if meaning is None and not ((numbers == 1) | np.isnan(numbers)).all():
        objection = "some are negative" if (numbers < 0).any() else objection
        meaning = "ignore" if objection else "weight"
        weight, accept, rank, ignore = (option("values", choice) for choice in _MEANINGS)
        if objection:
            reading = f"were ignored, because {objection}, and each counts as a pair"
            advice = f"To use them, give {weight}, {accept} or {rank}."
        elif look_like_ranks(pairs.ends, numbers):
            reading = "look like ranks, but were read as weights, so that the highest counts most"
            advice = f"If 1 is the best, give {rank}; if not, {weight}."
        else:
            reading = "were read as weights"
            advice = f"{weight} confirms that; for chances give {accept}, for ranks {rank}, and"
            advice += f" otherwise {ignore}."
        answers = sorted(_MEANINGS.items(), key=lambda answer: answer[0] != meaning)
        question = Question("values", "What do the numbers mean?", tuple(answers))
        doubt("guessed-values", pairs.source, f"{what} {reading}.", Remedy(advice), question)
    if meaning == "weight" and (is_against := numbers < 0).any():
        doubt_negatives(pairs.place(int(is_against.argmax())), numbers)
        return replace(pairs, weight=numbers).take(not_vetoed(pairs, is_against, options))
    if meaning == "accept":
        return replace(pairs, accept=numbers)
    return replace(pairs, weight=numbers) if meaning in ("weight", "rank") else pairs


def doubt_negatives(place: Place, scores: Floats) -> None:
    """They may be refusals, or half of a scale that is centred on 0."""
    count = counted(int((scores < 0).sum()), "score")
    cause = f"a score below 0 was read as no, and its pair was left out ({count} in all)."
    way_out = f"If such pairs may meet, add more than {-np.nanmin(scores):g} to every score."
    doubt("negative-score", place, cause, way_out, "If they may not, remove those pairs.")


def not_vetoed(pairs: PairList, is_veto: Flags, options: ReadOptions) -> Flags:
    """A veto rules a pair out, whatever the other of its two people said."""
    if options.two_sided or pairs.side is not None:
        return ~is_veto
    keys = pair_keys(pairs.ends)
    return ~np.isin(keys, keys[is_veto])


def tell_of_order(pairs: PairList, options: ReadOptions, *, likely: bool = False) -> None:
    """Lists are `likely` to be ranked, or each holds everybody, so that only its order differs."""
    a, b = pairs.ends.T
    choosers, named = (np.count_nonzero(np.bincount(own)) for own in (a, b))
    is_full = named > 2 and len(a) in (choosers * named, choosers * (len(pairs.people) - 1))
    is_full = bool(is_full and ((np.diff(a) == 0) & (np.diff(b) < 0)).any())
    if options.values is None and (is_full or (likely and len(a) > choosers)):
        otherwise = f"; if not, {option('values', 'ignore')}" * is_full
        advice = f"If they are in order of preference, give {{}}{otherwise}."
        way_out = setting(advice, "values", "rank")
        cause = "the order within each person's list was not used."
        (doubt if is_full else note)("unranked-wishes", pairs.source, cause, way_out)


def look_like_ranks(ends: Ints, numbers: Floats) -> bool:
    """Whether most people on one side give each of 1, 2, ..., k once."""
    given = ~np.isnan(numbers)
    if not given.any() or (numbers[:1000] % 1 > 0).any():
        return False
    for person in ends[given].T:
        count, total, squares = (np.bincount(person, numbers[given] ** n) for n in range(3))
        fits = (2 * total == count * (count + 1)) & (3 * squares == total * (2 * count + 1))
        if fits[count > 1].sum() >= max(2, _RANKING_SHARE * (count > 1).sum()):
            return True
    return False


def settle(
    pairs: PairList,
    options: ReadOptions,
    *,
    directed: bool = True,
    both_ways_expected: bool = False,
    distinct: bool = False,
) -> PairList:
    """Apply the reading rules. Unless `directed`, each listed pair stands for both directions.

    With `both_ways_expected`, as for a matrix, a pair that is listed once each way gets no note.
    `distinct` promises that no pair stands twice, which saves a sort.
    """
    limits.check_count(pairs.source, len(pairs.ends), limits.PAIRS, "pairs")
    _check_numbers(pairs, "accept", pairs.accept, 1.0, "a chance from 0 to 1")
    _check_numbers(pairs, "weight", pairs.weight, limits.WEIGHT, "a number from 0 to 1e100")
    if options.two_sided and pairs.side is None:
        pairs = pairs.split_sides()
    rule = options.repeats
    if options.values == "rank":  # two people who rank each other add up
        pairs, rule = _weighted_by_rank(pairs), rule or "sum"
    mutual = options.mutual and directed
    if mutual and pairs.side is not None:
        fault = "is two-sided, so no pair can be listed in both directions."
        advice = "Drop {}, or give ids that differ between the sides and drop "
        advice += f"{option('two_sided', True)}."
        name = pairs.source or "The market"
        raise bad_file("needless-option", name, fault, setting(advice, "mutual"))
    pairs = _without_self_pairs(pairs)
    if mutual:
        pairs = _without_refusals(pairs, rule)
    elif options.mutual:
        name = pairs.source or "The graph"
        note("needless-option", name, f"{name} has no directions, so every pair is mutual.")
    listed = len(pairs.ends)
    if not distinct:
        quiet = both_ways_expected and options.repeats != "sum"
        pairs = without_repeats(pairs, rule, mutual, quiet)
    if rule == "sum" and len(pairs.ends) < listed:
        wanted = f"{option('repeats', 'max')} instead"
        _check_numbers(pairs, "the sum of accept", pairs.accept, 1 + 1e-9, wanted)
    return _with_default_weights(pairs)


def _with_default_weights(pairs: PairList) -> PairList:
    if (blank := np.isnan(pairs.weight)).all():
        return replace(pairs, weight=np.broadcast_to(1.0, len(blank)))
    if not blank.any():
        return pairs
    pair, count = int(blank.argmax()), counted(int(blank.sum()), "pair")
    cause = f"no weight is given for {pairs.names(pair)}, so it counts as 1 ({count} in all)."
    # In a spreadsheet an empty cell asks for the default. In typed data it is a score that failed.
    way_out = "Fill it in, or remove those rows." if pairs.id_type else None
    (warn if way_out else note)("missing-score", pairs.place(pair), cause, way_out)
    return replace(pairs, weight=np.where(blank, 1.0, pairs.weight))


def _without_refusals(pairs: PairList, rule: str | None) -> PairList:
    """Where both must want the pair, a row with a score of 0 says no.

    A rule for repeats asks to combine the scores instead, unless a table has only 0 and 1.
    """
    says_no = (pairs.weight == 0) | (pairs.accept == 0)
    if not says_no.any():
        return pairs
    is_yes_or_no = any(np.isin(own, (0, 1)).all() for own in (pairs.weight, pairs.accept))
    if rule is not None and not (pairs.source and is_yes_or_no):
        return pairs
    cause = f"a score of 0 was read as no ({counted(int(says_no.sum()), 'row')} in all)."
    note("zero-as-no", pairs.place(int(says_no.argmax())), cause)
    return pairs.take(~says_no)


def _weighted_by_rank(pairs: PairList) -> PairList:
    """`weight` holds the ranks. Whoever is listed twice by one person keeps the better rank."""
    ranks, (a, b) = pairs.weight, pairs.ends.T
    if not len(a):
        return pairs
    if np.isnan(ranks).all():
        cause = "holds no ranks, so each person's partners are ranked in the order listed."
        note("ranked-as-listed", pairs.source, f"{pairs.source or 'The input'} {cause}")
        ranks = np.empty(len(a))
        ranks[group_order(a)] = positions(np.bincount(a)) + 1
    if (ranks < 1).any():
        pair = int((ranks < 1).argmax())
        cause = f"the rank of {pairs.names(pair)} is {ranks[pair]:g}."
        way_out = "Count ranks from 1, which is the best."
        raise refusal("bad-number", pairs.place(pair), cause, way_out)
    ranks = np.where(np.isnan(ranks), np.nanmax(ranks) + 1, ranks)  # listed, but not ranked
    best_first = np.argsort(ranks, kind="stable")
    _, first = np.unique((a.astype(np.int64) << 32 | b)[best_first], return_index=True)
    given = np.zeros((len(a), 2), np.int32)
    given[:, 0] = np.minimum(ranks, UNLIMITED)
    return replace(pairs, weight=rank_weights(ranks), rank=given).take(np.sort(best_first[first]))


def _check_numbers(pairs: PairList, name: str, numbers: Floats, high: float, wanted: str) -> None:
    numbers = numbers if numbers.strides[0] else numbers[:1]  # one number stands for all
    if (invalid := (numbers < 0) | (numbers > high)).any():
        pair = int(invalid.argmax())
        cause = f"{name} is {numbers[pair]:g} for {pairs.names(pair)}."
        raise refusal("bad-number", pairs.place(pair), cause, f"Give {wanted}.")


def _without_self_pairs(pairs: PairList) -> PairList:
    alone = pairs.ends[:, 0] == pairs.ends[:, 1]
    if not alone.any():
        return pairs
    first, count = int(alone.argmax()), int(alone.sum())
    more = f", with {count - 1:,} more like it" if count > 1 else ""
    who = pairs.people[pairs.ends[first, 0]]
    cause = f"{who!r} is paired with themself, so that pair was dropped{more}."
    doubt("self-pair", pairs.place(first), cause, *as_two_sides("the two columns are"))
    return pairs.take(~alone)
