"""Templates, and the drafts as a mail program would read them."""

import email
import email.policy
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plans import PATH, path_plan, with_details

from introplan import InputError, Market, solve
from introplan._cli import run
from introplan._files.write import write_columns
from introplan._files.write.drafts import eml, is_address
from introplan._mail.addressee import addressee, first_name_of
from introplan._mail.letter import Letter, Topic, fill, mail_merge_table
from introplan._mail.round_drafts import check_template
from introplan._mail.template import check_placeholders, parse_template
from introplan._mail.texts import FOR_PAIR
from introplan._support import notices

EMAILS = [f"{name}@example.org" for name in ("ann", "bo", "cy", "di")]
ANN = {"id": "1", "Full name": "Ann Lee", "E-mail": "ann@example.org", "Team?": "Sales"}
BO = {"id": "bo@example.org"}


def parsed(data):
    return email.message_from_bytes(data, policy=email.policy.default)


def person(columns):
    return addressee(columns["id"], {name: text for name, text in columns.items() if name != "id"})


def letter(*people):
    return Letter(tuple(map(person, people)))


def saved(plan, path, **options):
    plan.save(path, **options)
    with zipfile.ZipFile(path) as archive:
        return {name: parsed(archive.read(name)) for name in archive.namelist()}


def people(**columns):
    return with_details(Market.from_pairs(PATH, leave=0.7), **columns)


def test_one_draft_for_each_introduction_of_the_first_round(tmp_path):
    message = tmp_path / "message.txt"
    message.write_text("Subject: {a_name}, meet {b}\n\nHi {a_name} {{ {b_Team} }}, round {round}")
    plan = path_plan(people(name=["Zoë", "", "../../x", "Di"], email=EMAILS, team="wxyz"))
    drafts = saved(plan, tmp_path / "plan.eml.zip", message=message)
    assert list(drafts) == ["1 Zoë - Bo.eml", "2 x - Di.eml"]
    first = drafts["1 Zoë - Bo.eml"]
    assert (first["To"], first["Subject"]) == ("ann@example.org, bo@example.org", "Zoë, meet Bo")
    assert (first.get_content().strip(), first["X-Unsent"]) == ("Hi Zoë { x }, round 1", "1")


def test_a_pair_with_no_chance_gets_no_draft(tmp_path):
    market = Market.from_pairs([EMAILS[:2], EMAILS[2:]], accept=[0, 0.5])
    (draft,) = saved(solve(market, method="greedy"), tmp_path / "plan.eml.zip").values()
    assert draft["To"] == "cy@example.org, di@example.org"


_PIECES = [
    *'\r\n\x00\x0b\x1c\x85\u2028 ,;:"<>()\\é李',
    "Bcc: x@example.com",
    "x@example.com",
    "=?utf-8?q?a=0ABcc:_x@example.com?=",
    "{b_email}",
    "x" * 90,
]


@given(st.lists(st.sampled_from(_PIECES), max_size=14).map("".join))
def test_a_name_adds_no_header_and_no_recipient(name):
    template = parse_template(
        "To: {a_name} <{a_email}>, {b_email}\nSubject: To {a_name}\n\n{a_name}."
    )
    draft = fill(template, letter(ANN | {"Full name": name}, BO))
    data = eml(draft)
    message = parsed(data)
    assert [header for header in message if not header.startswith(("Content-", "MIME-"))] == [
        *("To", "Subject", "X-Unsent")
    ]
    assert [address.addr_spec for address in message["To"].addresses] == EMAILS[:2]
    assert message["Subject"].strip() == draft.subject
    assert draft.body.strip().removesuffix(".").strip() == (name.strip() or "1")
    assert max(map(len, data.split(b"\r\n"))) <= 998


@pytest.mark.parametrize("text", ["o'neil+x@example.org", "a.b@bücher.example"])
def test_an_address(text):
    assert is_address(text)


@pytest.mark.parametrize(
    "text",
    ["", "ann", "a@b", "a@example.org, b@example.org", "a@example.org\n", "A <a@example.org>"],
)
def test_no_address(text):
    assert not is_address(text)


def test_a_missing_address_is_named():
    market = people(email=[EMAILS[0], "", "cy@example.org;x@example.com", EMAILS[3]])
    with pytest.raises(InputError, match=r"2 people: 'Bo', 'Cy' \(has 'cy@example.org;x@"):
        check_template(parse_template(FOR_PAIR.as_file()), market._data)


