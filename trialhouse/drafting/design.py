"""Guesses the design and the waves from the names of columns and files."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from trialhouse.drafting.clusters import possible_clusters, sample_flags
from trialhouse.drafting.draft import Draft, DraftSource
from trialhouse.drafting.question import Question, plan_name
from trialhouse.drafting.tables import DataFile
from trialhouse.intake.near_copies import near_copies
from trialhouse.intake.readers.export import loose
from trialhouse.text import as_code, listing, natural_order

# From the likeliest to the least.
_PARTICIPANT = (
    r"(your_)?(participant|record|study|subject|student|patient|child|person|unique)_?(id|no|number)",
    r"id|pid|subjid|usubjid|hhid|participant|subject|student|patient|respondent",
    r"caseid|token|respondent_?(id|no)|external(data)?reference",
    r"[a-z]\w*_id|responseid|_uuid|key",
)
_ARM = re.compile(
    r"(study_|trial_|treatment_|assigned_|rand_|randomi[sz]ation_)?"
    r"(arm|treatment|treated|treat|trt|rx|tx|condition|intervention|allocation|assignment"
    r"|randomi[sz]ation|(?P<vague>group))"
)
_CONTROL = re.compile(r".*(control|usual|placebo|comparison|wait).*|tau|0|c|no", re.IGNORECASE)
_WAVE = ("redcap_event_name", "wave", "visit", "timepoint", "time", "round", "event", "occasion")
_MOST_ARMS = 8
_MOST_WAVES = 40


def guess_design(draft: Draft, files: list[DataFile], record_field: str | None) -> list[DataFile]:
    """Fill in the design and the sources. Return the files that are sources, the roster first."""
    arms = [(data, found) for data in files if (found := _arm(data, draft.questions))]
    if arms:
        roster, (column, draft.arms) = arms[0]
        files = [roster, *(data for data in files if data is not roster)]
    participant = record_field or _participant(files, draft.questions)
    if participant:
        remark = "REDCap's record field." if record_field else "GUESS: by its name."
        draft.design["participant"] = participant, remark
    if arms:
        _describe_arms(draft, roster, column, participant)
    elif not files:
        _arm_in_codebook(draft)
    used: list[DataFile] = []
    taken: set[str] = set()
    for data in files:
        places = _identifier(data, participant, record_field)
        if used and not (places and "participant" in draft.design):
            draft.unused.append(f"{data.path.name} has no column that links it to the roster.")
            continue
        used.append(data)
        draft.sources.append(_source(data, participant, places, len(files) > 1, taken))
    if used:
        draft.sources[0].flags = sample_flags(used[0])
    if not files:
        remark = "GUESS: no export was given. Name each file, with its wave."
        draft.sources = [
            DraftSource("data/export.csv", keys={"wave": "baseline"}, remarks=[remark])
        ]
    return used


def _describe_arms(draft: Draft, roster: DataFile, column: str, participant: str | None) -> None:
    position = roster.header.position(column)
    remark = "GUESS: by its name."
    if rivals := [name for _, name in _arm_columns(roster) if name != column]:
        remark += f" It could be {listing(rivals, most=3)}."
    for name, usual in near_copies(roster.cells(position)).items():
        remark += f" `{name}` is a near copy of `{usual}`: correct the file."
        draft.arms.pop(name, None)
    draft.design["arm"] = column, remark
    draft.design["control"] = _control(draft.arms), "GUESS: every estimate's sign depends on it."
    identifier = roster.header.find(participant) if participant else []
    if clusters := possible_clusters(roster, position, identifier[0] if identifier else None):
        remark = "GUESS: its values go with the arms. If people were assigned singly, remove it."
        others = f" It could be {listing(clusters[1:], most=3)}." if clusters[1:] else ""
        draft.design["cluster"] = clusters[0], remark + others


def _identifier(data: DataFile, participant: str | None, record_field: str | None) -> list[int]:
    found = data.header.find(participant) if participant else []
    # A labelled REDCap export starts with the record field, under its label.
    return found or ([0] if record_field and "complete?" in data.header.names else [])


def _is_lime_id(files: Sequence[DataFile], name: str) -> bool:
    """LimeSurvey's `id` numbers the responses, not the people."""
    return bool(files) and files[0].header.is_limesurvey and name == "id"


