"""CSV that is safe to open in a spreadsheet."""

import csv
import logging
from typing import TextIO

import pandas as pd

_FORMULA = r"\s*[=+\-@\t\r]"
_CHANGED_AS_A_NUMBER = r"0\d+|\d+[eE][+-]?\d+|\d{16,}"

_log = logging.getLogger(__name__)


def write_csv(table: pd.DataFrame, file: TextIO) -> None:
    """Text is quoted, and text that a spreadsheet would run as a formula gets an apostrophe in front."""
    columns = table.select_dtypes(exclude=["number", "bool", "datetimetz"]).columns
    texts = {name: table[name].astype("string").fillna("") for name in columns}
    values = pd.Series(sorted({value for text in texts.values() for value in text.unique()}), dtype="string")
    formulas = values[values.str.match(_FORMULA)]
    numbers = values[values.str.fullmatch(_CHANGED_AS_A_NUMBER)]
    if len(formulas):
        _log.warning(
            "Text such as %r got an apostrophe in front, so that it is not run as a formula.", formulas.iloc[0]
        )
    if len(numbers):
        _log.warning("Import the text columns as text, or a spreadsheet turns %r into a number.", numbers.iloc[0])
    if not all(map(str.isascii, values)):
        file.write("\ufeff")  # without the mark, Excel reads UTF-8 in the local code page
    safe = {name: text.mask(text.isin(formulas), "'" + text) for name, text in texts.items()}
    table.assign(**safe).to_csv(
        file, index=False, quoting=csv.QUOTE_NONNUMERIC, date_format="%Y-%m-%dT%H:%M:%S.%fZ", lineterminator="\n"
    )
