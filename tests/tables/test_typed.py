"""Parquet files and folders, and frames: the types in, and the same types out."""

import csv
import decimal
import pickle
import uuid
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet

import introplan
from introplan import InputError, Market
from introplan._files.write import check_outputs
from introplan._tables.inputs import read_table, typed_table
from introplan._tables.options import ReadOptions
from introplan._tables.typed.arrow import numbers_of
from introplan._tables.typed.parquet import ParquetStore
from introplan._tables.typed.parts import list_parts

BIG = 1152921506552670000  # looks like a number that a spreadsheet rounded
UUID, JSON = (pa.uuid(), pa.json_()) if hasattr(pa, "json_") else (pa.binary(16), pa.string())
ROWS = 2500  # more than the top rows, which are read apart


def scored(rows=ROWS):
    number = np.arange(rows)
    weight = np.random.default_rng(0).random(rows)
    return pa.table({"a": BIG + number % 50, "b": number // 50, "weight": weight})


def triples(market):
    weights = market._data.weight.tolist()
    return sorted((str(a), str(b), w) for (a, b), w in zip(market.pairs, weights, strict=True))


def rows_of(table):
    return sorted((str(row["a"]), str(row["b"]), row["weight"]) for row in table.to_pylist())


def by_position(market, folder):
    plan = introplan.solve(market, method="greedy")
    plan.save(folder / "x.by-position.parquet")
    return plan, parquet.read_table(folder / "x.by-position.parquet")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "pairs").mkdir()
    return tmp_path / "pairs"


def test_a_folder_from_spark(folder):
    table = scored()
    for number, part in enumerate([table[:0], table[:700], table[700:]]):
        name = f"part-0000{number}-c000.snappy.parquet"
        parquet.write_table(part, folder / name, row_group_size=600)
        (folder / f".{name}.crc").write_bytes(b"crc")
    for marker in ("_SUCCESS", "_committed_12", "_started_12"):
        (folder / marker).touch()
    market = introplan.read(folder, strict=True)
    assert triples(market) == rows_of(table)
    assert not market.notices


@pytest.mark.parametrize("keys", [["b"], ["day", "b"], ["a"]])
def test_columns_in_the_names_of_folders(folder, keys):
    table = scored(300)
    days = table.append_column("day", pa.array(["1 May/2"] * 300))
    parquet.write_to_dataset(days if "day" in keys else table, folder, partition_cols=keys)
    market = introplan.read(folder, strict=True)
    assert triples(market) == rows_of(table)
    assert by_position(market, folder.parent)[1]["id"].type == pa.int64()
    if "day" in keys:
        assert read_table(folder).coded(read_table(folder).require("day"))[0] == ["1 May/2"]


def test_a_folder_from_dask_keeps_its_order(folder):
    dask = pytest.importorskip("dask.dataframe")
    frame = dask.from_pandas(scored(120).to_pandas(), npartitions=12)
    frame.to_parquet(folder, write_metadata_file=True)
    pairs = Market.from_dataframe(frame, strict=True).pairs
    assert pairs == [(row["a"], row["b"]) for row in scored(120).to_pylist()]
    assert introplan.read(folder, strict=True).pairs == [(str(a), str(b)) for a, b in pairs]


def test_parts_on_another_filesystem():
    memory = pytest.importorskip("fsspec").filesystem("memory")
    parquet.write_to_dataset(scored(200), "/market", partition_cols=["b"], filesystem=memory)
    try:
        assert triples(introplan.read("memory://market")) == rows_of(scored(200))
        parts = list_parts("market", memory)
        last = pickle.loads(pickle.dumps(replace(parts, files=parts.files[3:])))
        table = typed_table(ParquetStore(last), ReadOptions())
        assert (len(table), table.coded(table.require("b"))[0]) == (50, ["3"])
    finally:
        memory.rm("/market", recursive=True)


def test_parts_may_differ_in_order_and_width(folder):
    parquet.write_table(pa.table({"a": [2**40], "b": ["x"]}), folder / "0.parquet")
    narrow = {"b": pa.array(["y"]).dictionary_encode(), "a": pa.array([7], pa.int32())}
    parquet.write_table(pa.table(narrow), folder / "1.parquet")
    assert introplan.read(folder).pairs == [(str(2**40), "x"), ("7", "y")]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"a": [3], "b": [4]}, "only one has 'weight'"),
        ({"a": ["x"], "b": [4], "weight": [1.0]}, "different types"),
        ({"a": [3, None], "b": [4, 5], "weight": [1.0, 1]}, r"1\.parquet, row 2: column 'a'"),
        ({"a": [3, 3], "b": [4, 5], "weight": [1, np.inf]}, r"1\.parquet, row 2: .* 'inf'"),
        ({"a": [BIG], "b": [0], "weight": [9.0]}, r"0\.parquet, row 1 and .*1\.parquet, row 1"),
        (b"PAR1\x15 cut off", r"1\.parquet is not a readable"),
        (b"", r"1\.parquet is not a readable"),
    ],
)
def test_a_bad_part_is_named(folder, second, message):
    parquet.write_table(scored(), folder / "0.parquet")
    if isinstance(second, bytes):
        (folder / "1.parquet").write_bytes(second)
    else:
        parquet.write_table(pa.table(second), folder / "1.parquet")
    with pytest.raises(InputError, match=message):
        introplan.read(folder)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("_temporary/0/part.parquet", "parts may be missing"),
        ("_delta_log/0.json", "Delta Lake"),
        ("more.csv", "and not 'more.csv'"),
    ],
)
def test_a_folder_that_may_not_be_the_whole_market(folder, other, message):
    with pytest.raises(InputError, match="no Parquet files"):
        introplan.read(folder)
    parquet.write_table(scored(9), folder / "0.parquet")
    (folder / other).parent.mkdir(parents=True, exist_ok=True)
    (folder / other).touch()
    with pytest.raises(InputError, match=message):
        introplan.read(folder, strict=True)


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_the_encodings_of_parquet_2_beside_older_ones(folder, encoding):
    table = scored().cast(pa.schema({"a": pa.string(), "b": pa.string(), "weight": pa.float64()}))
    options = {"use_dictionary": False, "column_encoding": dict.fromkeys("ab", encoding)}
    parquet.write_table(table[:2000], folder / "0.parquet", **options)
    parquet.write_table(table[2000:], folder / "1.parquet")
    assert triples(introplan.read(folder)) == rows_of(table)


