"""Lists of past meetings, matches that end, and meeting again."""

import random
from datetime import date
from itertools import combinations

import pytest

import introplan

NAMES = ["Ann", "Bo", "Cy", "Di", "Ed"]
EVERYONE = [["a", "b"], *combinations(NAMES, 2)]


@pytest.fixture
def read(write):
    def read(history, **options):
        return introplan.read(write("p.csv", EVERYONE), history=write("h.csv", history), **options)

    return read


def used_up(market):
    return {"-".join(pair) for pair in set(combinations(NAMES, 2)) - set(market.pairs)}


@pytest.mark.parametrize(
    "history",
    [
        "Person 1,Person 2,Person 3\nAnn,Bo,Cy\nEd,Di,\n",
        "Round,Member A,Member B,Member C,Notes\n1,Ann,Bo,Cy,nice\n1,Ed,Di,-,\n",
        "a,b,c,outcome\nAnn,Bo,Cy,met\nEd,Di,,MET\nAnn,Ed,,\n",
        'Host,Guest,Date\nAnn,"Bo, Cy",2026-01-01\nDi,Ed,2026-01-01\n',
        "When,Who,With,And\n2026-01-01,Ann,Bo,Cy\n2026-01-01,Di,Ed,\n",
        "Mentor,Mentee,Third person\nAnn,Bo,Cy\nEd,Di,\n",
        "Ann,Bo,Cy\nDi,Ed\n",
        "Di,Ed\nAnn,Bo,Cy\n",
        "Di;Ed;met\nAnn;Bo;met\nAnn;Cy;met\nBo;Cy;met\n",
        'Month,Group\nMay 2026,"Ann, Bo and Cy"\nMay 2026,Di & Ed\n',
        "Round,Group,Name\n1,1,Ann\n1,1,Bo\n1,1,Cy\n2,1,Di\n2,1,Ed\n",
        "Mentor,Mentee\nAnn,Bo\nAnn,Cy\nBo,Cy\nDi,Ed\nBo,Ann\nEd,\nTotal,6\n",
    ],
)
def test_a_plain_list_of_past_meetings_uses_up_pairs_and_nothing_else(read, history):
    market = read(history)
    assert used_up(market) == {"Ann-Bo", "Ann-Cy", "Bo-Cy", "Di-Ed"}
    assert introplan.evaluate(market, [("Ann", "Di"), ("Bo", "Ed")]) == pytest.approx(1.4)
    assert len(introplan.solve(market, method="greedy", max_per_person=1).order) == 2


def test_a_history_may_name_people_as_the_people_file_does(read, write):
    write("people.csv", [["id", "Email"], *([name, f"{name}@x"] for name in NAMES)])
    assert used_up(read("a,b\nann@x,bo@x\n", people="people.csv")) == {"Ann-Bo"}


def test_a_further_column_of_names_is_doubted(read):
    market = read("a,b,joined by\nAnn,Bo,Cy\n")
    assert (used_up(market), "'joined by' holds" in market._data.doubts[0]) == ({"Ann-Bo"}, True)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2026-02-28", "2026-03-01"),
        ("2026/2/28 23:59", "2026-03-01T00:00:00Z"),
        ("28/02/2026", "01/03/2026"),
        ("2/28/26 9:00", "3/1/26 9:00"),
        ("03.01.2026", "01.03.2026"),
        ("28 Feb 2026", "Sunday, March 1st, 2026"),
        ("February 2026", "2026-03"),
        ("46081", "46082"),
        ("01/02/2025", ""),
    ],
)
def test_meetings_before_a_day_are_forgotten(read, before, after):
    history = [["a", "b", "Date"], ["Ann", "Bo", before], ["Cy", "Di", after], ["Cy", "Di", before]]
    for since in ("2026-03-01", date(2026, 3, 1)):
        assert used_up(read(history, since=since)) == {"Cy-Di"}


def test_since_forgets_meetings_only_and_never_guesses(read):
    assert "Ann-Bo" in used_up(
        read("a,b,outcome,date\nAnn,Bo,declined,2020-01-01\n", since="2026-03")
    )
    assert "has no date" in str(read("a,b\nAnn,Bo\n", since="2026-03-01").notices)
    for history, since, message in [
        ("a,b,date\nAnn,Bo,01/06/2026\n", "2026-03-01", "line 2: .*2026-06-01 or 2026-01-06"),
        ("a,b,date\nAnn,Bo,spring\n", "2026-03-01", "line 2: 'spring' is not a date"),
        ("a,b\nAnn,Bo\n", "1/3/2026", "year-month-day"),
    ]:
        with pytest.raises(introplan.InputError, match=message):
            read(history, since=since)


def test_a_match_that_ended_gives_both_their_place_back(read):
    market = read("a,b,outcome\nAnn,Bo,matched\nCy,Di,matched\nBo,Ann,ended\nAnn,Bo,met\n")
    assert market.pairs == [("Ann", "Ed"), ("Bo", "Ed")]
    assert introplan.evaluate(market, [("Ann", "Ed")]) == pytest.approx(0.7)


@pytest.mark.parametrize("seed", range(25))
def test_late_news_is_the_same_whether_edited_in_or_added(read, write, seed):
    rng = random.Random(seed)
    write("people.csv", [["id", "capacity"], *([name, rng.randint(1, 3)] for name in NAMES)])
    first = [
        [*pair, rng.choice(["sent", "sent", "matched"])] for pair in rng.sample(EVERYONE[1:], 6)
    ]
    later = {"sent": ["sent", "declined", "declined", "matched", "met"], "matched": ["ended"]}
    edited = [[a, b, rng.choice(later[outcome])] for a, b, outcome in first]
    markets = [
        read([["a", "b", "outcome"], *rows], people="people.csv")._data
        for rows in (edited, first + rng.sample(edited, 6))
    ]
    for name in ("ends", "capacity", "sent", "received"):
        assert getattr(markets[0], name).tolist() == getattr(markets[1], name).tolist()


def test_a_history_of_sent_moves_people_along_a_given_curve(read):
    market = read("a,b,outcome\nAnn,Bo,sent\nAnn,Cy,sent\n", curve="inverse")
    assert introplan.evaluate(market, [("Ann", "Di"), ("Bo", "Cy")]) == pytest.approx(1 / 3 + 1 / 4)
