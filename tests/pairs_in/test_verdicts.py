"""Bids, conflicts and other cells that say how much a pair is wanted. All names are made up."""

import pandas as pd
import pytest

from introplan import InputError, Market


def weights(market):
    return dict(zip(market.pairs, market._data.weight.tolist(), strict=True))


def said(market):
    return " ".join(notice.text for notice in market.notices)


BIDS = {("Tavi", "P1"): 1, ("Tavi", "P2"): 0.5, ("Ulla", "P2"): 1}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("reviewer,paper,bid\nTavi,P1,yes\nTavi,P2,maybe\nUlla,P1,conflict\nUlla,P2,Yes\n", {}),
        (
            "reviewer,paper,view\nTavi,P1,Willing\nTavi,P2,In a pinch\nUlla,P1,Not willing\n"
            "Ulla,P2,Willing\n",
            {"weight_column": "view"},
        ),
        ("Name,P1,P2\nTavi,yes,maybe\nUlla,conflict,yes\n", {"format": "grid"}),
        ("Name,Bid [P1],Bid [P2]\nTavi,yes,if need be\nUlla,no,yes\n", {"format": "grid"}),
        (
            "reviewer,paper,weight,conflict\nTavi,P1,1,\nTavi,P2,.5,no\nUlla,P1,9,x\nUlla,P2,1,\n",
            {},
        ),
    ],
)
def test_a_conflict_is_no_pair_and_a_maybe_counts_half(read, content, options):
    assert weights(read(content, strict=True, **options)) == BIDS


def test_a_form_with_a_column_of_words_for_each_slot(read):
    market = read(
        "Timestamp,Username,Tue am,Tue pm,Wed am\n"
        "3/2/2026 9:00,tavi,Preferred,Conflict,Available but not preferred\n"
        "3/2/2026 9:05,ulla,Conflict,Available,Conflict\n"
    )
    assert weights(market) == {
        ("tavi", "Tue am"): 2,
        ("tavi", "Wed am"): 0.5,
        ("ulla", "Tue pm"): 1,
    }
    assert "'Preferred' as 2" in said(market)


def test_unused_verdicts_are_doubted_with_advice_that_works(read):
    content = "mentor,mentee,fit\nTavi,Ulla,yes\nTavi,Wren,no\nOdile,Wren,maybe\n"
    with pytest.raises(InputError, match=r"column 'fit' was not used.* give --weight-column"):
        read(content, strict=True)
    market = read(content, weight_column="fit", strict=True)
    assert weights(market) == {("Tavi", "Ulla"): 1, ("Odile", "Wren"): 0.5}


def test_a_no_does_not_vanish_beside_the_others_yes(read):
    with pytest.raises(InputError, match="give --mutual"):
        read("a,b,weight\nTavi,Ulla,yes\nUlla,Tavi,no\n")


def test_a_frame_loses_its_conflicts_too():
    frame = pd.DataFrame({"a": ["T", "T"], "b": ["P", "Q"], "conflict": [None, "conflict"]})
    assert Market.from_dataframe(frame, strict=True).pairs == [("T", "P")]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b,pref\nTavi,Ulla,-4\nUlla,Tavi,3\nTavi,Wren,2\n", {"weight_column": "pref"}),
        ("Tavi,Ulla,-4\nUlla,Tavi,3\nTavi,Wren,2\n", {"header": False}),
        (",Tavi,Ulla,Wren\nTavi,,-4,2\nUlla,3,,\nWren,2,,\n", {"format": "grid"}),
    ],
)
def test_a_negative_score_is_a_doubted_no_that_outweighs_a_yes(read, content, options):
    assert weights(read(content, values="weight", **options)) == {("Tavi", "Wren"): 2}
    with pytest.raises(InputError, match="add more than 4 to every score"):
        read(content, values="weight", strict=True, **options)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b,conflict\nTavi,Ulla,yes\nUlla,Tavi,no\nTavi,Wren,none\n", {}),
        ("a,b,weight\nTavi,Ulla,no\nUlla,Tavi,no\nTavi,Wren,yes\n", {}),
        (",Tavi,Ulla,Wren\nTavi,,conflict,x\nUlla,x,,\nWren,x,,\n", {"format": "grid"}),
    ],
)
def test_a_pair_that_is_ruled_out_does_not_return_by_its_other_row(read, content, options):
    assert read(content, strict=True, **options).pairs == [("Tavi", "Wren")]


def test_a_conflict_stays_with_its_own_side(read):
    market = read("a,b,conflict\n1,2,yes\n2,1,no\n", two_sided=True)
    assert market.pairs == [("2", "1")]


@pytest.mark.parametrize(
    "cells",
    [["3", "1"], ["0", "1"], ["yes", "yes"], ["available", "busy"], ["no"] * 1500 + ["past"]],
)
def test_an_unclear_column_of_conflicts_is_doubted_and_rules_nothing_out(read, cells):
    market = read("a,b,conflict\n" + "".join(f"Tavi,P{n},{c}\n" for n, c in enumerate(cells)))
    assert len(market.pairs) == len(cells)
    assert "rows with a conflict are pairs like the others" in said(market)


