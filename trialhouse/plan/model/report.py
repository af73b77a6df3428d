"""How the report presents the results. Nothing here changes a number."""

from collections.abc import Mapping

from pydantic import Field

from trialhouse.plan.model.base import ListOrMapping, Section, Several, Text
from trialhouse.plan.model.own_code import DbtName
from trialhouse.plan.model.variables import Attribute


class Report(Section):
    """Settings of the report."""

    primary: Several[Text] = []
    """The analyses that open the report and are rated. Left out: the first."""
    min_cell: int = Field(default=0, ge=0)
    """Mask counts of people from 1 to just below this, and the figures that rest on so few."""
    lists: dict[Text, Several[Text]] = {}
    """Maps a log with `per_participant: false` to the fields that the report lists, row by row."""
    free_text: Several[Text] = []
    """The items and fields of type `text` that the report may quote. It quotes no others."""
    tables: ListOrMapping[dict[DbtName, Text | None]] = {}
    """The study's own dbt models that the supplement prints: a list, or a map to captions."""
    wwc: bool = True
    """Rate attrition and baseline equivalence by the What Works Clearinghouse's standards."""

    def withholds(self, name: str, codebook: Mapping[str, Attribute]) -> bool:
        """Whether an item or field is free text that the report may not quote."""
        return name in codebook and codebook[name].type == "text" and name not in self.free_text
