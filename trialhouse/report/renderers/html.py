"""One self-contained page that makes no request. Its only script is the search of its tables."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

from trialhouse.report.content import Document, Indented, Number, Strong, Table
from trialhouse.text import printable


def write_html(documents: Sequence[Document], path: Path) -> None:
    """Write the page. The first document names it, and any other is a supplement."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    traces: dict[str, int] = {}
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "base64": lambda data: b64encode(data).decode(),
        "anchor": lambda block: block.label.lower().replace(" ", "-"),
        "trace": lambda command: traces.setdefault(command, len(traces) + 1),
        "rows": lambda table: _rows(table, traces),
    }
    template, script = (
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("report.html", "search.js")
    )
    page = environment.from_string(template).render(
        documents=documents,
        traces=traces,
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )
    path.write_text(printable(page), encoding="utf-8", newline="\n")


def _rows(table: Table, traces: dict[str, int]) -> Markup:
    """Written here, as a template takes seconds over a supplement's cells."""
    lines = []
    for at, (cells, texts) in enumerate(zip(table.rows, table.texts, strict=True)):
        command, row = table.traces[at] if table.traces else "", list[str]()
        for cell, text, is_numeric in zip(cells, texts, table.is_numeric, strict=True):
            inner = str(escape(text))
            if isinstance(cell, Number):
                inner = " ".join(f"<span>{part}</span>" for part in _unbroken(inner))
                if command:
                    number = traces.setdefault(command, len(traces) + 1)
                    inner = f'<a href="#trace-{number}" title="{escape(command)}">{inner}</a>'
            if not row and table.marks and table.marks[at]:
                inner += f"<sup>{table.marks[at]}</sup>"
            kind = (
                "head"
                if isinstance(cell, Strong)
                else "in"
                if isinstance(cell, Indented)
                else ("n" if is_numeric else "")
            )
            row.append(f'<td class="{kind}">{inner}</td>' if kind else f"<td>{inner}</td>")
        lines.append(f"<tr>{''.join(row)}</tr>")
    return Markup("\n".join(lines))


def _unbroken(text: str) -> list[str]:
    """A number's cell may break only before a bracket."""
    return text.replace(" (", "\n(").split("\n")
