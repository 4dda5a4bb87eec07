"""What every kind of rule has: its keys, its check, its reason, its words and its form."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from introplan._people.answers.column import Column
from introplan._people.answers.conditions import meeting
from introplan._people.people import People
from introplan._people.setup import Condition, Setup, Terms, Text
from introplan._support.arrays import Flags, Floats, Ints
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import refusal

_LONGEST_HEADING = 60


class Key(NamedTuple):
    """A further line of a rule, and its field in a form. Without a `label`, no form shows it."""

    name: str
    type: Literal["flag", "number", "column", "answers", "choice", "separator"]
    label: str = ""
    least: float = 0  # of a number
    # For a choice: each value and its words, the default first. {a} and {b} are the sides.
    choices: Sequence[tuple[str, str]] = ()
    needed: str = ""  # an example of the line, if the rule cannot do without it
    at_first: Any = None  # what a new form starts with
    needs_bonus: bool = False
    needs_grid: bool = False  # a form shows it only for a group of columns


ALLOW_BLANK = Key("allow_blank", "flag", "People who left it empty go with everybody")
ANY = Key("any", "answers", "An answer that means \u201canybody will do\u201d")
SEPARATOR = Key("separator", "separator")


@dataclass(frozen=True, eq=False)
class Rule:
    kind: type["Check"]
    columns: tuple[Text, ...]
    terms: Terms  # a value for each of its kind's keys
    groups: tuple[tuple[Text, ...], ...] = ()  # of people, where the rule lists them itself
    bonus: float | None = None  # None for a requirement
    condition: Condition | None = None  # `if`
    name: str = ""
    line: int = 0
    place: Place | None = None

    def __getitem__(self, key: str) -> Any:
        return self.terms.get(key)

    @property
    def subject(self) -> str:
        """Its columns, for a sentence."""
        return " and ".join(quoted(column.text) for column in self.columns)

    @property
    def plain_subject(self) -> str:
        return " and ".join(column.text for column in self.columns)

    def sentence(self, sides: Sequence[str] = ()) -> str:
        """`sides` are the organiser's names for the two sides."""
        asked = f", if asked for in {quoted(self.condition.column.text)}" if self.condition else ""
        return self.kind.words(self, sides or ("The first side", "The second side")) + asked


class Rules(NamedTuple):
    setup: Setup
    rules: tuple[Rule, ...] = ()


class Check:
    """A kind of rule is a subclass. An instance checks one rule, for one person against all."""

    KEY: ClassVar[str]
    KEYS: ClassVar[tuple[Key, ...]]
    LABEL: ClassVar[str]  # ends the sentence "The answer to ..." in a list of the kinds
    # Templates for `words` and `default_name`, with its keys, {subject} and {about}.
    WORDS: ClassVar[str]
    NAME: ClassVar[str] = "{key} in {subject}"
    COLUMNS: ClassVar[tuple[int, int]] = (1, 2)  # the fewest and the most
    SECOND_COLUMN: ClassVar[str] = ""  # its label, if a form offers one
    NAMES_PEOPLE: ClassVar[bool] = False
    LISTS_PEOPLE: ClassVar[bool] = False  # it also takes groups of names, in place of a column
    NEEDS_SIDES: ClassVar[bool] = False
    IS_ORDERED: ClassVar[bool] = False  # it reads words as the steps of a scale
    IS_TELLING: ClassVar[bool] = False  # a person would give its reason first
    NO_ANSWER: ClassVar[str] = ""  # what an empty cell says, if not just "no answer"

    def __init__(self, rule: Rule, people: People) -> None:
        self.rule, self.people = rule, people
        self.columns: list[Column] = []  # those that it read
        self.unanswered = np.zeros(len(people), np.bool_)  # whose empty cell fails it
        self.binds: Flags | None = None  # whose answer to `if` makes it hold for their pairs
        if people.side is None and (self.NEEDS_SIDES or rule["who"] in ("a", "b")):
            what = self.KEY if self.NEEDS_SIDES else f'who = "{rule["who"]}"'
            other = "use near" if self.NEEDS_SIDES else 'write who = "either"'
            advice = f"Add sides = {{...}}, give a sheet for each side, or {other}."
            label = "Say on the Sheets page that there are two, or remove the rule."
            cause = f"{what} speaks of a side, and there are no sides."
            raise refusal("no-sides", rule.place, cause, Remedy(advice, label))
        self.read()
        if rule.condition:
            name, answers = rule.condition
            self.binds = meeting(self.column(name, use="if"), answers)
            self.unanswered &= self.binds

    def read(self) -> None:
        """Read the answers, once."""
        raise NotImplementedError

    def meets(self, person: int) -> Flags:
        """With whom this person meets the rule, whether or not anybody asked for it."""
        raise NotImplementedError

    def reason(self, a: int, b: int, holds: bool) -> str:
        """Why it holds for these two, or does not. `a` is on side a. Empty if there is no news."""
        raise NotImplementedError

    @classmethod
    def words(cls, rule: Rule, sides: Sequence[str]) -> str:
        """The rule in a line, for an organiser."""
        about = rule["about"] and quoted(rule["about"].text)
        return cls.WORDS.format_map({**rule.terms, "subject": rule.subject, "about": about})

    @classmethod
    def default_name(cls, rule: Rule) -> str:
        return cls.NAME.format(key=cls.KEY, subject=rule.plain_subject, **rule.terms)

    @classmethod
    def mirrored(cls, terms: Terms) -> Terms:
        """What says the same once the two sides have changed places."""
        return terms

    def times(self, person: int) -> Floats | Ints | None:
        """How often the bonus counts with each person, if not just once."""
        return None

    def bonus_words(self) -> str:
        return f"{self.rule.bonus:g}"

    def brief(self, a: int, b: int, holds: bool) -> str:
        """The reason for a page that has just named the two."""
        return self.reason(a, b, holds).removesuffix(".")

    def shared(self, a: int, b: int) -> str:
        """For two who meet the rule, what they may be told themselves."""
        return ""

    def ranks(self) -> tuple[Ints, Ints, Ints] | None:
        """Who chose, whom, and at which rank."""
        return None

    def together(self) -> list[tuple[str, list[str]]]:
        """Some answers, each with the answers that it goes with."""
        return []

    def allows(self, person: int) -> Flags:
        """Between two who did not ask, a requirement is met and a preference gives no bonus."""
        met = self.meets(person)
        if self.binds is None or self.binds[person]:
            return met
        return met | ~self.binds if self.rule.bonus is None else met & self.binds

    def column(self, name: Text, asked: Flags | None = None, use: str = "") -> Column:
        """A question that this rule reads, and whose reading is therefore shown."""
        separator = None if use else self.rule["separator"]
        self.columns.append(self.people.column(name, use or self.rule.name, asked, separator))
        return self.columns[-1]


def flags(people: Sequence[int] | Ints, size: int) -> Flags:
    found = np.zeros(size, np.bool_)
    found[people] = True
    return found


def quoted(heading: str) -> str:
    heading = " ".join(heading.replace("*", "").split())
    if len(heading) > _LONGEST_HEADING:
        start = heading[:_LONGEST_HEADING]
        heading = (start.rpartition(" ")[0] or start) + "\u2026"
    return f"\u201c{heading}\u201d"
