"""How a result shows itself at a prompt and in a notebook."""

from abc import ABC, abstractmethod
from html import escape

import pandas as pd


class Summarised(ABC):
    """A result with a `summary()` table, a one-line `repr`, and both together in a notebook.

    A subclass defines `summary` and `_headline`. A dataclass must pass `repr=False` to keep this `repr`.
    """

    @abstractmethod
    def summary(self) -> pd.DataFrame | pd.Series:
        """Return the main figures as a small table."""

    @abstractmethod
    def _headline(self) -> str:
        """Return a few words of plain text that tell this result from another."""

    def _notes(self) -> tuple[str, ...]:
        """Return the warnings and assumptions that a notebook shows below the table, as plain text."""
        return ()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"

    def _repr_html_(self) -> str:
        table = pd.DataFrame(self.summary()).to_html(escape=True, na_rep="", float_format="{:.6g}".format)
        title = f"<p><strong>{type(self).__name__}</strong>: {escape(self._headline())}</p>"
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._notes())
        # These classes stop a notebook from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{title}{table}{notes}</div>'
