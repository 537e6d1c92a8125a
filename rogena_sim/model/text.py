"""Counts, lists and tables in words, for messages, the terminal and the pages."""

from collections.abc import Iterable, Sequence

_LONGEST_SHOWN = 60
_GAP = "  "


def counted(count: int, noun: str, plural: str = "") -> str:
    """As in "1 flight" and "1,243 flights"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shown(value: object) -> str:
    """A value from a file, quoted and short enough for a message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few different names, as in "A, B and 3 more"."""
    different = list(dict.fromkeys(names))
    return and_more(", ".join(different[:most]), len(different) - most)


def first_lines(lines: Sequence[str], most: int, rest: str = "") -> list[str]:
    """The first few lines, and one that counts the others. `rest` ends that line, as in ", in results.parquet"."""
    if len(lines) <= most:
        return list(lines)
    return [*lines[:most], f"{and_more('...', len(lines) - most)}{rest}."]


def and_more(text: str, others: int) -> str:
    return f"{text} and {others:,} more" if others > 0 else text


def aligned(rows: Sequence[Sequence[str]], left: int = 1, widest: int = 1000) -> list[str]:
    """A line for each row. The first `left` columns are flush left, and the others flush right.

    A cell longer than `widest` pushes the rest of its line along, and leaves the other lines alone.
    """
    widths = [min(max(map(len, column)), widest) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        labels = map(str.ljust, row[:left], widths)
        figures = map(str.rjust, row[left:], widths[left:])
        lines.append(_GAP.join([*labels, *figures]).rstrip())
    return lines
