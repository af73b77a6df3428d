"""Hides the arms in `raw.records`: logs, the allocation list and corrections."""

from trialhouse.blinding.disguise import WITHHELD, Disguise, by
from trialhouse.blinding.giveaways import order_tells, values_tell
from trialhouse.blinding.landed import entry
from trialhouse.plan.model.logs import SCREENING, Log
from trialhouse.study.warehouse import Row


def disguise_records(disguise: Disguise) -> None:
    """To be done after the answers, whose shuffled variables lose their corrections."""
    landed, plan = disguise.landed, disguise.plan
    sets = by(landed.records, lambda row: str(row["record_set"]))
    landed.records = []
    for record_set, rows in sets.items():
        name = record_set.removeprefix("logs.")
        if record_set == "allocation":
            kept = _allocation(disguise, rows)
        elif record_set == "corrections":
            kept = _corrections(disguise, rows)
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
                text = row["cells"][field]
                row["cells"][field] = WITHHELD if is_free_text and entry(text) else ""
    by_arm = disguise.follows_arm(log.summaries)
    whose = ", from the arm that they were drawn into" if by_arm else ""
    disguise.measures.append(f"Each participant has another's rows of the log {name}{whose}.")
    dates = [field for field, each in log.fields.items() if each.type == "date"]
    return disguise.hand_over(rows, name, by_arm=by_arm, dates=["dated"], date_fields=dates)


def _names_clusters(disguise: Disguise, rows: list[Row], field: str) -> bool:
    """Whether a field's values each belong to one cluster, as a school's or a teacher's name."""
    people = disguise.arms.people
    known = [row for row in rows if row["participant"] in people and entry(row["cells"][field])]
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
    for field in log.fields:
        cells = {name: row["cells"][field] for name, row in known.items()}
        is_arm = log.columns.get(field, field).lower() in map(str.lower, disguise.plan.design.arm)
        if is_arm or values_tell((entry(text), true[name]) for name, text in cells.items()):
            donors = disguise.arms.donors(cells, field, by_arm=is_arm)
            for row in rows:
                if row["participant"] in known:
                    row["cells"][field] = cells.get(donors.get(row["participant"], ""), "")
            disguise.measures.append(f"The screening log's {field} was shuffled.")
    return rows


def _allocation(disguise: Disguise, rows: list[Row]) -> list[Row]:
    """The list agrees with the drawn arms. Identifiers not yet issued get an arm at random."""
    arms, listed = disguise.arms, disguise.plan.design.allocation
    assert listed
    known = [row for row in rows if row["participant"] in arms.true]
    true = [arms.true[row["participant"]] for row in known]
    lists = [[text for n, text in row["cells"].items() if n.startswith("list")] for row in known]
    lists_tell = not disguise.plan.design.cluster and values_tell(
        zip(map(tuple, lists), true, strict=True)
    )
    files_tell = values_tell(zip((row["file"] for row in known), true, strict=True))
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


def _corrections(disguise: Disguise, rows: list[Row]) -> list[Row]:
    """Who corrected a cell, and why, is free text that may speak of the programme."""
    assert disguise.plan.corrections
    shuffled = {name.lower() for name in disguise.shuffled}
    kept = [row for row in rows if (entry(row["cells"]["item"]) or "").lower() not in shuffled]
    for row in kept:
        row["cells"] |= {name: WITHHELD for name in ("who", "why") if entry(row["cells"][name])}
    if len(kept) < len(rows) or len({row["file"] for row in rows}) > 1:
        _as_one_file(disguise, kept, disguise.plan.corrections.file)
    return kept