def test_a_list_column_reads_as_in_csv(read):
    likes = [["Bo", "Cy"], ["Ann"], ["Ann", "Bo"]]
    frame = pd.DataFrame({"name": ["Ann", "Bo", "Cy"], "likes": likes, "office": "Oslo"})
    as_text = frame.assign(likes=list(map("; ".join, likes))).to_csv(index=False)
    assert read(frame.to_parquet()).pairs == read(as_text).pairs
    assert "Oslo" not in read(frame.to_parquet()).people


@pytest.mark.parametrize("rows", [5, ROWS])
def test_unused_columns_of_any_type(tmp_path, rows):
    frame = scored(rows).to_pandas().assign(month=pd.Period("2026-01"))
    table = pa.Table.from_pandas(frame)
    others = {
        "request": pa.array([uuid.UUID(int=7).bytes] * rows, UUID),
        "context": pa.array(["{}"] * rows, JSON),
        "features": pa.array([{"x": 1.5, "tags": ["p", "q"]}] * rows),
        "counts": pa.array([[("k", 1)]] * rows, pa.map_(pa.string(), pa.int8())),
        "nothing": pa.nulls(rows),
        "at": pa.array([1] * rows, pa.timestamp("ns", "UTC")),
    }
    for name, column in others.items():
        table = table.append_column(name, column)
    parquet.write_table(table, tmp_path / "x.parquet")
    for market in (introplan.read(tmp_path / "x.parquet"), Market.from_dataframe(table)):
        assert triples(market) == rows_of(scored(rows))
        assert "'features'" in " ".join(map(str, market.notices))


IDS = [
    pa.array([BIG, -1, 0]),
    pa.array([2**64 - 1, 2, 3], pa.uint64()),
    pa.array([1, 2, 3], pa.int32()),
    pa.array(["007", "7 ", "Zoe\u0308"]),
    pa.array([1.0, 2.0, 2e12]),
    pa.array([uuid.UUID(int=n).bytes for n in range(3)], UUID),
    pa.array([b"\xff\x01", b"ab", b"\x00'"], pa.binary(2)),
    pa.array(map(decimal.Decimal, [10**19, 1, 2]), pa.decimal128(20, 0)),
]


@pytest.mark.parametrize("ids", IDS, ids=lambda ids: str(ids.type))
@pytest.mark.parametrize("way", ["file", "arrow"])
def test_ids_leave_as_they_came(tmp_path, ids, way):
    table = pa.table({"a": ids.take([0, 0]), "b": ids.take([1, 2])})
    parquet.write_table(table, path := tmp_path / "x.parquet")
    market = introplan.read(path) if way == "file" else Market.from_dataframe(table)
    lists = by_position(market, tmp_path)[1]
    assert lists["id"].combine_chunks().equals(ids.take([0, 0, 1, 2]))
    assert lists["partner"].combine_chunks().equals(ids.take([1, 2, 0, 0]))


