"""The one way from a text to a person, for choices, avoid lists, histories, pins and erasing."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from introplan._people.names import spelling
from introplan._people.names.spelling import loose, plain_key
from introplan._support.remedies import Place, Remedy
from introplan._tables.advice import doubt, warn
from introplan._tables.cell_lists import fold, spaced_codes, split_list
from introplan._tables.cell_words import is_placeholder
from introplan._tables.cells import some

How = Literal["exact", "case", "spelling", "remark", "other address", "first name", "nobody"]

_AND = re.compile(r"(?:^| )(?:and|&|\+|/|<?>|with) ", re.IGNORECASE)
_DASH = re.compile(r"\s[-\u2013\u2014]\s")
# A drop-down list often says more than the name: "Ann Lee (Sales)", "Ann Lee <ann@example.org>".
_REMARK = re.compile(rf"\s*[(<\[]|{_DASH.pattern}|(?::|(?<=^#\d)|(?<=^#\d\d))\s")  # "#7 Ann"
_CODE = re.compile(r"[\d@]")
_LONGEST = 300


class Known(Struct, frozen=True, gc=False):
    """Somebody who can be found, and what they are called."""

    key: Any
    id: str = ""
    name: str = ""
    email: str = ""
    aliases: Sequence[str] = ()

    @property
    def labels(self) -> list[str]:
        return [*filter(None, dict.fromkeys((self.id, self.name, self.email, *self.aliases)))]


class Match(NamedTuple):
    """Several keys mean that the text fits several people."""

    keys: tuple[Any, ...] = ()
    how: How = "nobody"

    @property
    def sure(self) -> bool:
        return self.how not in ("other address", "first name", "nobody")


class Resolver:
    """Tries the strictest way of comparing first. Each index is built when it is first needed."""

    def __init__(self, people: Iterable[Known]) -> None:
        self._people = list(people)

    def __contains__(self, text: Any) -> bool:
        """Whether the whole text is somebody's name, so that it must not be cut."""
        return self._is_label(text) or (text.count(",") < 2 and bool(self._respelt(text)))

    def finds(self, text: str) -> bool:
        return bool(self.find(text).keys)

    def find(self, text: str, among: Callable[[Any], bool] | None = None) -> Match:
        """Of those whose key passes `among`. A name is never taken for another's first name."""
        if (own := self._by_id.get(text)) and len(own) == 1 and not among:  # as nearly always
            return Match((own[0],), "exact")
        is_somebody = False
        for how, found in self._candidates(text):
            if how == "first name" and is_somebody:
                break
            is_somebody = is_somebody or bool(found)
            if keys := tuple(dict.fromkeys(filter(among, found) if among else found)):
                return Match(keys, how)
        return Match()

    def near(self, text: str) -> list[Any]:
        """Who may be meant: a slip away, or with a shorter or longer form of each word."""
        key, words = loose(text[:_LONGEST]), sorted(plain_key(text[:_LONGEST]).split())
        found = list(self.find(text).keys)
        for slipped in spelling.slips([key], self._by_spelling).values():
            if spelling.digits(key) == spelling.digits(slipped):
                found += self._by_spelling[slipped]
        for theirs, person in (each for word in words for each in self._by_word.get(word, ())):
            fewer, more = sorted((words, theirs), key=len)
            if all(any(_is_form_of(word, other) for other in more) for word in fewer):
                found.append(person)
        return list(dict.fromkeys(found))

    def split(self, cell: str, separator: str | None = None) -> list[str]:
        """The names in a cell such as "Ann Lee, Bo and Cy". An answer such as "No" has none."""
        if self._is_label(cell):
            return [cell]
        if all(map(self._by_id.__contains__, ids := cell.split(separator or ", "))):
            return ids
        return [name for entry in split_list(cell, separator, self) for name in self._cut(entry)]

    def warn_of_strangers(self, unknown: Mapping[str, Place], consequence: str) -> None:
        """Name the texts that match nobody, in one message. `unknown` says where each stands."""
        if not unknown:
            return
        labels = dict.fromkeys(label for each in self._people for label in each.labels)
        (first, hint), *named = spelling.hints(list(unknown), labels).items()
        cause = f"{first!r} matches nobody.{spelling.did_you_mean(hint)} {consequence}"
        others = [
            f"{word!r} ({str(unknown[word]).rpartition(', ')[2]}"
            + (f", perhaps {meant!r})" if meant else ")")
            for word, meant in named
        ]
        if others:
            more = len(unknown) - len(others) - 1
            cause += f" The same holds for {', '.join(others)}{f' and {more:,} more' * (more > 0)}."
        remedy = Remedy(label=f"Read it as {hint}", value=hint) if hint else None
        warn("unknown-person", unknown[first], cause, remedy)

    def _candidates(self, text: str) -> Iterator[tuple[How, Sequence[Any]]]:
        yield "exact", self._by_id.get(text, ())
        yield "case", self._cased(text)
        yield "spelling", self._whole(text := text[:_LONGEST])
        name, *remarks = (part.strip(" )>]") for part in _REMARK.split(text, maxsplit=1))
        for remark in remarks:
            yield self._with_remark(name, remark, is_dashed=bool(_DASH.search(text)))
        yield "first name", self._called(name)

    def _with_remark(self, name: str, remark: str, is_dashed: bool) -> tuple[How, Sequence[Any]]:
        named, remarked = self._whole(name), self._whole(remark)
        if not remarked:
            is_odd = "@" in remark and "@" not in name and self._has_addresses
            return "other address" if is_odd else "remark", named
        called = named or self._called(name)
        if both := [key for key in called if key in remarked]:
            return "remark", both
        are_ids = name in self._by_id and remark in self._by_id
        is_count = not is_dashed and len(remark) < 3  # "Ann Lee (2)" may be a rank or an age
        if bool(_CODE.search(name)) != bool(_CODE.search(remark)) and not (are_ids or is_count):
            return "remark", [*called, *remarked]  # one person is meant, and the two disagree
        return "remark", () if is_dashed and named else named or remarked  # "Ann - Bo" is two

    def _is_label(self, text: str) -> bool:
        return text in self._by_id or bool(self._cased(text))

    def _whole(self, text: str) -> Sequence[Any]:
        return self._cased(text) or self._respelt(text)

    def _cased(self, text: str) -> Sequence[Any]:
        return self._by_case.get(fold(text), ()) if self._has_words_of(text) else ()

    def _respelt(self, text: str) -> Sequence[Any]:
        return self._by_spelling.get(loose(text), ()) if self._has_words_of(text) else ()

    def _has_words_of(self, text: str) -> bool:
        """Where choices are projects, this spares building the indexes of names."""
        return self._words >= spelling.words_in(text)

    def _called(self, name: str) -> Sequence[Any]:
        is_possible = len(name.split()) == 1 and not _CODE.search(name)
        return self._by_first_name.get(loose(name), ()) if is_possible else ()

    def _joined(self, entry: str) -> list[str]:
        """A title such as "Law and order" stays whole, unless a part of it is somebody."""
        if entry in self:
            return [entry]
        codes = spaced_codes(entry)
        if codes and (all(map(self._is_label, codes)) or not self._has_spaced_ids):
            return codes
        parts = [part.strip() for part in _AND.split(entry) if part.strip()]
        if len(parts) > 1 and self.find(entry).sure and not self.finds(parts[-1]):
            return [entry]  # "Ann (Sales and Design)"
        if not self.finds(entry):
            parts = [each for part in parts for each in _DASH.split(part)]
        are_several = " > " in entry or any(self.finds(part.strip(" .!")) for part in parts)
        return parts if are_several else [entry]

    def _bare(self, name: str) -> str:
        """Without the full stop that ends a sentence. Empty if it stands for nobody."""
        bare = name.strip(" .!")
        if self._is_label(name):
            return name
        if fold(bare) in ("", "no", "nope") or is_placeholder(name) or is_placeholder(bare):
            return ""
        return bare if bare != name and self.finds(bare) else name

    @cached_property
    def _cut(self) -> Callable[[str], list[str]]:
        """The names in one entry of a list. Entries repeat, so each is cut once."""
        return cache(lambda entry: list(filter(None, map(self._bare, self._joined(entry)))))

    @cached_property
    def _words(self) -> frozenset[str]:
        labels = " ".join(" ".join((e.id, e.name, e.email, *e.aliases)) for e in self._people)
        return frozenset().union(*map(spelling.words_in, set(re.findall(r"[^\s\d]+", labels))))

    @cached_property
    def _has_addresses(self) -> bool:
        return any("@" in label for label in self._by_case)

    @cached_property
    def _has_spaced_ids(self) -> bool:
        return any(map(spaced_codes, self._by_id))

    @cached_property
    def _by_id(self) -> dict[str, list[Any]]:
        return _index((each.id, each.key) for each in self._people)

    @cached_property
    def _by_case(self) -> dict[str, list[Any]]:
        return _index((fold(label), each.key) for each in self._people for label in each.labels)

    @cached_property
    def _by_spelling(self) -> dict[str, list[Any]]:
        return _index((loose(label), key) for label, keys in self._by_case.items() for key in keys)

    @cached_property
    def _by_first_name(self) -> dict[str, list[Any]]:
        return _index((_first_name(each.name or each.id), each.key) for each in self._people)

    @cached_property
    def _by_word(self) -> dict[str, list[tuple[list[str], Any]]]:
        labels = ((text, each.key) for each in self._people for text in each.labels)
        names = ((plain_key(text).split(), key) for text, key in labels if "@" not in text)
        return _index((word, (words, key)) for words, key in names for word in words)


