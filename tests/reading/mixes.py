"""A known table, written in a random mix of the ways in which people keep one."""

import datetime as dt
import html
import random
from dataclasses import dataclass, field

from babel.dates import format_date

from tests.reading.saving import as_text, xlsx

STATUS_WORDS = [("failed", "running"), ("F", "S"), ("Falla", "En servicio"), ("En panne", "En service")]


@dataclass
class Written:
    """Columns by heading, and the true answer to any question that they may raise."""

    columns: dict[str, list[str]]
    keys: dict[str, object] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)


def known_lives(rng: random.Random) -> list[tuple[float, bool, int, float]]:
    """Each row's age, whether it failed, its count and its entry."""
    counted, late = rng.random() < 0.4, rng.random() < 0.3
    ages = rng.sample(range(200, 19000), 9)
    return [
        (age + rng.choice([0, 0.5]), row % 3 != 0, rng.choice([1, 7, 1250]) if counted else 1, row * 20.0 * late)
        for row, age in enumerate(ages)
    ]


def written_lives(lives: list[tuple[float, bool, int, float]], rng: random.Random) -> Written:
    mark = rng.choice(".,")
    notation = rng.choice(["plain", "plain", "unit", "clock"])

    def age(hours: float) -> str:
        if notation == "clock":
            return f"{hours // 1:.0f}:{hours % 1 * 60:02.0f}"
        return f"{hours:g}".replace(".", mark) + " h" * (notation == "unit")

    ages, failed = [age(life[0]) for life in lives], [life[1] for life in lives]
    counts = [f"{life[2]:,}".replace(",", rng.choice(["", {".": ",", ",": "."}[mark]])) for life in lives]
    time = rng.choice(["Hours", "Age (h)", "Running time", "Hours since overhaul", "Time between failures"])
    written = Written({rng.choice(["Asset", "Asset No.", "Equipo"]): [f"P-{100 + row}" for row in range(len(lives))]})
    written.keys["decimal"], written.roles["time"] = mark, time

    def either(yes: list[str] | str, no: list[str] | str) -> list[str]:
        pairs = zip(*([each] * len(lives) if isinstance(each, str) else each for each in (yes, no)), strict=True)
        return [pair[not has_failed] for pair, has_failed in zip(pairs, failed, strict=True)]

    survival = rng.choice(["words", "words", "flag", "code", "plus", "date", "mode", "two columns", "life table"])
    written.columns |= {
        "words": {time: ages, rng.choice(["Status", "Part status", "Estado"]): either(*rng.choice(STATUS_WORDS))},
        "flag": {time: ages} | rng.choice([{"CNSR": either("0", "1")}, {"Failed": either("x", "")}]),
        "code": {time: ages, "Event flag": either("1", "0")},
        "plus": {time: either(ages, [f"{each}+" for each in ages])},
        "date": {time: ages, "Failure date": either("2025-03-14", "")},
        "mode": {time: ages, "Failure mode": either("Leak", "")},
        "two columns": {time: either(ages, ""), "Suspension time": either("", ages)},
        "life table": {time: ages, "Number failed": either(counts, "0"), "Number censored": either("0", counts)},
    }[survival]
    written.keys["failed"] = ["1"]
    written.roles |= {"status": "Event flag", "failed_on": "Failure mode"}
    if survival != "life table" and any(life[2] > 1 for life in lives):
        written.columns[written.roles.setdefault("count", rng.choice(["Qty", "No. of units", "N"]))] = counts
    if any(life[3] for life in lives):
        heading = written.roles.setdefault("entry", rng.choice(["Entry", "Hours at entry", "Initial hours"]))
        written.columns[heading] = [f"{life[3]:g}" for life in lives]
    decoys = {"Repair time (h)": range(3, 12), "Pressure": range(5, 14), "No.": range(1, 10)}
    decoys |= {"Total hours": range(30001, 30010)} if time == "Hours since overhaul" else {}
    written.columns |= {heading: list(map(str, each)) for heading, each in decoys.items() if rng.random() < 0.3}
    return written


