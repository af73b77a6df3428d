"""Hides the arms in `raw.records`: logs, the allocation list and corrections."""

from trialhouse.blinding.disguise import WITHHELD, Disguise, by
from trialhouse.blinding.giveaways import order_tells, tells_arm
from trialhouse.blinding.landed import value
from trialhouse.plan.model.logs import SCREENING, Log
from trialhouse.study.warehouse import Row


def disguise_records(disguise: Disguise) -> None:
    """The logs and the allocation list."""
    landed, plan = disguise.landed, disguise.plan
    sets = by(landed.records, lambda row: str(row["record_set"]))
    landed.records = []
    for record_set, rows in sets.items():
        name = record_set.removeprefix("logs.")
        if record_set == "allocation":
            kept = _allocation(disguise, rows)
        elif record_set == "corrections":
            kept = rows
        elif name == SCREENING:
            kept = _screening(disguise, rows)
        else:
            kept = _log(disguise, name, plan.logs[name], rows)
        landed.records += kept
    landed.forget_readings(r"cells\.arm[0-9]+")


def _as_one_file(disguise: Disguise, rows: list[Row], pattern: str) -> None:
    disguise.renumbered |= {pattern, *(row["file"] for row in rows)}
    disguise.landed.refile(rows, pattern)


def _log(disguise: Disguise, name: str, log: Log, rows: list[Row]) -> list[Row]:
    """Any log may differ by arm, in its rows or in their number, so none is left as it is."""
    has_clusters = bool(disguise.plan.design.cluster)
    if not log.per_participant:
        if has_clusters:
            disguise.measures.append(f"The log {name} is withheld, as it may name clusters.")
        return [] if has_clusters else rows
    _as_one_file(disguise, rows, log.file)
    for field, codebook in log.fields.items():
        is_free_text = codebook.type == "text"
        if is_free_text or (has_clusters and _names_clusters(disguise, rows, field)):
            for row in rows:
                text = value(row["cells"][field])
                row["cells"][field] = WITHHELD if is_free_text and text else ""
                if text and is_free_text and field in log.one_row_per:
                    # The rows that the key told apart must still differ.
                    row["cells"][field] += f" {disguise.arms.token(name, field, text)}"
    by_arm = disguise.follows_arm(log.summaries)
    whose = ", from the arm that they were drawn into" if by_arm else ""
    disguise.measures.append(f"Each participant has another's rows of the log {name}{whose}.")
    dates = [field for field, each in log.fields.items() if each.type == "date"]
    return disguise.hand_over(rows, name, by_arm=by_arm, dates=["dated"], date_fields=dates)


def _names_clusters(disguise: Disguise, rows: list[Row], field: str) -> bool:
    """Whether a field's values each belong to one cluster, as a school's or a teacher's name."""
    people = disguise.arms.people
    known = [row for row in rows if row["participant"] in people and value(row["cells"][field])]
    confined = sum(
        len(own)
        for own in by(known, lambda row: str(row["cells"][field])).values()
        if len({people[row["participant"]].cluster for row in own}) == 1
        and len({row["participant"] for row in own}) > 1
    )
    return confined > len(known) / 2


def _screening(disguise: Disguise, rows: list[Row]) -> list[Row]:
    """It comes before randomisation, but may have been filled in or sorted afterwards."""
    log, true = disguise.plan.all_logs[SCREENING], disguise.arms.true
    known = {row["participant"]: row for row in rows if row["participant"] in true}
    if len({row["file"] for row in rows}) > 1 or order_tells([true[name] for name in known]):
        _as_one_file(disguise, rows, log.file)
    design = disguise.plan.design
    for field in log.fields:
        is_arm = log.columns.get(field, field).lower() in map(str.lower, design.arm)
        cells = [(row["participant"], row["cells"]) for row in rows]
        if _shuffle_if_telling(disguise, cells, field, f"cells.{field}", by_arm=is_arm):
            disguise.measures.append(f"The screening log's {field} was shuffled.")
    dated = [(row["participant"], row) for row in rows]
    if _shuffle_if_telling(disguise, dated, "dated", ":records.dated", by_arm=False):
        disguise.measures.append("The screening log's dates were shuffled.")
    return rows


def _shuffle_if_telling(
    disguise: Disguise, rows: list[tuple[str, Row]], column: str, variable: str, *, by_arm: bool
) -> bool:
    """A person's equal cells stay equal, and different ones different, as a key needs."""
    true = disguise.arms.true
    known = [(name, row) for name, row in rows if name in true and row[column] is not None]
    spellings = (str, value)
    if not by_arm and not any(
        tells_arm((spelt(row[column]), true[name]) for name, row in known) for spelt in spellings
    ):
        return False
    held: dict[str, list[str]] = {}
    for name, row in known:
        if row[column] not in held.setdefault(name, []):
            held[name].append(row[column])
    donors = disguise.arms.donors(held, variable, by_arm=by_arm)
    for name, row in known:
        given, place = held.get(donors.get(name, ""), []), held[name].index(row[column])
        row[column] = given[place] if place < len(given) else ""
    return True


def _allocation(disguise: Disguise, rows: list[Row]) -> list[Row]:
    """The list agrees with the drawn arms. Identifiers not yet issued get an arm at random."""
    arms, listed = disguise.arms, disguise.plan.design.allocation
    assert listed
    known = [row for row in rows if row["participant"] in arms.true]
    true = [arms.true[row["participant"]] for row in known]
    lists = [
        " ".join(text for name, text in row["cells"].items() if name.startswith("list"))
        for row in known
    ]
    lists_tell = not disguise.plan.design.cluster and tells_arm(zip(lists, true, strict=True))
    files_tell = tells_arm(zip((row["file"] for row in known), true, strict=True))
    if lists_tell or files_tell or order_tells(true):
        _as_one_file(disguise, rows, listed.file)
    codes = list(arms.ratios) or [""]
    for row in rows:
        spare = codes[int(arms.chance("spare", row["participant"]) * len(codes))]
        arm = arms.drawn.get(row["participant"], spare)
        parts = iter(arm.split(" / ", len(listed.arm or disguise.plan.design.arm) - 1))
        for name in row["cells"]:
            if name.startswith("arm"):
                row["cells"][name] = next(parts, "")
            elif lists_tell:
                row["cells"][name] = WITHHELD
    return rows


def disguise_corrections(disguise: Disguise) -> None:
    """Shuffled cells lose theirs. Who made one, and why, is text that may name the programme."""
    if not disguise.plan.corrections:
        return
    sets = by(disguise.landed.records, lambda row: row["record_set"] == "corrections")
    rows = sets.get(True, [])
    shuffled = {(name.lower(), (wave or "").lower()) for name, wave in disguise.shuffled}
    kept = [
        row
        for row in rows
        if ((value(row["cells"]["item"]) or "").lower(), (value(row["wave"]) or "").lower())
        not in shuffled
    ]
    if disguise.is_one_sided(kept):
        disguise.measures.append("The corrections are withheld, as one arm has hardly any.")
        kept = []
    for row in kept:
        row["cells"] |= {name: WITHHELD for name in ("who", "why") if value(row["cells"][name])}
    if len(kept) < len(rows) or len({row["file"] for row in rows}) > 1:
        _as_one_file(disguise, kept, disguise.plan.corrections.file)
    disguise.landed.records = sets.get(False, []) + kept
