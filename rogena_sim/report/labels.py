"""Labels that keep clear of each other and of the edge of their axes."""

from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.text import Text
from matplotlib.transforms import Bbox, IdentityTransform

from rogena_sim.report.figures import INK, literal

BACKING = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 1.0}

_GAP_PT = 2.0
_AROUND = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_ON_THE_SPOT = ((0, 0), (0, 2), (0, -2))  # in halves of the label's size
_MOST_TRIED = 200


class _Label(NamedTuple):
    text: Text
    spot: tuple[float, float]
    beside: bool
    rank: float


class Labels(Artist):
    """All the labels of one axes. They are placed when they are drawn, as only then is the layout known."""

    zorder = 10

    def __init__(self) -> None:
        super().__init__()
        self.set_in_layout(False)
        self.wanted: list[_Label] = []
        self.fixed: list[Text] = []
        self.shown: list[tuple[str, Bbox]] = []

    def draw(self, renderer: Any) -> None:
        self.shown = [(text.get_text(), text.get_window_extent(renderer)) for text in self.fixed]
        for label in sorted(self.wanted, key=lambda label: -label.rank)[:_MOST_TRIED]:
            if room := self._room_for(label, renderer):
                self.shown.append((label.text.get_text(), room))
                label.text.set_position(((room.x0 + room.x1) / 2, (room.y0 + room.y1) / 2))
                label.text.draw(renderer)

    def _room_for(self, label: _Label, renderer: Any) -> Bbox | None:
        axes: Any = self.axes
        x, y = axes.transData.transform(label.spot)
        if not axes.bbox.contains(x, y):
            return None
        gap = renderer.points_to_pixels(_GAP_PT)
        width, height = label.text.get_window_extent(renderer).padded(gap).size
        for right, up in _AROUND if label.beside else _ON_THE_SPOT:
            left = x + right * (width / 2 + gap) - width / 2
            bottom = y + up * (height / 2 + gap) - height / 2
            if not label.beside:
                left = min(max(left, axes.bbox.x0), axes.bbox.x1 - width)
            room = Bbox.from_bounds(left, bottom, width, height)
            is_inside = axes.bbox.padded(0.5).count_contains(room.corners()) == 4
            if is_inside and not any(room.overlaps(taken) for _, taken in self.shown):
                return room
        return None


def labels_of(axes: Any) -> Labels:
    found = next((each for each in axes.artists if isinstance(each, Labels)), None)
    return found or axes.add_artist(Labels())


def keep_clear_of(axes: Any, text: Text) -> None:
    """Let no label overlap a text that has its own place."""
    labels_of(axes).fixed.append(text)


def add_label(axes: Any, text: object, x: float, y: float, beside: bool = False, rank: float = 0, **style: Any) -> None:
    """Write a user's text on a point, or `beside` it. `style` goes to Matplotlib's `Text`.

    Labels of a higher rank are placed first, and then in the order given. One that finds no room is left out.
    """
    style = {"size": 8, "color": INK, "bbox": BACKING, **style}
    artist = Text(0, 0, literal(text), ha="center", va="center", transform=IdentityTransform(), **style)
    artist.set_figure(axes.figure)
    labels_of(axes).wanted.append(_Label(artist, (x, y), beside, rank))
