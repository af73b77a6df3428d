"""Participant-level listings. They are kept out of the report, in files that say what they hold."""

from pathlib import Path

from trialhouse.report.context import Context
from trialhouse.study.notices import notices
from trialhouse.study.spreadsheets import write_csv

MARK = "PARTICIPANT_LEVEL"
_LISTINGS = {"corrections": "corrections", "safety": "safety_events"}


def write_listings(context: Context, folder: Path) -> None:
    """A CSV file for each listing that the plan calls for."""
    notice = " ".join(["Participant-level data: do not circulate.", *notices(context.connection)])
    for key, mart in _LISTINGS.items():
        if getattr(context.plan, key, None):
            result = context.connection.execute(
                f"select ? as notice, * from marts.{mart}", [notice]
            )
            write_csv(
                folder / f"{MARK}_{mart}.csv",
                [column[0] for column in result.description],
                result.fetchall(),
            )
