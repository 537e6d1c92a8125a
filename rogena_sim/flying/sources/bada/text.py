"""Reading the files of a BADA folder."""

import codecs
from pathlib import Path

from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.limits import BADA_FILE_BYTES

RESTORE = "Copy the file again from your BADA release"


def read_text(path: Path) -> str:
    """BADA's files are ASCII but for makers' names, which are not used. An editor may have saved one as UTF-16."""
    try:
        with path.open("rb") as file:
            data = file.read(BADA_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Fault(f"cannot be read ({error.strerror})", "Check its permissions", str(path))) from None
    if len(data) > BADA_FILE_BYTES:
        raise InputError(Fault(f"is over {BADA_FILE_BYTES // 2**20} MiB, which no BADA file is", RESTORE, str(path)))
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace").replace("\r\n", "\n").replace("\r", "\n")