def test_true_and_false_in_a_frame_are_the_weights_1_and_0():
    frame = pd.DataFrame({"a": ["T", "T"], "b": ["P", "Q"], "weight": [True, False]})
    assert weights(Market.from_dataframe(frame)) == {("T", "P"): 1, ("T", "Q"): 0}


def test_conflicts_can_be_kept(read):
    content = "a,b,conflict\nTavi,Ulla,yes\nTavi,Wren,no\n"
    assert "give --values ignore" in said(read(content))
    assert len(read(content, values="ignore", strict=True).pairs) == 2


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a,b,accept,bid\nTavi,P1,0.2,true\nTavi,P2,0.3,false\n", {}),
        ("a,b,bid\nTavi,P1,True\nTavi,P2,False\n", {}),
        ("aid,bid\nTavi,Y\nUlla,N\n", {"a_column": "aid", "b_column": "bid"}),
        ("buyer,seller,bid\nTavi,Ulla,20\nTavi,Wren,-3\n", {}),
    ],
)
def test_other_columns_called_bid_lose_no_row(read, content, options):
    assert list(weights(read(content, **options)).values()) == [1, 1]


@pytest.mark.parametrize("heading", ["bid", "weight"])
def test_a_no_counts_however_far_down_it_stands(read, heading):
    rows = "".join(f"Tavi,P{n},yes\n" for n in range(1500))
    assert len(read(f"a,b,{heading}\n{rows}Tavi,Ulla,no\n").pairs) == 1500


@pytest.mark.parametrize(
    "header",
    ["viewer_id,shown_id,score", "Coach,Athlete name,Session", "query,id,score", "Team,Name,Week"],
)
def test_a_repeated_pair_keeps_its_two_columns(read, header):
    market = read(f"{header}\nu1,v1,3\nu2,v1,5\nu1,v1,4\n", header=True)
    assert market.pairs == [("u1", "v1"), ("u2", "v1")]


@pytest.mark.parametrize(
    "labels", [("Jeans", "Caps"), ("Capacity building", "Law"), ("Room [1]", "Room [2]")]
)
def test_a_grid_keeps_its_labels(read, labels):
    market = read(f",{','.join(labels)}\nTavi,x,x\n", format="grid", strict=True)
    assert market.pairs == [("Tavi", label) for label in labels]


def test_a_square_keeps_the_brackets_that_its_rows_have_too(read):
    market = read(",Jo [HR],Jo [IT]\nJo [HR],,x\nJo [IT],x,\n", format="grid")
    assert market.pairs == [("Jo [HR]", "Jo [IT]")]


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        (
            "member #,member name,submission #\n1,Tavi,2\n1,Tavi,3\n2,Ulla,1\n",
            [("Tavi", "2"), ("Tavi", "3"), ("Ulla", "1")],
        ),
        (
            "paper,title,first,email\n1,Kelp,Tavi,t@x.org\n1,Kelp,Tavi,t2@x.org\n2,Moss,Ulla,u@x.org\n"
            "2,Moss,Tavi,t@x.org\n",
            [("1", "t@x.org"), ("1", "t2@x.org"), ("2", "u@x.org"), ("2", "t@x.org")],
        ),
    ],
)
def test_a_name_that_repeats_with_its_number_is_no_partner(read, content, pairs):
    market = read(content)
    assert market.pairs == pairs
    assert "the people were taken from" in said(market)


def test_places_beside_a_grid_are_nobody(read):
    market = read("name,slots,Mon,Tue\nTavi,2,1,3\nUlla,1,0,2\n", format="grid", values="weight")
    assert weights(market) == {("Tavi", "Mon"): 1, ("Tavi", "Tue"): 3, ("Ulla", "Tue"): 2}
    assert "left out 'slots'" in said(market)


def test_a_grid_goes_by_the_options_of_a_form_unless_they_are_to_be_avoided(read):
    rows = "\nTavi,Erste Wahl,Zweite Wahl\nUlla,,Erste Wahl\n"
    assert weights(read("Name,Thema [Recht],Thema [Kunst]" + rows)) == {
        ("Tavi", "Recht"): 1,
        ("Tavi", "Kunst"): 0.5,
        ("Ulla", "Kunst"): 1,
    }
    assert ("Tavi", "Ulla") not in read("Name,Avoid [Tavi],Avoid [Ulla]\nTavi,,x\nUlla,x,\n").pairs


def test_a_square_of_unknown_grades_is_a_grid_whose_word_is_named(read):
    with pytest.raises(InputError, match="the cell under 'Ulla' holds 'AB'"):
        read(",Tavi,Ulla,Wren\nTavi,,AB,TB\nUlla,TB,,AB\nWren,AB,TB,\n")


def test_stars_are_no_ranks(read):
    with pytest.raises(InputError, match="holds '5\\*'"):
        read(",P,Q,R\nTavi,5*,1,2\nUlla,1,2,1\n", format="grid")