def test_only_those_who_could_be_written_to_need_an_address():
    market = Market.from_pairs([("Ann", "Bo")], people=["Eve"])
    by_id = {"Ann": EMAILS[0]}
    market = with_details(market, email=[by_id.get(id_, "") for id_ in market.people])._data
    check_template(parse_template("To: {a_email}\nMeet {b}."), market)
    with pytest.raises(InputError, match=r"1 person: 'Bo'\."):
        check_template(parse_template("Hello"), market)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hi {a_nmae} {b_age}", r"in \{a_nmae\}, \{b_age\}\. Did you mean '\{a_name\}'"),
        ("Hi {a.__class__}", "nothing is known"),
        ("Subject: {who}\n\nHi", r"\{who\}"),
        ("Hi\n{a_name", "line 2: a brace"),
        ("Subject: Hi\n\n", "has no text"),
        ("Cc: the office\n\nHi", "'the office' after Cc: is no email address"),
    ],
)
def test_a_bad_template_is_named(text, words):
    with pytest.raises(InputError, match=words):
        check_template(parse_template(text), people(email=EMAILS)._data)


def test_the_template_can_set_other_addresses():
    text = 'From: "Lee, Al" <al@example.org>\r\ncc: x@example.org; y@example.org\r\n\r\nP.S.: hi'
    message = parsed(eml(fill(parse_template(text), letter(ANN, BO))))
    assert message["From"].addresses[0].display_name == "Lee, Al"
    assert (message["Cc"], message.get_content()) == (
        "x@example.org, y@example.org",
        "P.S.: hi\r\n",
    )
    assert message["Subject"] == "An introduction: Ann Lee and bo@example.org"


@pytest.mark.parametrize(
    ("columns", "name", "address"),
    [
        (ANN, "Ann Lee", EMAILS[0]),
        (
            {"id": "7", "First name": "Bo", "Last name": "Ek", "Username": EMAILS[1]},
            "Bo Ek",
            EMAILS[1],
        ),
        ({"id": "7", "Email": "", "Email Address": EMAILS[1]}, "7", EMAILS[1]),
        ({"id": "7", "Email": "", "Manager": EMAILS[1]}, "7", ""),
        ({"id": "7", "Manager email": EMAILS[1]}, "7", ""),
        ({"id": EMAILS[0], "Manager email": EMAILS[1]}, EMAILS[0], EMAILS[0]),
    ],
)
def test_names_and_addresses_are_found_under_the_usual_headings(columns, name, address):
    assert (person(columns).name, person(columns).email) == (name, address)


def test_a_mail_merge_sheet():
    file = io.BytesIO()
    draft = fill(parse_template("Subject: ={a_team}\n\nHi\n{a_name}"), letter(ANN, BO))
    table = mail_merge_table([(letter(ANN, BO), draft)])
    write_columns(file, table, ".xlsx")
    assert dict(zip(*openpyxl.load_workbook(file).active.values, strict=True)) == {
        "to": "ann@example.org, bo@example.org",
        "subject": "=Sales",
        "message": "Hi\nAnn Lee\n",
        "a_name": "Ann Lee",
        "a_email": "ann@example.org",
        "b_name": "bo@example.org",
        "b_email": "bo@example.org",
    }


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("Ann Lee", "Ann"),
        ("Dr. Will Okafor", "Will"),
        ("Dr Okafor", "Dr Okafor"),
        ("Lee, Ann", "Ann"),
        ("Ann Lee, PhD", "Ann"),
        ("DUPONT Jean-Luc", "Jean-Luc"),
        ("JJ Park", "JJ"),
        ("A. Lee", "A. Lee"),
        ("(she/her) Zoë Ek", "Zoë"),
        ("田中 太郎", "田中 太郎"),
        ("bo@example.org", ""),
        ("S1042", ""),
    ],
)
def test_first_names(name, first):
    assert first_name_of(name) == first


def test_nobody_is_greeted_by_their_address():
    assert fill(parse_template("Hello {first_name},", each=True), letter(BO)).body == "Hello,\n"


def test_c_plus_plus_is_not_c_sharp():
    ann = ANN | {"C++": "expert", "C#": "none", "Pay (€)": "9"}
    template = parse_template("{a_C++} {a_c#} {a_pay}")
    check_placeholders(template, ann)
    assert fill(template, letter(ann, BO)).body == "expert none 9\n"
    with pytest.raises(InputError, match=r"nothing is known to put in \{a_c\}"):
        check_placeholders(parse_template("{a_c}"), ann)


def test_a_german_domain_stays_itself():
    draft = fill(parse_template("Hi"), letter({"id": "ann@straße.de"}, BO))
    assert parsed(eml(draft))["To"] == "ann@xn--strae-oqa.de, bo@example.org"


@pytest.mark.parametrize(
    ("text", "each", "warned"),
    [("{a_office}", False, True), ("{b_office}", False, False), ("{partner_office}", True, True)],
)
def test_a_column_that_only_the_other_side_has(text, each, warned):
    market = Market.from_pairs([EMAILS[:2], EMAILS[2:]], two_sided=True)
    offices = ["Leeds" * (id_ in EMAILS[1::2]) for id_ in market.people]
    with notices.silenced() as said:
        check_template(parse_template(text, each=each), with_details(market, office=offices)._data)
    assert [notice.code for notice in said] == ["empty-placeholder"] * warned


