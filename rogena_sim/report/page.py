"""One self-contained HTML page: an answer, the picture that shows it, its figures, and the rest folded away."""

import base64
import dataclasses
import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.formats.settings import flattened
from rogena_sim.model.settings import Settings
from rogena_sim.model.version import VERSION
from rogena_sim.report.figures import Picture

REPORT = "report.html"
MOST_ROWS = 300
# A number or a time, with a short unit or an interval at most.
_FIGURE = re.compile(r"–?|[-+−]?\d[\d.,:%–± +-]*(\S{0,4}|\(\S+ to \S+\))")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z0-9±])")


class Tile(NamedTuple):
    """A headline figure. `mood` is `good`, `bad` or empty, and `doubt` says what weakens the figure."""

    label: str
    value: str
    note: str = ""
    mood: str = ""
    doubt: str = ""


class Folded(NamedTuple):
    """A table that opens on a click on its `label`."""

    label: str
    table: pd.DataFrame


class Section(NamedTuple):
    """It is folded under its title and the first sentence of its text, so that sentence is its finding."""

    title: str
    text: str
    blocks: Sequence[Picture | pd.DataFrame | Folded] = ()


class Page(NamedTuple):
    """All that a page says. It opens with its `answer`, the `doubts` about that, and its first picture."""

    title: str
    subtitle: str
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    answer: str = ""
    doubts: Sequence[str] = ()


def first_rows_open(table: pd.DataFrame, count: int) -> list[pd.DataFrame | Folded]:
    """The first rows of a table, and any others on a click."""
    rest = table.iloc[count:]
    return [table.head(count), Folded(f"Show the next {len(rest):,}", rest)] if len(rest) else [table]


def number(value: Any) -> str:
    """A table's cell. Fractions get about three digits, and a missing value a dash."""
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float):
        size = abs(value)
        decimals = sum(size < bound for bound in (100, 10))
        return "0" if size < 0.005 else f"{value:,.{decimals}f}"
    return f"{value:,}" if type(value) is int else str(value)


def settings_section(settings: Settings, varied: Sequence[str] = ()) -> Section:
    """Every setting but the varied ones, those that differ from their default first."""
    chosen = dict(flattened(dataclasses.asdict(settings)))
    defaults = dict(flattened(dataclasses.asdict(Settings())))
    rows = [
        (key, json.dumps(value, ensure_ascii=False), "" if value == defaults[key] else json.dumps(defaults[key]))
        for key, value in sorted(chosen.items(), key=lambda item: item[1] == defaults[item[0]])
        if key not in varied
    ]
    changed = ", ".join(f"{key} = {value}" for key, value, default in rows if default)
    text = f"Changed from the defaults: {changed}." if changed else "All at their defaults."
    return Section("Settings", text, [pd.DataFrame(rows, columns=["setting", "value", "default, if other"])])


def _block(block: Picture | pd.DataFrame | Folded) -> dict[str, Any]:
    if isinstance(block, Folded):
        return _block(block.table) | {"label": block.label}
    if isinstance(block, Picture):
        return {"png": base64.b64encode(block.png()).decode()}
    rows = [[number(cell) for cell in row] for row in block.head(MOST_ROWS).astype(object).to_numpy().tolist()]
    numeric = [all(_FIGURE.fullmatch(row[at]) for row in rows) for at in range(block.shape[1])]
    return {"columns": list(block), "rows": rows, "numeric": numeric, "more": len(block) - len(rows)}


def _filled(section: Section) -> dict[str, Any]:
    finding, *rest = _SENTENCE_END.split(section.text, maxsplit=1)
    blocks = [_block(block) for block in section.blocks]
    return {"title": section.title, "finding": finding, "text": "".join(rest), "blocks": blocks}


def write_page(page: Page, path: Path) -> Path:
    sections = [_filled(section) for section in page.sections]
    opening = next((each for each in sections if each["blocks"] and "png" in each["blocks"][0]), None)
    picture = opening["blocks"].pop(0) if opening else None
    folded = [each for each in sections if each is not opening or each["blocks"]]
    templates = jinja2.Environment(loader=jinja2.PackageLoader("rogena_sim.report", "."), autoescape=True)
    template = templates.get_template("page.html")
    text = template.render(page._asdict(), opening=opening, picture=picture, sections=folded, version=VERSION)
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")
    return path
