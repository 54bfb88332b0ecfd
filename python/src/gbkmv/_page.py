"""The report, as a notebook shows it."""

from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Page:
    """A report that was written to no file. A notebook shows it as the value of a cell, and html is its text."""

    html: str

    def __repr__(self) -> str:
        return "<gbkmv report: show it in a notebook, or pass a path to write it to a file>"

    def _repr_html_(self) -> str:
        """A frame keeps the page's styles and scripts apart from the notebook's, and its sandbox from the kernel."""
        return (
            f'<iframe title="Foreign keys" srcdoc="{escape(self.html)}" sandbox="allow-scripts allow-downloads" '
            'allow="clipboard-write" style="width: 100%; height: 720px; border: 1px solid #8884"></iframe>'
        )