def test_a_trio_gets_one_message():
    trio = letter(ANN, {"id": EMAILS[1], "name": "Bo Ek"}, {"id": EMAILS[2], "name": "Cy Wu"})
    draft = fill(parse_template("Hello {first_names}: {a_name} meets {b_name}."), trio)
    assert draft.to == ", ".join(EMAILS[:3])
    assert draft.body == "Hello Ann, Bo and Cy: Ann Lee meets Bo Ek and Cy Wu.\n"


def test_a_digest_repeats_what_is_about_the_partner():
    text = "Subject: Meet {partner_name}\nReply-To: {partner_email}\n\n"
    text += "Hi {first_name},\n\n{partner_name}\n\n{reasons}\n\nBye"
    topics = (
        Topic((person({"id": EMAILS[1], "name": "Bo"}),)),
        Topic((person({"id": EMAILS[2], "name": "Cy"}),), "Both chose {name}."),
    )
    draft = fill(parse_template(text, each=True), Letter((person(ANN),), topics))
    assert (draft.to, draft.subject) == (EMAILS[0], "Meet Bo and Cy")
    assert draft.addresses("Reply-To") == ", ".join(EMAILS[1:3])
    assert draft.body == "Hi Ann,\n\nBo\n\nCy\n\nBoth chose {name}.\n\nBye\n"


@pytest.mark.parametrize(
    ("text", "each", "words"),
    [
        ("Hi {a_name}", True, "message to a pair. You get those without --each"),
        ("Hi {partner_name}", False, "message to one person. You get those with --each"),
        ("Cc: {partner_email}\n\nHi", True, "one person alone"),
        ("Hi\n--- left out ---\nNo {partner_name}", True, "has no partner"),
        ("Hi {form_link}", True, "only the app"),
    ],
)
def test_a_template_for_the_other_kind_of_message(text, each, words):
    with pytest.raises(InputError, match=words):
        check_template(parse_template(text, each=each), people(email=EMAILS)._data)


def solved(folder, monkeypatch, files, *words):
    monkeypatch.chdir(folder)
    for name, text in files.items():
        (folder / name).write_text(text)
    if "sheet.csv" in files:
        made = "pairs sheet.csv --rules rules.toml -o pairs.csv --people-output people.csv"
        made += " --reasons"
        assert run(made.split()) == 0
    always = "solve pairs.csv --people people.csv --method greedy --each -o x.eml.zip"
    assert run([*always.split(), *words]) == 0
    with zipfile.ZipFile("x.eml.zip") as archive:
        messages = [parsed(archive.read(name)) for name in archive.namelist()]
    return {each["To"]: each.get_content().replace("\r\n", "\n") for each in messages}


def test_from_rules_to_a_draft_for_each_person_with_the_reasons(tmp_path, monkeypatch):
    rows = zip(["Ann Lee", "Bo Ek", "Cy Wu"], EMAILS, ["Chess", "Chess", "Golf"], strict=False)
    files = {
        "sheet.csv": "Name,Email,Hobby\n" + "".join(",".join(row) + "\n" for row in rows),
        "rules.toml": '[[rule]]\noverlap = "Hobby"\n',
        "text": "{first_name}: {partner_name}. {reasons}\n--- left out ---\nSorry, {first_name}.",
    }
    assert solved(tmp_path, monkeypatch, files, "--message", "text") == {
        EMAILS[0]: "Ann: Bo Ek. Both chose Chess.\n",
        EMAILS[1]: "Bo: Ann Lee. Both chose Chess.\n",
        EMAILS[2]: "Sorry, Cy.\n",
    }


def test_projects_get_no_draft(tmp_path, monkeypatch):
    files = {
        "pairs.csv": "student,project\nAnn,Robots\nBo,Rockets\n",
        "people.csv": f"id,email\nAnn,{EMAILS[0]}\nBo,{EMAILS[1]}\nRobots,\nRockets,\n",
    }
    texts = solved(tmp_path, monkeypatch, files)
    assert list(texts) == EMAILS[:2]
    assert "introduce you to:\n\nRobots\n\nIf" in texts[EMAILS[0]]


def test_a_draft_for_each_person_from_python(tmp_path):
    plan = path_plan(people(email=EMAILS))
    drafts = saved(plan, tmp_path / "plan.eml.zip", each=True)
    assert sorted(draft["To"] for draft in drafts.values()) == EMAILS
    with pytest.raises(InputError, match="each=True writes a draft email"):
        plan.save(tmp_path / "plan.csv", each=True)
