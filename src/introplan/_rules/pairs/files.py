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
    coded, told = _marks(found), ["reasons"] * any(reasons)
    if reasons and weights and found.rank is not None:  # so that a plan says who got which choice
        texts = ["", *map(str, range(1, int(found.rank.max(initial=0)) + 1))]
        ranks = zip(RANKS_BY, found.rank.T, strict=True)
        coded |= {heading: (texts, rank) for heading, rank in ranks if rank.any()}

    def batches() -> Iterator[list[Column]]:
        for span in spans(len(found.ends)):
            ends = found.ends[span]
            yield [
                *(Coded(found.ids, end) for end in ends.T),
                *(weight[span] for weight in weights.values()),
                *(Coded(texts, codes[span]) for texts, codes in coded.values()),
                *(Coded(reasons[span], np.arange(len(ends))) for _ in told),
            ]

    header = ["a", "b", *weights, *coded, *told]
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


def _marks(found: FoundPairs) -> dict[str, tuple[list[str], Ints]]:
    """The column two_sided, which also has a table's ids read just as they stand."""
    signs = (_MISLEADING.search, is_placeholder, is_total, is_date)
    is_needed = found.shares_ids or any(sign(id_) for id_ in found.ids for sign in signs)
    column = ["yes" if found.shares_ids else "no"], np.zeros(len(found.ends), np.int8)
    return {"two_sided": column} if is_needed else {}