def known_orders(rng: random.Random) -> list[tuple[str, dt.datetime, bool]]:
    """Each order's asset and moment, and whether it was a failure."""
    days = iter(rng.sample(range(1800), 9))
    return [
        (f"P-10{asset}", dt.datetime(2020, 1, 1, rng.randrange(24), 30) + dt.timedelta(next(days)), rng.random() < 0.5)
        for asset in (1, 2, 3)
        for _ in range(3)
    ]


def written_orders(orders: list[tuple[str, dt.datetime, bool]], rng: random.Random) -> Written:
    locale, length = rng.choice(["fr", "es", "pt", "it", "nl", "de", "en_US"]), rng.choice(["medium", "long", "full"])
    is_american = rng.random() < 0.3

    def day(moment: dt.datetime) -> str:
        if length == "medium" and locale in ("de", "en_US"):
            return moment.strftime("%m/%d/%Y" if is_american else "%d/%m/%Y")
        return format_date(moment, length, locale)

    clock = rng.choice(["%H:%M", "%I:%M:%S %p", "%Hh%M"])
    halves = rng.choice([("AM", "PM"), ("a. m.", "p. m."), ("a.m.", "p.m.")])
    moments = [
        f"{day(moment)} {moment.strftime(clock.replace('%p', halves[moment.hour >= 12]))}" for _, moment, _ in orders
    ]
    again = rng.choice([str, str.lower, lambda name: '"', lambda name: "ditto"])
    names = [again(name) if row % 3 == 2 else name for row, (name, _, _) in enumerate(orders)]
    columns = {rng.choice(["Asset", "EQUNR"]): names, rng.choice(["Date", "GSTRP", "Actual finish"]): moments}
    columns["Reason"] = ["failure" if failed else "planned" for _, _, failed in orders]
    return Written(columns, {"date_order": "month_first" if is_american else "day_first"})


def saved(written: Written, rng: random.Random) -> bytes:
    """With titles, totals and a second row of headings, in one of the kinds of file."""
    first, *others = written.columns
    headings = [first, *rng.sample(others, len(others))]
    rows = [headings, *map(list, zip(*(written.columns[heading] for heading in headings), strict=True))]
    blank = [""] * (len(headings) - 1)
    if rng.random() < 0.4:
        labels = rng.sample([f"{rows[1][0]} Total", "Grand Total", "MTBF", "Std dev"], 2)
        rows += [[label, "5554", *blank[1:]] for label in labels]
    if all(" " in heading for heading in headings) and rng.random() < 0.7:
        rows[:1] = map(list, zip(*(heading.split(" ", 1) for heading in headings), strict=True))
    if rng.random() < 0.3:
        rows = [["Pump seals of the north plant", *blank], ["", *blank], *rows]
    return rng.choice(list(FILES.values()))(rows)


def lined_up(rows: list[list[str]], between: str, edge: str = "") -> bytes:
    table = [row for row in rows if any(row[1:])]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [edge + between.join(map(str.ljust, row, widths)) + edge if row in table else row[0] for row in rows]
    return "\n".join(lines).encode()


def web_page(rows: list[list[str]]) -> bytes:
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
    return f"<html><body><table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table></body></html>".encode()


def xml_spreadsheet(rows: list[list[str]]) -> bytes:
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    cells = ("".join(f'<Cell><Data s:Type="String">{html.escape(cell)}</Data></Cell>' for cell in row) for row in rows)
    table = "".join(f"<Row>{row}</Row>" for row in cells)
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:s="{space}"><Worksheet s:Name="Data"><Table>{table}'
        "</Table></Worksheet></Workbook>"
    ).encode()


FILES = {
    "commas": lambda rows: as_text(rows).encode(),
    "semicolons": lambda rows: as_text(rows, ";", "\r\n").encode("cp1252"),
    "tabs with no quoting": lambda rows: "\n".join(map("\t".join, rows)).encode("utf-16"),
    "spaces": lambda rows: lined_up(rows, "   "),
    "bars": lambda rows: lined_up(rows, "|", "|"),
    "web page": web_page,
    "xml": xml_spreadsheet,
    "workbook": lambda rows: xlsx(Data=[[cell.replace("1.250", "1250") for cell in row] for row in rows]),
}
