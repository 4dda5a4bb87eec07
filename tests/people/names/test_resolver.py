"""One resolver: a choice, a history and a pin find the same person, however a name is written."""

import csv
import io
import pickle
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import introplan
from introplan._model.problem import Limits
from introplan._tables.person_columns import own_contact
from introplan._workflows import people as workflow
from introplan._workflows.pins import with_pins

PEOPLE = [
    ("p1", "José", "Núñez"),
    ("p2", "Ann", "Lee"),
    ("p3", "Ann", "O'Neil"),
    ("p4", "Łukasz", "Wójcik"),
    ("p5", "Mary-Jo", "van Dam"),
    ("007", "Sam", "Orr"),
    ("p7", "Sam", "Orr"),
]
ASKER = ("q0", "Quill", "Asker")
HEADER = ["id", "First name", "Last name", "Email", "Manager email", "Wants"]
FORMS = ["{f} {l}", "{l}, {f}", "{l} {f}", "{f}", "{l}", "{id}", "{id}@x.org", "boss-{id}@x.org"]
FORMS += ["Dr {f} {l}", "{f} {l} (Sales)", "{f} {l} <{id}@x.org>", "{f} {l} - Design", "{f}  {l}"]


def bare(text):
    return unicodedata.normalize("NFD", text).encode("ascii", "ignore").decode()


def as_file(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return io.BytesIO(text.getvalue().encode())


def found_by_each(text):
    """Whom the asker's choice, history and pin each take the text for, or None."""
    rows = [[*each, f"{each[0]}@x.org", f"boss-{each[0]}@x.org", ""] for each in (ASKER, *PEOPLE)]
    rows[0][-1] = text
    rules = {"rule": [{"chooses": "Wants", "who": "either"}]}
    chosen = introplan.find_pairs(as_file([HEADER, *rows]), rules=rules).pairs
    pairs = [["a", "b"], *(["q0", each[0]] for each in PEOPLE)]

    def market(**options):
        people = as_file([row[:-1] for row in (HEADER, *rows)])
        return introplan.read(as_file(pairs), people=people, **options)

    met = set(market().pairs) - set(market(history=as_file([["a", "b"], ["q0", text]])).pairs)
    try:
        pinned, [pair] = with_pins(market()._data, [("q0", text)], Limits())
        pins = [tuple(pinned.people[end] for end in pinned.ends[pair])] * bool(pair < len(PEOPLE))
    except introplan.InputError:
        pins = []
    return [[b for _, b in found] for found in (chosen, met, pins)]


@settings(max_examples=80, deadline=None)
@given(
    st.sampled_from(PEOPLE),
    st.sampled_from(FORMS),
    st.lists(
        st.sampled_from(
            [str.lower, str.upper, bare, lambda text: text[:-1], lambda text: text.lstrip("0")]
        ),
        max_size=2,
    ),
)
def test_a_choice_a_history_and_a_pin_find_the_same_person(person, form, changes):
    text = form.format(id=person[0], f=person[1], l=person[2])
    for change in changes:
        text = change(text)
    choice, history, pin = found_by_each(text)
    assert choice == history == pin
    assert len(choice) <= 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ann Lee", ["p2"]),
        ("nunez, jose", ["p1"]),
        ("Lukasz Wojcik (Sales)", ["p4"]),
        ("Mary Jo van Dam", ["p5"]),
        ("José", ["p1"]),
        ("7", ["007"]),
        ("#7", ["007"]),
        ("Sam Orr <p7@x.org>", ["p7"]),
        ("Ann", []),
        ("Sam Orr", []),
        ("boss-p2@x.org", []),
    ],
)
def test_who_is_found(text, expected):
    assert found_by_each(text) == [expected] * 3


@pytest.mark.parametrize(
    ("answers", "email"),
    [
        ({"Name": "Ann", "Supervisor email": "s@x"}, ""),
        ({"Name": "Ann", "Manager email": "m@x"}, ""),
        ({"Supervisor": "Dr Roux", "Supervisor email": "s@x"}, "s@x"),
        ({"Name": "Ann", "Mentor email": "a@x"}, "a@x"),
        ({"Name": "Ann", "Mentor email": "m@x", "Your email": "a@x"}, "a@x"),
    ],
)
def test_the_reader_and_the_drafts_agree_on_whose_address_it_is(answers, email):
    [sheet] = workflow.read_tabs(as_file([list(answers), list(answers.values())]))
    assert workflow.people_of([sheet]).people[0].email == own_contact(answers).email == email


