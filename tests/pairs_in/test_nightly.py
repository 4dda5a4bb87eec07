"""Day after day: yesterday's lists as the history, and scores that are missing."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import dataset, parquet

import introplan
from introplan import InputError, Market
from introplan._model.pair_list import PairList, Traits
from introplan._people.history.events import Events, apply_events
from introplan._people.history.table import OUTCOMES

PAIRS = pd.DataFrame([(a, b) for a in range(6) for b in range(6)], columns=["a", "b"])
PAIRS["accept"] = np.random.default_rng(0).random(len(PAIRS))
TWO_SIDES = {"curve": "inverse", "two_sided": True, "strict": True}


def lists_of(market, path):
    plan = introplan.solve(market, method="greedy", max_per_person=2)
    plan.save(path)
    return plan


@pytest.mark.parametrize(
    "form", ["parquet", "csv", "folder", "pandas", "polars", "arrow", "b only"]
)
def test_yesterdays_lists_are_a_history_as_they_stand(tmp_path, form):
    (folder := tmp_path / "lists").mkdir()
    path = folder / f"1.by-position.{'csv' if form == 'csv' else 'parquet'}"
    first = lists_of(Market.from_dataframe(PAIRS, **TWO_SIDES), path)
    readers = {
        "folder": lambda _: folder,
        "pandas": pd.read_parquet,
        "polars": pl.scan_parquet,
        "arrow": parquet.read_table,
        "b only": lambda path: pd.read_parquet(path).query("side == 'b'"),
    }
    market = Market.from_dataframe(PAIRS, history=readers.get(form, str)(path), **TWO_SIDES)
    assert set(market.pairs) == set(zip(PAIRS.a, PAIRS.b, strict=True)) - set(first.order)
    assert not market._data.received.any()
    assert "repeat" not in " ".join(map(str, market.notices))


def test_somebody_who_has_left_the_platform_is_no_warning(tmp_path):
    PAIRS.assign(b=PAIRS.b + 10).to_parquet(tmp_path / "1.parquet")
    lists = tmp_path / "1.by-position.parquet"
    lists_of(introplan.read(tmp_path / "1.parquet", curve="inverse"), lists)
    today = PAIRS.assign(b=PAIRS.b + 10).query("a != 3")
    market = Market.from_dataframe(today, curve="inverse", history=lists, strict=True)
    assert "'3' is not in the market (1 person in all)" in " ".join(map(str, market.notices))
    with pytest.raises(InputError, match="belongs to these pairs"):
        Market.from_pairs([(100, 101)], history=lists, strict=True)


def test_lists_that_count_as_sent_use_up_the_limit_and_say_so(tmp_path):
    lists_of(Market.from_dataframe(PAIRS, **TWO_SIDES), path := tmp_path / "1.by-position.parquet")
    sent = pd.read_parquet(path).assign(outcome="sent")
    market = Market.from_dataframe(PAIRS, history=sent, **TWO_SIDES)
    assert market._data.received.sum() == len(sent)
    (warning,) = (
        each
        for each in introplan.solve(market, method="greedy", max_per_person=2).notices
        if each.level == "warning"
    )
    assert warning.code == "limit-used-up"
    assert "max_per_person=2 counts" in warning.text
    followed = Market.from_dataframe(PAIRS, history=sent.drop(columns="outcome"), **TWO_SIDES)
    assert len(introplan.solve(followed, method="greedy", max_per_person=2).order) >= 6


def test_every_constructor_takes_a_history():
    networkx = pytest.importorskip("networkx")
    history = pd.DataFrame({"a": [1], "b": [0], "outcome": ["sent"]})
    for build, pairs in (
        (Market.from_pairs, [(0, 1), (1, 2)]),
        (Market.from_networkx, networkx.path_graph(3)),
        (Market.from_matrix, [[0, 1, 0], [1, 0, 1], [0, 1, 0]]),
        (Market.from_dataframe, pa.table({"a": [0, 1], "b": [1, 2]})),
    ):
        market = build(pairs, history=[history], strict=True)
        assert (market.pairs, market._data.sent.tolist()) == ([(1, 2)], [1, 1, 0])


@pytest.mark.parametrize("scores", [[0.2, np.nan], [np.nan, np.nan]])
@pytest.mark.parametrize("form", ["frame", "parquet", "csv"])
def test_a_missing_chance_under_a_curve_is_refused(read, scores, form):
    frame = pd.DataFrame({"a": [1, 1], "b": [2, 3], "accept": scores})

    def market(**options):
        if form == "frame":
            return Market.from_dataframe(frame, **options)
        return read(
            frame.to_parquet() if form == "parquet" else frame.to_csv(index=False), **options
        )

    with pytest.raises(InputError, match="no accept is given") as refused:
        market(curve="inverse")
    assert refused.value.remedies[0].option == "accept"
    assert market(curve="inverse", accept=0.01, strict=True)._data.accept[1] == 0.01


@pytest.mark.parametrize("column", ["accept", "weight"])
@pytest.mark.parametrize("scores", [[0.2, np.nan], [np.nan, np.nan]])
def test_a_missing_score_in_typed_data_fails_strict(column, scores):
    frame = pd.DataFrame({"a": [1, 1], "b": [2, 3], column: scores})
    with pytest.raises(InputError, match=f"no {column} is given|'{column}' is empty"):
        Market.from_dataframe(frame, strict=True)


def by_a_plain_loop(rows, capacity):
    """The model of docs/replanning.md, one row at a time."""
    says, latest = {"sent": 0, "met": 1}, {}
    for a, b, outcome in rows:
        first = latest.setdefault(frozenset((a, b)), [a, b, outcome])
        if says.get(outcome, 2) >= says.get(first[2], 2):
            first[2] = outcome
    places, sent, received = list(capacity), [0] * 4, [0] * 4
    for *people, outcome in latest.values():
        for person in (person for person in people if person >= 0 and outcome != "met"):
            received[person] += 1
            sent[person] += outcome == "sent"
            if outcome == "declined":
                sent[person] = min(sent[person], max(places[person] - 1, 0))
            places[person] -= outcome == "matched" and places[person] > 0
    return set(latest), places, sent, received


people = st.integers(-2, 3)
past = st.tuples(people, people, st.sampled_from(OUTCOMES)).filter(lambda row: row[0] != row[1])


@settings(max_examples=300)
@given(st.lists(past, max_size=25), st.lists(st.integers(0, 3), min_size=4, max_size=4))
def test_the_arrays_agree_with_a_plain_loop(rows, capacity):
    everybody = PairList.of(range(4), [(a, b) for a in range(4) for b in range(a)])
    traits = Traits.default(4)
    traits.capacity[:] = capacity
    ends = np.array([row[:2] for row in rows], np.int32).reshape(-1, 2)
    events = Events(ends, np.array([OUTCOMES.index(row[2]) for row in rows], np.int8))
    left, after, _ = apply_events(events, everybody, traits, lenient=True)
    had, *counts = by_a_plain_loop(rows, capacity)
    assert left.ends.tolist() == [p for p in everybody.ends.tolist() if frozenset(p) not in had]
    assert [after.capacity.tolist(), after.sent.tolist(), after.received.tolist()] == counts


@pytest.mark.parametrize("id_of", [float, "u{:<5}".format, lambda number: f"e\u0301{number}"])
def test_a_frame_finds_its_own_lists_whatever_its_ids(tmp_path, id_of):
    pairs = PAIRS.assign(a=PAIRS.a.map(id_of), b=PAIRS.b.map(id_of))
    path = tmp_path / "1.by-position.parquet"
    first = lists_of(Market.from_dataframe(pairs, **TWO_SIDES), path)
    for history in path, pd.read_parquet(path):
        market = Market.from_dataframe(pairs, history=history, **TWO_SIDES)
        assert set(market.pairs) == set(zip(pairs.a, pairs.b, strict=True)) - set(first.order)


@pytest.mark.parametrize(
    ("id_of", "kind"),
    [
        (lambda number: b"\xff|;, " + bytes([number]), pa.binary()),
        (lambda number: b"\xff|;, " + bytes([number]), pa.binary(6)),
        (lambda number: Decimal(10**20 + number), pa.decimal128(38)),
    ],
)
def test_a_databases_keys_are_not_doubted(tmp_path, id_of, kind):
    ids = {end: pa.array(map(id_of, PAIRS[end].tolist()), kind) for end in "ab"}
    parquet.write_table(pa.table({**ids, "accept": PAIRS.accept}), tmp_path / "pairs.parquet")
    market = introplan.read(tmp_path / "pairs.parquet", **TWO_SIDES)
    lists_of(market, tmp_path / "1.by-position.parquet")
    shown = parquet.read_table(tmp_path / "1.by-position.parquet")["id"]
    assert (market.num_pairs, set(shown.to_pylist())) == (36, set(ids["a"].to_pylist()))


@pytest.mark.parametrize("pairs", [PAIRS[:0], PAIRS.assign(accept=0.0), PAIRS.assign(weight=0)])
def test_a_failed_scoring_job_is_not_planned_in_silence(tmp_path, pairs):
    pairs.to_parquet(path := tmp_path / "pairs.parquet")
    for read, table in (introplan.read, path), (Market.from_dataframe, pairs):
        with pytest.raises(InputError, match="Check the job that made it"):
            read(table, **TWO_SIDES)


def test_an_unnamed_index_is_no_column_of_an_arrow_dataset(tmp_path):
    PAIRS.sample(frac=1, random_state=0).to_parquet(tmp_path / "pairs.parquet")
    assert Market.from_dataframe(dataset.dataset(tmp_path), **TWO_SIDES).num_pairs == 36
