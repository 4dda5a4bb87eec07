"""Words that the ordinary reader acts on are never passed over in silence."""

import pandas as pd
import pytest

from introplan._cli import run


@pytest.mark.parametrize(
    ("column", "cells", "words"),
    [
        ("bid", ["yes", "no"], "does not read as weights"),
        ("weight", ["maybe", "yes"], "does not read as weights"),
        ("conflict", [False, True], "--partitioned does not use column 'conflict'"),
        ("conflict", [None, None], "--partitioned does not use column 'conflict'"),
    ],
)
def test_bids_and_conflicts_are_named(tmp_path, monkeypatch, capsys, column, cells, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("distributed.LocalCluster", pytest.fail)
    pd.DataFrame({"a": [1, 2], "b": [3, 4], column: cells}).to_parquet("pairs.parquet")
    assert run(["solve", "pairs.parquet", "--partitioned", "-o", "out", "--strict"]) == 2
    assert words in " ".join(capsys.readouterr().err.split())
