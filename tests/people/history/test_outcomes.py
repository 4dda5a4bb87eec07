import csv
import logging
import random
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest
from oracles import Case

import introplan

SAMPLES = Path(__file__).parents[1] / "samples"
EVERYONE = [["a", "b"], *combinations(["Ann", "Bo", "Cy", "Di", "Ed", "Fay"], 2)]


@pytest.fixture
def read(write, caplog):
    caplog.set_level(logging.INFO, "introplan")

    def read(*histories, pairs=EVERYONE, header="a,b,outcome\n", **options):
        files = [write(f"h{n}.csv", header + text) for n, text in enumerate(histories, 1)]
        return introplan.read(write("pairs.csv", pairs), history=files, **options)

    return read


def chance(market, a, b):
    return pytest.approx(introplan.evaluate(market, [(a, b)]))


@pytest.mark.parametrize("name", ["history-format-1.csv", "history-format-1-from-plan.csv"])
def test_format_1_keeps_its_meaning(write, name):
    market = introplan.read(write("pairs.csv", EVERYONE), history=SAMPLES / name)
    assert market.pairs == [("Cy", "Ed"), ("Cy", "Fay"), ("Di", "Ed"), ("Di", "Fay")]
    assert chance(market, "Cy", "Ed") == 0.7 * 0.3


@pytest.mark.parametrize("seed", range(20))
def test_sending_the_start_of_an_order_leaves_the_rest_its_value(read, write, seed):
    rng = random.Random(seed)
    pairs = rng.sample(list(combinations("PQRSTU", 2)), 9)
    leave = {person: rng.choice([0.2, 0.7, 1.0]) for person in "PQRSTU"}
    capacity = {person: rng.randint(1, 3) for person in leave}
    case = Case(pairs, leave, [0.2] * 9, [1.0] * 9, capacity)
    write("people.csv", [["id", "leave", "capacity"], *([p, leave[p], capacity[p]] for p in leave)])
    first, second = sorted(rng.sample(range(9), 2))
    files = [
        "".join(f"{b},{a},sent\n" for a, b in part) for part in (pairs[:first], pairs[first:second])
    ]
    market = read(*files, pairs=[["a", "b"], *pairs], people="people.csv", accept=0.2)
    assert market.pairs == pairs[second:]
    rest = case.value(pairs) - case.value(pairs[:second])
    assert introplan.evaluate(market, market.pairs) == pytest.approx(rest)


def test_a_match_takes_one_place(read, write):
    write("people.csv", "id,capacity\nAnn,3\n")
    market = read("Ann,Bo,matched\nAnn,Cy,sent\n", people="people.csv")
    assert not any("Bo" in pair for pair in market.pairs)
    # Of her two places left, both are gone only if Cy and Di each took one.
    order = [("Ann", "Di"), ("Ann", "Ed")]
    assert introplan.evaluate(market, order) == pytest.approx(0.7 + 0.7 * (1 - 0.7**2))


def test_a_refusal_clears_what_was_sent_before_it_but_not_after(read):
    assert chance(read("Ann,Bo,sent\n", "Ann,Cy,declined\n"), "Ann", "Di") == 0.7
    assert chance(read("Ann,Cy,declined\n", "Ann,Bo,sent\n"), "Ann", "Di") == 0.7 * 0.3


def test_a_sorted_plan_is_read_by_round_and_joined_plans_by_row(read):
    header = "a,b,round,outcome\n"
    assert chance(read("Ann,Bo,2,sent\nAnn,Cy,1,declined\n", header=header), "Ann", "Di") == 0.21
    joined = "Ann,Ed,1,sent\nAnn,Bo,2,sent\nAnn,Cy,1,declined\n"
    assert chance(read(joined, header=header), "Ann", "Di") == 0.7


def test_every_outcome_counts_against_a_limit(read, write):
    write("people.csv", "id,capacity\nAnn,9\n")
    pairs = [["a", "b"], *(["Ann", other] for other in ("Bo", "Cy", "Di", "Ed", "Fay"))]
    market = read(
        "Ann,Bo,matched\nAnn,Cy,sent\nAnn,Di,declined\n", pairs=pairs, people="people.csv"
    )
    assert len(introplan.solve(market, max_per_person=4).order) == 1


def test_a_pair_counts_once_and_its_answer_wins(read):
    assert chance(read("Ann,Bo,sent\n", "Bo,Ann,SENT\n"), "Ann", "Cy") == 0.21
    assert chance(read("Ann,Bo,sent\n", "Bo,Ann,declined\n"), "Ann", "Cy") == 0.7
    assert chance(read("Ann,Bo,declined\n", "Bo,Ann,sent\n"), "Ann", "Cy") == 0.7
    with pytest.raises(introplan.InputError, match=r"h2.csv, line 2: .*declined in h1.csv, line 2"):
        read("Ann,Bo,declined\n", "Bo,Ann,matched\n")


