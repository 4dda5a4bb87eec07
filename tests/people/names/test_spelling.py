from hypothesis import given
from hypothesis import strategies as st

from introplan._people.names.spelling import hints, slips

WORDS = st.lists(st.text("abc", min_size=2, max_size=4), max_size=6)


def every_slip(word):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    typed = {a + letter + b[skip:] for a, b in cuts for letter in ("", *"abc") for skip in (0, 1)}
    return (typed | {a + b[1::-1] + b[2:] for a, b in cuts}) - {word}


@given(WORDS, WORDS)
def test_slips_are_found_exactly(words, labels):
    found = slips(words, labels)
    assert set(found) == {word for word in words if every_slip(word).intersection(labels)}
    assert all(label in every_slip(word) for word, label in found.items())


def test_a_shared_mail_domain_makes_nobody_alike():
    assert hints(["zed@example.org", "hannah@example.org"], ["hana@example.org"]) == {
        "zed@example.org": None,
        "hannah@example.org": "hana@example.org",
    }
