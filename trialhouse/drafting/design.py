"""Guesses the design and the waves from the names of columns and files."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from trialhouse.drafting.draft import Draft, DraftSource
from trialhouse.drafting.question import Question, plan_name
from trialhouse.drafting.tables import DataFile
from trialhouse.intake.readers.export import Labels, loose
from trialhouse.text import as_code, natural_order

# From the likeliest to the least.
_PARTICIPANT = (
    r"(participant|record|study|subject|student|patient|respondent|child|person|unique)_?(id|no)",
    r"id|pid|subjid|usubjid|hhid|participant|subject|student|patient|respondent",
    r"caseid|external(data)?reference",
    r"[a-z]\w*_id|responseid|_uuid|key",
)
_ARM = re.compile(
    r"(study_|trial_|treatment_|assigned_|rand_)?"
    r"(arm|treatment|treated|treat|trt|group|condition|intervention|allocation|assignment|randomi[sz]ation)"
)
_CONTROL = re.compile(r".*(control|usual|placebo|comparison|wait).*|tau|0|c|no", re.IGNORECASE)
_WAVE = ("redcap_event_name", "wave", "visit", "timepoint", "time", "round", "event", "occasion")
_FIRST = "pre|pretest|base|baseline|bl|enrol+ment|screening"
_TIME = rf"{_FIRST}|post|posttest|endline|midline|(fu|followup)[0-9]*|[0-9]+(m|mo|w|wk|y)"
_WIDE = re.compile(rf"(.+)[._]({_TIME}|(t|w|m|wave|month|week|year)[0-9]+)", re.IGNORECASE)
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
        draft.design["arm"] = column, "GUESS: by its name."
        draft.design["control"] = (
            _control(draft.arms),
            "GUESS: every estimate's sign depends on it.",
        )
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
    if not files:
        remark = "GUESS: no export was given. Name each file, with its wave."
        draft.sources = [
            DraftSource("data/export.csv", keys={"wave": "baseline"}, remarks=[remark])
        ]
    return used


def _identifier(data: DataFile, participant: str | None, record_field: str | None) -> list[int]:
    found = data.header.find(participant) if participant else []
    # A labelled REDCap export starts with the record field, under its label.
    return found or ([0] if record_field and "complete?" in data.header.names else [])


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
        (sum(not data.header.find(name) for data in files), rank, -count, name)
        for name, count in names.items()
        for rank, pattern in enumerate(_PARTICIPANT)
        if re.fullmatch(pattern, loose(name)) or re.fullmatch(pattern, loose(name.split("/")[-1]))
    ]
    return min(ranked)[-1] if ranked else None


def _arm(data: DataFile, questions: list[Question]) -> tuple[str, dict[str, str | None]] | None:
    """The column of the arm, and each arm with its label."""
    for position, column in data.columns.items():
        if not _ARM.fullmatch(loose(column.split("/")[-1])):
            continue
        own = data.export.labels.get(position, Labels())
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
            labels = data.export.labels.get(found[0], Labels()).values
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


def in_order(waves: list[str]) -> list[str]:
    """Waves as they came, but with one that is named like a baseline first."""
    return sorted(waves, key=lambda wave: not re.search(rf"(^|_)({_FIRST})($|_)", wave))


def spread_wide_file(draft: Draft) -> None:
    """Make `score_pre` and `score_post` of a lone file one item at two waves."""
    if len(draft.sources) != 1 or (roster := draft.sources[0]).keys.get("wave") != "baseline":
        return
    stems: dict[str, dict[str, Question]] = {}
    for question in draft.kept:
        if match := _WIDE.fullmatch(question.column):
            stems.setdefault(match[1], {})[_wave_name(match[2])] = question
    stems = {stem: each for stem, each in stems.items() if len(each) > 1}
    if not stems:
        return
    del roster.keys["wave"]
    roster.remarks = ["GUESS: columns with endings such as `pre` are items, the others attributes."]
    for question in draft.kept:
        question.is_attribute, question.waves = True, []
    waves = in_order(list(dict.fromkeys(wave for each in stems.values() for wave in each)))
    sources = {w: DraftSource(roster.file, roster.data, roster.keys | {"wave": w}) for w in waves}
    taken = {question.name.lower() for question in draft.kept}
    for stem, by_wave in stems.items():
        item, *others = by_wave.values()
        item.name, item.is_attribute = plan_name(stem, taken), False
        item.waves = [wave for wave in waves if wave in by_wave and len(by_wave) < len(waves)]
        item.remarks = [
            each.replace("Entries run", "Its first column runs") for each in item.remarks
        ]
        for wave, question in by_wave.items():
            sources[wave].columns[item.name] = question.column
        for other in others:
            item.values |= other.values
            item.missing |= other.missing
            item.type = "number" if {item.type, other.type} == {"integer", "number"} else item.type
            draft.questions.remove(other)
    draft.sources += sources.values()