def test_somebody_who_withdrew_still_used_a_slot_of_the_other(read, caplog):
    market = read("Zed,Ann,sent\nZed,Yan,matched\nXi,Bo,\n", "Cy,Zed,matched\n")
    assert chance(market, "Ann", "Bo") == 0.21
    assert market.num_pairs == 10
    assert caplog.text.count("'Zed' matches nobody") == 1
    assert "Xi" not in caplog.text


def test_a_typo_is_named_even_among_many_who_withdrew(read, caplog):
    read("".join(f"gone{n},Bo,declined\n" for n in range(100)) + "Anne,Cy,matched\n")
    assert "h1.csv, line 102: 'Anne' matches nobody. Did you mean 'Ann'?" in caplog.text
    assert len(caplog.records) < 15


def test_ids_that_a_spreadsheet_turned_into_numbers_are_found(read, caplog):
    market = read("7,8,matched\n", pairs="a,b\n007,008\n008,009\n009,010\n")
    assert market.pairs == [("009", "010")]
    assert "line 2: '7' matches nobody exactly, and was read as '007'" in caplog.text


def test_two_sides_keep_their_own_ids(read):
    market = read("1,2,matched\n", pairs="a,b\n1,1\n1,2\n2,1\n2,2\n", two_sided=True)
    assert market.pairs == [("2", "1")]
    market = read("Bo,Ann,matched\n", pairs="a,b\nAnn,Bo\nCy,Di\n", two_sided=True)
    assert market.pairs == [("Cy", "Di")]


def test_doubtful_histories_are_reported(read, caplog):
    assert read("Ann,Bo,\n").num_pairs == 15
    assert "nothing counts as sent" in caplog.text
    read("Ann,Bo,matched\nAnn,Cy,matched\n")
    assert "line 3: 'Ann' has more matches than their capacity of 1" in caplog.text
    assert chance(read("Ann,Cy,sent\n", pairs="a,b\nAnn,Bo\nCy,Di\n"), "Ann", "Bo") == 0.21
    assert "line 2: 'Ann' and 'Cy' are not a pair in pairs.csv" in caplog.text


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ("a,b,outcome\nAnn,Bo,\nAnn,Cy,mached\n", r"line 3: .*'mached'.*Did you mean 'matched'\?"),
        ("a,b,outcome\nAnn,Bo,not sent\n", "line 2: .*is unknown. Write"),
        ("a,b,outcom\nAnn,Bo,sent\n", "no column 'outcome'"),
        ("a,b,outcome\nAnn,,sent\n", "line 2: .*empty"),
        ("a,b,outcome\nAnn,Ann,sent\n", "line 2: .*themself"),
        ("x,y,z,outcome\nYan,Zed,1,sent\n", "no column 'a'"),
    ],
)
def test_a_bad_history_is_refused(read, history, message):
    with pytest.raises(introplan.InputError, match=message):
        read(history, header="")


def fill_in(path, outcomes):
    """Type outcomes into the first rows of an exported plan."""
    if path.endswith(".xlsx"):
        book = openpyxl.load_workbook(path)
        sheet = book["Introductions"]
        [heading] = [cell for row in sheet.rows for cell in row if cell.value == "outcome"]
        for row, outcome in enumerate(outcomes, heading.row + 1):
            sheet.cell(row, heading.column, outcome)
        book.save(path)
        return
    rows = list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))
    for row, outcome in zip(rows[1:], outcomes, strict=False):
        row[rows[0].index("outcome")] = outcome
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exported_plans_come_back_as_history_round_after_round(write, command, suffix):
    ids = ["=1+1", "@sam", "<b>", "$\\frac{$", "007", "Lee, Zoë"]
    write("pairs.csv", [["a", "b"], *combinations(ids, 2)])
    write("people.csv", [["id", "name"], *([id_, "x"] for id_ in ids)])
    args = ["solve", "pairs.csv", "--people", "people.csv", "--method", "greedy", "--json"]
    sent, matched = [], set()
    for week, outcomes in enumerate([["matched", "declined"], ["sent", "declined"], []]):
        ran = command(*args, "-o", f"week{week}.{suffix}")
        planned = [frozenset((row["a"], row["b"])) for row in ran.json["introductions"]]
        left = {frozenset(pair) for pair in combinations(ids, 2) if matched.isdisjoint(pair)}
        assert set(planned) == left.difference(sent)
        assert "warning" not in ran.err
        fill_in(f"week{week}.{suffix}", outcomes)
        sent += planned[: len(outcomes)]
        matched = sent[0]
        args += ["--history", f"week{week}.{suffix}"]
