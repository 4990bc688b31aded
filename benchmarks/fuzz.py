"""Feed damaged files to each of Wearcast's own parsers. Anything but a result or an `InputError` is a find.

python -m benchmarks.fuzz [PARSER ...] [--seconds 600] [--seed 0] [--keep FOLDER]

`--seconds` is processor time for each parser. A case may take 5 seconds and the process 4 GB, and a warning counts as
a find. The caps need Linux or macOS. The exit status is 1 if there were finds.
"""

import argparse
import io
import random
import re
import resource
import signal
import sys
import time
import traceback
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

from engine.core.data.tables import TableSpec
from engine.core.errors import InputError
from engine.core.study.source import TableSource
from engine.methods.life.lives import LIVES
from engine.methods.pass_fail.tables.trials import TRIALS
from engine.reading import dates, notation, numbers
from engine.reading.files import encodings, marks, markup, text
from engine.reading.tables import read_cells, read_table
from engine.records.assets import ASSETS
from engine.records.history.table import HISTORY
from tests.reading import mixes, saving

_CASE_SECONDS, _MOST_MEMORY = 5, 4 << 30
_PIECES = [
    *(sign.encode() for sign in '",;|+>:.-/#%*²٣é年01'),
    *(b"-1", b"1e99", b"1e308", b"9999", b"1800", b"00", b"25:61", b"Total"),
    *(b"", b" ", b"   ", b"\t", b"\n", b"\r", b"\x00", b"\xff\xfe", b"\x81", b"9" * 400, b" " * 3000, b'"' * 99),
    *(b"<tr>", b'<td colspan="999999999" rowspan="999999999">', b"<![", b"&#99999999;", b"</table>", b"#REF!"),
    *(b' s:Index="999999999"', b' s:MergeDown="99999"', b' hidden="1" r="x"', b' t="e"', b"<f>A1</f>", b"sep=\n"),
]
_TABLES = {
    "Ship month,Shipped,2025-02,2025-03\n2025-01,400,1,3\n2025-02,450,,2\n": LIVES,
    "Start,End,Status\n44200,44320,running\n44505,44740,failed\n": LIVES,
    "Component,Tests,% failed\nA,200,2\nB,400,1.5\n": TRIALS,
    "Asset,Site ID,Installed,Hours per week\n1,N,1998,42\n1,S,03/2004,84\n": ASSETS,
}
type Case = tuple[bytes, Callable[[bytes], object]]


def damaged(content: bytes, rng: random.Random) -> bytes:
    """With a few pieces replaced, put in, repeated or cut out."""
    parts = re.findall(rb"\w+|\W", content) or [b""]
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at, span = rng.randrange(len(parts)), rng.choice([0, 1, 1, 1, 4, 30])
        again = b"".join(parts[at : at + span])[:200] * rng.choice([2, 50])
        parts[at : at + span] = [rng.choice([*rng.choices(_PIECES, k=4), again, rng.choice(parts), rng.randbytes(1)])]
    return b"".join(parts)


def _rows(rng: random.Random) -> list[list[str]]:
    columns = _written(rng)[0].columns
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _written(rng: random.Random) -> tuple[mixes.Written, TableSpec]:
    if rng.random() < 0.6:
        return mixes.written_lives(mixes.known_lives(rng), rng), LIVES
    return mixes.written_orders(mixes.known_orders(rng), rng), HISTORY


def _file(rng: random.Random, *kinds: str) -> bytes:
    return damaged(mixes.FILES[rng.choice(kinds)](_rows(rng)), rng)


def _encodings(rng: random.Random) -> Case:
    words, page = rng.choice([("Převodovka", "cp1250"), ("ポンプ", "cp932"), ("Двигатель", "cp1251"), ("Öl", "utf-16")])
    content = damaged(f"Asset;Hours\n{words};1\n".encode(page), rng)
    return content, lambda content: (encodings.decode("f", content), encodings.spellings(content))


def _text(rng: random.Random) -> Case:
    content = _file(rng, "commas", "semicolons", "spaces", "bars")
    return content, lambda content: text.text_grid("f", content.decode(errors="replace").replace("\x00", ""))


def _markup(rng: random.Random) -> Case:
    def parse(content: bytes) -> object:
        return [sheet.grid("f") for sheet in markup.markup_sheets("f", content.decode(errors="replace")).values()]

    return _file(rng, "web page", "xml"), parse


def _workbook(rng: random.Random) -> Case:
    """A sound archive with one of its parts damaged."""
    save, packed = rng.choice([saving.xlsx, saving.ods]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(save(Data=_rows(rng)[:4]))) as book, zipfile.ZipFile(packed, "w") as copy:
        for name in book.namelist():
            is_hit = name.endswith(("sheet1.xml", "content.xml"))
            copy.writestr(name, damaged(book.read(name), rng) if is_hit else book.read(name))
    source = TableSource(file="f")
    return packed.getvalue(), lambda content: (marks.marks_of(content, "Data"), read_cells(content, LIVES, source))


def _cells(rng: random.Random) -> Case:
    def parse(content: bytes) -> object:
        cell = content.decode(errors="replace")
        readings = dates.is_date(cell), dates.parse(cell, True), dates.middle_of(cell), dates.is_open(cell)
        return readings, numbers.parse(notation.bare(cell), "."), numbers.parse(cell, ",")

    return damaged(rng.choice(rng.choice(_rows(rng)[1:])).encode(), rng), parse


def _tables(rng: random.Random) -> Case:
    """Headings, totals, roles and layouts."""
    written, spec = _written(rng)
    content = saving.as_text(list(map(list, zip(*([h, *c] for h, c in written.columns.items()), strict=True))))
    if rng.random() < 0.4:
        content, spec = rng.choice(list(_TABLES.items()))
    source, unit = TableSource(file="f", decimal=".", date_order="day_first"), rng.choice(["hours", "months"])
    return damaged(content.encode(), rng), lambda content: read_table(content, spec, source, unit)


PARSERS = {case.__name__[1:]: case for case in (_encodings, _text, _markup, _workbook, _cells, _tables)}


def _too_slow(*_: object) -> None:
    raise TimeoutError(f"more than {_CASE_SECONDS} seconds")


def fuzz(name: str, seconds: float, seed: int, keep: Path | None) -> int:
    """Print each kind of find once, with its input, and return how many kinds there were."""
    until, cases, seen = time.process_time() + seconds, 0, set()
    while time.process_time() < until:
        content, parse = PARSERS[name](random.Random(f"{name} {seed} {cases}"))
        cases += 1
        signal.setitimer(signal.ITIMER_VIRTUAL, _CASE_SECONDS)
        try:
            with warnings.catch_warnings(action="error"):
                parse(content)
        except InputError:
            pass
        except Exception as error:
            place = [frame for frame in traceback.extract_tb(error.__traceback__) if "engine" in frame.filename][-1]
            if (kind := f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}") not in seen:
                seen.add(kind)
                print(f"  case {cases - 1}: {kind}: {str(error)[:100]}\n    {content[:300]!r}", flush=True)
                if keep:
                    (keep / f"{name}-{seed}-{cases - 1}").write_bytes(content)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(f"{name}: {cases:,} cases in {seconds:g} s, {len(seen)} kinds of find", flush=True)
    return len(seen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parsers", nargs="*", help=f"of {', '.join(PARSERS)}; by default all")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="an existing folder for the inputs of the finds")
    given = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    signal.signal(signal.SIGVTALRM, _too_slow)
    sys.exit(bool(sum(fuzz(name, given.seconds, given.seed, given.keep) for name in given.parsers or PARSERS)))


if __name__ == "__main__":
    main()
