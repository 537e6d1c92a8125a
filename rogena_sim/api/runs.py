"""Finished runs, as Python programs hand them in."""

import os

from rogena_sim.formats.run.folder import Run, load_run
from rogena_sim.model.errors import Fault, InputError


def as_run(run: Run | str | os.PathLike[str]) -> Run:
    """The run itself, or the one in this folder."""
    if not isinstance(run, Run | str | os.PathLike):
        cure = "Give what simulate() returns, or the path of a run folder"
        raise InputError(Fault(f"a {type(run).__name__} is no run", cure))
    return run if isinstance(run, Run) else load_run(run)
