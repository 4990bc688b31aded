"""The `wearcast` command."""

import atexit
import errno
import gc
import importlib
import os
import socket
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from engine import jobs
from engine.core import people, wording
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.core.version import VERSION
from engine.inference.priority import put_pages_first
from engine.storage import grants
from engine.storage.files import dashboard_folder, home
from engine.workflow.executor import SCHEDULER
from engine.workspace.admission import PROXY_SIGNS_IN, check_readable, policy_of
from engine.workspace.server_settings import config_files

if TYPE_CHECKING:
    import pandas as pd

    from engine.core.study.study import Study

OBJECTS_BETWEEN_COLLECTIONS = 50_000
_ADDRESS = "127.0.0.1"
_USUAL_PORT = 8501
_MOST_WARNINGS, _MOST_OF_A_PLANT, _SECONDS_BETWEEN_LINES = 25, 5, 15
_scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    expose_value=False,
    callback=lambda context, option, address: os.environ.update({SCHEDULER: address} if address else {}),
    help=f"Fit on the Dask cluster at this address, as {SCHEDULER} does.",
)


class _Unusable(click.ClickException):
    exit_code = 2

    def show(self, file: object = None) -> None:
        click.echo(self.message, err=True)


@click.group(invoke_without_command=True)
@click.option("--port", type=click.IntRange(1, 65535), help=f"Default: the first free port from {_USUAL_PORT}.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--address", default=_ADDRESS, show_default=True, help="Where to listen. Any other needs sign-in.")
@click.option("--proxy-signs-in", is_flag=True, help=f"A proxy in front signs everyone in, as {PROXY_SIGNS_IN}=1 says.")
@_scheduler_option
@click.version_option(VERSION, prog_name="Wearcast")
@click.pass_context
def main(context: click.Context, port: int | None, no_browser: bool, address: str, proxy_signs_in: bool) -> None:
    """Start the dashboard, by default on this computer only."""
    # At its usual pace, the collector spends a sixth of the start looking through new modules, and again at the exit.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if context.invoked_subcommand is None:
        os.environ.update({PROXY_SIGNS_IN: "1"} if proxy_signs_in else {})
        _serve(address, _free_port(address, port), no_browser)


