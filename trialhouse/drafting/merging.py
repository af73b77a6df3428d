"""Brings the codebooks' questions and the exports' columns together."""

from collections.abc import Collection

from trialhouse.drafting.draft import Draft, DraftSource, Place, Places
from trialhouse.drafting.identifying import why_identifying
from trialhouse.drafting.observed import column_questions, count_voided, describe
from trialhouse.drafting.question import Question, plan_name
from trialhouse.drafting.tables import DataFile
from trialhouse.drafting.waves import find_waves
from trialhouse.errors import UsageError
from trialhouse.intake.readers.export import Labels, loose
from trialhouse.plan.model.source import ITEM
from trialhouse.plan.model.variables import Attribute
from trialhouse.text import suggestion


def merge(draft: Draft, keep: Collection[str]) -> None:
    """Add a question for each other column, then name, type and place every question."""
    named = (draft.design.get(key) for key in ("participant", "arm", "cluster"))
    keys = {loose(each[0]) for each in named if each}
    draft.questions = [each for each in draft.questions if loose(each.column) not in keys]
    places: Places = {question: [] for question in draft.questions}
    for source in (*draft.sources, *draft.logs.values()):
        if source.data:
            _place(draft, source, source.data, keys, places)
    find_waves(draft, places)
    _set_roster_apart(draft, places)
    if keep:
        _keep_only(draft, places, [name for name in keep if loose(name) not in keys])
    has_data = any(source.data for source in draft.sources)
    taken: set[str] = set()
    # An item of several waves has the first claim to its name.
    for question, found in sorted(places.items(), key=lambda each: not each[0].stem):
        _describe(question, found)
        if keep and (question.left_out or "").startswith(("identifying", "free text")):
            question.guess(f"named in `--keep`, although it looks like {question.left_out}.")
            question.left_out, question.type = None, question.type or "text"
        if has_data and not found and not question.repeat:
            question.left_out = question.left_out or "not in the exports"
        if not question.left_out:
            question.name = plan_name(question.name or question.column, taken)
            _find_log(draft, question, found)
    for source in draft.sources:
        used = {wave for question in draft.kept for wave in question.wide_columns}
        for wave in [wave for wave in source.wide if wave not in used]:
            if wave == draft.waves[0]:
                draft.unsourced = [wave]
            del source.wide[wave]
    for question in draft.kept:
        _locate(draft, question, places[question])


def _keep_only(draft: Draft, places: Places, keep: list[str]) -> None:
    """A variable goes by its column, its name in the plan, or what its columns' names share."""

    def names(question: Question) -> set[str]:
        own = (question.column, question.name, *question.wide_columns.values())
        return {loose(name) for each in own if each for name in (each, plan_name(each, set()))}

    known = {name for question in places for name in names(question)}
    if unknown := [name for name in keep if loose(name) not in known]:
        advice = suggestion(unknown[0], sorted(known))
        raise UsageError(f"`--keep` names `{unknown[0]}`, which is in none of the files. {advice}")
    wanted = set(map(loose, keep))
    for question in [each for each in places if not names(each) & wanted]:
        del places[question]
        draft.not_kept += 1
    draft.questions = [each for each in draft.questions if each in places]


def _place(
    draft: Draft,
    source: DraftSource,
    data: DataFile,
    keys: set[str],
    places: Places,
) -> None:
    own = [source.keys[key] for key in ("participant", "wave_column") if key in source.keys]
    known = {position for key in (*keys, *own) for position in data.header.find(key)}
    known |= set(data.export.inherited)
    is_log = source not in draft.sources
    for question in draft.questions:
        if is_log and not (question.repeat and not places[question]):
            continue
        values = dict(question.values) or {"0": None}
        kind = "choices" if question.type == "choices" else "category"
        codebook = Attribute.model_construct(type=kind, label=question.label, values=values)
        found = data.header.find(question.column, codebook)
        boxes = list(data.header.boxes(question.column, codebook))
        if (len(found) == 1 or boxes) and (first := (found or boxes)[0]) not in known:
            places[question].append((source, data, first))
            known |= {*found, *boxes}
    for question, position in column_questions(data, known):
        draft.questions.append(question)
        places[question] = [(source, data, position)]


