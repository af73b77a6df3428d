"""Hides the arms in `raw.answers`: in its waves, forms, files and cells."""

from trialhouse.blinding.disguise import WITHHELD, Disguise, by
from trialhouse.blinding.giveaways import values_tell
from trialhouse.blinding.landed import entry
from trialhouse.study.warehouse import Row
from trialhouse.text import listing


def disguise_answers(disguise: Disguise, hidden_columns: list[str]) -> None:
    """`hidden_columns` are the roster's columns that no variable may repeat."""
    _drop_blank_rows(disguise)
    _one_code_per_wave(disguise)
    _gather_attributes(disguise)
    _pool_twin_sources(disguise)
    _pool_files(disguise, disguise.landed.roster + disguise.landed.answers)
    _hand_over_forms(disguise)
    _shuffle_cells(disguise, hidden_columns)


def _cells(row: Row) -> dict[str, str | None]:
    return {name[:-5]: text for name, text in row.items() if name.endswith(":text")}


def _drop_blank_rows(disguise: Disguise) -> None:
    disguise.landed.answers = [
        row
        for row in disguise.landed.answers
        if any(text and text.strip() for text in _cells(row).values())
    ]


def _gather_attributes(disguise: Disguise) -> None:
    """A long file may have more rows for one arm, so attributes go on one row, with no wave.

    As in the models, the earliest wave's value counts. Rows that `refuse` must see stay apart.
    """
    landed = disguise.landed
    order = {wave: place for place, wave in enumerate(disguise.plan.waves, 1)}
    rules = dict(
        landed.connection.sql("select source_id, duplicates from raw.plan_sources").fetchall()
    )
    attributes = [row for row in landed.answers if row["part"] == "attributes"]
    landed.answers = [row for row in landed.answers if row["part"] != "attributes"]
    people = by(attributes, lambda row: (row["source_id"], row["file"], row["participant"]))
    kept: dict[object, Row] = {}
    for (source_id, _, participant), rows in people.items():
        rule = rules[source_id]
        rows = sorted(landed.by_precedence(rows), key=lambda row: order.get(row[":wave"], 1.5))
        chosen = [each[0] for each in by(rows, lambda row: row[":wave"]).values()]
        for row in rows if rule == "refuse" else rows[:1]:
            others = [each for each in chosen if each[":wave"] != row[":wave"]]
            cells = {
                column: next((r[column] for r in (row, *others) if entry(r[column])), row[column])
                for column in (f"{name}:text" for name in _cells(row))
            }
            timeless = dict.fromkeys(("wave", ":wave", "completed"))
            kept.setdefault((source_id, participant, *cells.values()), row | cells | timeless)
    landed.answers += kept.values()


def _wave_codes(disguise: Disguise) -> dict[int, dict[str, str]]:
    codes: dict[int, dict[str, str]] = {}
    listed = disguise.landed.connection.sql("from raw.plan_wave_codes order by code").fetchall()
    for source_id, code, wave in listed:
        codes.setdefault(source_id, {})[code.lower()] = wave
    return codes


def _one_code_per_wave(disguise: Disguise) -> None:
    """REDCap names an event after its arm. The wave is noted in `:wave`, which is not stored."""
    landed, codes = disguise.landed, _wave_codes(disguise)
    fixed = dict(landed.connection.sql("select source_id, wave from raw.plan_sources").fetchall())
    for row in landed.answers:
        written, own = entry(row["wave"]), codes.get(row["source_id"], {})
        row[":wave"] = fixed[row["source_id"]] or own.get((written or "").lower())
        unknown = WITHHELD if "arm" in (written or "").lower() else written
        row["wave"] = next((code for code, wave in own.items() if wave == row[":wave"]), unknown)
    landed.forget_readings(":wave")


def _pool_twin_sources(disguise: Disguise) -> None:
    """Sources that put the same questions to different arms become the first of them."""
    sources = by(disguise.landed.answers, lambda row: int(row["source_id"]))
    codes = _wave_codes(disguise)
    pools: list[list[Row]] = []

    def asked(rows: list[Row]) -> set[tuple[str, str]]:
        return {(r[":wave"], n) for r in rows for n, text in _cells(r).items() if text is not None}

    for rows in (each for _, each in sorted(sources.items()) if disguise.is_one_sided(each)):
        waves = {row[":wave"] for row in rows}
        for pool in pools:
            first = pool[0]
            code_of = {w: c for c, w in reversed(codes.get(first["source_id"], {}).items())}
            if asked(pool) & asked(rows) and waves - {None} <= {*code_of, first[":wave"]}:
                pool += rows
                disguise.landed.refile(pool, first["file"], first["source_id"])
                disguise.renumbered.add(first["file"])
                for row in rows:
                    row["wave"] = code_of.get(row[":wave"])
                _fill_absent_columns(pool)
                break
        else:
            pools.append(list(rows))


