"""Warn of ids that may not be what the user meant. They are never changed."""

import re
import unicodedata
from collections.abc import Hashable, Iterable

from introplan._tables.advice import doubt

_NUMERAL = re.compile(r"0*(\d+?)(?:[.,]0+)?")
_THOUSANDS_MARK = re.compile(r"[ ,.'](?<=\d.)(?=\d{3}\b)")
_ODD_SPELLING = ("\n0", ".0", ",0", "  ", ".\n")
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
# Each entry: a substring to search for first, which is quick; the id's pattern; what it looks like.
_DAMAGE = (
    ("E+", r"\d(?:[.,]\d{1,14})?E\+\d\d", "a long number that a spreadsheet rounded"),
    ("00\n", r"[1-9]\d{14}0{2,9}", "a long number that a spreadsheet rounded"),
    ("-", rf"\d\d?-{_MONTH}|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d", "a date that a spreadsheet made"),
    ("\n#", r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!|SPILL!)", "a formula's error"),
    ("\ufffd", r".*\ufffd.*", "text that lost letters when it was saved"),
    ("Ã", r".*Ã[\x80-\xbf].*", "text that was saved in the wrong encoding"),
)


def warn_of_lookalikes(ids: Iterable[Hashable], source: str) -> None:
    labels = list(map(str, ids))
    joined = "\n".join(["", *labels, ""])
    for sign, pattern, what in _DAMAGE:
        if sign in joined and (found := re.search(rf"\n(?=.{{1,200}}\n)({pattern})\n", joined)):
            cause = f"the id {found[1]!r} looks like {what}, which can merge or split people."
            way_out = "If so, mend it, format the ids as text and save the file again."
            doubt("damaged-id", source, cause, way_out)
    if alike := _alike(labels, joined):
        more = f"; and {len(alike) - 5:,} more" if alike[5:] else ""
        cause = f"ids that look alike were kept as different people: {'; '.join(alike[:5])}{more}."
        doubt("similar-ids", source, cause, "If they are one person, spell them the same.")


def _alike(labels: list[str], joined: str) -> list[str]:
    """Ids that stay apart though they may be one person: Ann, ann and Ann., or 007 and 7."""
    joined = joined.replace("\n0\n", "\n")
    has_marks = any(sign in joined for sign in " ,.'") and _THOUSANDS_MARK.search(joined)
    is_odd = has_marks or any(sign in joined for sign in _ODD_SPELLING)
    if joined.isascii() and not is_odd:
        if joined in (joined.lower(), joined.upper()):
            return []
        keys = list(map(str.lower, labels))
    else:
        keys = list(map(_likeness, labels))
    if len(set(keys)) == len(keys):
        return []
    first: dict[str, str] = {}
    return [
        f"{first[key]!r} and {label!r}"
        for key, label in zip(keys, labels, strict=True)
        if first.setdefault(key, label) != label
    ]


def _likeness(label: str) -> str:
    label = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).removesuffix(".")
    is_short_number = label[:1].isdigit() and len(label) < 40
    numeral = is_short_number and _NUMERAL.fullmatch(_THOUSANDS_MARK.sub("", label))
    return numeral[1] if numeral else label