def _participant(files: Sequence[DataFile], questions: list[Question]) -> str | None:
    if files:
        roster = files[0]
        names = {
            roster.export.aliases.get(position, name) if re.fullmatch(r"V\d+", name) else name: n
            for position, name in roster.columns.items()
            if (n := len(roster.cells(position)))
        }
    else:
        names = {question.column: 1 for question in questions}
    ranked = [
        (
            sum(not data.header.find(name) for data in files),
            rank + 2 * _is_lime_id(files, name),
            -count,
            name,
        )
        for name, count in names.items()
        for rank, pattern in enumerate(_PARTICIPANT)
        if re.fullmatch(pattern, loose(name)) or re.fullmatch(pattern, loose(name.split("/")[-1]))
    ]
    return min(ranked)[-1] if ranked else None


def _arm_columns(data: DataFile) -> list[tuple[int, str]]:
    """The columns that are named like an arm. A bare `group` may be any grouping, so comes last."""
    named = [
        (match["vague"] is not None and not match[1], position, column)
        for position, column in data.columns.items()
        if (match := _ARM.fullmatch(loose(column.split("/")[-1])))
    ]
    return [(position, column) for _, position, column in sorted(named)]


def _arm(data: DataFile, questions: list[Question]) -> tuple[str, dict[str, str | None]] | None:
    """The column of the arm, and each arm with its label."""
    for position, column in _arm_columns(data):
        own = data.labels(position)
        described = (each.values for each in questions if loose(each.column) == loose(column))
        labels = next(described, {}) or own.values
        cells = [as_code(cell) for cell in data.cells(position) if not own.is_missing(cell)]
        arms = {cell: labels.get(cell) for cell in sorted(cells, key=natural_order)}
        if 2 <= len({arm.casefold() for arm in arms}) <= _MOST_ARMS:
            return column, arms
    return None


def _arm_in_codebook(draft: Draft) -> None:
    for question in draft.questions:
        if _ARM.fullmatch(loose(question.column)) and 2 <= len(question.values) <= _MOST_ARMS:
            draft.design["arm"] = question.column, "GUESS: by its name."
            draft.arms = question.values
            draft.design["control"] = _control(question.values), "GUESS: by its label."
            return


def _control(arms: dict[str, str | None]) -> str:
    codes = sorted(arms, key=natural_order)
    return next((code for code in codes if _CONTROL.fullmatch(arms[code] or code)), codes[0])


def _source(
    data: DataFile,
    participant: str | None,
    places: list[int],
    is_one_of_many: bool,
    taken: set[str],
) -> DraftSource:
    source = DraftSource(data.file, data)
    if data.names_sheet and data.export.sheet:
        source.keys["sheet"] = data.export.sheet
    if participant and places and not data.header.find(participant):
        source.keys["participant"] = data.columns[places[0]]
    has_repeats = bool(places) and data.has_repeats(places[0])
    for name in _WAVE:
        found = data.header.find(name)
        is_long = len(found) == 1 and places and (has_repeats or name == _WAVE[0])
        if is_long and 0 < len(cells := data.cells(found[0])) <= _MOST_WAVES:
            labels = data.labels(found[0]).values
            source.keys["wave_column"] = data.columns[found[0]]
            is_numbered = all(re.fullmatch("[0-9.]+", cell) for cell in cells)
            order = sorted(cells, key=natural_order) if is_numbered else list(cells)
            source.waves = {as_code(cell): _wave_name(labels.get(cell, cell)) for cell in order}
            source.remarks.append("GUESS: the waves, from the file's entries.")
            return source
    stem = data.export.sheet if data.names_sheet else PurePath(data.file).stem
    source.keys["wave"] = plan_name(_wave_name(stem or ""), taken) if is_one_of_many else "baseline"
    source.remarks.append("GUESS: the file's wave. Give two forms of one wave the same `wave`.")
    if has_repeats and not data.header.find("redcap_repeat_instrument"):
        source.remarks.append("Some identifiers repeat. If their rows differ, set `duplicates`.")
    return source


def _wave_name(text: str) -> str:
    name = re.sub(r"_arm_[0-9]+$|\s*\(arm [0-9]+:.*", "", text.lower())
    return plan_name(f"wave_{name}" if name[:1].isdigit() else name, set())