def _fill_absent_columns(rows: list[Row]) -> None:
    """NULL marks a column that a file lacks, and so the file."""
    for part in by(rows, lambda row: str(row["part"])).values():
        for name in _cells(part[0]):
            if any(row[f"{name}:text"] is not None for row in part):
                for row in part:
                    row[f"{name}:text"] = row[f"{name}:text"] or ""


def _pool_files(disguise: Disguise, rows: list[Row]) -> None:
    """Where one of a source's files is for some arms only, all its files become one."""
    sources = disguise.plan.forms
    for source_id, own in by(rows, lambda row: int(row["source_id"])).items():
        files = by(own, lambda row: str(row["file"]))
        if len(files) > 1 and any(
            len(disguise.arms_in(each)) == 1 or disguise.is_one_sided(each)
            for each in files.values()
        ):
            pattern = sources[source_id - 1].file if source_id <= len(sources) else "several files"
            disguise.landed.refile(own, pattern)
            disguise.renumbered.add(pattern)
            _fill_absent_columns([row for row in own if "part" in row])


def _hand_over_forms(disguise: Disguise) -> None:
    """A form or a wave that one arm does not have goes to other people, like a log."""
    landed, codebook = disguise.landed, disguise.resolved.codebook
    dates = [f"{name}:text" for name, each in codebook.items() if each.type == "date"]
    forms = by(landed.answers, lambda row: (row["source_id"], row["part"], row["wave"]))
    landed.answers = []
    for (source_id, _, _), rows in forms.items():
        if disguise.is_one_sided(rows):
            names = {name for row in rows for name, text in _cells(row).items() if text}
            disguise.measures.append(
                f"Some rows of {rows[0]['file']} were given to other participants."
            )
            rows = disguise.hand_over(
                rows,
                f"source {source_id}",
                by_arm=disguise.follows_arm(names),
                dates=[*dates, "completed"],
            )
            disguise.shuffled |= names
            for row in rows:
                row[":is_handed_over"] = True
        landed.answers += rows


def _shuffle_cells(disguise: Disguise, hidden_columns: list[str]) -> None:
    plan, true = disguise.plan, disguise.arms.true
    rows = [row for row in disguise.landed.answers if ":is_handed_over" not in row]
    forms = by(rows, lambda row: (row["source_id"], row["file"], row["part"], row["wave"]))
    waves = by(rows, lambda row: (row["part"], row[":wave"]))

    def is_read_from(name: str, columns: list[str]) -> bool:
        wanted = {column.lower() for column in columns}
        return any(source.column(name).lower() in wanted for source in plan.forms)

    def tells(column: str) -> bool:
        return any(
            values_tell(
                (entry(row[column]), true[row["participant"]])
                for row in own
                if row[column] is not None and row["participant"] in true
            )
            for own in waves.values()
        )

    shuffled = []
    for name in disguise.resolved.codebook:
        by_arm = is_read_from(name, plan.design.arm) or disguise.follows_arm([name])
        if by_arm or is_read_from(name, hidden_columns) or tells(f"{name}:text"):
            shuffled.append(name)
            for form in forms.values():
                _shuffle(disguise, form, name, by_arm=by_arm)
    disguise.shuffled.update(shuffled)
    if shuffled:
        names = listing(shuffled, len(shuffled))
        disguise.measures.append(f"The values of {names} were given to other participants.")


def _shuffle(disguise: Disguise, form: list[Row], name: str, *, by_arm: bool) -> None:
    """A participant's repeated rows all get one value, so that they still agree."""
    column, is_date = f"{name}:text", disguise.resolved.codebook[name].type == "date"
    held = {
        row["participant"]: row[column]
        for row in reversed(form)
        if row[column] is not None and row["participant"] in disguise.arms.true
    }
    donors = disguise.arms.donors(held, "by arm" if by_arm else name, by_arm=by_arm)
    for row in form:
        if row[column] is None:
            continue
        donor = donors.get(row["participant"])
        row[column] = held[donor] if donor else ""
        if donor and is_date:
            row[column] = disguise.shifted(row[column], donor, row["participant"])
