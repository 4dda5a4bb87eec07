"""Whom answers name, and at which rank: in a cell, in numbered columns, or by a grid's headings."""

from collections.abc import Iterator, Sequence

from introplan._people.answers.cells import Answer, rank_of, says_yes
from introplan._people.names.resolver import Resolver

# Each name, with its rank unless that is its position in the person's list.
Named = list[tuple[str, int | None]]


def names_in(
    answers: Sequence[Answer], resolver: Resolver, separator: str | None = None
) -> dict[Answer, Named]:
    by_heading = headings_name_people(answers, resolver)
    return {each: list(_named(each, resolver, separator, by_heading)) for each in answers}


def headings_name_people(answers: Sequence[Answer], resolver: Resolver) -> bool:
    """Whether the cells of a group are ticks or ranks under people's names, and no names."""
    groups = {(each.heading, each.option, each.layout) for each in answers if each.heading}
    naming = [
        layout == "ticks"
        or resolver.find(heading).sure
        or (not (layout == "ranks" and option.isdecimal()) and bool(resolver.find(option).keys))
        for heading, option, layout in groups
    ]
    return 2 * sum(naming) > len(naming)


def _named(
    answer: Answer, resolver: Resolver, separator: str | None, by_heading: bool
) -> Iterator[tuple[str, int | None]]:
    if by_heading and answer.heading:
        if rank := 1 if answer.layout == "ticks" or says_yes(answer.text) else rank_of(answer.text):
            yield answer.heading if answer.heading in resolver else answer.option, rank
        return
    text = "1" if answer.layout == "ticks" else answer.text  # among numbered people, 1 is somebody
    names = resolver.split(text, separator)
    if answer.layout == "ranks" and names[1:] and not any(resolver.find(n).keys for n in names):
        names = [text]  # a numbered column holds one choice, which may have commas
    yield from ((name, answer.rank or None) for name in names)
