"""A study's folder, which keeps each case as it finishes, so that an interrupted study can go on."""

import dataclasses
import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from rogena_sim.api.sources import PathLike
from rogena_sim.formats.files.atomic import check_replaceable, whole_file, whole_folder
from rogena_sim.formats.run.folder import is_run_folder
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.studies.job import Outcome

STUDY_FORMAT = 1
_MANIFEST = "study.json"
_OUTCOME_FIELDS = {field.name for field in dataclasses.fields(Outcome)}


def _read(path: Path) -> dict[str, Any]:
    """A JSON object; empty if the file is missing or damaged."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def stored_summary(folder: Path) -> dict[str, Any]:
    """The answer of the capacity study that last finished in a folder; empty if there is none."""
    return dict(_read(folder / _MANIFEST).get("summary", {}))


class StudyFolder:
    """`kind` is the command that it belongs to. `manifest` describes the study that last finished in it."""

    def __init__(self, path: Path, kind: str, keep_runs: bool) -> None:
        self.path = path
        self.keep_runs = keep_runs
        self._heading = {"format_version": STUDY_FORMAT, "kind": kind}
        self.manifest = _read(path / _MANIFEST)
        check_replaceable(path, True, lambda _: self.manifest.get("kind") == kind)
        if self.manifest.get("format_version", STUDY_FORMAT) != STUDY_FORMAT:
            raise InputError(Fault("this study has a newer format", "Install a newer rogena-sim", str(path)))

    def begin(self) -> None:
        if not self.manifest:
            with whole_folder(self.path, False, is_run_folder) as scratch:
                (scratch / _MANIFEST).write_text(json.dumps(self._heading), encoding="utf-8")

    def finish(self, **manifest: Any) -> None:
        self.write(_MANIFEST, json.dumps(self._heading | manifest, indent=2).encode())

    def finished(self, case: str) -> Outcome | None:
        """The outcome of a case that need not run again."""
        stored = _read(self.path / "cases" / f"{case}.json")
        if not {"figures", "delays_s", "error"} <= stored.keys() <= _OUTCOME_FIELDS or stored["error"]:
            return None
        return None if self.keep_runs and not is_run_folder(self.path / "runs" / case) else Outcome(**stored)

    def keep(self, case: str, outcome: Outcome, run_files: Mapping[str, bytes]) -> None:
        if run_files:
            with whole_folder(self.path / "runs" / case, True, lambda _: True, quietly=True) as scratch:
                for name, content in run_files.items():
                    (scratch / Path(name).name).write_bytes(content)
        self.write(f"cases/{case}.json", json.dumps(dataclasses.asdict(outcome)).encode())

    def write(self, name: str, content: bytes | pd.DataFrame) -> None:
        with whole_file(self.path / name, quietly=True) as scratch:
            scratch.write_bytes(content.to_parquet(index=False) if isinstance(content, pd.DataFrame) else content)


@contextmanager
def study_folder(out: PathLike | None, kind: str, keep_runs: bool) -> Iterator[StudyFolder]:
    """The folder `out`, or else one that is removed afterwards."""
    if out is not None:
        yield StudyFolder(Path(out), kind, keep_runs)
        return
    if keep_runs:
        raise InputError(Fault("keep_runs has no folder to keep the runs in", "Name one with out"))
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as scratch:
        yield StudyFolder(Path(scratch) / kind, kind, False)
