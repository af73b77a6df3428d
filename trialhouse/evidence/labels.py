"""Labels are wording, unless an export is read by them. Then changing one can change a result."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from trialhouse.intake.exports import open_exports
from trialhouse.intake.header import Header
from trialhouse.intake.readers.export import Labels, folded
from trialhouse.intake.records import open_records
from trialhouse.plan.dbt_input.parts import Json
from trialhouse.plan.model.logs import SCREENING
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal, quoted
from trialhouse.study.folder import StudyFolder
from trialhouse.study.warehouse import Connection

_ARMS = "design"


@dataclass(frozen=True)
class _Labelled:
    """A variable, a log's field or the arms."""

    path: str
    codebook: Attribute
    cells: str
    """SQL for the text that was received."""


def plan_labels(plan: Plan) -> Json:
    """By dotted path, the label of each question and of each of its codes."""
    return {each.path: _wording(each.codebook) for each in _labelled(plan)}


@dataclass
class Relabelling:
    """A study's landed exports, set against the labels that were locked."""

    connection: Connection
    study: StudyFolder
    plan: Plan

    def parts(self, locked: Json) -> Iterator[tuple[str, Json, Json]]:
        """Each part whose new labels may read the exports otherwise, as it was and as it is."""
        for each in _labelled(self.plan):
            then, now = locked.get(each.path), _wording(each.codebook)
            if then and then != now and self._matters(each, then, now):
                yield each.path, then, now

    def _matters(self, labelled: _Labelled, then: Json, now: Json) -> bool:
        codebook = labelled.codebook
        old, new = (
            {(code, folded(label)) for code, label in each["values"].items()}
            for each in (then, now)
        )
        dropped, added = ({label for _, label in each} for each in (old - new, new - old))
        # A label that moves to another code changes what the code means, however it is stored.
        if dropped & added:
            return True
        texts = [text for (text,) in self.connection.execute(labelled.cells).fetchall() if text]
        earlier = codebook.model_copy(
            update={
                "label": then["label"],
                "values": dict.fromkeys(codebook.values) | then["values"],
            }
        )
        for header, column in self._columns.get(labelled.path, []):
            found = [(header.find(column, c), header.boxes(column, c)) for c in (earlier, codebook)]
            if found[0] != found[1]:
                return True
            for position in header.find(column, codebook):
                texts += header.export.labels.get(position, Labels()).values.values()
        words = (dropped | added) - set(map(folded, codebook.values))
        if codebook.type == "choices":
            return any(word in folded(text) for text in texts for word in words)
        return not words.isdisjoint(map(folded, texts))

    @cached_property
    def _columns(self) -> dict[str, list[tuple[Header, str]]]:
        """Where each part is read from. The files are opened again only if a label changed."""
        found: dict[str, list[tuple[Header, str]]] = {}
        for file in open_exports(self.study, self.plan).files:
            for name, column in file.variables.items():
                found.setdefault(_variable_path(self.plan, name), []).append((file.header, column))
            for column in file.keys.get("arm", []):
                found.setdefault(_ARMS, []).append((file.header, column))
        for records in open_records(self.study, self.plan):
            header, listed = Header(records.export), records.record_set
            for name in listed.codebooks:
                path = _field_path(listed.name.removeprefix("logs."), name)
                found.setdefault(path, []).append((header, listed.cells[name]))
        return found


def _labelled(plan: Plan) -> Iterator[_Labelled]:
    arms = {code: arm.label for code, arm in plan.design.arms.items()}
    yield _Labelled(
        _ARMS, Attribute.model_construct(values=arms), "select distinct unnest(arm) from raw.roster"
    )
    for name, codebook in {**plan.attributes, **plan.items}.items():
        yield _Labelled(
            _variable_path(plan, name),
            codebook,
            f"select {quoted(f'{name}:text')} from raw.answers union select cells['new'] from "
            f"raw.records where record_set = 'corrections' and cells['item'] = {literal(name)}",
        )
    for log_name, log in plan.all_logs.items():
        for name, codebook in log.fields.items():
            yield _Labelled(
                _field_path(log_name, name),
                codebook,
                f"select distinct cells[{literal(name)}] from raw.records "
                f"where record_set = {literal(f'logs.{log_name}')}",
            )


def _wording(codebook: Attribute) -> Json:
    return {
        "label": codebook.label,
        "values": {code: label for code, label in codebook.values.items() if label},
    }


def _variable_path(plan: Plan, name: str) -> str:
    return f"{'items' if name in plan.items else 'attributes'}.{name}"


def _field_path(log: str, name: str) -> str:
    return f"{SCREENING if log == SCREENING else f'logs.{log}'}.fields.{name}"
