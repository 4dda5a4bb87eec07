"""What each row of a sheet answers to one question, be that one column or a group of them."""

import re
from collections.abc import Collection, Mapping, Sequence

from msgspec import Struct

from introplan._people.sheets.fields import Field, Layout
from introplan._people.sheets.form import Form
from introplan._tables.cell_lists import answer_key, fold, is_plainly_cut, split_list
from introplan._tables.cell_words import CROSSES, is_placeholder, says_yes, word
from introplan._tables.headings import numbered_groups, stem_and_rank
from introplan._tables.vocabulary import Topic, says

_NO_WISH = re.compile(
    r"(?:i |i'm |i am |it |i have )?(?:"
    r"(?:open to |happy with |fine with )?(?:any(?:one|body|thing|where| age| gender)?|either)"
    r"(?: (?:is fine|is ok|will do))?|no (?:strong |particular |real )?pref(?:erences?)?"
    r"|(?:do(?:es)?(?:n'?t| not)) (?:really )?(?:matter|mind|care|have a preference)(?: to me)?"
    r"|not (?:fussed|bothered|important)|indifferent|whatever"
    r"|open to all|all of the above|egal|peu importe)"
)
_DECLINES = re.compile(r"(?:i )?(?:prefer|(?:would )?rather) not\b.*")
_CHECK_MARKS = frozenset("✓✔☑✅√")


class Answer(Struct, eq=False, gc=False):
    """A filled cell. Equal cells of one column are one object.

    Where people name each other there is one for most cells, so the garbage collector skips them.
    """

    text: str  # after [answers], which may empty it; for a tick, the option that was ticked
    typed: str  # as it stands in the cell
    is_stated: bool = False  # [answers] says what it means
    layout: Layout = "single"
    # In a group only.
    heading: str = ""
    option: str = ""
    rank: int = 0  # from 1: the column's place in it, unless a rule finds that the cell gives one
    said: str = ""  # the cell after [answers], also for a tick
    names: Sequence[str] = ()  # the people in it, once a rule has looked for them

    @property
    def shown(self) -> str:
        return f"{self.option}: {self.text}" if self.layout == "grid" else self.text


Answers = tuple[Answer, ...]


def has_no_wish(text: str) -> bool:
    """Whether an answer says that anybody will do."""
    return len(text) < 50 and _NO_WISH.fullmatch(answer_key(text)) is not None


def says_nothing(text: str) -> bool:
    return is_placeholder(text) or _DECLINES.fullmatch(fold(text)) is not None


def without_remark(text: str) -> str:
    """``Senior`` for ``Senior (5+ years)`` or ``Senior - leads a team``."""
    return re.split(r"(?<=\S)(?:\s*[(:]| [-\u2013\u2014] )", text[:300], maxsplit=1)[0]


def rank_of(text: str) -> int | None:
    found = stem_and_rank(text.removesuffix(".0"))
    return found[1] if found and says_yes(text) is not False and not text.startswith("-") else None


def read_answers(form: Form, field: Field, separator: str | None = None) -> list[Answers]:
    """`separator` is what stands between the choices of a list, if that is known."""
    layout = layout_of(form, field)
    if layout == "single":
        # People may be named in several columns under one heading. Other answers must agree.
        adds_up = field.columns[1:] and set(field.columns) <= form.columns_of(form.setup.naming)
        columns = list(map(form.table.exact_text, field.columns)) if adds_up else [form.text(field)]
        answers, meanings = dict[str, Answers](), form.meanings(field.columns)
        for typed in set().union(*columns):
            text, is_stated = _meant(typed, meanings, separator)
            answers[typed] = (Answer(text, typed, is_stated),) if typed or text else ()
        if not columns[1:]:
            return list(map(answers.__getitem__, columns[0]))
        rows = (dict.fromkeys(filter(None, row)) or [""] for row in zip(*columns, strict=True))
        return [tuple(each for typed in row for each in answers[typed]) for row in rows]
    ranks = (_ranks(field) if layout == "ranks" else None) or range(1, len(field.columns) + 1)
    crossed, found = () if layout == "ranks" else _crossed(form, field), []
    kind: Layout
    for rank, at, heading, option in sorted(zip(ranks, *field[:3], strict=True)):
        meanings, (cells, codes) = form.meanings([at]), form.table.coded(at)
        meant_option = option if option.isdecimal() else _meant(option, meanings, separator)[0]
        column: list[Answer | None] = []
        for typed in cells:
            said, is_stated = _meant(typed, meanings, separator) if meanings else (typed, False)
            if layout == "ranks":
                kind, text = layout, "" if said in ("-", "\u2013") else said
            else:
                ticked = _ticked(said, heading, option, crossed)
                kind = "ticks" if ticked else "grid"
                text = meant_option if ticked else said * (ticked is None)
            answer = Answer(text, typed, is_stated, kind, heading, meant_option, rank, said)
            column.append(answer if meant_option and (text or (is_stated and typed)) else None)
        found.append(list(map(column.__getitem__, codes.ravel().tolist())))
    return [tuple(filter(None, row)) for row in zip(*found, strict=True)]


def layout_of(form: Form, field: Field) -> Layout:
    if field.layout or not field.options:
        return field.layout or "single"
    crossed = _crossed(form, field)
    if all(
        _ticked(_meant(cell, meanings, None)[0], heading, option, crossed) is not None
        for at, heading, option in zip(*field[:3], strict=True)
        for meanings in [form.meanings([at])]
        for cell in form.table.coded(at)[0]
    ):
        return "ticks"
    if len(set(field.headings)) == 1 and not field.headings[0].endswith("]"):
        return "single"
    return "ranks" if _ranks(field) else "grid"


def _meant(
    cell: str, meanings: Mapping[str, Sequence[str]], separator: str | None
) -> tuple[str, bool]:
    """The cell with what it stands for, or each of its choices does, and whether any was listed."""
    if not meanings:
        return cell, False
    if (whole := meanings.get(answer_key(cell))) is not None:
        return (separator or "; ").join(whole), True
    parts = split_list(cell, separator, meanings)
    if meanings.keys().isdisjoint(map(answer_key, parts)):
        return cell, False
    meant = [each for part in parts for each in meanings.get(answer_key(part), (part,))]
    return (separator or ("; " if is_plainly_cut(cell) else ", ")).join(meant), True


def _crossed(form: Form, field: Field) -> Collection[str]:
    """The crosses that say no in this group: all, if it has check marks too."""
    cells = form.table.coded(*field.columns)[0]
    return () if _CHECK_MARKS.isdisjoint(map(word, cells)) else CROSSES


def _ticked(text: str, heading: str, option: str, crossed: Collection[str]) -> bool | None:
    """Some forms tick a box by repeating its heading."""
    if not text.isdecimal() and fold(text) in (fold(heading), fold(option)):
        return word(text) not in crossed
    return False if is_placeholder(text) or word(text) in crossed else says_yes(text)


def _ranks(field: Field) -> list[int] | None:
    """For each column its rank, if the headings are one numbered series such as 1st and 2nd."""
    headings = list(dict.fromkeys(field.headings))
    series = numbered_groups(headings)
    if len(series) != 1 or says(min(series), Topic.CALENDAR):  # not Mon 1, Tue 1, or Week 1, Week 2
        return None
    [ranked] = series.values()
    rank_of = {headings[at]: rank for rank, at in enumerate(ranked, 1)}
    return [rank_of[each] for each in field.headings] if len(ranked) == len(headings) else None
