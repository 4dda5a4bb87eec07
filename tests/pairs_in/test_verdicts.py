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
        (
            "reviewer,paper,preference\nTavi,P1,1\nTavi,P2,0.5\nUlla,P1,-100\nUlla,P2,1\n",
            {"weight_column": "preference", "values": "weight"},
        ),
        (",P1,P2\nTavi,1,0.5\nUlla,-5,1\n", {"format": "grid", "values": "weight"}),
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


def test_a_count_of_conflicts_rules_nothing_out(read):
    assert len(read("a,b,conflicts\nTavi,Ulla,3\nTavi,Wren,1\n").pairs) == 2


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
