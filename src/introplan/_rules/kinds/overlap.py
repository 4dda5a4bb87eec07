"""`overlap`: their lists share a choice. A grid of scores or ranks is a list of its headings."""

import re
from collections.abc import Sequence
from itertools import chain, dropwhile, product

import numpy as np

from introplan._people.answers import choices, cutting, measures
from introplan._people.answers.cells import Answer, rank_of
from introplan._people.answers.column import Choices, Column, in_words
from introplan._people.answers.quantities import quantity
from introplan._people.setup import Scale
from introplan._rules.comparison import OPTIONS, POOLED, ListComparison
from introplan._rules.rule import ALLOW_BLANK, ANY, SEPARATOR, Key, Rule
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.remedies import Remedy
from introplan._tables.advice import doubt, note, refusal
from introplan._tables.cell_lists import answer_key, fold, split_list
from introplan._tables.cell_words import is_placeholder
from introplan._tables.vocabulary import Topic, says

_RANK = re.compile(
    r"(?:\d+(?:st|nd|rd|th)|first|second|third|fourth|fifth|top)"
    r"(?: (?:choice|pref\w*|pick|priority))?"
    r"|(?:choice|rank|priority) #?\d+|#\d+",
    re.IGNORECASE,
)
_DAY = re.compile(rf"{choices.WEEKDAY.pattern}\b")


