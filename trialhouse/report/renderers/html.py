"""One self-contained page, with no script and no request."""

from base64 import b64encode
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from trialhouse.report.content import Document


def write_html(document: Document, path: Path) -> None:
    """Write the page."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    template = (
        files("trialhouse.report.renderers").joinpath("report.html").read_text(encoding="utf-8")
    )
    path.write_text(environment.from_string(template).render(document=document), encoding="utf-8")
