"""Nodes and edges with attributes, as graph files and NetworkX have them."""

import math
import re
from array import array
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from introplan._model.pair_list import PairList, Traits
from introplan._pairs_in.listing import name_the_scores, settle, tell_of_order, with_unnamed_numbers
from introplan._support.arrays import Floats
from introplan._support.errors import InputError, suggestion
from introplan._support.option_names import option
from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import bad_file, doubt, note, refusal, setting
from introplan._tables.cells import clean, listed, numbering
from introplan._tables.headings import name_key
from introplan._tables.numbers import parse_number
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import EXPORT_AGAIN
from introplan._tables.vocabulary import ACCEPT, TRAIT_OF_KEY, WEIGHT

Attributes = Mapping[Any, Any]
Parsed = tuple[PairList, Traits]

# The attributes that only identify or draw an edge.
_LAYOUT = re.compile("id|key|index|source|target|from|to|label|color|graphics|undirected")
_key = lru_cache(maxsize=256)(name_key)


class Graph:
    """Keeps only the attributes that bear on a market. They match in any letter case."""

    def __init__(
        self, source: str, options: ReadOptions, unit: str = "line", weights: Sequence[str] = WEIGHT
    ) -> None:
        self.source, self.options, self.unit = source, options, unit
        self.name = source or "The graph"
        self._number_of = numbering()
        self._names: dict[Hashable, str] = {}  # every declared node; empty where it has no name
        self._labels: dict[Hashable, str] = {}  # what may stand in for the ids
        self._traits: dict[str, dict[Hashable, float]] = {}
        self._ends, self._lines = array("i"), array("i")
        self._numbers = {role: array("d") for role in ("accept", "weight", "value")}
        self.directions: set[bool] = set()  # of the edges so far
        self._seen: dict[Any, str | None] = {}  # edge attribute: its role
        self._roles = {"value": "value"}
        for role, usual in (("accept", ACCEPT), ("weight", weights)):
            given = getattr(options, f"{role}_column")
            self._roles |= {name_key(str(n)): role for n in (usual if given is None else [given])}

    def place(self, line: int) -> Place:
        return Place(self.name, line, self.unit)

    def text_id(self, value: Any, line: int, what: str) -> str:
        """A file's id as text. The number 7.0 is 7."""
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, dict) or value is None or not (text := clean(str(value))):
            raise refusal("missing-id", self.place(line), f"{what} is missing.", "Fill it in.")
        return text

    def add_node(self, node: Hashable, attributes: Attributes, label_first: bool = False) -> None:
        """`label_first` is for the formats in which a label is what names a node."""
        if node in self._names:
            cause = f"two nodes have the id {node!r}."
            raise refusal("id-twice", self.source, cause, "Rename or remove one.")
        self._number_of[node]
        found = {_key(str(name)): value for name, value in attributes.items()}
        name, label = (
            clean(str(given)) if isinstance(given := found.get(key), str | int) else ""
            for key in ("name", "label")
        )
        self._names[node] = name or label
        self._labels[node] = (label or name) if label_first else (name or label)
        for key in TRAIT_OF_KEY.keys() & found.keys():
            if (number := _number(found[key])) is None:
                cause = f"{TRAIT_OF_KEY[key]} is {found[key]!r:.60} for {node!r}."
                raise refusal("bad-number", self.name, cause, "Give a number.")
            self._traits.setdefault(TRAIT_OF_KEY[key], {})[node] = number

    def add_edge(
        self, a: Hashable, b: Hashable, attributes: Attributes, line: int, directed: bool
    ) -> None:
        """With a `line` of 0, edges go by their count."""
        self._ends.extend((self._number_of[a], self._number_of[b]))
        self._lines.append(line or len(self._lines) + 1)
        self.directions.add(directed)
        for numbers in self._numbers.values():
            numbers.append(math.nan)
        for name, value in attributes.items():
            if name not in self._seen:
                self._seen[name] = self._roles.get(_key(str(name)))
            if (role := self._seen[name]) is None:
                continue
            if (number := _number(value)) is not None:
                self._numbers[role][-1] = number
            elif role == "value":
                self._seen[name] = None
            else:
                cause = f"{name} is {value!r:.60} for {a!r} and {b!r}."
                raise refusal("bad-number", self.place(line), cause, "Give a number.")

    def add_link(self, a: Any, b: Any, attributes: Attributes, line: int, directed: bool) -> None:
        """An edge of a file, whose ids become text."""
        a, b = self.text_id(a, line, "an edge's source"), self.text_id(b, line, "an edge's target")
        self.add_edge(a, b, attributes, line, directed)

    def check_defaults(self, defaults: Attributes) -> None:
        size = sum(max(len(str(value)), 50) for value in defaults.values())
        things, way_out = "characters of default attributes", "Remove those that are not needed."
        limits.check_count(self.source, size, limits.DEFAULT_ATTRIBUTES, things, way_out)

    def damaged(self, line: int, cause: str, way_out: str = EXPORT_AGAIN) -> InputError:
        return refusal("damaged-file", self.place(line), cause, way_out)

    def finish(self, *, names_as_ids: bool = False) -> Parsed:
        """With `names_as_ids`, names replace the ids if everybody has a name of their own."""
        nodes = list(self._number_of)
        self._check_options()
        if self._names and len(self._names) < len(nodes):
            strangers = listed((node for node in nodes if node not in self._names), 3)
            cause = f"an edge leads to {strangers}, which no node declares."
            doubt("undeclared-node", self.source, f"{cause} Each was added as a person.")
        names = [self._labels.get(node, "") for node in nodes]
        people = names if names_as_ids and all(names) and len(set(names)) == len(names) else nodes
        accept, weight, values = map(np.array, self._numbers.values())
        pairs = PairList.of(people, self._ends, accept, weight, lines=np.array(self._lines))
        pairs = self._with_values(replace(pairs, source=self.source, unit=self.unit), values)
        if self.source and not self._seen and self.directions == {True}:
            tell_of_order(pairs, self.options)
        pairs = settle(pairs, self.options, directed=True in self.directions)

        # Two sides may have put the people in another order.
        nodes = list(map(dict(zip(people, nodes, strict=True)).get, pairs.people))
        traits = Traits.default(len(nodes))
        for trait, given in sorted(self._traits.items()):
            numbers = np.array([given.get(node, math.nan) for node in nodes])
            traits = traits.with_numbers(pairs, trait, numbers)
        shown = tuple(self._names.get(node, "") for node in nodes)
        if any(shown) and shown != pairs.people:
            traits = replace(traits, details=(("name", shown),))
        return pairs, traits

    def _check_options(self) -> None:
        if self.options.mutual and len(self.directions) > 1:
            fault = f"mixes directed and undirected edges, so {option('mutual', True)} is unclear."
            way_out = setting("Make them all directed, or drop it.", "mutual")
            raise bad_file("mixed-directions", self.source, fault, way_out)
        for role in ("accept", "weight"):
            given = getattr(self.options, f"{role}_column")
            if given is not None and self._lines and role not in self._seen.values():
                cause = f"no edge has the attribute {given!r}."
                advice = f"Check its name.{suggestion(str(given), map(str, self._seen))}"
                raise refusal("missing-column", self.name, cause, advice)

    def _with_values(self, pairs: PairList, values: Floats) -> PairList:
        """GML and D3 call an edge's number its value, and do not say what it means."""
        roles = {"accept", "weight"}
        if "value" in self._seen.values() and roles.isdisjoint(self._seen.values()):
            what, roles = "the numbers in the edges' 'value'", {"value"}
            pairs = with_unnamed_numbers(pairs, values, what, self.options)
        others = (name for name, role in self._seen.items() if role not in roles)
        unused = [name for name in others if not _LAYOUT.fullmatch(_key(str(name)))]
        if self.source and unused:
            cause = f"the edges' {listed(unused)} went unused."
            note("unused-column", self.source, cause, name_the_scores())
        return pairs


def _number(value: Any) -> float | None:
    """NaN where nothing is given, as igraph and pandas write it; None for what is no number."""
    if isinstance(value, str):
        return math.nan if value.strip().lower() in ("", "nan") else parse_number(value, ".")
    try:
        return math.nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
