"""Lands all or nothing."""

from collections.abc import Callable

from trialhouse.intake.readers.export import StartAgain
from trialhouse.study.warehouse import Connection


def all_or_nothing(connection: Connection, work: Callable[[], None]) -> None:
    """Do `work` in a transaction, and afresh whenever a file turns out to need the slow reader."""
    while True:
        connection.execute("begin").fetchall()
        try:
            work()
        except StartAgain:
            connection.rollback()
        except BaseException:
            connection.rollback()
            raise
        else:
            connection.commit()
            return
