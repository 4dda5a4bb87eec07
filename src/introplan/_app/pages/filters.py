"""How numbers, dates and names are written on the pages."""

import math
import zlib
from typing import Any
from urllib.parse import urlencode

from flask import Flask, request

from introplan._app.programme import digest_of
from introplan._app.work import uploads
from introplan._app.work.absence import day_in_words
from introplan._app.work.report import OUTCOME_WORDS
from introplan._workflows.phrases import counted, ordinal

_TONES = 5  # the classes tone-0 and on, in parts.css


def register(app: Flask) -> None:
    app.jinja_env.filters.update(
        counted=counted,
        day=day_in_words,
        gap=gap,
        in_ten=lambda chance: f"{round(10 * chance, 2):g}",
        initials=initials,
        key=lambda value: digest_of(value)[:12],
        matches=matches,
        number="{:,}".format,
        ordinal=ordinal,
        percent=percent,
        tone=lambda name: zlib.crc32(name.encode()) % _TONES,
    )
    app.jinja_env.globals.update(
        here=here,
        OUTCOME_WORDS=OUTCOME_WORDS,
        SHEET_TYPES=uploads.TYPES,
        TOO_LARGE=uploads.TOO_LARGE,
    )


def here(**changes: Any) -> str:
    """The present page's address, with some of its query changed."""
    query = {**request.args, **changes}
    return f"{request.path}?{urlencode({k: v for k, v in query.items() if v is not None})}"


def initials(name: str) -> str:
    words = [word for word in name.partition("@")[0].split() if word[0].isalnum()]
    return "".join(word[0] for word in (words[:1] + words[1:][-1:])).upper() or "?"


def matches(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 100 else f"{expected:.1f}".removesuffix(".0")


def percent(share: float) -> str:
    """Never 0% or 100% for what is neither impossible nor certain."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 - 1e-9 else f"{share:.0%}"


def gap(share: float) -> str:
    """Rounded up, since it is a promise."""
    digits = 0 if share >= 0.1 else 1 if share >= 0.001 else 2
    return f"{math.ceil(max(share, 1e-9) * 10 ** (digits + 2)) / 10**digits:g}%"
