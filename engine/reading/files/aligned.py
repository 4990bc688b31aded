"""Text tables whose columns are lined up with spaces."""

import itertools
import re
from collections import Counter

import numpy as np

_MOST_WIDTH, _SAMPLED_LINES = 2000, 2000
_NO_ROW = re.compile(r"[-=_+| ]*")
_ONE_VALUE = re.compile(r"\d{1,3}(?: \d{3})+(?:[.,]\d+)?|[\d.,]+ [^\W\d]{1,2}|[\d.,]+ (?:hours|days|cycles|miles)")
"""A number with spaces as thousands marks, or with its unit."""


def aligned_rows(lines: list[str]) -> list[list[str]] | None:
    """Each line's cells, or None if the lines are no such table."""
    table = [line.rstrip() for line in lines[:_SAMPLED_LINES] if not _NO_ROW.fullmatch(line)]
    if len(table) < 2 or max(map(len, table)) > _MOST_WIDTH:
        return None
    for gap in (r" {2,}", r" +"):
        counts = [len(re.split(gap, line.strip())) for line in table]
        usual = Counter(counts[len(counts) // 2 :]).most_common(1)[0][0]
        top = next(index for index, count in enumerate(counts) if count >= usual)
        if usual < 2 or all(_ONE_VALUE.fullmatch(line.strip()) for line in table[top + 1 :]):
            continue
        if set(counts[top:]) == {usual} and not (top and re.search(r"\d", table[top])):
            return [re.split(gap, line.strip()) for line in lines]
        if rows := _by_position(lines, table, counts, usual):
            return rows
    return None


def _by_position(lines: list[str], table: list[str], counts: list[int], usual: int) -> list[list[str]] | None:
    """Cut where the heading and every full row have a space, so that empty cells keep their places."""
    first = next(
        (index for index, line in enumerate(table) if re.search(r"(?:^| )\S*\d", line) and counts[index] >= usual), 0
    )
    heading = next((line for line in reversed(table[:first]) if not re.search(r"\d\d", line)), None)
    if heading is None:
        return None
    body = [line for line, count in zip(table[first:], counts[first:], strict=True) if count >= usual]
    width = max(map(len, [heading, *body]))
    inked = np.array([[character != " " for character in line.ljust(width)] for line in [heading, *body]])
    edges = np.flatnonzero(np.diff(np.r_[False, inked.any(axis=0), False])).reshape(-1, 2)
    starts = [int(left) for left, right in edges if inked[0, left:right].any() and inked[1:, left:right].any()]
    if len(starts) < 2:
        return None
    cuts = [0, *starts[1:], None]

    def cut(line: str) -> list[str]:
        if any(" " not in line[at - 1 : at + 1].ljust(2) for at in starts[1:]):
            return re.split(r" {2,}", line.strip())
        return [line[left:right].strip() for left, right in itertools.pairwise(cuts)]

    return list(map(cut, lines))
