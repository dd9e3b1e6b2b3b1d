"""Tables and reports for a notebook. All of the user's text is escaped."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

Row = Sequence[str | float | None]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Row]

    def html(self) -> str:
        def line(tag: str, row: Row) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(_cell(value))}</{tag}>" for value in row) + "</tr>"

        body = "".join(line("td", row) for row in self.rows)
        return f"<table><thead>{line('th', self.headings)}</thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Report:
    """A run's `report.html`, which a notebook shows in a frame of its own."""

    html: str = field(repr=False)
    height: int = 800

    def _repr_html_(self) -> str:
        # Its charts need scripts, and the sandbox keeps those away from the notebook.
        style = f"width: 100%; height: {int(self.height)}px; border: 0"

        # Without a base, the links to its sections would lead to the notebook's own address.
        page = html.escape(self.html.replace("<head>", '<head><base href="about:srcdoc">', 1))
        return (
            f'<iframe title="Report" sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{page}"></iframe>'
        )


def page(tables: Iterable[Table], notes: Iterable[str] = ()) -> str:
    """The tables that have rows, and a paragraph for each note."""
    parts = [table.html() for table in tables if table.rows] + [f"<p>{html.escape(note)}</p>" for note in notes]
    return f"<div>{''.join(parts)}</div>"


def rounded(error: float | None) -> str | None:
    """An error has two digits."""
    return None if error is None else f"{error:.1e}"


def _cell(value: str | float | None) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:.6g}"
