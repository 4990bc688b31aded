"""Print the tables of docs/speed.md. The exit status is 1 if two answers disagree."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import click

_PARTS = ("mle", "bayes", "pymc", "large", "cached", "run", "start")
_CHECKOUT = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
_PUBLIC = Path(__file__).parents[3] / "shared" / "data" / "public"


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(_PARTS))
@click.option("--python", default=sys.executable, help="A Python that has SurPyval and lifelines. Default: this one.")
@click.option("--data", default=_PUBLIC, type=click.Path(path_type=Path), help="The folder of public life data.")
@click.option("--before", type=_CHECKOUT, help="Another checkout, to measure first in the same way.")
@click.option("--code", type=_CHECKOUT, hidden=True)
def main(parts: tuple[str, ...], python: str, data: Path, before: Path | None, code: Path | None) -> None:
    """Time Wearcast beside its peers: every row, or only some PARTS."""
    data, python = data.absolute(), str(Path(shutil.which(python) or python).absolute())
    if before:
        print(f"The code in {before}:\n", flush=True)
        options = [f"--python={python}", f"--data={data}", f"--code={before}"]
        subprocess.run([sys.executable, "-m", "benchmarks.peers", *parts, *options], check=False)
        print("\nThis code:\n", flush=True)
    if code:  # Its engine, here and in each process started from here, under this checkout's benchmark.
        os.chdir(code)
        sys.path.insert(0, str(code))
    # Before NumPy loads, and for every process started from here: idle threads would count as CPU time.
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1"))
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    from benchmarks.peers import rows
    from benchmarks.peers.cases import PUBLIC
    from benchmarks.peers.timing import Libraries

    parts, agreed = parts or _PARTS, True
    details: list[str] = []
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        scratch, os.environ["WEARCAST_HOME"] = Path(folder), str(Path(folder) / "home")
        if {"mle", "bayes"} & set(parts):
            if missing := [f"{case.name}.csv" for case in PUBLIC if not (data / f"{case.name}.csv").is_file()]:
                raise click.UsageError(f"{data} lacks {', '.join(missing)}. Give --data the folder that has them.")
            libraries = stack.enter_context(Libraries(python))
            print(f"{libraries.versions}; {os.cpu_count()} cores.\n")
        measures: dict[str, Callable[[], Iterator[rows.Row]]] = {
            "mle": lambda: rows.maximum_likelihood(libraries, data, scratch, details),
            "bayes": lambda: rows.bayesian(libraries, data, scratch),
            "pymc": lambda: rows.beside_pymc(scratch),
            "large": lambda: rows.scaling(scratch),
            "cached": lambda: rows.cached(scratch),
            "run": lambda: rows.command(scratch),
            "start": lambda: rows.starting(scratch),
        }
        print("| Work | Wearcast | Beside | Result | Target | Met | Answers agree |\n" + "|---" * 7 + "|")
        for row in (row for part in parts for row in measures[part]()):
            verdicts = ("" if each is None else "yes" if each else "**no**" for each in (row.met, row.agrees))
            cells = row.work, rows.said(row.seconds), row.beside, row.result, row.target, *verdicts
            print(f"| {' | '.join(cells)} |", flush=True)
            agreed &= row.agrees is not False
    if details:
        print("\n| Data | Wearcast | SurPyval | lifelines | Faster by | With its checks | Gap in log-likelihood |")
        print("|---" * 7 + "|")
        print("\n".join(details))
    sys.exit(not agreed)


if __name__ == "__main__":
    main()