def doubt_spellings(found: Mapping[str, tuple[Place, str]]) -> None:
    """`found` has the place of each text, and the id that it was read as."""
    if found:
        (word, (place, label)), *others = found.items()
        more = some([f"{word!r} as {label!r}" for word, (_, label) in others], 5)
        cause = f"{word!r} matches nobody exactly, and was read as {label!r}"
        way_out = "If that is somebody else, write a name or an id that differs more."
        doubt("respelt-person", place, f"{cause}{more and f' (likewise {more})'}.", way_out)


def _index(entries: Iterable[tuple[str, Any]]) -> dict[str, list[Any]]:
    index: dict[str, list[Any]] = {}
    for form, key in entries:
        index.setdefault(form, []).append(key)
    index.pop("", None)
    return index


def _first_name(name: str) -> str:
    """In the form that `loose` gives. A single word or a code has none."""
    last, comma, rest = name.partition(",")
    words = (f"{rest} {last}" if comma else name).split()
    if words and len(spelling.name_words(f"{words[0]} x")) == 1:  # a title
        del words[0]
    return loose(words[0]) if words[1:] and not _CODE.search(name) else ""


def _is_form_of(one: str, other: str) -> bool:
    """Sam is a form of Samuel, and S is too."""
    is_start = one.startswith(other) or other.startswith(one)
    return one == other or (is_start and (one + other).isalpha())
