"""The table of growth by flow."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from rogena_sim.formats.tables.columns import Form, Quantity, read_columns
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.scheduling.growth import PATTERNS, Flow

if TYPE_CHECKING:
    import pandas as pd

_FORM = Form(
    "a table of growth",
    {
        "factor": "growth_factor",
        "origin": "adep departure from",
        "destination": "ades arrival to",
        "aircraft_type": "type typecode",
        "callsign": "",
        "start": "",
        "end": "",
        "date": "",
    },
    required=("factor",),
    most_rows=10_000,
    refused={
        "year scenario": "Keep the rows of one, and remove this column",
        "day days weekday": "Give start and end with their dates",
        "airline operator": "Pick an operator's flights by their callsign, as in DLH*",
        "country state region airport fl level": "Pick flights by origin, destination, aircraft_type or callsign",
    },
)
_FACTOR = Quantity(0, 1000, "[x×]", "Give a factor, such as 1.2 for a fifth more")


def read_growth(source: "Path | pd.DataFrame") -> tuple[Flow, ...]:
    columns = read_columns(source, _FORM)
    factors = columns.numbers("factor", _FACTOR, required=True).tolist()
    patterns = [columns.texts(name) for name in PATTERNS]
    periods = columns.periods()
    columns.check()
    if not factors:
        raise InputError(Fault("this table has no rows", "Add one for each flow that grows", columns.file))
    flows = []
    for factor, start_s, end_s, *texts in zip(factors, periods.starts_s, periods.ends_s, *patterns, strict=True):
        hours = None if math.isnan(start_s) else (float(start_s), float(end_s))
        flows.append(Flow(factor, **dict(zip(PATTERNS, texts, strict=True)), hours=hours, dated=periods.dated))
    return tuple(flows)