@main.command()
@click.argument("files", metavar="STUDY | FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path, file_okay=False), help="Folder for the tables.")
@click.option("--no-fit", is_flag=True, help="Stop after the records' tables: fit no model and make no plan.")
@click.option("--workbook", is_flag=True, help="Also write every table to plan.xlsx.")
@click.option("--report", is_flag=True, help="Also write report.html, to read or print.")
@click.option("--calendar", is_flag=True, help="Also write the jobs to schedule.ics, for a calendar to import.")
@_scheduler_option
def run(files: tuple[Path, ...], out: Path, no_fit: bool, workbook: bool, report: bool, calendar: bool) -> None:
    """Run a study and write each result table as CSV.

    Given files of records in place of a study, draft one, save it as study.toml beside the tables, and run it.
    """
    from engine.storage.export import csv_bytes, workbook_bytes
    from engine.storage.ics import calendar_bytes
    from engine.storage.results_folder import replace_results
    from engine.workflow.planning import analyse
    from engine.workflow.tables import record_tables, result_tables

    if no_fit and report:
        raise _Unusable("The report is of a plan, and --no-fit makes none. Leave out one of the two.")
    if no_fit and calendar:
        raise _Unusable("The calendar is of a plan, and --no-fit makes none. Leave out one of the two.")
    progress = _progress_lines()
    try:
        study = _study_of(files, out, progress)
        plant = None if no_fit else analyse(study, progress)
        tables = result_tables(plant, progress) if plant else record_tables(study, progress)
        results = {f"{name}.csv": csv_bytes(table, study.export) for name, table in tables.items()}
        if workbook:
            results["plan.xlsx"] = workbook_bytes(tables, study.export)
        if calendar:
            results["schedule.ics"] = calendar_bytes(tables["schedule"], study.name)
        if plant and report:
            from engine.presentation.report import report_html  # It loads the chart library, which takes a while.

            results["report.html"] = report_html(plant)
        kept = replace_results(out, results, [*files, *_table_files(study)])
    except InputError as error:
        raise _Unusable(str(error)) from None
    finally:
        progress(1.0, "")
    _warn(tables["notes"], tables.get("parts"))
    if kept:
        names = wording.listing([path.name for path in kept], 4)
        _say(f"Earlier results that may hold changes of yours are kept in {kept[0].parent}: {names}")
    _say(f"Wrote {', '.join(tables)} to {out}")


def _table_files(study: "Study") -> list[Path]:
    """Those of a study and of the studies that it includes."""
    from engine.workflow.parts.members import sources

    studies = sources(study).values()
    return [study.folder / file for study in studies for table in study.tables.values() for file in table.files]


def _say(line: str) -> None:
    click.echo(line.encode(sys.stdout.encoding or "ascii", "replace"))


def _progress_lines() -> Progress:
    """On a terminal, one line that is written over. In a log, a line now and then."""
    began = last_line = time.monotonic()

    def progress(share: float, text: str) -> None:
        nonlocal last_line
        if sys.stderr.isatty():
            click.echo(f"\r{text[:76]:<78}\r", err=True, nl=False)
        elif text and time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            click.echo(f"{last_line - began:.0f} s: {text}", err=True)

    return progress


def _study_of(files: Sequence[Path], out: Path, progress: Progress) -> "Study":
    """The study that is named, or else a draft from the files, once it is saved and raises no question."""
    from engine.storage.study_file import STUDY_FILE
    from engine.workflow.studies import is_study, load

    if studies := [file for file in files if is_study(file)]:
        if len(files) > 1:
            raise InputError(f"{studies[0]} is a study or a folder. Give one study alone, or only files of records.")
        return load(studies[0])
    from engine.workspace.drafting import saving, summary

    draft = saving.draft_for(files, out, progress)
    progress(1.0, "")
    for table in summary.understood(draft.study):
        _say("\n".join(table.lines))
    for unused in draft.unused:
        click.echo(f"Not used: {unused.why}", err=True)
    if kept := saving.save(draft.study):
        _say(f"The study that was in {out} differs from this draft, and is kept as {kept.name}.")
    path = out / STUDY_FILE
    if questions := summary.open_questions(draft.study):
        raise InputError(
            *questions, f'The draft so far is in {path}. Settle this there, then: wearcast run "{path}" --out "{out}"'
        )
    _say(f"Drafted {path}, with lives in {draft.study.unit}. To change a guess, edit that file and run it.")
    return load(path)


def _warn(notes: "pd.DataFrame", parts: "pd.DataFrame | None") -> None:
    """A plant's weightiest warnings, or a single part's first ones."""
    if "part" in notes:
        from engine.presentation.sentences.warnings import digest

        lines = [note.text for note in digest(notes, parts) if note.level == "warning"][:_MOST_OF_A_PLANT]
    else:
        lines = notes.query("level == 'warning'")["text"].head(_MOST_WARNINGS).tolist()
    for line in lines:
        click.echo(f"Warning: {line}", err=True)
    if len(notes) > len(lines) > 0:
        click.echo(f"notes.csv has {wording.count(len(notes) - len(lines), 'more note')}.", err=True)


@main.command("hand-over")
@click.option(
    "--from", "old", metavar="EMAIL", help="Their owner. Default: nobody, as for studies made without sign-in."
)
@click.option("--to", "new", metavar="EMAIL", help="Their new owner. Default: nobody, for use without sign-in.")
def hand_over(old: str | None, new: str | None) -> None:
    """Give all of one owner's studies to another."""
    if not old and not new:
        raise _Unusable("Say whose studies with --from, who gets them with --to, or both.")
    try:
        giver, taker = (people.address(address) if address else people.NOBODY for address in (old, new))
        count = grants.hand_over(home(), giver, taker)
    except InputError as error:
        raise _Unusable(str(error)) from None
    if not count:
        raise _Unusable(f"No study in {home()} belongs to {giver or 'nobody'}. Check the address and WEARCAST_HOME.")
    click.echo(f"Handed {wording.count(count, 'study', 'studies')} over to {taker or 'nobody'}.")


def _free_port(address: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(_USUAL_PORT, _USUAL_PORT + 100):
        try:
            socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
        except OSError as error:
            if isinstance(error, socket.gaierror) or error.errno == errno.EADDRNOTAVAIL:
                raise _Unusable(
                    f"{address} is not an address of this computer. Choose another with --address."
                ) from None
            continue
        return port
    raise _Unusable(f"Port {wanted or _USUAL_PORT} is in use or not allowed. Choose another with --port.")


def _serve(address: str, port: int, no_browser: bool) -> None:
    import streamlit.config
    import streamlit.web.cli

    def check() -> None:
        """Every page checks too; this says what is wrong before anything is served."""
        disconnect()
        try:
            policy = policy_of(streamlit.get_option, streamlit.secrets.to_dict, config_files())
        except InputError as error:
            raise _Unusable(str(error)) from None
        if policy.kind == "proxy":
            click.echo("Warning: no header names the visitor, so everyone shares one set of studies.", err=True)
        host = f"[{address}]" if ":" in address else address
        click.echo(f"Wearcast is at http://{host}:{port}. Keep this window open while you use it. Ctrl+C stops it.")

    try:
        check_readable(config_files())  # Streamlit would print a traceback.
    except InputError as error:
        raise _Unusable(str(error)) from None
    disconnect = streamlit.config.on_config_parsed(check, force_connect=True)
    app = dashboard_folder() / "app.py"
    # The rest of the configuration is in .streamlit/ beside the app. These flags outrank the environment.
    options = {"server.address": address, "server.port": port, "browser.gatherUsageStats": "false"}
    options |= {"logger.hideWelcomeMessage": "true"}
    options |= {"server.headless": "true"} if no_browser else {}
    jobs.share_one_heap()
    put_pages_first()
    threading.Thread(target=_load_the_engine, daemon=True).start()
    streamlit.web.cli.main(["run", str(app), *(f"--{name}={value}" for name, value in options.items())])


def _load_the_engine() -> None:
    """Import what every page needs while the browser starts, and not once it has asked. The server goes first."""
    from streamlit import runtime

    while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
        time.sleep(0.02)
    for module in ("pandas", "engine.workspace.library", "engine.workflow.planning"):
        importlib.import_module(module)
