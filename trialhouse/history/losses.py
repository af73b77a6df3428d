"""What the exports have lost since the last published run, as a cut or outdated file would."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from trialhouse.history.store import History, Run
from trialhouse.history.tables import STATUS, cells_query, read_parquet
from trialhouse.sql import quoted
from trialhouse.study.folder import StudyFolder
from trialhouse.study.staleness import is_stale
from trialhouse.study.warehouse import Connection, connect, is_blind
from trialhouse.text import counted, listing, place


@dataclass
class Losses:
    """Each is a sentence with counts, files and rows, and names nobody."""

    people: list[str] = field(default_factory=list)
    """Randomised participants who vanished or changed arm."""
    data: list[str] = field(default_factory=list)
    """Rows and answers that vanished."""


def rows_by_file(connection: Connection) -> dict[str, int]:
    """How many rows of each export were landed."""
    tables = connection.execute(
        "select table_name from duckdb_columns() where schema_name = 'raw' "
        "and column_name in ('row_id', 'file', 'file_row') group by all having count(*) = 3"
    ).fetchall()
    landed = " union ".join(f"select file, file_row from raw.{quoted(name)}" for (name,) in tables)
    return dict(
        connection.execute(
            f"select file, count(file_row) from raw.files left join ({landed}) using (file) "
            "group by file order by file"
        ).fetchall()
    )


def find_losses(connection: Connection, study: StudyFolder, last: Run, run: Run) -> Losses:
    """Compare the cleaned data in `connection` with that of the run `last`."""
    since = f"since run {last.number}"
    is_alike = last.is_blind == is_blind(connection)
    losses = Losses(data=list(_shrunk(connection, last, run, since)) if is_alike else [])
    if not _recall(connection, study, last):
        losses.data.append(
            f"Run {last.number} has left neither its cells nor its warehouse, so the participants "
            "could not be compared with its own."
        )
        return losses
    # Blinding draws the arms afresh and may rename people, so only their number can be compared.
    is_plain = is_alike and not last.is_blind
    ((gone, fewer, before),) = connection.execute(
        """
        select
            count(*) filter (participant_id not in (select participant_id from marts.analysis)),
            count(*) - (select count(distinct participant_id) from marts.analysis),
            count(*)
        from was where wave_order = 1
        """
    ).fetchall()
    roster = listing(name for (name,) in _all(connection, "select distinct file from raw.roster"))
    if (gone := gone if is_plain else fewer) > 0:
        losses.people.append(
            f"{roster}: {gone:,} of {counted(before, 'randomised participant')} vanished {since}."
        )
    if is_plain:
        losses.people += _moved(connection, since)
        losses.data += _unanswered(connection, since)
    return losses


def _all(connection: Connection, query: str) -> list[tuple[str, ...]]:
    return connection.execute(f"{query} order by all").fetchall()


def _recall(connection: Connection, study: StudyFolder, last: Run) -> bool:
    """Make the last run's cells the view `was`. Its snapshot may have been deleted."""
    if (snapshot := History(study.history).cells(last)).is_file():
        connection.execute(f"create temp view was as from {read_parquet(snapshot)}").fetchall()
        return True
    if not study.warehouse.is_file():
        return False
    with connect(study.warehouse, read_only=True) as published:
        if is_stale(published):
            return False
        connection.register("was", published.sql(cells_query(published)).to_arrow_table())
    return True


def _shrunk(connection: Connection, last: Run, run: Run, since: str) -> Iterator[str]:
    now = rows_by_file(connection)
    hashes, earlier = run.inputs.files["export"], last.inputs.files["export"]
    # Dated exports replace one another, so a file that has gone may live on under a new name.
    arrived = sum(count for name, count in now.items() if name not in last.rows)
    left = sum(count for name, count in last.rows.items() if name not in now)
    for name, before in last.rows.items():
        if name not in now and left > arrived:
            yield f"{name}: no longer read. It had {counted(before, 'row')} in run {last.number}."
        elif now.get(name, before) < before and hashes.get(name) != earlier.get(name):
            yield f"{name}: shrank from {counted(before, 'row')} to {now[name]:,} {since}."


def _moved(connection: Connection, since: str) -> Iterator[str]:
    places = connection.execute(
        """
        select file, list(file_row order by file_row)
        from was
        inner join intermediate.int_participants as now using (participant_id)
        inner join raw.roster on roster_row_id = row_id
        where wave_order = 1 and lower(was.arm) <> lower(now.arm)
        group by file order by file
        """
    ).fetchall()
    for file, rows in places:
        where = place(file, rows)
        yield f"{where}: {counted(len(rows), 'randomised participant')} changed arm {since}."


def _unanswered(connection: Connection, since: str) -> Iterator[str]:
    """Only cells that are now blank: a stricter codebook loses nothing from the exports."""
    kept = set(connection.sql("from was").columns)
    asked = "select variable, kind from raw.plan_variables where kind in ('item', 'attribute')"
    tallies = [
        f"count(*) filter (was.{quoted(name + STATUS)} = 'observed' "
        f"and now.{quoted(name + STATUS)} in ('nonresponse', 'unit_nonresponse', 'edited')"
        f"{' and now.wave_order = 1' if kind == 'attribute' else ''})"
        for name, kind in _all(connection, asked)
        if name + STATUS in kept
    ]
    waves = connection.execute(
        f"""
        select wave, list_sum([{", ".join(["0", *tallies])}])
        from was inner join intermediate.int_measured as now using (participant_id, wave)
        group by wave, now.wave_order order by now.wave_order
        """
    ).fetchall()
    for wave, count in waves:
        if count:
            yield f"{counted(count, 'answer')} at `{wave}` vanished {since}."
