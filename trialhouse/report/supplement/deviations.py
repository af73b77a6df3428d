"""Whether the plan was followed: its locks, its blinding, and each departure from the lock."""

from collections import Counter

from trialhouse.evidence.locks import SEEN
from trialhouse.report.content import Block, Number, Section, Table
from trialhouse.report.context import Context
from trialhouse.report.formats import words
from trialhouse.report.option_words import SPECIFICATIONS
from trialhouse.study.warehouse import has_table

_LATE = " That lock was made after results with the true arms had been produced."


def deviations_section(context: Context) -> Section:
    """Left out of the report of a study that was neither locked nor blinded."""
    return Section(
        "Adherence to the plan",
        "An estimate is pre-specified when nothing that it depends on has changed since the plan "
        "was locked, amended when the plan gives a reason for every such change, and otherwise "
        "post hoc.",
        [*_locks(context), *_blinding(context)],
    )


def _locks(context: Context) -> list[Block]:
    if not has_table(context.connection, "results.locks"):
        return []
    if not (locks := context.rows("from results.locks order by number")):
        return []
    counts = Counter(row["specification"] for row in context.estimates)
    deviations = context.rows("from results.deviations order by rowid")
    return [
        f"Against the lock of {locks[-1]['locked_at'][:10]}, {counts['pre_specified']:,} of the "
        f"estimates are pre-specified, {counts['amended']:,} amended and {counts['post_hoc']:,} "
        f"post hoc.{'' if deviations else ' There are no deviations.'}"
        + (_LATE if locks[-1]["seen"] == "results" else ""),
        Table.of(
            "Locks",
            [
                {
                    "Locked (UTC)": row["locked_at"].replace("T", " ").rstrip("Z"),
                    "SHA-256": " ".join(row["sha256"][at : at + 16] for at in range(0, 64, 16)),
                    "At that time": SEEN.get(row["seen"]),
                    "Why it supersedes the last": row["reason"],
                }
                for row in locks
            ],
        ),
        Table.of(
            "Deviations",
            [
                {
                    "Part of the plan": row["part"],
                    "Change": words(row["change"]),
                    "Detail": row["detail"],
                    "Status": SPECIFICATIONS[row["specification"]],
                    "Reason": row["reason"] or "None given",
                    "Estimates affected": Number(f"{row['estimates']:,}", row["estimates"]),
                }
                for row in deviations
            ],
        ),
    ]


def _blinding(context: Context) -> list[Block]:
    if not has_table(context.connection, "raw.blinding"):
        return []
    (row,) = context.rows("from raw.blinding")
    since = f"The study was blinded on {row['blinded_at'][:10]}."
    if row["is_blind"]:
        return [f"{since} The arms in this report were drawn afresh.", *row["measures"]]
    return [
        f"{since} It was unblinded on {row['unblinded_at'][:10]} by {row['unblinded_by']}, for "
        f"this reason: {row['reason']}"
    ]
