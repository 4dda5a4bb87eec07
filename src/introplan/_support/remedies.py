"""Where a fault is and how to mend it, as data that each front end puts into its own words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Place:
    """A file or a table, and perhaps a row and a column of it."""

    source: str
    number: int | None = None  # of the line or row, as its user sees it
    unit: str = "line"
    column: str | None = None  # as a message names it, such as "column 'Team'"

    def __str__(self) -> str:
        row = None if self.number is None else f"{self.unit} {self.number}"
        return ", ".join(part for part in (self.source, row, self.column) if part)


@dataclass(frozen=True)
class Remedy:
    """One way out. Where it is a setting, a front end can offer it as a button."""

    advice: str = ""  # a sentence for somebody who has flags and a rules file
    label: str = ""  # plain words for somebody who has neither; empty if they cannot follow it
    option: str = ""  # the keyword of the call to set, or else
    rules_key: tuple[str | int, ...] = ()  # the entry of the rules, as ("answers", "Places", "Any")
    value: Any = None  # what to set it to; None if the user has to say


def in_words(place: Place | None, cause: str, remedies: Iterable[Remedy]) -> str:
    """The one line that the command and the library show. A cause may itself name its place."""
    start = cause if place is None or cause.startswith(f"{place} ") else f"{place}: {cause}"
    return " ".join([start, *(remedy.advice for remedy in remedies if remedy.advice)])
