"""Write the pair table and the people file that ``solve`` reads."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from introplan._files.write import Target, format_of, write_columns, write_table
from introplan._files.write.table import Cell, Coded, Column, Table, spans
from introplan._files.write.xlsx_file import check_size
from introplan._rules.pairs.found import FoundPairs
from introplan._support.arrays import Ints
from introplan._tables.cell_words import is_date, is_placeholder, is_total
from introplan._tables.vocabulary import RANKS_BY

# A letter that could be a heading, 7.0 that could be 7, or what could be several people.
_MISLEADING = re.compile(r"^[abAB]$|^\d+[.,]0+$|[,;|\n&/+]| and ")


def write_pairs(
    found: FoundPairs, target: Target, suffix: str | None = None, reasons: Sequence[str] = ()
) -> None:
    if (suffix or format_of(target)) == ".xlsx":
        check_size(target, len(found.ends))
    weights = {} if found.weight is None else {"weight": found.weight}
    marks, told = _marks(found), ["reasons"] * any(reasons)
    ranks = _ranks(found) if reasons and weights else {}

    def batches() -> Iterator[list[Column]]:
        for span in spans(len(found.ends)):
            ends = found.ends[span]
            yield [
                *(Coded(found.ids, end) for end in ends.T),
                *(weight[span] for weight in weights.values()),
                *(Coded(mark, np.zeros(len(ends), np.int8)) for mark in marks.values()),
                *(Coded(texts, codes[span]) for texts, codes in ranks.values()),
                *(Coded(reasons[span], np.arange(len(ends))) for _ in told),
            ]

    header = ["a", "b", *weights, *marks, *ranks, *told]
    write_columns(target, Table(header, batches(), "Pairs"), suffix)


def write_people(found: FoundPairs, target: Target, suffix: str | None = None) -> None:
    columns: dict[str, Sequence[Cell]] = {"id": found.ids}
    if found.side is not None:
        columns["side"] = ["ab"[side] for side in found.side.tolist()]
    for name, numbers in found.traits.items():
        kind = float if name == "leave" else int
        columns[name] = [None if np.isnan(number) else kind(number) for number in numbers]
    columns |= found.details
    write_table(target, list(columns), zip(*columns.values(), strict=True), suffix)


def _ranks(found: FoundPairs) -> dict[str, tuple[list[str], Ints]]:
    """A column for each end that ranked the other, so that a plan can say who got which choice."""
    if found.rank is None:
        return {}
    texts = ["", *map(str, range(1, int(found.rank.max(initial=0)) + 1))]
    columns = zip(RANKS_BY, found.rank.T, strict=True)
    return {name: (texts, rank) for name, rank in columns if rank.any()}


def _marks(found: FoundPairs) -> dict[str, list[str]]:
    """The column two_sided, which also has a table's ids read just as they stand."""
    if found.shares_ids:
        return {"two_sided": ["yes"]}
    signs = (_MISLEADING.search, is_placeholder, is_total, is_date)
    return {"two_sided": ["no"]} if any(sign(id_) for id_ in found.ids for sign in signs) else {}