@pytest.mark.parametrize(
    ("frame", "kind"),
    [
        (pd.DataFrame({"a": [1, 2], "b": [3, 3]}, dtype="int32"), pa.int32()),
        (pd.DataFrame({"a": [1, 2], "b": [3, 3]}, dtype="UInt16"), pa.uint16()),
        (pd.DataFrame({"a": [1, 2], "b": [3, 3]}, dtype=object), pa.int64()),
        (pd.DataFrame({"a": [1, 2], "b": [3, 3]}, dtype="category"), pa.int64()),
        (pd.DataFrame({"a": [1.0, 2.0], "b": [3, 3]}), pa.int64()),
        (pd.DataFrame({"a": [1, 2], "b": [3, 3], "weight": 1}).set_index(["a", "b"]), pa.int64()),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "x"]}), pa.string()),
        (pl.DataFrame({"a": [1, 2], "b": [3, 3]}).cast({"a": pl.Int8, "b": pl.UInt8}), pa.int16()),
        (pl.DataFrame({"a": ["p", "q"], "b": ["x", "x"]}).cast(pl.Categorical), pa.string()),
    ],
)
def test_ids_of_a_frame_keep_their_type(tmp_path, frame, kind):
    lists = by_position(Market.from_dataframe(frame), tmp_path)[1]
    assert (lists["id"].type, lists["partner"].type, len(lists)) == (kind, kind, 4)


@pytest.mark.parametrize("two_sided", [False, True])
def test_the_table_by_position_holds_the_lists(tmp_path, two_sided):
    pairs = [(0, 1), (0, 2), (1, 2), (2, 3), (0, 3)]
    plan, table = by_position(Market.from_pairs(pairs, two_sided=two_sided), tmp_path)
    assert table.column_names == ["id", *["side"] * two_sided, "position", "partner", "chance"]
    lists, chances = {}, dict(zip(plan.order, plan.chances, strict=True))
    for row in table.to_pylist():
        own = lists.setdefault((row["side"], row["id"]) if two_sided else row["id"], [])
        own.append(row["partner"])
        assert row["position"] == len(own)
        assert row["chance"] == chances[tuple(sorted((row["id"], row["partner"])))]
    assert lists == plan.lists
    plan.save(tmp_path / "x.by-position.csv")
    with open(tmp_path / "x.by-position.csv") as file:
        as_text = [{key: str(value) for key, value in row.items()} for row in table.to_pylist()]
        assert list(csv.DictReader(file)) == as_text


def test_an_empty_plan_by_position_keeps_its_types(tmp_path):
    parquet.write_table(scored(0), tmp_path / "x.parquet")
    table = by_position(introplan.read(tmp_path / "x.parquet"), tmp_path)[1]
    assert (len(table), table["id"].type) == (0, pa.int64())


@pytest.mark.parametrize("way", ["csv", "parquet", "pandas", "polars", "arrow"])
def test_an_unused_score_fails_strict_everywhere(read, way):
    frame = pd.DataFrame({"a": [1, 2], "b": [3, 4], "score": [0.5, 0.25]})
    frames = {"pandas": frame, "polars": pl.from_pandas(frame), "arrow": pa.table(frame)}

    def market(**options):
        if way in frames:
            return Market.from_dataframe(frames[way], strict=True, **options)
        content = frame.to_csv(index=False) if way == "csv" else frame.to_parquet()
        return read(content, strict=True, **options)

    with pytest.raises(InputError, match="column 'score' was not used"):
        market()
    assert market(weight_column="score")._data.weight.tolist() == [0.5, 0.25]


def test_narrow_floats_are_their_shortest_decimals():
    random = np.random.default_rng(1)
    numbers = np.concatenate([random.random(20_000), random.random(5_000).round(3), [0, 1, 25e4]])
    narrow = numbers.astype(np.float32)
    assert numbers_of(pa.chunked_array([narrow])).tolist() == [float(str(x)) for x in narrow]


def test_the_lists_are_neither_pairs_nor_a_part_of_the_input(folder):
    parquet.write_table(scored(9), folder / "0.parquet")
    with pytest.raises(InputError, match="a part of the input"):
        check_outputs([folder / "x.by-position.parquet"], [folder])
    by_position(introplan.read(folder), folder.parent)
    with pytest.raises(InputError, match="lists by position"):
        introplan.read(folder.parent / "x.by-position.parquet")
