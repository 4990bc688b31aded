"""What is kept in memory between two drawings of a page."""

from engine.workflow.memory import Recent


def kept_of(sizes):
    recent = Recent[range].by_rows(4, len)
    for key, size in enumerate(sizes):
        recent.keep(str(key), range(size))
    return [key for key in range(len(sizes)) if recent.find(str(key)) is not None]


def test_twenty_people_keep_their_small_tables_but_only_a_few_huge_ones_stay():
    assert kept_of([5000] * 20) == list(range(20))
    assert kept_of([2_000_000] * 20) == [16, 17, 18, 19]
