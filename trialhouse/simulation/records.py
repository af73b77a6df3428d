"""Lays out the simulated files beside the sources: logs, the allocation list and corrections."""

import numpy as np
from numpy.random import Generator

from trialhouse.errors import UsageError
from trialhouse.intake.exports import SIMULATED_COLUMN
from trialhouse.intake.records import CORRECTION_COLUMNS, record_sets
from trialhouse.plan.model.key_columns import columns_of
from trialhouse.plan.model.logs import SCREENING, RecordFile
from trialhouse.plan.model.plan import Plan
from trialhouse.simulation.collection import Collected
from trialhouse.simulation.keys import identifier_cells
from trialhouse.simulation.layout import Sheet, file_name
from trialhouse.simulation.logs import Rows
from trialhouse.simulation.marginals import as_text
from trialhouse.simulation.roster import Array, Roster
from trialhouse.simulation.writers import Sheets

_SPARE_IDENTIFIERS = 2


def record_sheets(
    plan: Plan, roster: Roster, collected: Collected, logs: dict[str, Rows], random: Generator
) -> list[tuple[RecordFile, Sheet]]:
    """A sheet for each record set. The slips that corrections undo are planted in `collected`."""
    sheets = []
    for each in record_sets(plan):
        if each.name == "allocation":
            cells = _allocation(plan, roster, random)
        elif each.name == "corrections":
            cells = _corrections(plan, roster, collected, random)
        else:
            cells = _log(plan, logs[each.name.removeprefix("logs.")], random)
        keys = {key: columns_of(named) for key, named in each.keys.items()}
        sheet = identifier_cells(plan, roster, keys.pop("participant"), cells[":participant"])
        sheet |= {column: cells[f":{key}"] for key, columns in keys.items() for column in columns}
        sheet |= {c: cells[name] for name, c in each.cells.items() if c not in sheet}
        sheet[SIMULATED_COLUMN] = np.full(len(cells[":participant"]), "1", object)
        sheets.append((each.place, sheet))
    return sheets


def with_records(
    files: dict[str, Sheets], records: list[tuple[RecordFile, Sheet]]
) -> dict[str, Sheets]:
    """All of a study's files."""
    for place, sheet in records:
        if files.setdefault(file_name(place.file), {}).setdefault(place.sheet, sheet) is not sheet:
            raise UsageError(
                f"{place.file}: a log, list or corrections file that another part of the plan also "
                "reads cannot be simulated. Give it a file or sheet of its own."
            )
    return files


def _log(plan: Plan, rows: Rows, random: Generator) -> dict[str, Array]:
    log, dirt, size = plan.all_logs[rows.log], plan.simulation.dirt, len(rows.person)
    codes = {wave: code for code, wave in reversed(log.waves.items())}
    cells = {name: as_text(rows.values[name]) for name in log.fields}
    cells[":participant"] = rows.values["participant_id"]
    cells[":dated"] = rows.values["logged_on"].astype(str).astype(object)
    cells[":wave"] = np.array([codes.get(wave, wave) for wave in rows.values["wave"]], object)
    order = np.argsort(rows.values["logged_on"], kind="stable")
    if rows.log != SCREENING and log.one_row_per:
        order = np.concatenate([order, np.flatnonzero(random.random(size) < dirt.repeated_row)])
    return {name: each[order] for name, each in cells.items()}


def _allocation(plan: Plan, roster: Roster, random: Generator) -> dict[str, Array]:
    """Each list has its participants in order of enrolment, then identifiers not yet issued."""
    assert plan.design.allocation
    dirt, columns = plan.simulation.dirt, plan.design.allocation.lists
    blocks = {column.lower(): levels for column, levels in roster.blocks.items()}
    levels = [blocks.get(column.lower(), np.full(roster.size, "1", object)) for column in columns]
    lists: dict[tuple[str, ...], list[int]] = {}
    for person in range(roster.size):
        lists.setdefault(tuple(each[person] for each in levels), []).append(person)
    entries: list[tuple[int, bool]] = []
    for people in lists.values():
        for place in np.flatnonzero(random.random(len(people) - 1) < dirt.out_of_order):
            people[place], people[place + 1] = people[place + 1], people[place]
        for person in people:
            entries += [(person, False)] if random.random() < dirt.skipped_identifier else []
            entries.append((person, True))
        entries += [(people[0], False)] * _SPARE_IDENTIFIERS
    person_of, is_issued = (np.array(each) for each in zip(*entries, strict=True))
    spare = np.array([f"7{n:08d}" for n in range(len(entries))], object)
    arms = np.where(is_issued, roster.arm[person_of], random.choice(roster.arm, len(entries)))
    parts = len(plan.design.allocation.arm or plan.design.arm)
    split = [[*arm.split(" / ", parts - 1), *["1"] * parts] for arm in arms]
    return {
        ":participant": np.where(is_issued, roster.participant[person_of], spare),
        **{f"arm{n}": np.array([each[n] for each in split], object) for n in range(parts)},
        **{f"list{n}": each[person_of] for n, each in enumerate(levels)},
    }


def _corrections(
    plan: Plan, roster: Roster, collected: Collected, random: Generator
) -> dict[str, Array]:
    """Double the last digit of some answers, and write the lines that undo it."""
    numbers = [name for name, item in plan.items.items() if item.is_numeric]
    sourced = {wave for source in plan.sources for wave in plan.waves_of_source(source)}
    slips = random.random(collected.responded.shape) < plan.simulation.dirt.corrected
    lines = []
    for position, person in np.argwhere(slips):
        wave = list(plan.waves)[position]
        typed = {name: collected.cells[name][position, person] for name in numbers}
        valid = [
            n for n, text in typed.items() if text not in ("", "0") and plan.items[n].admits(text)
        ]
        if valid and wave in sourced:
            right = typed[name := valid[random.integers(len(valid))]]
            collected.cells[name][position, person] = wrong = right + right[-1]
            who, why = "simulated", "A simulated typing slip"
            lines.append((roster.participant[person], wave, name, wrong, right, who, why))
    table = np.array(lines, object).reshape(-1, 2 + len(CORRECTION_COLUMNS))
    return dict(zip((":participant", ":wave", *CORRECTION_COLUMNS), table.T, strict=True))
