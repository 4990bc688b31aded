"""Text files: which character parts their cells, and what their quotation marks mean."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from engine.core.data.columns import Words
from engine.core.errors import InputError
from engine.reading.files.aligned import aligned_rows
from engine.reading.files.grid import Grid, trimmed
from engine.reading.limits import check_shape

_SEPARATORS = "\t;|,"
_NONE = "\x1f"
LARGE_TEXT = 500_000
"""From this many characters, a regular file is read in bulk."""


def text_grid(file: str, text: str) -> Grid:
    """The cells of a file with separators, or with columns that are lined up."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("│", "|")
    if declared := re.match(r'"?sep=([^"\n])"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(heads := text[:100_000].split("\n")[:200])
        is_unparted = separator == _NONE or (separator == "," and _commas_are_in_cells(heads))
        if is_unparted and (rows := aligned_rows(text.split("\n"))):
            return Grid.of(file, [[trimmed(cell) for cell in row] for row in rows], list(range(1, len(rows) + 1)), " ")
    widths = sorted(line.count(separator) + 1 for line in text[:1_000_000].split("\n", 200)[:200] if line)
    check_shape(file, text.count("\n"), widths[len(widths) // 2] if widths else 0)
    if len(text) >= LARGE_TEXT and (grid := _bulk_grid(file, text, separator)):
        return grid
    return _row_by_row(file, text, separator)


def _commas_are_in_cells(lines: list[str]) -> bool:
    """Below a heading that is lined up and has no comma, commas belong to the numbers and dates."""
    first = next(index for index, line in enumerate(lines) if "," in line)
    is_headed = any("  " in line.strip() for line in lines[:first]) and bool(re.search(r"\d", lines[first]))
    return is_headed and all("  " in line for line in lines if "," in line)


def _row_by_row(file: str, text: str, separator: str) -> Grid:
    typed = text.removesuffix("\n").split("\n")
    counts = Counter(len(_split(line, separator)) for line in typed[:200] if separator in line)
    usual = counts.most_common(1)[0][0] if counts else 0
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines, line, is_open = list[list[str]](), list[int](), 1, False
    try:
        for row in reader:
            spanned, parts = typed[line - 1 : reader.line_num], [row]
            is_open = reader.line_num == len(typed) and len(spanned) > 1 and "".join(spanned).count('"') % 2 == 1
            # A mark for inches or for "ditto" opens no quotation: the lines that it would join are whole rows.
            if len(spanned) > 1 or (len(row) < usual and '"' in "".join(spanned)):
                apart = [_split(part, separator, usual) for part in spanned]
                opens_a_word = is_open and any(re.fullmatch(r'" *[^" ][^"]*', cell) for cell in apart[0])
                if not opens_a_word and all(len(cells) == usual or cells == [""] for cells in apart):
                    parts, is_open = apart, False
            rows += [[trimmed(cell) for cell in cells] for cells in parts]
            lines += range(line, line + len(parts))
            line = reader.line_num + 1
    except csv.Error:
        raise _open_quote(file, line) from None
    if is_open:
        raise _open_quote(file, lines[-1])
    return Grid.of(file, rows, lines, separator)


def _split(line: str, separator: str, usual: int = 0) -> list[str]:
    """One line's cells, with a quotation mark that has no partner kept as it is."""
    plain = line.split(separator)
    if '"' not in line:
        return plain
    if len(plain) == usual and any(cell.strip() == '"' for cell in plain):
        return [cell[1:-1] if re.fullmatch('"[^"]*"', cell) else cell for cell in plain]
    mark = re.escape(separator)
    cells = re.findall(rf'{mark} *(?:"((?:[^"]|"")*+)"(?={mark}|$)|([^{mark}]*))', separator + line)
    return [quoted.replace('""', '"') or bare for quoted, bare in cells]


def _bulk_grid(file: str, text: str, separator: str) -> Grid | None:
    """None where a row is longer than the first ones or spans lines: that needs reading row by row."""
    try:
        first = [len(row) for row in csv.reader(text[:100_000].split("\n")[:200], delimiter=separator)]
    except csv.Error:
        return None
    width, count = max(first), text.count("\n") + (not text.endswith("\n"))
    check_shape(file, count, width)
    pieces: list[list[pd.Series]] = [[] for _ in range(width)]
    options = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
    try:
        with pd.read_csv(
            io.BytesIO(text.encode()), sep=separator, names=range(width), chunksize=200_000, **options
        ) as chunks:
            for chunk in chunks:
                for index, column in enumerate(pieces):
                    column.append(chunk[index].astype("str").str.strip())
    except ValueError:
        return None
    if sum(map(len, pieces[0])) != count:
        return None
    columns = [Words.of(pd.concat(pieces.pop(0), ignore_index=True)) for _ in range(width)]
    return Grid(file, columns, np.arange(1, count + 1), np.r_[first, np.full(count, width)][:count], separator)


def _open_quote(file: str, line: int) -> InputError:
    return InputError(f'{file}, line {line}: a quotation mark (") is opened and never closed. Remove or close it.')


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into equal parts. A single column gets one that it does not hold."""
    filled = [re.sub(r'"[^"]*"', "x", line) for line in lines if line.strip()]

    def agreeing(separator: str) -> int:
        # A comma that parts only digits, on every line, is a decimal or thousands mark: a heading has none.
        if not any(separator in line and re.search(r"[^\W\d]", line) for line in filled):
            return 0
        parts = Counter(line.count(separator) for line in filled if separator in line)
        most = parts.most_common(1)[0][1]
        return parts.total() + most if parts.total() >= len(filled) / 3 else 0

    best = max(_SEPARATORS, key=agreeing)
    return best if agreeing(best) else _NONE
