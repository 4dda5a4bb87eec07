"""The pairs that were found and their people, as plain data that no longer needs the sheets."""

from dataclasses import dataclass, replace

import numpy as np

from introplan._model.pair_list import PairList, Traits
from introplan._support.arrays import Floats, Ints
from introplan._support.notices import Notice


@dataclass(frozen=True, eq=False)
class FoundPairs:
    source: str
    # One entry per person. Somebody on both sides has one for each.
    ids: tuple[str, ...]
    side: Ints | None
    traits: dict[str, Floats]  # those that the sheets have, with NaN for an empty cell
    details: dict[str, list[str]]

    ends: Ints  # shape (pairs, 2), positions in `ids`; with two sides, side a comes first
    weight: Floats | None  # None without preferences
    notices: tuple[Notice, ...] = ()
    rank: Ints | None = None  # as in `MarketData`

    @property
    def shares_ids(self) -> bool:
        """Whether an id stands on both sides."""
        return len(set(self.ids)) < len(self.ids)

    def pair_list(self) -> PairList:
        weight = np.ones(len(self.ends)) if self.weight is None else self.weight
        side = None if self.side is None else self.side.astype(np.int8)
        pairs = PairList.of(self.ids, self.ends, weight=weight, side=side, rank=self.rank)
        return replace(pairs, source=f"the pairs of {self.source}", unit="pair")

    def people(self) -> Traits:
        details = tuple((name, tuple(texts)) for name, texts in self.details.items())
        traits = replace(Traits.default(len(self.ids)), details=details)
        for name, numbers in self.traits.items():
            traits = traits.with_numbers(self.pair_list(), name, numbers)
        return traits
