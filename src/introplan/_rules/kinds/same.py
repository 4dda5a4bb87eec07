"""`same`: their answers are equal."""

from introplan._people.answers import cutting
from introplan._people.answers.column import Choices
from introplan._rules.comparison import ListComparison, shown
from introplan._rules.rule import ALLOW_BLANK, ANY


class Same(ListComparison):
    KEY, KEYS, LABEL = "same", (ALLOW_BLANK, ANY), "is the same"
    WORDS, NAME = "Same {subject}", "same {subject}"

    def prepare(self) -> None:
        for column in self.columns:
            cutting.keep_whole(column)
        self.share()

    def set_lists(self, lists: list[list[Choices]]) -> None:
        """All of a person's choices together are one answer."""

        def as_one(own: Choices) -> Choices:
            return {"; ".join(sorted(own)): "; ".join(own.values())} if len(own) > 1 else own

        super().set_lists([list(map(as_one, each)) for each in lists])

    def told(self, one: int, other: int) -> str:
        if self.common(one, other):
            return f"Both answered {shown(self.first.answers[one])}."
        return super().told(one, other)

    def shared(self, a: int, b: int) -> str:
        return f"{self.brief(a, b, True)}." if self.common(a, b) else ""
