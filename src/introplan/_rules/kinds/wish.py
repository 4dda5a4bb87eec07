"""`wish`: each one's list holds the other's answer to another question."""

import re
from itertools import filterfalse, product

from introplan._people.answers import choices, cutting
from introplan._people.answers.column import in_words
from introplan._people.names.spelling import one_slip_apart
from introplan._rules.comparison import EXCEPTION, OPTIONS, POOLED, ListComparison, about
from introplan._rules.rule import ALLOW_BLANK, ANY, SEPARATOR, quoted
from introplan._tables.cell_lists import answer_key, fold

# A wish with such a word is hardly the name of a city or a diet.
_OPEN = re.compile(
    r"\b(?:no|not|none|n/a|any\w*|all|every\w*|both|either|open|fine|ok|okay|happy|flexible|same"
    r"|matter|care|mind|prefer\w*|whatever|whoever|unsure|except|but|me|i|you)\b|n't"
)


class Wish(ListComparison):
    KEY, LABEL, IS_LIST = "wish", "lists what they want in the other person", True
    COLUMNS, SECOND_COLUMN = (1, 1), ""
    WORDS = "{about} as wished in {subject}"
    KEYS = (about("wish", "city"), SEPARATOR, OPTIONS, POOLED, ALLOW_BLANK, ANY)

    def prepare(self) -> None:
        cutting.cut_lists(self.columns, self.rule.terms, about=self.second)
        self.share(expects_some=False)
        wishes, had = self.first, self.second.choices
        self._stated = {each.text: each.typed for each in wishes.distinct if each.is_stated}
        unmet = wishes.holding(lambda t: answer_key(t) not in had and fold(t) not in wishes.settled)
        keys = list(dict.fromkeys(map(answer_key, unmet)))
        cause = f"which nobody answered to {self.second.heading!r}"
        open_ = {
            each.typed if EXCEPTION.search(each.text) else text: each
            for text, each in unmet.items()
            if _OPEN.search(answer_key(text))
        }

        def meaning(text: str) -> str | list[str]:
            others = [own for key, own in had.items() if key not in fold(text)]
            return others if EXCEPTION.search(text) else "any"

        wishes.not_understood(open_, f"{cause}, so it fits nobody.", meaning)
        likely = product(filterfalse(_OPEN.search, keys[:200]), list(had)[:200])
        meant = {key: had[other] for key, other in likely if _is_form_of(key, other)}
        choices.ask_if_meant(wishes, meant, f"{cause}.")
        if open_ or meant:
            return
        if had and len(wishes.choices) > len(keys) >= 2 * len(wishes.choices) / 3:
            example = choices.likeliest(next(iter(unmet)), had.values())[0]
            wishes.not_understood(unmet, f"{cause}, so it fits nobody.", example)
        else:
            choices.doubt_nothing_shared(wishes, self.lists)

    def told(self, one: int, other: int) -> str:
        typed = (e.typed if e.layout == "single" else e.shown for e in self.first.answers[one])
        wish = in_words(map(self._typed, self.common(one, other))) or in_words(typed)
        return self.as_wished(one, other, wish)

    def together(self) -> list[tuple[str, list[str]]]:
        return [(self._typed(wish), answers) for wish, answers in super().together()]

    def _typed(self, choice: str) -> str:
        """As people wrote it, before it was given a meaning."""
        return self._stated.get(choice, choice)

    def brief(self, a: int, b: int, holds: bool) -> str:
        if holds and (self.first.given[a] or self.first.given[b]):
            return f"{quoted(self.second.name.text)} as wished"
        return super().brief(a, b, holds)


def _is_form_of(wish: str, answer: str) -> bool:
    """As "men" is of "man", and "females only" of "female"."""
    wish = re.sub(r"^(?:an?|only) | only$", "", wish)
    is_slip = wish.isalpha() and len(wish) > 2 and one_slip_apart(wish, answer)
    return is_slip or answer in (wish, wish.removesuffix("s"), re.sub(r"men$", "man", wish))