def _describe(question: Question, found: list[Place]) -> None:
    cells: dict[str, int] = {}
    labels = Labels()
    for _, data, position in found:
        for cell, count in data.cells(position).items():
            cells[cell] = cells.get(cell, 0) + count
        labels = (
            data.labels(position) if data.labels(position).values or not labels.values else labels
        )
    is_closed = bool(labels.values) and cells.keys() <= labels.values.keys()
    probe = question
    if is_closed and not question.values:
        probe = Question(question.column, question.name, "category", values=dict(labels.values))
    if not (question.left_out or "").startswith("identifying") and (
        kind := why_identifying(probe, cells)
    ):
        question.left_out = f"identifying: {kind}"
    if question.left_out:
        return
    if found and not question.type:
        describe(question, cells, labels, any(data.export.is_qualtrics for _, data, _ in found))
    if question.type:
        question.voided = count_voided(question, cells, labels)
    elif not found:
        question.type = "text"
        question.guess("its type, which the form does not give. Free text may identify someone.")


def _find_log(draft: Draft, question: Question, found: list[Place]) -> None:
    """Put a question that has several rows for a participant in the log of those rows."""
    for source, data, position in found[:1]:
        question.log = next((name for name, log in draft.logs.items() if log is source), None)
        column = data.header.find("redcap_repeat_instrument")
        instruments = data.where_filled(column[0], position) - {"", "NA"} if column else set()
        if instruments and "participant" in draft.design:
            question.log = plan_name(min(instruments).lower(), set())
            keys = {key: source.keys[key] for key in ("sheet", "participant") if key in source.keys}
            keys["instrument"] = min(instruments)
            draft.logs.setdefault(question.log, DraftSource(source.file, data, keys))
        if question.log and not data.header.find(question.name):
            draft.logs[question.log].columns[question.name] = question.column
    if question.repeat and not found:
        question.left_out = f"in the repeat `{question.repeat}`, whose export was not given"


def _set_roster_apart(draft: Draft, places: Places) -> None:
    """A first file that shares no question with the others holds what is measured once."""
    roster, *others = draft.sources
    own = [each for each in draft.kept if any(place[0] is roster for place in places[each])]
    is_shared = any(len(places[question]) > 1 for question in own)
    if others and "wave" in roster.keys and not is_shared:
        del roster.keys["wave"]
        roster.remarks = ["GUESS: this is the roster, with what is measured once."]
        for question in own:
            question.is_attribute = True


def _locate(draft: Draft, question: Question, found: list[Place]) -> None:
    """Map the question to its column in each source, and narrow it to the waves that have it."""
    waves: list[str] = list(question.wide_columns)
    if question.stem:
        source = found[0][0]
        if loose(question.stem) != loose(question.name):
            source.columns[question.name] = question.stem
        for wave, column in question.wide_columns.items():
            if loose(source.wide[wave].replace(ITEM, question.stem)) != loose(column):
                source.columns[f"{wave}.{question.name}"] = column
    if not found and question.column != question.name:
        draft.sources[0].columns[question.name] = question.column
    for source, data, position in [] if question.stem else found:
        if question.type == "choices":
            is_found, column = loose(question.column) == loose(question.name), question.column
        else:
            is_found, column = data.header.find(question.name) == [position], data.columns[position]
        if not is_found:
            source.columns[question.name] = column
        waves += _waves_of_form(question, source, data)
    if not question.is_attribute and set(waves) != set(draft.waves):
        question.waves = [wave for wave in draft.waves if wave in waves]


def _waves_of_form(question: Question, source: DraftSource, data: DataFile) -> list[str]:
    """REDCap gives a form a status at the events that it belongs to."""
    if not (question.form and source.waves):
        return source.wave_names
    status = data.header.find(f"{question.form}_complete")
    (event, *_) = data.header.find(source.keys["wave_column"])
    events = data.where_filled(event, status[0]) if status else set()
    return [wave for code, wave in source.waves.items() if code in events] or source.wave_names
