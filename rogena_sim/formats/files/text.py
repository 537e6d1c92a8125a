"""Text files, in whatever encoding they were saved."""

import codecs
import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rogena_sim.formats.files.packed import BLOCK_BYTES, PlainFile, unpacked_one
from rogena_sim.model import limits
from rogena_sim.model.errors import Fault, InputError

log = logging.getLogger(__name__)

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]


class NotTextError(InputError):
    """The file is binary."""


def read_text(path: Path, encoding: str = "") -> str:
    """The whole text of a file, which may be compressed, with every line ending in a line feed alone."""
    with unpacked_one(path, limits.WHOLE_FILE_BYTES) as file, open_text(file, find_encoding(file, encoding)) as stream:
        return stream.read()


@contextmanager
def open_text(file: PlainFile, encoding: str) -> Iterator[io.TextIOWrapper]:
    """Yield the file's text as a stream. Bytes that do not fit the encoding raise `InputError`."""
    with io.TextIOWrapper(file.path.open("rb"), encoding) as stream:
        try:
            yield stream
        except UnicodeError:
            problem = f"this is not {encoding} text throughout"
            raise InputError(Fault(problem, "Save it as UTF-8, or give its true encoding", file.name)) from None


def find_encoding(file: PlainFile, stated: str = "") -> str:
    """The encoding by the byte-order mark, else the stated one, else by the look of the bytes."""
    _check_known(stated)
    head = file.head(4096)
    if marked := next((name for mark, name in MARKS.items() if head.startswith(mark)), stated):
        return marked
    if b"\0" in head:
        return _wide_encoding(file, head)
    block = _first_block_not_utf8(file)
    if not block:
        return "utf-8"
    code_page = _code_page(block)
    log.warning("%s is not UTF-8, and is read as %s. If names look wrong, save it as UTF-8.", file.name, code_page)
    return code_page


def _check_known(encoding: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding or "utf-8")
    except (LookupError, ValueError):
        cure = "Use a name such as utf-8, utf-16, cp1252 or cp1250"
        raise InputError(Fault(f"the encoding {encoding!r} is unknown", cure)) from None


def _wide_encoding(file: PlainFile, head: bytes) -> str:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) < len(head) / 4:
        raise NotTextError(Fault("this is not a text file, nor of any other known format", "Check the path", file.name))
    return "utf-16-le" if odd > even else "utf-16-be"


def _first_block_not_utf8(file: PlainFile) -> bytes:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with file.path.open("rb") as stream:
        try:
            while block := stream.read(BLOCK_BYTES):
                decoder.decode(block)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return error.object
    return b""


def _code_page(block: bytes) -> str:
    # A few accents do not tell the Latin code pages apart, so the commonest is taken. Other scripts have whole
    # words outside ASCII, which is enough for a detector.
    words = re.findall(rb"[\x80-\xff]{4,}", block)
    if sum(map(len, words)) * 2 > len(re.findall(rb"[\x80-\xff]", block)):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=OTHER_SCRIPTS).best():
            return best.encoding
    undefined_in_cp1252 = re.search(rb"[\x81\x8d\x8f\x90\x9d]", block)
    return "latin-1" if undefined_in_cp1252 else "cp1252"