class Overlap(ListComparison):
    KEY, LABEL, IS_LIST, IS_TELLING = "overlap", "has a choice in common", True, True
    KEYS = (
        Key("at_least", "number", "How many choices in common, at least", least=1),
        Key("min_score", "number", "The lowest score that counts", least=-1e100, needs_grid=True),
        Key("each", "flag", "The more in common, the better", needs_bonus=True),
        Key("inverted", "flag", "People listed what they cannot do"),
        *(SEPARATOR, OPTIONS, POOLED, ALLOW_BLANK, ANY),
    )

    def prepare(self) -> None:
        self._grades = {column: found for column in self.columns if (found := self._graded(column))}
        if self.rule["min_score"] is not None and not self._grades:
            cause = f"min_score needs a grid of scores, and {self.rule.plain_subject!r} holds none."
            advice = "Name its columns under [columns], or drop min_score."
            raise refusal("no-scores", self.rule.place, cause, Remedy(advice, "Leave it empty."))
        if plain := [column for column in self.columns if column not in self._grades]:
            cutting.cut_lists(plain, self.rule.terms)
        for column, grades in self._grades.items():
            column.parts = {each: cutting.keyed([each.option]) for each in grades}
        for column in self.columns if self.rule["inverted"] else ():
            choices.without(column, column.holding(is_placeholder))  # "none" is busy at no time
        for column in plain:
            choices.drop_placeholders(column, self.rule["options"])
        if len(plain) == len(self.columns) and not self.rule["inverted"]:
            choices.doubt_hollow(plain, self.rule["options"])
        self.share(expects_some=not self.rule["inverted"])
        for column, grades in self._grades.items():
            readings = {each: f"{each.option}, worth {n:.2g}" for each, n in grades.items()}
            column.read_as = readings.__getitem__
        if self.rule["inverted"]:
            self._invert()
        self._strengths = self._strength_tables() if self._grades and self.rule.bonus else None

    def compare(self, way: int, person: int) -> Flags:
        return self.num_shared[way](person) >= (self.rule["at_least"] or 1)

    def times(self, person: int) -> Floats | Ints | None:
        ways, is_each = self.ways(person), self.rule["each"]
        if self._strengths is None:
            counts = (self.num_shared[way](person) for way in ways)
            return np.maximum(sum(counts), 1) if is_each else None
        total = np.zeros(len(self.people))
        for way in ways:
            own, theirs = self._strengths[way][:, person], self._strengths[1 - way]
            both = theirs[own > 0] * own[own > 0, None]
            total += both.sum(axis=0) if is_each else both.max(axis=0, initial=0) / len(ways)
        return np.where(total > 0, total, 1)  # somebody who accepts anything gets the plain bonus

    def bonus_words(self) -> str:
        each = " per choice" * self.rule["each"]
        return f"{'up to ' * bool(self._grades)}{self.rule.bonus:g}{each}"

    def told(self, one: int, other: int) -> str:
        if not (common := self.common(one, other)):
            return "They share no choice."
        return f"Both {'can do' if self.rule['inverted'] else 'chose'} {in_words(common)}."

    def shared(self, a: int, b: int) -> str:
        ways = [(a, b), (b, a)][: len(self.ways(a))]
        return " ".join(dict.fromkeys(self.told(*way) for way in ways if self.common(*way)))

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        count = rule["at_least"] or 1
        amount = "A choice" if count == 1 else f"{count:g} choices"
        amount = "Many choices" if rule["each"] else amount
        if rule["inverted"]:
            return f"{amount} that neither ruled out in {rule.subject}"
        score = "" if rule["min_score"] is None else f", scored {rule['min_score']:g} or more"
        return f"{amount} in common in {rule.subject}{score}"

    def _graded(self, column: Column) -> dict[Answer, float]:
        """For a grid of scores or ranks, what each cell is worth, up to 1."""
        least, scale = self.rule["min_score"], measures.scale_of(column)
        is_scored = least is not None or (not self.rule["pooled"] and _holds_scores(column))
        layouts = ("grid", "ticks", "ranks") if is_scored else ("grid", "ticks")
        cells = [each for each in column.distinct if each.layout in layouts]
        is_list = "grid" not in column.layouts or self.rule["pooled"]
        if not is_scored and (is_list or self._holds_choices(column)):
            return {}
        ranks, numbers = dict[Answer, float](), dict[Answer, float]()
        for each in cells:
            if _RANK.fullmatch(each.said) and (rank := rank_of(each.said)):
                ranks[each] = rank
            elif (score := _score(each.said, scale)) is not None:
                numbers[each] = score
        unknown = [e for e in cells if e not in ranks and e not in numbers and e.layout != "ticks"]
        num_scores = sum(each.layout != "ticks" for each in numbers)
        if not ranks and len(unknown) >= num_scores and (unknown or not numbers):
            return {}
        cause = "which is neither a score nor a rank."
        column.not_understood(unknown, cause, 1, otherwise="It counts as no.")
        several = (own for own in column.answers if own[1:])
        rows = [sorted(numbers[each] for each in own if each in numbers) for own in several]
        in_order = 4 * sum(row == list(range(1, len(row) + 1)) for row in rows) > 3 * len(rows) > 3
        is_asked = says(cells[0].heading, Topic.RANKING if in_order else Topic.IN_ORDER)
        is_ranked = least is None and (bool(ranks) or is_asked)
        if in_order and not is_ranked and least is None and self.rule.bonus:
            unsure = [each for each in numbers if not each.is_stated and each.typed == "1"]
            cause = "which was read as the lowest score, though each row looks like a ranking."
            column.not_understood(unsure, cause, "1st", 'If they are scores, write "1" = 1.')
        if is_ranked:
            worth = {each: 1 / rank for each, rank in (numbers | ranks).items() if rank >= 1}
        else:
            low = [e for e, n in numbers.items() if (n <= 0 if least is None else n < least)]
            column.drop(low, "too low a score to count")
            top = max(numbers.values(), default=1)
            worth = {each: max(n / top, 1e-3) if top > 0 else 1 for each, n in numbers.items()}
        column.drop([each for each in numbers if each not in worth], "no answer")
        what = "ranks, 1 the best" if is_ranked else "scores, the higher the better"
        advice = "Any score above 0 counts, unless you add min_score."
        cause = f"The rule {self.rule.name!r} reads {column.name.text!r} as {what}."
        if is_scored and least is None and not says(cells[0].heading, Topic.THINGS):  # Interest 1
            advice = "min_score = 1 confirms that. If they stand for choices, add pooled = true."
            doubt("graded-grid", self.rule.place, cause, Remedy(advice))
        else:
            note("graded-grid", None, cause, Remedy(advice * (not is_ranked and least is None)))
        return dict.fromkeys(column.distinct, 1.0) | worth

    def _holds_choices(self, column: Column) -> bool:
        """Whether the cells are the choices themselves: hours under days, or another column's."""
        own = [each for each in column.distinct if each.layout == "grid"]
        if all(_DAY.match(fold(each.option)) and (_score(each.text) or 0) > 5 for each in own):
            return True
        others = chain(*(each.distinct for each in self.columns if cutting.is_plain(each)))
        keys = {answer_key(text) for each in others for text in split_list(each.text)}
        is_named = any(answer_key(each.option) in keys for each in own)
        return not is_named and any(answer_key(each.text) in keys for each in own)

    def _invert(self) -> None:
        """Out of every choice that anybody named, or that has a column."""
        every: Choices = {}
        for column in self.columns:
            options = [option for field in column.fields.values() for option in field.options]
            if column.layouts == {"ticks"}:
                every |= cutting.keyed(options)
            elif not self.rule["pooled"] and column not in self._grades:
                # In a grid such as days by times, that is each answer under each heading.
                cells = (split_list(each.text) for each in column.distinct if each.layout == "grid")
                texts = sorted({text for text in chain(*cells) if not is_placeholder(text)})
                every |= cutting.keyed(map(" ".join, product(options, texts)))
        every |= {key: text for own in chain(*self.lists) for key, text in own.items()}
        free = [
            [
                {k: t for k, t in every.items() if k not in own} if asked else {}
                for own, asked in zip(lists, column.asked, strict=True)
            ]
            for lists, column in zip(self.lists, self.columns, strict=False)
        ]
        for column in self.columns:  # an empty cell rules nothing out
            column.given = column.asked & ~column.anything
            column.anything = column.anything | (column.asked & (not every))
        self.set_lists(free)

    def _strength_tables(self) -> list[Floats]:
        """For each column, what each shared choice is worth to each person."""
        keys = set(chain(*self.lists[0])).intersection(chain(*self.lists[1]))
        row_of = dict(zip(keys, range(len(keys)), strict=True))
        tables = []
        for column, lists in zip((self.first, self.second), self.lists, strict=True):
            tables.append(table := np.zeros((len(keys), len(lists)), np.float64))
            grades = {} if self.rule["inverted"] else self._grades.get(column, {})
            for person, own in enumerate(lists):
                worth = {answer_key(e.option): grades[e] for e in column.answers[person] if grades}
                for key in keys.intersection(own):
                    table[row_of[key], person] = worth.get(key, 1.0)
        return tables


def _holds_scores(column: Column) -> bool:
    """Under Topic 1 and Topic 2, choices would not repeat in a row, and a 0 would come last."""
    if column.layouts != {"ranks"} or not all(each.text.isdecimal() for each in column.distinct):
        return False
    rows = [[*dropwhile("0".__eq__, (e.text for e in reversed(own)))] for own in column.answers]
    return 4 * sum(len(set(row) - {"0"}) < len(row) for row in rows) > sum(map(bool, rows))


def _score(text: str, scale: Scale | None = None) -> float | None:
    """A step of the scale, or a number alone or with a label, such as ``4 - Expert``."""
    if scale and (step := measures.step_of(text, scale)):
        return step
    found = quantity(text) if re.match(r"-?\d|.*\(\d+\)$", text) else None
    return found.number if found and not found.unit and found.top is None else None
