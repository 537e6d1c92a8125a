"""Files and folders that appear whole or not at all. Every result is written here, and says so if it replaces one."""

import logging
import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rogena_sim.model.errors import Fault, InputError

_log = logging.getLogger(__name__)


def _hidden_beside(path: Path, state: str) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.{state}")


def _make_parent(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(Fault(f"cannot write here ({error.strerror})", "Choose another place", str(path))) from None


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def whole_file(path: Path, quietly: bool = False) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once the block has ended without an error."""
    if path.is_dir():
        raise InputError(Fault("this is a folder", "Name a file to write", str(path)))
    _make_parent(path)
    scratch = _hidden_beside(path, "partial")
    try:
        yield scratch
        _flush(scratch)
        replaces = path.exists()
        scratch.replace(path)
        if replaces and not quietly:
            _log.info("Replaced the earlier %s.", path)
    finally:
        scratch.unlink(missing_ok=True)


def check_replaceable(path: Path, overwrite: bool, is_result: Callable[[Path], bool]) -> None:
    """Refuse `path` unless it is free, an empty folder, or (with `overwrite`) a folder that `is_result` accepts."""
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    if not path.is_dir() or not is_result(path):
        raise InputError(Fault("this exists and is no earlier result of this command", "Name a new folder", str(path)))
    if not overwrite:
        raise InputError(Fault("this holds an earlier result", "Name a new folder, or add --overwrite", str(path)))


@contextmanager
def whole_folder(
    path: Path, overwrite: bool, is_result: Callable[[Path], bool], quietly: bool = False
) -> Iterator[Path]:
    """Yield a scratch folder, which takes the place of `path` once the block has ended without an error."""
    check_replaceable(path, overwrite, is_result)
    name = str(path)
    path = path.resolve()
    _make_parent(path)
    scratch, earlier = _hidden_beside(path, "partial"), _hidden_beside(path, "replaced")
    scratch.mkdir()
    try:
        yield scratch
        for file in scratch.rglob("*"):
            if file.is_file():
                _flush(file)
        check_replaceable(path, overwrite, is_result)
        replaces = path.exists() and any(path.iterdir())
        if path.exists():
            path.rename(earlier)
        scratch.rename(path)
        if replaces and not quietly:
            _log.info("Replaced the earlier result in %s.", name)
    finally:
        if earlier.exists() and not path.exists():
            earlier.rename(path)
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(earlier, ignore_errors=True)
