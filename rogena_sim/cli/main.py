"""The `rogena-sim` command: its subcommands, and how an error becomes an exit status."""

import gc
import io
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from rogena_sim.cli.areas import areas
from rogena_sim.cli.capacity import capacity
from rogena_sim.cli.compare import compare
from rogena_sim.cli.console import console
from rogena_sim.cli.export import export
from rogena_sim.cli.generate import generate
from rogena_sim.cli.opening import opening
from rogena_sim.cli.paper import paper
from rogena_sim.cli.run import report, run, settings
from rogena_sim.cli.studies import sweep
from rogena_sim.cli.tracks import import_tracks
from rogena_sim.model.errors import InputError
from rogena_sim.model.version import VERSION

# \b keeps the lines of a paragraph from being joined.
_FIRST_STEPS = """\b
To begin:
  rogena-sim generate -o day.csv
  rogena-sim run day.csv -o first --report
"""

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog=_FIRST_STEPS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
app.command()(run)
app.command()(generate)
app.command("import")(import_tracks)
app.command()(areas)
app.command()(export)
app.command(short_help="Write the report of a run, as one HTML page.")(report)
app.command(short_help="Compare two runs, flight by flight.")(compare)
app.command(short_help="Find which sectors to open when, for a run's traffic.")(opening)
app.command()(sweep)
app.command(short_help="Find how much traffic an airspace, or each sector, can take.")(capacity)
app.command()(paper)
app.command(short_help="Be the controller of a run, or replay one, in the browser.")(console)
app.command()(settings)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rogena-sim {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Fly a schedule through free-route airspace, clear of traffic and restricted areas."""


def main() -> None:
    """Exit with 0 when the job is done, 2 for bad input or usage, and 1 for anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal's code page must not fail a finished job
    logging.basicConfig(format="%(message)s")
    logging.getLogger("rogena_sim").setLevel(logging.INFO)
    # Neither a pool of linear algebra threads nor frequent collections earn the time that they take.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000, 20, 100)
    # A polite kill unwinds like Ctrl-C, so that scratch files are removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="rogena-sim")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"Stopped: {error}", file=sys.stderr)
        sys.exit(1)
    except SystemExit as stop:
        if stop.code != 128 + signal.SIGINT:
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # Python would otherwise go through every object once more as it exits.
