"""The `wearcast` command."""

import socket
import sys
from pathlib import Path

import click

from engine.core.errors import InputError
from engine.core.version import VERSION
from engine.storage.files import dashboard_folder, write_whole

_ADDRESS = "127.0.0.1"
_USUAL_PORT = 8501


class _Unusable(click.ClickException):
    exit_code = 2

    def show(self, file: object = None) -> None:
        click.echo(self.message, err=True)


@click.group(invoke_without_command=True)
@click.option("--port", type=click.IntRange(1, 65535), help=f"Default: the first free port from {_USUAL_PORT}.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.version_option(VERSION, prog_name="Wearcast")
@click.pass_context
def main(context: click.Context, port: int | None, no_browser: bool) -> None:
    """Start the dashboard, on this computer only."""
    if context.invoked_subcommand is None:
        _serve(_free_port(port), no_browser)


@main.command()
@click.argument("study", type=click.Path(path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path, file_okay=False), help="Folder for the tables.")
@click.option("--workbook", is_flag=True, help="Also write every table to plan.xlsx.")
@click.option("--report", is_flag=True, help="Also write report.html, to read or print.")
def run(study: Path, out: Path, workbook: bool, report: bool) -> None:
    """Run STUDY and write each result table as CSV."""
    from engine.storage.export import workbook_bytes, write_tables
    from engine.workflow.results import analyse
    from engine.workflow.studies import load
    from engine.workflow.tables import result_tables

    def progress(share: float, text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{text[:76]:<78}\r", err=True, nl=False)

    try:
        results = analyse(load(study), progress)
        tables = result_tables(results, progress)
        write_tables(tables, out, results.study.export)
        if workbook:
            write_whole(out / "plan.xlsx", workbook_bytes(tables, results.study.export))
        if report:
            from engine.workflow.report import report_html

            write_whole(out / "report.html", report_html(results))
    except InputError as error:
        raise _Unusable(str(error)) from None
    finally:
        progress(1.0, "")
    for text in tables["notes"].query("level == 'warning'")["text"]:
        click.echo(f"Warning: {text}", err=True)
    click.echo(f"Wrote {', '.join(tables)} to {out}".encode(sys.stdout.encoding or "ascii", "replace"))


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else range(_USUAL_PORT, _USUAL_PORT + 100):
        try:
            socket.create_server((_ADDRESS, port)).close()
        except OSError:
            continue
        return port
    raise _Unusable(f"Port {wanted or _USUAL_PORT} is in use or not allowed. Choose another with --port.")


def _serve(port: int, no_browser: bool) -> None:
    import streamlit.web.cli

    app = dashboard_folder() / "app.py"
    # The rest of the configuration is in .streamlit/ beside the app. These flags outrank the environment.
    options = {"server.address": _ADDRESS, "server.port": port, "browser.gatherUsageStats": "false"}
    options |= {"server.headless": "true"} if no_browser else {}
    streamlit.web.cli.main(["run", str(app), *(f"--{name}={value}" for name, value in options.items())])
