"""The report, written from the warehouse. It holds no participant-level rows."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from trialhouse import __version__
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.attrition import attrition_section
from trialhouse.report.balance import balance_section
from trialhouse.report.impacts import SIMULATED_NOTICE, impacts_section
from trialhouse.report.quality import quality_section
from trialhouse.study.warehouse import Connection, is_simulated


def write_reports(connection: Connection, resolved: ResolvedPlan, folder: Path) -> None:
    """Write report.html into `folder`."""
    builders = (impacts_section, attrition_section, balance_section, quality_section)
    sections = [section for build in builders if (section := build(connection, resolved)).tables]
    templates = Environment(
        loader=PackageLoader(__name__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    page = templates.get_template("report.html").render(
        title=resolved.plan.title or resolved.plan.id,
        notice=SIMULATED_NOTICE if is_simulated(connection) else None,
        sections=sections,
        version=__version__,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
