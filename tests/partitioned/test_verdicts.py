"""Words that the ordinary reader acts on are never passed over in silence."""

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("_folder")


@pytest.mark.parametrize(
    ("column", "cells", "words"),
    [
        ("bid", ["yes", "no"], "does not read as weights"),
        ("weight", ["maybe", "yes"], "does not read as weights"),
        ("conflict", [False, True], "--partitioned does not use column 'conflict'"),
        ("conflict", [None, None], "--partitioned does not use column 'conflict'"),
    ],
)
def test_bids_and_conflicts_are_named(cli, monkeypatch, column, cells, words):
    monkeypatch.setattr("distributed.LocalCluster", pytest.fail)
    pd.DataFrame({"a": [1, 2], "b": [3, 4], column: cells}).to_parquet("pairs.parquet")
    result = cli("solve pairs.parquet --partitioned -o out --strict")
    result.refuses(words, **({"after": "warning: "} if column == "conflict" else {}))
