"""Drafts a commented plan from codebooks and exports."""

import filecmp
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from trialhouse.drafting.design import guess_design
from trialhouse.drafting.draft import Draft, DraftSource
from trialhouse.drafting.logic import add_skip
from trialhouse.drafting.merging import merge
from trialhouse.drafting.question import Question, plan_name
from trialhouse.drafting.redcap import dictionary_questions, is_dictionary
from trialhouse.drafting.tables import DataFile
from trialhouse.drafting.writing import plan_text
from trialhouse.drafting.xlsform import form_questions, survey_sheet
from trialhouse.errors import UsageError
from trialhouse.intake.readers import naming, open_tables
from trialhouse.intake.readers.export import Export, Hints, loose
from trialhouse.intake.readers.repeats import is_repeat
from trialhouse.plan import load_plan
from trialhouse.plan.mistakes import PlanError


def draft_study(
    folder: Path, paths: Sequence[Path], keep: Sequence[str] = (), *, wwc: bool = False
) -> tuple[Draft, list[str]]:
    """Write `folder`/plan.yml, and copy in the exports that lie elsewhere, which are returned.

    With `keep`, only the variables that it names are drafted.
    """
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is a file. Give a folder.")
    if (folder / "plan.yml").exists():
        raise UsageError(f"{folder / 'plan.yml'} exists. Move it away, or choose another folder.")
    draft = Draft(plan_name(folder.resolve().name, set()), [path.name for path in paths], wwc)
    files, record_field = _read(draft, folder, paths)
    repeats = [data for data in files if is_repeat(data.export)]
    used = guess_design(draft, [data for data in files if data not in repeats], record_field)
    used += [data for data in repeats if _add_log(draft, data)]
    with naming(", ".join(draft.origins)):
        merge(draft, keep)
    by_column = {question.column.casefold(): question for question in draft.kept}
    for question in draft.kept:
        add_skip(question, by_column)
    for question in draft.questions:
        if question.log and question.shown_when:
            logic = " and ".join(question.shown_when)
            question.remarks.append(f"NOT TRANSLATED: shown when {logic} (a log has no edits).")
    text = _checked_text(draft)
    copies = _copies(folder, used)
    folder.mkdir(parents=True, exist_ok=True)
    for name, origin in copies.items():
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(origin, folder / name)
    (folder / "plan.yml").write_text(text, encoding="utf-8")
    return draft, list(copies)


def _read(draft: Draft, folder: Path, paths: Sequence[Path]) -> tuple[list[DataFile], str | None]:
    """Add the codebooks' questions to the draft. Return the exports, and REDCap's record field."""
    files, record_field = [], None
    for path in dict.fromkeys(paths):
        # A SAS catalogue is read with its data set.
        if path.suffix.lower() == ".sas7bcat" or path.name.startswith("~$"):
            continue
        tables = open_tables(Path(), str(path), Hints())
        with naming(str(path)):
            if survey := survey_sheet(tables):
                _add(draft, form_questions(survey, tables))
            elif is_dictionary(tables[0]):
                questions = dictionary_questions(tables[0])
                record_field = record_field or next((each.column for each in questions), None)
                _add(draft, questions)
            else:
                data = [table for table in tables if _is_data(draft, path, table, len(tables))]
                file = _place_in(folder, path)
                has_forms = sum(not is_repeat(table) for table in data) > 1
                files += [DataFile(path, file, t, has_forms or is_repeat(t)) for t in data]
    if all(is_repeat(data.export) for data in files) and not draft.questions:
        raise UsageError(
            f"{', '.join(draft.origins)}: nothing to draft from. Give a REDCap dictionary, an "
            "XLSForm, or an export with a row for each response."
        )
    return files, record_field


def _add(draft: Draft, questions: list[Question]) -> None:
    """Of two forms that ask one question, the first describes it."""
    known = {question.column.casefold() for question in draft.questions}
    draft.questions += [each for each in questions if each.column.casefold() not in known]


def _add_log(draft: Draft, repeat: DataFile) -> bool:
    """A repeat is a log, if it or its parent names the participant."""
    name = repeat.export.sheet or repeat.path.stem.rpartition("-")[2]
    found = repeat.header.find(draft.design.get("participant", ("",))[0] or "participant")
    # A repeat's own KEY is not its parent's.
    if not found or loose(repeat.export.header[found[0]]) == "key":
        draft.unused.append(f"the repeat `{name}` has no column that names the participant.")
        return False
    keys = {"sheet": repeat.export.sheet} if repeat.export.sheet else {}
    draft.logs[plan_name(name.lower(), set(draft.logs))] = DraftSource(repeat.file, repeat, keys)
    return True


def _is_data(draft: Draft, path: Path, table: Export, sheet_count: int) -> bool:
    name = f"{path.name} ({table.sheet})" if sheet_count > 1 else path.name
    if "arm_num" in map(loose, table.header):
        draft.unused.append(f"{name} lists REDCap's arms or events, not answers.")
    elif sheet_count > 1 and sum(map(bool, table.header)) < 2:
        draft.unused.append(f"{name} holds no table.")
    else:
        return True
    return False


def _place_in(folder: Path, path: Path) -> str:
    inside = path.parent.resolve() / path.name
    if inside.is_relative_to(folder.resolve()):
        return inside.relative_to(folder.resolve()).as_posix()
    return f"data/{path.name}"


def _copies(folder: Path, files: list[DataFile]) -> dict[str, Path]:
    """What must be copied where. Nothing is overwritten."""
    copies: dict[str, Path] = {}
    for data in files:
        for origin in (data.path, *data.export.companions):
            name = _place_in(folder, origin)
            rival = folder / name if (folder / name).exists() else copies.setdefault(name, origin)
            if not filecmp.cmp(rival, origin, shallow=False):
                raise UsageError(f"{origin} and {rival} would both be {name}. Rename one.")
    return copies


def _checked_text(draft: Draft) -> str:
    """The plan as text. A skip or an item that the check refuses becomes a comment."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "plan.yml")
        while True:
            file.write_text(text := plan_text(draft), encoding="utf-8")
            try:
                load_plan(file)
            except PlanError as error:
                withdrawn = [_withdraw(draft, each.location, each.cause) for each in error.mistakes]
                if not any(withdrawn):
                    causes = " ".join(each.cause for each in error.mistakes[:3])
                    raise UsageError(f"No valid plan comes of these files: {causes}") from None
            else:
                return text


def _withdraw(draft: Draft, location: Sequence[object], cause: str) -> bool:
    name = location[3:4] if location[:1] == ("logs",) else location[1:2]
    is_variable = location[:1] in (("attributes",), ("items",), ("logs",))
    active = (each for each in draft.questions if is_variable and not each.left_out)
    question = next((each for each in active if (each.name,) == name), None)
    if question is None:
        return False
    if "skip" in location[2:]:
        if question.skip:
            question.remarks[-1] = f"NOT TRANSLATED: skipped when {question.skip[0]} ({cause})"
        had_skip, question.skip = bool(question.skip), None
        return had_skip
    question.left_out = f"NOT TRANSLATED: {cause}"
    for source in (*draft.sources, *draft.logs.values()):
        source.columns.pop(question.name, None)
    return True
