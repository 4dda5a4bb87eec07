"""The tables that an organiser sends from: by introduction, by person, and for one person."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from introplan._analysis.prospects import Prospects
from introplan._analysis.worth import is_pinned, worth_sending
from introplan._files.write.labels import display_names, json_ids, text_ids
from introplan._files.write.table import Cell, Coded, Column, Speller, Table, spans
from introplan._model.plan import BasePlan, PlanData
from introplan._report.wording import prospect, summary
from introplan._support import notices
from introplan._support.arrays import Flags, Floats, Ints, group_order, offsets, positions
from introplan._support.option_names import option
from introplan._support.remedies import Remedy

OUTCOMES = ("sent", "declined", "matched", "met", "ended")
MAX_OWN_SHEETS = 200
MAX_SET_APART = 20_000  # rows in a workbook, which is slow to write and to open
_SLOW_ROWS = 100_000  # XlsxWriter needs about ten seconds for these

_EMPTY, _YES_OR_NO = (None,), ("no", "yes")


def workbook(plan: PlanData, outlook: Prospects) -> list[Table]:
    """The introductions come first, because that is the sheet which is read back."""
    leading, texts = worth_sending(plan), summary(plan)
    rows = _leading_first(plan, leading)
    if not leading.all():
        texts.append("The introductions that are not worth sending are grey, below the others.")
    if len(rows) < len(leading):
        texts.append(
            f"The workbook leaves out the last {len(leading) - len(rows):,} of the introductions "
            "that are not worth sending. A .csv or .parquet file holds them all."
        )
        notices.note(texts[-1], code="workbook-shortened")
    if (length := len(rows) + plan.market.num_people) > _SLOW_ROWS:
        notices.note(
            f"A workbook of {length:,} rows takes a while.",
            Remedy("A .csv file is much quicker."),
            code="slow-workbook",
        )
    texts.append(
        "To plan again later, fill in the outcome column of the Introductions sheet (sent, "
        "declined or matched; leave it empty for what you did not send) and give this file as "
        f"{option('history')}."
    )
    # A spreadsheet shows a wrapped cell in full only if the file gives the row's height.
    lines = [line for text in texts for line in ["", *_wrapped(text)]]
    tables = [
        _introductions(plan, rows, leading),
        people_table(plan, outlook, leading),
        Table(["Summary"], [[lines]], "Summary"),
    ]
    if np.count_nonzero(outlook.introductions) <= MAX_OWN_SHEETS:
        tables += _own_tables(plan, outlook, leading)
    return tables


def _leading_first(plan: PlanData, leading: Flags) -> Ints:
    """The introductions worth sending, and then the others; each person's stay in their order.

    So one that is set apart keeps its place if somebody has a better one after it, and the sheet
    reads back with the plan's value.
    """
    early, awaited = leading.copy(), set[int]()
    ends = plan.market.ends[plan.pairs]
    for index in range(int(np.flatnonzero(leading).max(initial=-1)), -1, -1):
        people = ends[index].tolist()
        if early[index] or not awaited.isdisjoint(people):
            early[index] = True
            awaited.update(people)
    return np.concatenate([np.flatnonzero(early), np.flatnonzero(~early)[:MAX_SET_APART]])


def introductions_table(plan: BasePlan, *, typed: bool = False) -> Table:
    """Every introduction, in order.

    A `typed` table is for programs: numbers are exact, ids keep their type, and each pair's
    positions on its two people's lists are given.
    """
    return _introductions(plan, np.arange(len(plan.pairs)), None, typed)


def _introductions(plan: BasePlan, rows: Ints, leading: Flags | None, typed: bool = False) -> Table:
    market, ids = plan.market, text_ids(plan.market)
    labels = json_ids(market) if typed else ids
    listed = (
        dict(zip(("position_a", "position_b"), _positions(plan).T, strict=True)) if typed else {}
    )
    flags: dict[str, Flags] = {}  # per introduction
    if leading is not None and not leading.all():
        flags["worth_sending"] = leading
    if len(plan.pinned):
        flags["pinned"] = is_pinned(plan)
    # Without these, the file would read back with another value.
    given: dict[str, Floats] = {}  # per pair
    is_default = (market.accept == np.minimum(*market.leave[market.ends.T])).all()
    if market.score is not None:  # as it was given, because a fit calibrates it again on reading
        given["accept"] = np.r_[market.score, market.accept[len(market.score) :]]
    elif market.fitted is None and not is_default:
        given["accept"] = market.accept
    if (market.weight != 1).any():
        given["weight"] = market.weight
    sided = len(set(ids)) < len(ids) or (market.side is not None and len(market.curves) > 1)

    def batches() -> Iterator[list[Column]]:
        # A typed table with no rows still has to show the types of its columns.
        for span in list(spans(len(rows))) or [slice(0)] * typed:
            own = rows[span]
            pairs, same = plan.pairs[own], np.zeros(len(own), np.int8)
            ends = market.ends[pairs].T
            yield [
                *(Coded(labels, people) for people in ends),
                plan.round[own],
                plan.chance[own] if typed else _tidy(plan.chance[own]),
                Coded(_EMPTY, same),
                *(position[own] for position in listed.values()),
                *(Coded(_YES_OR_NO, flag[own].view(np.int8)) for flag in flags.values()),
                *(Coded(texts, people) for people in ends for _, texts in market.details),
                *(column[pairs] for column in given.values()),
                *[Coded(_YES_OR_NO, same + 1)] * sided,
            ]

    details = [f"{end}_{name}" for end in "ab" for name, _ in market.details]
    optional = [*listed, *flags, *details, *given, *["two_sided"] * sided]
    return Table(
        ["a", "b", "round", "chance", "outcome", *optional],
        batches(),
        "Introductions",
        percentages=["chance"],
        choices={"outcome": OUTCOMES},
        muted_unless="worth_sending" if "worth_sending" in flags else None,
    )


def people_table(plan: PlanData, outlook: Prospects, leading: Flags | None = None) -> Table:
    """With `leading` it is for the workbook, and spells out only those introductions."""
    market = plan.market
    start, partners, numbers = _by_person(plan, leading)
    columns: dict[str, Sequence[Cell] | NDArray[Any]] = {"id": text_ids(market)}
    if market.side is not None:
        columns["side"] = np.array(["a", "b"])[market.side]
    figures: dict[str, NDArray[Any]] = {"chance_of_match": _tidy(outlook.chance)}
    if not outlook.exact.all():
        figures["chance_is"] = np.where(outlook.exact, "exact", "at most")
    if (market.capacity != 1).any():
        figures["places"] = market.capacity
    if (market.capacity != 1).any() or market.curves:
        expected = outlook.expected_matches
        figures["expected_matches"] = _tidy(expected) if leading is None else expected.round(3)
    figures["introductions"] = outlook.introductions
    if leading is not None and not leading.all():
        figures["worth_sending"] = np.diff(start)
    for name, texts in market.details:
        while name.casefold() in {*map(str.casefold, columns), *figures, "in_order"}:
            name = f"their_{name}"
        columns[name] = texts
    columns |= figures

    def batches() -> Iterator[list[Column]]:
        names = np.array(display_names(market), np.object_)
        spell_round = Speller("round {}: ".format)
        for span in spans(market.num_people):
            theirs = slice(start[span.start], start[span.stop])
            entries = (spell_round(plan.round[numbers[theirs]]) + names[partners[theirs]]).tolist()
            cuts = (start[span.start : span.stop + 1] - theirs.start).tolist()
            in_order = list(map("; ".join, map(entries.__getitem__, map(slice, cuts, cuts[1:]))))
            yield [*(column[span] for column in columns.values()), in_order]

    return Table([*columns, "in_order"], batches(), "People", percentages=["chance_of_match"])


def _own_tables(plan: PlanData, outlook: Prospects, leading: Flags) -> Iterator[Table]:
    """A sheet to print or pass on, for each person who has an introduction."""
    market = plan.market
    ids, names = text_ids(market), display_names(market)
    start, partners, numbers = _by_person(plan, leading)
    header = ["round", "with", "chance", *(name for name, _ in market.details)]
    introduced = np.flatnonzero(outlook.introductions).tolist()
    for person in sorted(introduced, key=lambda person: names[person].casefold()):
        own = slice(start[person], start[person + 1])
        columns: list[Column] = [
            plan.round[numbers[own]],
            _picked(ids, partners[own]),
            _tidy(plan.chance[numbers[own]]),
            *(_picked(texts, partners[own]) for _, texts in market.details),
        ]
        caption = [names[person], prospect(plan.market, outlook, person)]
        if apart := int(outlook.introductions[person]) - (own.stop - own.start):
            caption.append(f"Not worth sending, and not listed here: {apart:,}.")
        yield Table(header, [columns], names[person], caption, ["chance"])


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 66, break_on_hyphens=False)


def _picked(texts: Sequence[str], people: Ints) -> list[str]:
    return [texts[person] for person in people.tolist()]


def _by_person(plan: PlanData, leading: Flags | None) -> tuple[Ints, Ints, Ints]:
    """Where each person's entries start; and per entry, the partner and the introduction."""
    listed = np.arange(len(plan.pairs)) if leading is None else np.flatnonzero(leading)
    people = plan.market.ends[plan.pairs[listed]].ravel()
    entries = group_order(people).astype(np.int32)
    start = offsets(np.bincount(people, minlength=plan.market.num_people))
    return start, people[entries ^ 1], listed[entries >> 1]


def _positions(plan: BasePlan) -> Ints:
    """Per introduction, where it stands among those of each of its two people, from 1."""
    people = plan.market.ends[plan.pairs].ravel()
    position = np.empty(len(people), np.int64)
    position[group_order(people)] = positions(np.bincount(people)) + 1
    return position.reshape(-1, 2)


def _tidy(chances: Floats) -> Floats:
    """0.063 in place of 0.06300000000000003."""
    return chances.round(12)
