"""Recent results in memory."""

from engine.workflow.memory import Editions, Recent


def test_the_value_unused_for_longest_makes_room():
    recent = Recent[str](2)
    for key in "abac":
        recent.get(key, key.upper)
    assert [recent.find(key) for key in "abc"] == ["A", None, "C"]


def test_weights_bound_what_is_kept_and_too_heavy_a_value_is_kept_alone():
    recent = Recent[str](5, weight=len)
    for word in ("ab", "cd", "ef"):
        recent.keep(word, word)
    assert [recent.find(word) for word in ("ab", "cd", "ef")] == [None, "cd", "ef"]
    recent.keep("long", "far too long")
    assert [recent.find(word) for word in ("ef", "long")] == [None, "far too long"]


def kept_of(sizes):
    recent = Recent[range].by_rows(4, len)
    for key, size in enumerate(sizes):
        recent.keep(str(key), range(size))
    return [key for key in range(len(sizes)) if recent.find(str(key)) is not None]


def test_twenty_people_keep_their_small_tables_but_only_a_few_huge_ones_stay():
    assert kept_of([5000] * 20) == list(range(20))
    assert kept_of([2_000_000] * 20) == [16, 17, 18, 19]


def test_one_thing_that_keeps_changing_leaves_room_for_the_others():
    editions = Editions(recent := Recent[str](4), most=2)
    editions.get("quiet", "q", "q".upper)
    for key in "abcdefeg":
        assert editions.get("busy", key, key.upper) == key.upper()
    assert [key for key in "qabcdefg" if recent.find(key)] == ["q", "e", "g"]