def test_who_may_be_meant_is_offered_and_never_taken():
    resolver = workflow.Resolver(
        [workflow.Known(1, name="Samuel Okafor"), workflow.Known(2, name="Tess Byrne")]
    )
    assert resolver.find("Sam Okafor").keys == ()
    assert [resolver.near(text) for text in ("Sam Okafor", "Tess Bryne", "Zed")] == [[1], [2], []]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ann Lee (p3@x.org)", []),
        ("Ann Lee <p1@x.org>", []),
        ("José (p2@x.org)", []),
        ("p3@x.org (Ann Lee)", []),
        ("p3: Ann Lee", []),
        ("Ann (p3@x.org)", ["p3"]),
        ("Annie (p2@x.org)", ["p2"]),
        ("Ann Lee (7)", ["p2"]),
        ("Ann Lee (José Núñez)", ["p2"]),
    ],
)
def test_a_name_beside_somebody_else_s_address_is_nobody_for_sure(text, expected):
    assert found_by_each(text) == [expected] * 3


@pytest.mark.parametrize(
    ("text", "pairs", "doubted"),
    [
        ("Ann Lee (bo@x.org)", set(), "fits several people"),
        ("Ann Lee (ann@elsewhere.org)", {"Ann Lee-Cy"}, "was read as 'Ann Lee'"),
        ("Ann Lee (ANN@x.org)", {"Ann Lee-Cy"}, ""),
    ],
)
def test_an_address_that_is_not_theirs_is_doubted(find, text, pairs, doubted):
    sheet = f"Name,Email,Likes\nAnn Lee,ann@x.org,\nBo,bo@x.org,\nCy,cy@x.org,{text}\n"
    found = find({"id": "Name", "rule": [{"chooses": "Likes", "who": "either"}]}, sheet)
    assert found.pairs == pairs
    assert doubted in found.doubts
    assert bool(found.doubts) == bool(doubted)


@pytest.mark.parametrize("other", [[], ["Mentor name,Email\nCy Fox,cy@x.org\n"]])
def test_a_nickname_reaches_a_history_and_a_pin(find, write, other):
    sheet = "Name,Nickname,Email\nAnn Lee,Nan,ann@x.org\nRobert Kim,Bob,bo@x.org\n"
    found = find(None, sheet + "Cy Fox,,cy@x.org\n" * (not other), *other).result
    met = ("bo@x.org", "cy@x.org")
    found.save("pairs.csv")
    found.save_people("people.csv")
    past = write("past.csv", "a,b\nBob,Cy Fox\n")
    for market in (
        found.market(history=past),
        introplan.read("pairs.csv", people="people.csv", history=past),
    ):
        assert set(found.pairs) - set(market.pairs) == {met}
    plan = introplan.solve(found.market(), pinned=[("Bob", "Cy Fox")], method="greedy")
    assert plan.order[0] == met


@pytest.mark.parametrize(
    ("pins", "code"),
    [
        ([("Ann Lee", "Bo Kin")], "pin-unknown"),
        ([("Zed", "Yan")], "pin-unknown"),
        ([("Bo Kim", "Ann")], "pin-unclear"),
        ([("Ann Lee", "Ann Wu")], "pin-same-side"),
        ([("Ann Lee", "Bo Kim"), ("Ann Wu", "Bo Kim")], "pin-refused"),
    ],
)
def test_a_refused_pin_has_a_code_and_a_place(pins, code):
    market = introplan.read(
        as_file([["a", "b"], ["Ann Lee", "Bo Kim"], ["Ann Wu", "Bo Kim"]]), two_sided=True
    )
    with pytest.raises(introplan.InputError) as refused:
        introplan.solve(market, pinned=pins, max_per_person=1, method="greedy")
    for error in (refused.value, pickle.loads(pickle.dumps(refused.value))):
        assert (error.code, error.place.number) == (code, len(pins))
        assert str(error) == f"Pin {len(pins)}: {error.cause}"
