"""Finished runs, as Python programs hand them in."""

import os

from rogena_sim.formats.run.folder import Run, load_run


def as_run(run: Run | str | os.PathLike[str]) -> Run:
    """The run itself, or the one in this folder."""
    return run if isinstance(run, Run) else load_run(run)
