"""What a call has to say beside its result: notes, warnings and doubts.

A notice goes to every `collected()` block that it is said in, and to the ``introplan`` logger.
The blocks are context variables, so two calls at once never hear each other.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, Literal, ParamSpec, Required, TypedDict, TypeVar, Unpack

from introplan._support.errors import InputError
from introplan._support.option_names import option, usable
from introplan._support.pickling import Versioned
from introplan._support.published import published
from introplan._support.remedies import Place, Remedy, in_words

_P = ParamSpec("_P")
_R = TypeVar("_R")

_log = logging.getLogger("introplan")


@dataclass(frozen=True)
class Question:
    """A guess in the form that a front end can ask: which value should this option have?"""

    option: str  # a keyword of the call, such as "header"
    text: str  # "Is the first row a heading?"
    answers: tuple[tuple[Any, str], ...]  # (value, plain words); the first is the one taken

    def remedies(self) -> tuple[Remedy, ...]:
        """One for each answer that was not taken."""
        return tuple(
            Remedy(label=words, option=self.option, value=value)
            for value, words in self.answers[1:]
        )


@published("introplan")
@dataclass(frozen=True)
class Notice(Versioned):
    """One thing that a call said. ``level`` is ``"note"`` or ``"warning"``."""

    level: Literal["note", "warning"]
    text: str
    doubtful: bool = field(default=False, repr=False)
    question: Question | None = field(default=None, repr=False, compare=False)
    # The parts of `text`, for a front end that puts them into its own words.
    code: str = field(default="", repr=False, compare=False)  # the kind, such as "unknown-answer"
    place: Place | None = field(default=None, repr=False, compare=False)
    cause: str = field(default="", repr=False, compare=False)
    remedies: tuple[Remedy, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.level}: {self.text}"


@dataclass(frozen=True)
class _Block:
    notices: list[Notice]
    outer: "_Block | None"
    silent: bool


_block: ContextVar[_Block | None] = ContextVar("notices", default=None)


class _About(TypedDict, total=False):
    code: Required[str]
    place: Place | None


def note(cause: str, *ways: Remedy | Question | None, **about: Unpack[_About]) -> None:
    """Something worth knowing, where nothing is wrong and no other reading is likely."""
    _say(_notice("note", False, cause, ways, **about))


def warn(cause: str, *ways: Remedy | Question | None, **about: Unpack[_About]) -> None:
    """Something that the caller should look at. While input is read, `strict` refuses it."""
    _say(_notice("warning", False, cause, ways, **about))


def doubt(cause: str, *ways: Remedy | Question | None, **about: Unpack[_About]) -> None:
    """A warning that the input may have been misread. The summary and the page repeat it."""
    _say(_notice("warning", True, cause, ways, **about))


def _notice(
    level: Literal["note", "warning"],
    doubtful: bool,
    cause: str,
    ways: Iterable[Remedy | Question | None],
    code: str = "",
    place: Place | None = None,
) -> Notice:
    question = next((way for way in ways if isinstance(way, Question)), None)
    remedies = tuple(way for way in ways if isinstance(way, Remedy))
    if question is not None:
        remedies += question.remedies()
    text = usable(in_words(place, cause, remedies))
    return Notice(level, text, doubtful, question, code, place, usable(cause), remedies)


def repeat(notices: Iterable[Notice]) -> None:
    """Say notices that were held back, or that came from another process."""
    for notice in notices:
        _say(notice)


@contextmanager
def collected(*, silent: bool = False) -> Iterator[list[Notice]]:
    """Gather what is said in the block, each text once. If `silent`, nobody else hears it."""
    block = _Block([], _block.get(), silent)
    token = _block.set(block)
    try:
        yield block.notices
    finally:
        _block.reset(token)


def silenced() -> AbstractContextManager[list[Notice]]:
    """For work that the caller did not ask for, and for a reading that may yet be dropped."""
    return collected(silent=True)


@contextmanager
def about_input(strict: bool) -> Iterator[list[Notice]]:
    """Gather what is said while input is read. If `strict`, any warning is then an error."""
    with collected() as said:
        yield said
    if strict:
        refuse_warnings(said)


def joined(*groups: Iterable[Notice]) -> tuple[Notice, ...]:
    """In order, each once."""
    return tuple(dict.fromkeys(notice for group in groups for notice in group))


def inheriting(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """The function as another thread should run it: as part of the present call."""
    context = copy_context()

    @wraps(function)
    def in_context(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        return context.copy().run(function, *args, **kwargs)

    return in_context


def refuse_warnings(notices: Iterable[Notice]) -> None:
    """What `strict` does with the notices of a reading."""
    if warnings := [notice for notice in notices if notice.level == "warning"]:
        first, texts = warnings[0], " ".join(notice.text for notice in warnings)
        error = InputError(f"{texts} Under {option('strict', True)} a warning is an error.")
        # The message has every warning; the parts are those of the first.
        error.code, error.place, error.remedies = first.code, first.place, first.remedies
        error.cause = first.cause
        raise error


def _say(notice: Notice) -> None:
    block = _block.get()
    while block is not None:
        if notice in block.notices:
            return
        block.notices.append(notice)
        if block.silent:
            return
        block = block.outer
    level = logging.INFO if notice.level == "note" else logging.WARNING
    _log.log(level, "%s", notice.text, stacklevel=3)
