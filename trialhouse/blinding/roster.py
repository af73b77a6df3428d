"""Hides the arms in `raw.roster`, in identifiers, and in the order of rows."""

from collections.abc import Callable
from typing import Any

from trialhouse.blinding.disguise import Disguise, by
from trialhouse.blinding.giveaways import order_tells, tells_arm
from trialhouse.plan.model.key_columns import columns_of
from trialhouse.study.warehouse import Row
from trialhouse.text import listing, natural_order

_ROOM = 10_000_000
"""Row ids are spread out by this, so that a renumbered file keeps its place among the others."""


def _in_order(disguise: Disguise, names: list[str]) -> list[str]:
    """The true arms of the units of assignment, as some people first show them."""
    people = disguise.arms.people
    known = (name for name in names if name in people)
    return list({people[name].cluster or (name,): people[name].arm for name in known}.values())


def telling_columns(disguise: Disguise) -> list[str]:
    """`participant` or `cluster`, if the names spell the arm, or sort by it as `C1` and `T1` do."""
    people = disguise.arms.people
    orders: dict[str, list[Callable[[str], Any]]] = {
        "participant": [natural_order, lambda name: name[::-1]],
        "cluster": [
            lambda name: natural_order(people[name].cluster),
            lambda name: people[name].cluster[::-1],
        ]
        if disguise.plan.design.cluster
        else [],
    }
    names = {
        "participant": {name: each.arm for name, each in people.items()},
        "cluster": {each.cluster: each.arm for each in people.values() if each.cluster},
    }
    # People share their cluster's arm, and often its number, which tells no more than that.
    spelt = {"participant": not disguise.plan.design.cluster, "cluster": True}
    return [
        column
        for column, keys in orders.items()
        if any(order_tells(_in_order(disguise, sorted(people, key=each))) for each in keys)
        or (spelt[column] and tells_arm(names[column].items()))
        or _holds_the_arm(disguise, column)
    ]


def _holds_the_arm(disguise: Disguise, key: str) -> bool:
    design = disguise.plan.design
    own = {column.lower() for column in columns_of(getattr(design, key))}
    return not own.isdisjoint(map(str.lower, design.arm))


def disguise_roster(disguise: Disguise) -> None:
    """Write the drawn arms, and keep only the rows that say something new of a participant."""
    landed, parts = disguise.landed, len(disguise.plan.design.arm)
    kept: dict[object, Row] = {}
    rule = disguise.plan.sources[0].duplicates
    is_by_date = rule in ("earliest", "latest")
    for row in landed.by_precedence(landed.roster) if is_by_date else landed.roster:
        # A row with an arm and no identifier must still fail its check.
        nameless = row[":arm"] if not row["participant"] else None
        arm = disguise.arms.drawn.get(row["participant"], nameless and disguise.plan.design.control)
        row["arm"] = arm.split(" / ", parts - 1) if arm else [""] * parts
        facts = row[":block"], row[":cluster"], row[":enrolled_entry"]
        kept.setdefault((row["participant"] or row["row_id"], facts), row)
    counts = by(landed.roster, lambda row: str(row["participant"]))
    if disguise.arms.true and any(
        disguise.is_one_sided(rows[0] for rows in counts.values() if len(rows) == size)
        for size in {len(rows) for rows in counts.values()}
    ):
        disguise.renumbered |= {row["file"] for row in landed.roster}
    landed.roster = list(kept.values())
    # The dates of a long roster may be those of one arm's visits, so only their order is kept.
    for rows in by(landed.roster, lambda row: str(row["participant"])).values():
        places = sorted((row["row_id"] for row in rows), reverse=rule == "latest")
        for row, place in zip(rows, places, strict=True):
            row["row_id"], row["completed"] = place, None
    for row in landed.roster:
        # Each arm's list may have been typed its own way, so none is kept as received.
        count = len(row["block"])
        row["block"] = row[":block"].split(" / ", count - 1) if row[":block"] else [""] * count
        row["cluster"], row["enrolled"] = row[":cluster"], row[":enrolled_entry"]
    landed.forget_readings(":(arm[0-9]+|block[0-9]+|cluster|enrolled)")
    if _shuffle_design(disguise, "block", ":block"):
        disguise.measures.append("The blocks were given to other participants.")
    if donors := _shuffle_design(disguise, "enrolled", ":enrolled_entry"):
        disguise.measures.append("The enrolment dates were given to other participants.")
        starts = disguise.starts
        disguise.shown_starts = {n: starts[donor] for n, donor in donors.items() if donor in starts}


def _shuffle_design(disguise: Disguise, column: str, read: str) -> dict[str, str]:
    """If a column tells, each unit of assignment gets another's. Returns each person's donor."""
    people = disguise.arms.people
    rows = [row for row in disguise.landed.roster if row["participant"] in people and row[read]]

    def unit(row: Row) -> str:
        return people[row["participant"]].cluster or str(row["participant"])

    first = {unit(row): dict(row) for row in reversed(rows)}
    if not tells_arm((row[read], people[row["participant"]].arm) for row in first.values()):
        return {}
    donors = disguise.arms.donors(first, column, by_arm=False)
    for row in rows:
        row[column] = first[donors[unit(row)]][column]
    return {row["participant"]: first[donors[unit(row)]]["participant"] for row in rows}


def hide_places(disguise: Disguise, columns: list[str]) -> None:
    """Renumber the rows of files whose order tells, and replace identifiers that do."""
    landed, token = disguise.landed, disguise.arms.token
    for table in (landed.roster + landed.answers, landed.records):
        renumbered = []
        for file, rows in by(table, lambda row: str(row["file"])).items():
            rows.sort(key=lambda row: row["row_id"])
            is_told = any(
                order_tells(_in_order(disguise, [row["participant"] for row in own]))
                for own in by(rows, lambda row: (row["source_id"], row.get("wave"))).values()
            )
            if file in disguise.renumbered or is_told:
                _renumber(disguise, rows)
                landed.refile(rows, f"{file} (rows renumbered while blind)")
                renumbered.append(file)
            else:
                for row in rows:
                    row["row_id"] *= _ROOM
        if renumbered:
            disguise.measures.append(f"The rows of {listing(renumbered)} were renumbered.")
    if "participant" in columns:
        for row in landed.roster + landed.answers + landed.records:
            row["participant"] = row["participant"] and disguise.new_name(row["participant"])
    if "cluster" in columns:
        for row in landed.roster:
            cluster = row[":cluster"]
            row["cluster"] = cluster and f"c-{token('cluster', cluster.lower())}"
    disguise.measures += [f"The {column} identifiers were replaced." for column in columns]


def _renumber(disguise: Disguise, rows: list[Row]) -> None:
    """People are put in a random order. Each keeps the order of their own rows."""

    def place(row: Row) -> tuple[str, int]:
        return disguise.arms.token("row", row["participant"]), row["row_id"]

    first, places = rows[0]["row_id"], list(map(place, rows))
    numbers = {each: number for number, each in enumerate(sorted(set(places)), 1)}
    for row, each in zip(rows, places, strict=True):
        row["file_row"], row["row_id"] = numbers[each], first * _ROOM + numbers[each]
