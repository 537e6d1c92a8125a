"""Compressed files and archives, recognised by content and unpacked into a temporary folder."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from rogena_sim.model.errors import Fault, InputError

BLOCK_BYTES = 2**20
DEEPEST_NESTING = 3
MOST_MEMBERS = 100_000
STREAM_MODULES = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma"} | {b"BZh%d1AY&SY" % n: "bz2" for n in range(1, 10)}
ZIP, SEVEN_ZIP = b"PK\x03\x04", b"7z\xbc\xaf\x27\x1c"


class PlainFile(NamedTuple):
    """A file that is not packed: where its bytes are, and what messages call it."""

    path: Path
    name: str

    def head(self, size: int = 512) -> bytes:
        with self.path.open("rb") as file:
            return file.read(size)


def is_hidden(name: str) -> bool:
    """Whether a relative path is of the kind that systems and editors leave beside people's files."""
    parts = PurePosixPath(name).parts
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in parts)


@contextmanager
def unpacked(path: Path, limit_bytes: int, text_limit_bytes: int | None = None) -> Iterator[list[PlainFile]]:
    """Yield the file itself, or the files packed in it, which last until the block ends.

    A packed file of text may have a lower limit than the others.
    """
    _check_readable(path)
    file = PlainFile(path, str(path))
    if path.stat().st_size > limit_bytes:
        raise _too_large(file, limit_bytes)
    if not _packing(file):
        yield [file]
        return
    with tempfile.TemporaryDirectory(prefix="rogena-sim-") as folder:
        yield _Unpacker(Path(folder), limit_bytes, text_limit_bytes or limit_bytes).unpack(file, depth=0)


@contextmanager
def unpacked_one(path: Path, limit_bytes: int) -> Iterator[PlainFile]:
    """As `unpacked`, where an archive must hold exactly one file."""
    with unpacked(path, limit_bytes) as files:
        if len(files) != 1:
            problem = f"this archive holds {len(files)} files"
            raise InputError(Fault(problem, "Unpack it, and name the file that you mean", str(path)))
        yield files[0]


def _check_readable(path: Path) -> None:
    try:
        if path.is_file():
            path.open("rb").close()
            return
        problem = "this is a folder" if path.is_dir() else "this is no ordinary file"
        raise InputError(Fault(problem if path.exists() else "there is no such file", "Name a file", str(path)))
    except OSError as error:
        raise InputError(Fault(f"cannot read this ({error.strerror})", "Check the path", str(path))) from None


def _too_large(file: PlainFile, limit_bytes: int) -> InputError:
    return InputError(Fault(f"this holds more than {limit_bytes / 2**30:g} GB", "Split it into parts", file.name))


def _packing(file: PlainFile) -> str:
    head = file.head()
    if head.startswith(ZIP):
        return "zip"
    if head.startswith(SEVEN_ZIP):
        return "7z"
    if head[257:263] in (b"ustar\0", b"ustar "):
        return "tar"
    return next((module for magic, module in STREAM_MODULES.items() if head.startswith(magic)), "")


@dataclass
class _Unpacker:
    """Writes members under names of its own, so that no archive decides where a file goes."""

    folder: Path
    limit_bytes: int
    text_limit_bytes: int
    used_bytes: int = 0
    members: int = 0

    def unpack(self, file: PlainFile, depth: int) -> list[PlainFile]:
        packing = _packing(file)
        if not packing:
            return [file]
        if depth == DEEPEST_NESTING:
            raise InputError(Fault("archives are nested too deeply here", "Unpack it first", file.name))
        try:
            members = self._members(file, packing)
        except Exception as error:  # Each decompressor has error types of its own.
            if isinstance(error, InputError) or shutil.disk_usage(self.folder).free < BLOCK_BYTES:
                raise
            problem = f"this {packing} file is damaged, cut short or locked by a password ({error})"
            raise InputError(Fault(problem, "Fetch it again, or unpack it yourself", file.name)) from None
        if members == [file]:
            return members
        return [plain for member in sorted(members, key=lambda m: m.name) for plain in self.unpack(member, depth + 1)]

    def _members(self, file: PlainFile, packing: str) -> list[PlainFile]:
        if packing in STREAM_MODULES.values():
            return [self._copy(import_module(packing).open(file.path), file.name)]
        return {"zip": self._zip, "7z": self._seven_zip, "tar": self._tar}[packing](file)

    def _zip(self, file: PlainFile) -> list[PlainFile]:
        import zipfile

        with zipfile.ZipFile(file.path) as archive:
            if sum(item.file_size for item in archive.infolist()) > self.limit_bytes:
                raise _too_large(file, self.limit_bytes)
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # a spreadsheet
                return [file]
            items = [item for item in archive.infolist() if not item.is_dir() and not is_hidden(item.filename)]
            return [self._copy(archive.open(item), f"{file.name}/{item.filename}") for item in items]

    def _tar(self, file: PlainFile) -> list[PlainFile]:
        import tarfile

        with tarfile.open(file.path) as archive:
            items = [item for item in archive if item.isfile() and not is_hidden(item.name)]
            streams = ((archive.extractfile(item), item.name) for item in items)
            return [self._copy(stream, f"{file.name}/{name}") for stream, name in streams if stream]

    def _seven_zip(self, file: PlainFile) -> list[PlainFile]:
        import py7zr

        with py7zr.SevenZipFile(file.path) as archive:
            items = [item for item in archive.list() if not item.is_directory and not is_hidden(item.filename)]
            folder = self._next_path(file.name)
            self._spend(sum(item.uncompressed for item in items), PlainFile(folder, file.name))
            archive.extract(folder, [item.filename for item in items])  # py7zr refuses paths that leave the folder
        paths = [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]
        return [PlainFile(path, f"{file.name}/{path.relative_to(folder).as_posix()}") for path in paths]

    def _copy(self, stream: IO[bytes], name: str) -> PlainFile:
        copy = PlainFile(self._next_path(name), name)
        with stream, copy.path.open("wb") as target:
            while block := stream.read(BLOCK_BYTES):
                self._spend(len(block), copy)
                target.write(block)
                if target.tell() > self.text_limit_bytes and b"\0" not in copy.head():
                    raise _too_large(copy, self.text_limit_bytes)
        return copy

    def _next_path(self, name: str) -> Path:
        self.members += 1
        if self.members > MOST_MEMBERS:
            raise InputError(Fault(f"this archive holds over {MOST_MEMBERS:,} files", "Unpack it first", name))
        return self.folder / str(self.members)

    def _spend(self, size_bytes: int, file: PlainFile) -> None:
        self.used_bytes += size_bytes
        if self.used_bytes > self.limit_bytes:
            raise _too_large(file, self.limit_bytes)
