"""Where each item of the CONSORT 2025 checklist is answered. The items are in our own words."""

from trialhouse.report.content import Cell, Document, Section, Table
from trialhouse.report.context import Context
from trialhouse.study.warehouse import has_table

_ITEMS = [
    ("1a", "The title says that the trial was randomised", None, None),
    ("1b", "A structured abstract", "Summary", "Background and conclusions"),
    ("2", "The registry, its number and the date", None, None),
    ("3", "Where the protocol and analysis plan are", "plan", "Where they are filed"),
    ("4", "How data and code can be had", None, None),
    ("5a", "Funding, and the funders' part", None, None),
    ("5b", "Conflicts of interest", None, None),
    ("6", "Background and reasons for the trial", None, None),
    ("7", "Aims, for benefits and for harms", None, None),
    ("8", "How patients or the public took part", None, None),
    ("9", "The design, the allocation and the framework", "Methods", None),
    ("10", "Changes after the trial began", "locked", "Changes to anything but the analysis"),
    ("11", "Settings and places", None, None),
    ("12a", "Who could take part", "screening", "The criteria in full"),
    ("12b", "Which sites and staff could deliver it", None, None),
    ("13", "What each arm received, in enough detail to repeat", None, None),
    ("14", "Outcomes, their measures and their times", "Methods", None),
    ("15", "How harms were defined and collected", None, None),
    ("16a", "How the sample size was chosen", None, None),
    ("16b", "Interim analyses and rules for stopping", None, None),
    ("17a", "Who made the random sequence, and how", None, None),
    ("17b", "Blocks, strata and other restrictions", "Methods", "Any block sizes"),
    ("18", "How the sequence was concealed", None, None),
    ("19", "Whether those who enrolled could see it", None, None),
    ("20a", "Who was blinded", "blind", "Participants, staff and assessors"),
    ("20b", "How blinding was kept", None, None),
    ("21a", "Methods that compare the arms", "Methods", None),
    ("21b", "Who is in each analysis", "Methods", None),
    ("21c", "How missing data were handled", "Methods", None),
    ("21d", "Methods of further analyses, and which were planned", "supplement", None),
    ("22a", "Numbers assigned, treated and analysed", "Participant flow", "Numbers treated"),
    ("22b", "Losses and exclusions, with reasons", "reasons", None),
    ("23a", "Dates of recruitment and follow-up", None, None),
    ("23b", "Why the trial ended", None, None),
    ("24a", "What was in fact delivered", "implementation", None),
    ("24b", "Other care during the trial", None, None),
    ("25", "Each arm at baseline", "Baseline", None),
    ("26", "Numbers analysed, each arm's results and the effects", "Primary results", None),
    ("27", "Harms in each arm", "safety", None),
    ("28", "Subgroup and sensitivity analyses", "further", None),
    ("29", "What the results mean", None, None),
    ("30", "Limitations", None, None),
]
"""Its number, what it asks, what answers it, and what the team must add even then."""


def checklist_section(context: Context, main: Document) -> Section:
    """An item that this study's report does not answer is the team's to write."""
    plan, headings = context.plan, [section.heading for section in main.sections]
    further = [
        each
        for each in ("Secondary results", "Sensitivity analyses", "Subgroups")
        if each in headings
    ]
    places = {heading: heading for heading in headings} | {
        "plan": "The plan document",
        "supplement": "Supplement: Methods",
        "further": "; ".join(further),
        "locked": "Deviations and notes"
        if any(row["specification"] for row in context.estimates)
        else "",
        "blind": "Deviations and notes" if has_table(context.connection, "raw.blinding") else "",
        "screening": "Participant flow" if plan.screening else "",
        "reasons": "Participant flow",
        "implementation": "Supplement: Implementation" if plan.implementation else "",
        "safety": "Harms" if plan.safety else "",
    }
    records: list[dict[str, Cell]] = []
    for number, topic, answer, rest in _ITEMS:
        place = places.get(answer or "")
        if answer == "reasons" and not plan.disposition.left_because:
            rest = "The reasons"
        records.append(
            {
                "Item": number,
                "Topic": topic,
                "Answered in": place or "",
                "For the team to write": (rest or "") if place else "All of it",
            }
        )
    return Section(
        "CONSORT 2025 checklist",
        "Where the report answers each item, and what only the trial team can write. "
        "The topics are "
        "paraphrased; journals ask for the official form.",
        [Table.of("The items of CONSORT 2025", records)],
    )
