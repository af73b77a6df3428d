"""Lands a study's `tables` in memory, for the models that its sources come from."""

from pathlib import Path
from typing import Any, ClassVar

from dbt.adapters.duckdb.plugins import BasePlugin

from trialhouse.intake.cell_formats import clear_readings
from trialhouse.intake.plan_tables import write_plan
from trialhouse.intake.tables import land_tables, open_own_tables
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.warehouse import Connection


class Plugin(BasePlugin):  # type: ignore[misc]
    """A dbt-duckdb plugin, named in profiles.yml."""

    connection: ClassVar[Connection | None] = None
    """It keeps the database alive, so that the models can be read once dbt has finished."""

    def initialize(self, plugin_config: dict[str, Any]) -> None:
        """Find the study."""
        self.study = StudyFolder(Path(plugin_config["study"]))

    def configure_connection(self, conn: Connection) -> None:
        """The plan is landed too, since the functions of the schema `macros` follow from it."""
        resolved = load_plan(self.study.plan)
        write_plan(conn, resolved)
        clear_readings(conn)
        land_tables(conn, open_own_tables(self.study, resolved.plan))
        Plugin.connection = conn.cursor()
