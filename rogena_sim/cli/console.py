"""`rogena-sim console`."""

import itertools
import logging
import threading
import webbrowser
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rogena_sim.api.sources import INPUTS, Sources
from rogena_sim.cli import options
from rogena_sim.cli.run import announce
from rogena_sim.model.errors import Fault, InputError, missing_extra

if TYPE_CHECKING:
    from fastapi import FastAPI

    from rogena_sim.console.session import Session


@options.with_inputs()
def console(
    source: Annotated[Path, typer.Argument(metavar="SCHEDULE|DIR", help="A schedule to fly, or a run to replay.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="The run folder; a new one in results/ if not given."),
    ] = None,
    planner: options.PlannerName = None,
    preset: options.Preset = None,
    config: options.Config = None,
    sets: options.Sets = None,
    seed: options.Seed = None,
    report: options.Report = False,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
    port: Annotated[int | None, typer.Option(metavar="N", min=0, max=65535, help="The port, on 127.0.0.1.")] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in the browser.")] = True,
    **inputs: Any,
) -> None:
    """Be the controller of a run, or replay a finished one, in the browser."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise missing_extra("console", "the console")
    from rogena_sim.api.scenario import read_scenario, with_sectors
    from rogena_sim.console.server import make_app
    from rogena_sim.console.session import Session
    from rogena_sim.formats.run.folder import load_run

    chosen = options.choices(preset, config, sets, planner, seed)
    say: Callable[[str], Any] = logging.getLogger(__name__).info if as_json else lambda line: print(line, flush=True)
    sources = Sources.of(inputs)
    if source.is_dir():
        for_flying = [name for name in sources.given() if not INPUTS[name].measures]
        if out or for_flying or chosen or report or overwrite or as_json:
            cure = f"Leave them out, or fly its schedule again: rogena-sim console {source / 'schedule.parquet'}"
            raise InputError(
                Fault("a replay takes none of run's options, but for sectors and capacities", cure, str(source))
            )
        run = with_sectors(load_run(source), sources)
        _serve(make_app(source, None, run), None, port, browser, say)
        return
    scenario = read_scenario(source, sources, chosen)
    folder = out or _new_folder(source)
    session = Session(scenario, folder, overwrite, lambda summary: announce(scenario, folder, summary, report, as_json))
    _serve(make_app(folder, session), session, port, browser, say)
    if session.journal.path.exists():
        say(f"The decisions so far are in {session.journal.path}. The same command goes on from there.")
    raise typer.Exit(1 if session.error else 0)


def _new_folder(schedule: Path) -> Path:
    stem = f"{schedule.name.partition('.')[0]}-console"
    names = (Path("results", stem if number == 1 else f"{stem}-{number}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def _serve(
    app: "FastAPI", session: "Session | None", port: int | None, browser: bool, say: Callable[[str], Any]
) -> None:
    from rogena_sim.console.server import listen, serve

    with listen(port) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        say(f"The console is at {address} until you press Ctrl-C.")
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        if session:
            session.start()
        try:
            serve(app, listener)
        finally:
            if session:
                session.close()
