"""Hides the arms in the cells of `raw.answers`: their spelling, their values and their dates."""

from collections.abc import Iterable

from trialhouse.blinding.disguise import Disguise, by
from trialhouse.blinding.giveaways import tells_arm
from trialhouse.blinding.landed import day, respelt, value
from trialhouse.blinding.measures import telling_measures
from trialhouse.plan.lineage import upstream
from trialhouse.study.warehouse import Row
from trialhouse.text import listing

_COMPLETED = "completed"


def disguise_cells(disguise: Disguise, hidden_columns: list[str]) -> None:
    """`hidden_columns` are the roster's columns that no variable may repeat."""
    plan, waves = disguise.plan, _waves(disguise)

    def is_read_from(name: str, columns: list[str]) -> bool:
        wanted = {column.lower() for column in columns}
        return any(source.column(name).lower() in wanted for source in plan.forms)

    shuffled = []
    for name in disguise.resolved.codebook:
        column = f"{name}:text"
        by_arm = is_read_from(name, plan.design.arm) or disguise.follows_arm([name])
        is_known = by_arm or is_read_from(name, hidden_columns)
        _respell(disguise, name, column, waves.values())
        for wave, rows in waves.items():
            if is_known or _tells(disguise, rows, column):
                shuffled += _shuffle_variable(disguise, name, wave, rows, by_arm=by_arm)
    _say_shuffled(disguise, shuffled)
    _respell(disguise, ":completed", _COMPLETED, waves.values())
    for rows in waves.values():
        if _tells(disguise, rows, _COMPLETED):
            _shuffle(disguise, rows, _COMPLETED, "completed", by_arm=False)
            disguise.measures.append("Some completion dates were given to other participants.")


def disguise_measures(disguise: Disguise) -> None:
    """Shuffle what a telling measure is made from. To be done once all else is disguised."""
    waves, shuffled = _waves(disguise), []
    for name, wave in sorted(upstream(disguise.resolved, telling_measures(disguise))):
        place = None if name in disguise.plan.attributes else wave
        is_open = name in disguise.resolved.codebook and (name, place) not in disguise.shuffled
        if is_open and place in waves:
            shuffled += _shuffle_variable(disguise, name, place, waves[place], by_arm=False)
    _say_shuffled(disguise, shuffled)


def _waves(disguise: Disguise) -> dict[str | None, list[Row]]:
    """The rows that are still their owners'. Attributes have no wave."""
    rows = (row for row in disguise.landed.answers if ":is_handed_over" not in row)
    return by(rows, lambda row: row[":wave"])


def _held(disguise: Disguise, rows: list[Row], column: str) -> list[Row]:
    return [r for r in rows if r[column] is not None and r["participant"] in disguise.arms.true]


def _tells(disguise: Disguise, rows: list[Row], column: str) -> bool:
    """A date may also tell by how long after enrolment it is."""
    cells = [(row[column], row["participant"]) for row in _held(disguise, rows, column)]
    true, starts = disguise.arms.true, disguise.starts
    return tells_arm((value(cell), true[name]) for cell, name in cells) or tells_arm(
        (str((when - starts[name]).days), true[name])
        for cell, name in cells
        if (when := day(cell)) and name in starts
    )


def _respell(disguise: Disguise, variable: str, column: str, waves: Iterable[list[Row]]) -> None:
    """Each arm's own file, or its own typist, may write `3.0` where the other's has `3`."""
    true = disguise.arms.true
    for rows in waves:
        held = _held(disguise, rows, column)
        if any(row[column] != (value(row[column]) or "") for row in held) and (
            any(row["file"] in disguise.pooled for row in held)
            or tells_arm((str(row[column]), true[row["participant"]]) for row in held)
        ):
            for row in disguise.landed.answers:
                row[column] = respelt(row[column])
            disguise.landed.forget_reading(variable)
            disguise.measures.append("Some cells are in one plain spelling, not as received.")
            return


def _shuffle_variable(
    disguise: Disguise, name: str, wave: str | None, rows: list[Row], *, by_arm: bool
) -> list[str]:
    """Its name, if these rows hold it."""
    if all(row[f"{name}:text"] is None for row in rows):
        return []
    _shuffle(disguise, rows, f"{name}:text", name, by_arm=by_arm)
    disguise.shuffled.add((name, wave))
    return [name]


def _say_shuffled(disguise: Disguise, names: list[str]) -> None:
    if names := list(dict.fromkeys(names)):
        disguise.measures.append(
            f"Values of {listing(names, len(names))} were given to other participants."
        )


def _shuffle(
    disguise: Disguise, rows: list[Row], column: str, purpose: str, *, by_arm: bool
) -> None:
    """Within each form. A participant's repeated rows all get one value, so they still agree."""
    for form in by(rows, lambda row: (row["source_id"], row["file"], row["part"])).values():
        held = {row["participant"]: row[column] for row in _held(disguise, form, column)[::-1]}
        donors = disguise.arms.donors(held, "by arm" if by_arm else purpose, by_arm=by_arm)
        for row in form:
            if row[column] is None:
                continue
            donor = donors.get(row["participant"])
            row[column] = held[donor] if donor else ""
            if donor and day(row[column]):
                row[column] = disguise.shifted(row[column], donor, row["participant"])
