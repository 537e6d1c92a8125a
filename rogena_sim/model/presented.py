"""How a result shows itself: the same words in a terminal, in `print` and in a notebook."""

import html
from abc import ABC, abstractmethod


class Presented(ABC):
    @abstractmethod
    def _in_words(self) -> str:
        """What the command that makes this result prints."""

    def __str__(self) -> str:
        return self._in_words()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._in_words())}</pre>"
