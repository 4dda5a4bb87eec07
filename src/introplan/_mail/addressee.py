"""A person as a message sees them, and how a placeholder finds one of their columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from introplan._files.write.drafts import one_line
from introplan._tables.person_columns import own_contact

ALWAYS = ("name", "first_name", "email", "id")  # fields that need no column of that name

_TITLES = {"dr", "prof", "professor", "mr", "mrs", "ms", "miss", "mx", "sir", "dame", "rev", "ing"}
_FAMILY_NAME_FIRST = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA")  # scripts, as Unicode names them


@dataclass(frozen=True)
class Addressee:
    id: str
    name: str  # the id, if they have none
    first_name: str  # empty if there is nothing to greet them by
    email: str
    answers: Mapping[str, str] = field(default_factory=dict)  # by heading

    def field(self, name: str) -> str:
        """One of `ALWAYS`, or their answer in the column that `name` stands for."""
        if (key := key_of(name)) in ALWAYS:
            return str(getattr(self, key))
        answers = map(self.answers.__getitem__, headings_for(name, tuple(self.answers)))
        return next(filter(None, answers), "")


def addressee(id_: str, answers: Mapping[str, str]) -> Addressee:
    """With the name and the address that their columns give."""
    name, first_name, email = own_contact({"id": id_, **answers})
    return Addressee(
        id_, name or id_, first_name or first_name_of(name or id_), email.strip(), answers
    )


def given_name(answers: Mapping[str, str]) -> str:
    """What they wrote in a column for first names, if there is one."""
    return own_contact(answers)[1]


def first_name_of(name: str) -> str:
    """Ann, from Ann Lee, Dr. Ann Lee, LEE Ann or Lee, Ann. Nothing from an address or a number."""
    name = one_line(re.sub(r"\([^()]*\)", " ", name))
    if "@" in name or any(map(str.isdigit, name)):
        return ""
    if unicodedata.name(name[:1] or " ", "").startswith(_FAMILY_NAME_FIRST):
        return name
    before, _, after = name.partition(",")
    words = (after if after.strip() and " " not in before.strip() else before).split()
    plain = [word for word in words if word.rstrip(".").casefold() not in _TITLES]
    if not plain or (len(plain) == 1 and len(words) > 1) or len(plain[0].rstrip(".")) == 1:
        return name  # Dr Lee, or A. Lee
    if len(plain[0]) > 2:
        return next((word for word in plain if not word.isupper()), plain[0])
    return plain[0]


@lru_cache(2**12)
def key_of(heading: str) -> str:
    """``First name?`` is ``first_name``. Signs that tell C++ from C# are kept."""
    kept = (
        each if each in "#%&" or unicodedata.category(each)[0] in "LMNS" else " "
        for each in heading.casefold()
    )
    return "_".join("".join(kept).split())


@lru_cache(2**12)
def headings_for(name: str, headings: tuple[str, ...]) -> tuple[str, ...]:
    """The columns that a placeholder's name stands for. It may leave signs out, if it is clear."""
    if exact := tuple(heading for heading in headings if key_of(heading) == key_of(name)):
        return exact
    loose = tuple(heading for heading in headings if _without_signs(heading) == key_of(name))
    return loose if len(set(map(key_of, loose))) == 1 else ()


def field_names(headings: Iterable[str]) -> dict[str, str]:
    """Each field that people with these columns have, and the heading that it stands for."""
    names = {"name": "Name", "first_name": "First name", "email": "Email", "id": "Id"}
    for heading in headings:
        if key_of(heading):
            names.setdefault(key_of(heading), heading)
    return names


def _without_signs(heading: str) -> str:
    return re.sub(r"[\W_]+", "_", heading.casefold()).strip("_")
