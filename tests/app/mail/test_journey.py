"""A whole round in a real Chromium: ask, collect, introduce, remind, and plan the next."""

from app.mail.rounds import FORM, codes_in, responses
from mail.post import PASSWORD, SENDER, parsed

PEOPLE = 200
HOBBIES = ["Chess", "Golf", "Jazz", "Rowing"]


def counting_clicks(visitor):
    """Returns a function that names everything that has been clicked since."""
    script = """addEventListener("click", ({target}) => {
        sessionStorage[sessionStorage.length] = target.textContent.trim() || "file";
    }, true)"""
    visitor.page.add_init_script(script)
    visitor.page.evaluate(script)
    return lambda: visitor.page.evaluate("Object.values(sessionStorage)")


def answers_to(envelopes):
    """Of every ten who are asked, seven say yes and one says no. Two stay silent."""
    codes = [codes_in(parsed(each.content).get_content())[0] for each in envelopes]
    said = ["Yes"] * 7 + ["No"]
    return [(code, said[at % 10]) for at, code in enumerate(codes) if at % 10 < 8]


def test_a_round_for_200_people_takes_a_dozen_clicks(her, server, visit):
    rows = (f"Person {n},p{n}@example.org,{HOBBIES[n % 4]}\n" for n in range(PEOPLE))
    her.start(people="Name,Email,Hobby\n" + "".join(rows))
    her.set(kind="dating", rules=[{"overlap": "Hobby"}])
    her.plan(rounds=1)
    tab = visit()
    tab.page.goto(f"{tab.page.url}{her.id}/send")

    def confirm(*, is_new):
        if is_new:
            assert "A test went to" in tab.press("Send a test to me")
        before = len(server.taken)
        tab.page.locator("#send-all").click()
        assert "emails went" in tab.settle()
        return server.taken[before:]

    def hear_and_answer(asked, *, is_new):
        sheet.extend(answers_to(asked))
        tab.give("Drop the responses here", responses_csv=responses(sheet).encode())
        if is_new:
            tab.audit()
        tab.press("Record the answers")
        if is_new:
            tab.audit()
        tab.go("Introduce")
        introduced = confirm(is_new=is_new)
        tab.go("Remind")
        reminded = confirm(is_new=is_new)
        assert "will sit out" in tab.press("Hold them out")
        return introduced, reminded

    # The first round also sets up the form and the account, and tests each text.
    tab.unfold("Set it up in three steps")
    tab.fill("Prefilled link", FORM)
    assert "XXXX-XXXX-XXXX" in tab.press("Use this form")
    tab.audit()
    tab.go("Send 200 emails")
    tab.fill("Your email address", SENDER)
    tab.fill("Mail server", server.address)
    tab.press("Use this account")
    tab.fill("Password", PASSWORD)
    tab.audit()
    sheet = []
    introduced, reminded = hear_and_answer(confirm(is_new=True), is_new=True)
    assert (len(introduced), len(reminded)) == (120, 40)

    clicks = counting_clicks(tab)
    tab.go("Plan round 2")
    tab.press("Make the plan")
    tab.go("Send", within="nav[aria-label=Steps]")
    tab.go("Send", within="#leave")
    asked = confirm(is_new=False)
    assert not {each.rcpt_tos[0] for each in asked} & {e.rcpt_tos[0] for e in introduced + reminded}
    hear_and_answer(asked, is_new=False)
    assert len(clicks()) == 12, clicks()


def test_an_outcomes_button_stays_where_it_was_clicked(her, visit):
    her.begin("each")
    her.send()
    tab = visit()
    tab.page.set_viewport_size({"width": 1200, "height": 800})
    tab.page.goto(f"{tab.page.url}{her.id}/outcomes")
    button = tab.page.locator(".news button[value=matched]").first
    before = button.bounding_box()["x"]
    assert "Ended" in tab.press("Matched", within=".news")
    assert abs(button.bounding_box()["x"] - before) < 3


def test_a_placeholder_button_follows_the_caret_on_a_phone(her, visit):
    her.begin("each")
    tab = visit(phone=True)
    tab.page.goto(f"{tab.page.url}{her.id}/send")
    tab.page.get_by_label("Subject").fill("For !")
    tab.page.keyboard.press("ArrowLeft")
    tab.press("First name")
    assert tab.page.get_by_label("Subject").input_value() == "For {first_name}!"
    tab.audit()
