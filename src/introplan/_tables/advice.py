"""Short forms for what the readers say. A way out that is plain text is a change to the file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from introplan._support import notices
from introplan._support.errors import InputError
from introplan._support.notices import Question
from introplan._support.option_names import option
from introplan._support.remedies import Place, Remedy

Where = Place | str | None  # a text is a file's name
Way = str | Remedy | Question | None


def by_hand(advice: str) -> Remedy:
    """Anybody can follow it, with or without flags."""
    return Remedy(advice, label=advice)


def setting(advice: str, name: str, value: Any = None, label: str = "") -> Remedy:
    """An option to set or to drop. `advice` has ``{}`` where the option is to be named."""
    return Remedy(advice.replace("{}", option(name, value)), label, name, value=value)


def by_hand_or(advice: str, name: str) -> Remedy:
    """A change to the file, or else an option to give."""
    return setting(f"{advice}, or give {{}}.", name, label=f"{advice}.")


def both_columns() -> str:
    return f"{option('a_column')} and {option('b_column')}"


def refusal(code: str, place: Where, cause: str, *ways: Way) -> InputError:
    return InputError(cause, *_remedies(ways), code=code, place=_placed(place))


def bad_file(code: str, name: str, fault: str, *ways: Way) -> InputError:
    """The refusal of a file as a whole. `fault` follows its name, as "is empty." does."""
    return refusal(code, name, f"{name} {fault}", *ways)


@contextmanager
def refusing_damage(name: str, fault: str, way_out: str, *errors: type) -> Iterator[None]:
    """Turn the `errors` that a library raises for a damaged file into a refusal."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if not isinstance(error, errors):
            raise
        raise bad_file("damaged-file", name, f"{fault} ({str(error)!r:.80}).", way_out) from None


def _tell(say: Callable[..., None], code: str, place: Where, cause: str, *ways: Way) -> None:
    say(cause, *_remedies(ways), code=code, place=_placed(place))


doubt = partial(_tell, notices.doubt)
warn = partial(_tell, notices.warn)
note = partial(_tell, notices.note)


def _remedies(ways: tuple[Way, ...]) -> list[Remedy | Question]:
    return [by_hand(way) if isinstance(way, str) else way for way in ways if way]


def _placed(place: Where) -> Place | None:
    return Place(place) if place and isinstance(place, str) else place or None
