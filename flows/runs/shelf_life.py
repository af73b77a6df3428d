"""On which days a run's results hold. Whatever reads the clock must be counted here."""

from datetime import date, timedelta

from trialhouse.history.model_inputs import ModelInputs
from trialhouse.study.warehouse import Connection

# `marts.follow_up` asks the clock only if no date was given and every wave has a file.
_LAST_WINDOW = """
    select max(coalesce(closes_on, late_after, opens_on)) as last_day, max(as_of) > last_day
    from marts.follow_up
    having last_day is not null
        and not bool_or(wave in (select wave from raw.pending))
        and (select as_of from raw.as_of) is null
"""


def days_that_hold(connection: Connection, today: date, models: ModelInputs) -> list[str]:
    """The first and last day on which the same inputs give this warehouse. Empty: on none."""
    if models.is_opaque:
        return []
    # Which years are possible follows from the present one.
    first, last = date(today.year, 1, 1), date(today.year, 12, 31)
    if models.reads_clock:
        first = last = today
    for last_day, is_over in connection.execute(_LAST_WINDOW).fetchall():
        if is_over:
            first = max(first, min(last_day + timedelta(1), today))
        else:
            last = min(last, last_day)
    return [first.isoformat(), last.isoformat()]
