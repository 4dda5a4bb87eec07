import csv
import tempfile
import unicodedata
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import introplan
from introplan._tables.cells import clean

AWKWARD = ["a", "b", "007", "7", "7.0", "NA", "#1", "# x", "% y", "=1+1", "'=1", "@sam", "-3", "x"]
ids = st.one_of(
    st.sampled_from([*AWKWARD, "Lee, Jo", '"', "a\nb", "a;b", "<b>", "sep=;", "TRUE", "1", "0"]),
    st.text(st.characters(exclude_categories=["C"]), min_size=1, max_size=12)
    .map(lambda text: unicodedata.normalize("NFC", text))
    .filter(lambda text: text == clean(text)),
)
pair_lists = st.lists(st.lists(ids, min_size=2, max_size=2, unique=True), unique_by=frozenset)


@pytest.fixture(scope="module")
def folder():
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@given(
    pair_lists,
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_reads_back(folder, pairs, separator, encoding, quoting):
    pairs = [pair for pair in pairs if not any(id_.startswith("'") for id_ in pair)]
    rows = [(a, b, number / 7) for number, (a, b) in enumerate(pairs)]
    with open(folder / "written.csv", "w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator, quoting=quoting)
        writer.writerows([("a", "b", "weight"), *rows])
    market = introplan.read(folder / "written.csv")
    assert [(*pair, w) for pair, w in zip(market.pairs, market._data.weight, strict=True)] == rows


@settings(max_examples=30)
@given(pair_lists, st.sampled_from(["plan.csv", "plan.xlsx"]))
@example([["a", "7"], ["b", "007"], ["a", "b"], ["a", "007"], ["a", "7.0"]], "plan.xlsx")
def test_an_exported_plan_reads_back_in_its_order(folder, pairs, name):
    weights = [number / 7 for number in range(len(pairs))]
    plan = introplan.solve(introplan.Market.from_pairs(pairs, weight=weights), method="random")
    plan.save(folder / name)
    market = introplan.read(folder / name)
    # A workbook moves the introductions that are not worth sending below the others, wherever
    # that changes nobody's own order.
    assert market.pairs == list(plan.order) or name == "plan.xlsx"
    for person in market.people:
        theirs = [
            [pair for pair in order if person in pair] for order in (market.pairs, plan.order)
        ]
        assert theirs[0] == theirs[1]
    assert market.num_pairs == len(plan.order)
    assert introplan.evaluate(market, market.pairs) == pytest.approx(plan.value)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_export_keeps_two_sides_that_share_ids(tmp_path, name):
    market = introplan.Market.from_pairs([(1, 2), (2, 3)], two_sided=True)
    introplan.solve(market, method="random").save(tmp_path / name)
    assert introplan.read(tmp_path / name).num_people == 4


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 3))),
    st.sampled_from(["max", "sum", "first"]),
    st.booleans(),
)
def test_repeats_and_directions_agree_with_a_plain_loop(rows, rule, mutual):
    listed, groups = [(a, b) for a, b, _ in rows], {}
    for a, b, weight in rows:
        if a != b and (not mutual or (b, a) in listed):
            groups.setdefault((b, a) if (b, a) in groups else (a, b), []).append(weight)
    combine = {"max": max, "sum": sum, "first": lambda weights: weights[0]}[rule]
    weights = [weight for *_, weight in rows]
    market = introplan.Market.from_pairs(listed, weight=weights, repeats=rule, mutual=mutual)
    assert market.pairs == list(groups)
    assert market._data.weight.tolist() == list(map(combine, groups.values()))
