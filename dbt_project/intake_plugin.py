"""Lands the plan and the exports when dbt connects, so that `dbt build` alone is enough."""

from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.adapters.events.logging import AdapterLogger
from dbt_common.exceptions import DbtRuntimeError

from trialhouse.blinding.landing import land_study
from trialhouse.errors import DataError, TrialhouseError
from trialhouse.intake.exports import open_exports
from trialhouse.intake.pending import land_as_of, land_pending
from trialhouse.intake.records import open_records
from trialhouse.plan import load_plan
from trialhouse.simulation import simulate
from trialhouse.study.bundled import copy_bundled, demo_name
from trialhouse.study.folder import StudyFolder
from trialhouse.study.staleness import STALE_NOTICE, mark_stale
from trialhouse.study.warehouse import Connection, is_blind


class Plugin(BasePlugin):  # type: ignore[misc]
    """A dbt-duckdb plugin, named in profiles.yml."""

    def initialize(self, plugin_config: dict[str, Any]) -> None:
        """Read the plan and open the exports, before the warehouse is touched."""
        folder = Path(plugin_config["study"])
        try:
            if plugin_config["is_demo"] and not (folder / "plan.yml").exists():
                demo = copy_bundled(demo_name(), folder)
                simulate(demo, load_plan(demo.plan))
            self.study = study = StudyFolder.at(folder)
            self.resolved = load_plan(study.plan)
            self.exports = open_exports(study, self.resolved.plan)
            self.records = open_records(study, self.resolved.plan)
            if missing := self.exports.missing_columns():
                raise DataError("\n".join(missing))
        except TrialhouseError as error:
            raise DbtRuntimeError(str(error)) from None
        self.has_landed = False

    def configure_connection(self, conn: Connection) -> None:
        """Replace `raw`, once per dbt command."""
        if self.has_landed:
            return
        if self.resolved.plan.blind and not is_blind(conn):
            # What was estimated from the true arms cannot stay in a blind warehouse.
            for schema in ("results", "history"):
                conn.execute(f"drop schema if exists {schema} cascade").fetchall()
        if mark_stale(conn):
            AdapterLogger("Trialhouse").warning(STALE_NOTICE)
        try:
            land_study(conn, self.study, self.resolved, self.exports, self.records)
            land_pending(conn, self.exports)
            land_as_of(conn, self.resolved.plan.follow_up.as_of)
        except TrialhouseError as error:
            raise DbtRuntimeError(str(error)) from None
        self.has_landed = True
