"""Lands a study's files without dbt."""

import duckdb

from trialhouse.intake.exports import open_exports
from trialhouse.intake.landing import land
from trialhouse.plan import load_plan
from trialhouse.study.dbt_renderer import Renderer
from trialhouse.study.folder import StudyFolder


def stage(connection):
    """The staging models, as views."""
    renderer = Renderer(connection)
    renderer.create_functions()
    connection.execute("create schema if not exists staging")
    for name in ("stg_where_rows", "stg_roster", "stg_answers"):
        connection.execute(f"create view staging.{name} as {renderer.model(name)}")


def land_plan(folder, query):
    """The one column of a query on `raw`."""
    resolved = load_plan(folder / "plan.yml")
    with duckdb.connect() as connection:
        land(connection, resolved, open_exports(StudyFolder(folder), resolved.plan))
        if "staging." in query:
            stage(connection)
        return [cell for (cell,) in connection.execute(query).fetchall()]


def landed(
    folder, content=None, item="type: number", keys="", query="select rule from raw.readings"
):
    """Land the one file in `folder`, for an item `x`."""
    if content is not None:
        (folder / "a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "plan.yml").write_text(
        "format: 1\nid: t\ndesign: {participant: id}\nwaves: [w]\n"
        f"sources: [{{file: '*a.*', wave: w, {keys}}}]\nitems: {{x: {{{item}}}}}\n",
        encoding="utf-8",
    )
    return land_plan(folder, query)


CELLS = 'select "x:text" from raw.answers order by row_id'
PEOPLE = "select participant from raw.answers order by row_id"
KEPT = "select participant_id from staging.stg_answers order by row_id"
NOTES = "select kind || ' ' || file_rows::text from raw.notes order by 1"
