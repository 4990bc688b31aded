"""The glossary, `expand`, progress, and what holds for any text."""

from hypothesis import given, settings
from hypothesis import strategies as st

from engine.records.text import expand, read_texts
from engine.records.text.lexicon import PARTS, WORK, lexicon

QUICK = settings(max_examples=150, derandomize=True, deadline=None, database=None)
WORDS = st.sampled_from(
    [
        *("replace", "check", "valve", "no", "not", "leak", "L/H", "brg", "u/s", "on", "for", "and", "of", "to", "2"),
        *("#3", ",", "-", "pump", "oil", "boom", "system", "widget", "Lager", "links", "Ölfilter", "new", "order"),
        *("low", "alarm", "light", "grease", "wear", "P-101", "plant", "ok", "impeler", "hyd."),
    ]
)


def test_the_glossary_outranks_the_vocabulary():
    (read,) = read_texts(["BRG leaking"], {"brg": "bridge seal"})
    assert (read.part, read.known) == ("bridge seal", True)


def test_the_glossary_teaches_new_nouns_and_verbs():
    glossary = {"W/G": "widget", "x 9": "replace"}
    for read in read_texts(["X 9 w/g", "replace widgets"], glossary):
        assert (read.part, read.work, read.known) == ("widget", "replace", True)
    assert not read_texts(["replace widgets"])[0].known


def test_expand_gives_plain_words():
    assert expand("C/O L/H brgs, EX24.") == "replace left bearing ex24"
    assert expand("leaking") in expand("Pumpe undicht")
    assert expand("zz u/s", {"zz": "mechanical seal"}) == "mechanical seal unserviceable"


def test_progress_rises_to_the_total():
    steps = []
    read_texts(["c/o brg"] * 4500, on_progress=lambda done, total: steps.append((done, total)))
    assert steps == sorted(steps)
    assert len(steps) > 1
    assert steps[-1] == (4500, 4500)


def test_every_part_in_the_vocabulary_is_read_as_a_known_part():
    names = sorted({term.name for terms in lexicon().phrases.values() for term in terms if term.role in PARTS})
    reads = read_texts([f"replace the {name}" for name in names])
    misread = [name for name, read in zip(names, reads, strict=True) if not read.known or read.whole or read.fault]
    assert misread == []


def test_every_other_spelling_leads_to_known_words():
    known = lexicon()
    assert {word for plain in known.spellings.values() for word in plain} <= known.spellings.keys()


@QUICK
@given(
    st.text(max_size=60) | st.lists(WORDS, max_size=10).map(" ".join),
    st.dictionaries(WORDS, st.text(max_size=8), max_size=1),
)
def test_any_text_gets_a_label(text, glossary):
    (read,) = read_texts([text], glossary)
    assert read.work in {*WORK, "none"}
    assert 0 <= read.sure <= 1
    assert read.part or not (read.known or read.whole or read.position)


@QUICK
@given(st.lists(WORDS, max_size=8))
def test_case_and_spacing_change_nothing(words):
    plain, shouted = read_texts([" ".join(words), " " + " \t ".join(words).upper() + "\n"])
    assert plain == shouted


@QUICK
@given(st.lists(st.lists(WORDS, max_size=6).map(" ".join), min_size=2, max_size=4))
def test_a_label_does_not_depend_on_the_other_texts(texts):
    assert read_texts(texts) == [read_texts([text])[0] for text in texts]
