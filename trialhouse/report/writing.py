"""Puts the report's sections in order, and writes every form of it."""

from collections.abc import Iterable
from pathlib import Path

from trialhouse import __version__
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.codebook import codebook_sections
from trialhouse.report.content import Document, Section
from trialhouse.report.context import Context
from trialhouse.report.listings import write_listings
from trialhouse.report.renderers.excel import write_excel
from trialhouse.report.renderers.html import write_html
from trialhouse.report.renderers.word import write_word
from trialhouse.report.sections import impacts
from trialhouse.report.sections.attrition import attrition_section
from trialhouse.report.sections.balance import balance_section
from trialhouse.report.sections.bayes import bayes_section
from trialhouse.report.sections.descriptives import descriptives_section
from trialhouse.report.sections.deviations import deviations_section
from trialhouse.report.sections.disposition import disposition_section
from trialhouse.report.sections.findings import findings_section
from trialhouse.report.sections.flow import flow_section
from trialhouse.report.sections.implementation import implementation_section
from trialhouse.report.sections.methods import methods_section
from trialhouse.report.sections.plan_notes import notes_section
from trialhouse.report.sections.provenance import provenance_section
from trialhouse.report.sections.quality import quality_section
from trialhouse.report.sections.rating import rating_section
from trialhouse.report.sections.scales import scales_section
from trialhouse.study.notices import notices
from trialhouse.study.warehouse import Connection

_SECTIONS = [
    findings_section,
    notes_section,
    deviations_section,
    flow_section,
    attrition_section,
    balance_section,
    rating_section,
    impacts.impacts_section,
    impacts.variants_section,
    impacts.subgroups_section,
    impacts.compliers_section,
    impacts.mediation_section,
    bayes_section,
    descriptives_section,
    scales_section,
    implementation_section,
    disposition_section,
    quality_section,
    methods_section,
    provenance_section,
]


def write_reports(connection: Connection, resolved: ResolvedPlan, folder: Path) -> None:
    """Write the report as HTML, Word and Excel, the codebook, and any listings."""
    context, title = Context(connection, resolved), resolved.plan.title or resolved.plan.id
    report = _document(context, title, (build(context) for build in _SECTIONS))
    write_html(report, folder / "report.html")
    write_word(report, folder / "report.docx")
    write_excel(report, folder / "report.xlsx")
    write_html(
        _document(context, f"Codebook: {title}", codebook_sections(context)),
        folder / "codebook.html",
    )
    write_listings(context, folder)


def _document(context: Context, title: str, sections: Iterable[Section]) -> Document:
    footer = f"Made by Trialhouse {__version__}."
    if minimum := context.masking.minimum:
        footer += (
            f" Counts of people below {minimum} are masked, with the figures that rest on them."
        )
    return Document(
        title, notices(context.connection), [each for each in sections if each.blocks], footer
    )
