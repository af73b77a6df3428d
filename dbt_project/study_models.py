"""Gives dbt the study's own code, before each command parses the project."""

import os
from pathlib import Path

from dbt.flags import get_flags
from dbt.plugins.manager import dbtPlugin

from trialhouse.study.confinement import remove_links
from trialhouse.study.folder import StudyFolder
from trialhouse.study.mirroring import mirror


def _install_package(*, with_ages: bool = False) -> None:
    """Make the study's package the only one: dbt would run any other's hooks."""
    study = StudyFolder(Path(os.environ.get("TRIALHOUSE_STUDY", "../demo")))
    origin = StudyFolder(Path(os.environ.get("TRIALHOUSE_CODE_FROM", study.root)))
    contents = {}
    if origin.has_dbt_code or (with_ages and origin.plan.is_file()):
        from dbt_project.package import package_files
        from trialhouse.plan import load_plan

        contents = package_files(origin, load_plan(origin.plan).plan, with_ages=with_ages)
    remove_links(study.workspace)
    if contents or (study.workspace / "packages").exists():
        mirror(contents, study.workspace / "packages")


class StudyModels(dbtPlugin):  # type: ignore[misc]
    """Installs the package of the study in TRIALHOUSE_STUDY."""

    def initialize(self) -> None:
        """Called by dbt for whatever project it runs."""
        if self.project_name != "trialhouse":
            return
        root = Path(os.environ.get("TRIALHOUSE_STUDY", "../demo"))
        # dbt counts the packages folder from the project, and the warehouse from where it runs.
        seen_by_dbt = Path(get_flags().PROJECT_DIR, root).resolve()
        if StudyFolder(root).has_dbt_code and seen_by_dbt != root.resolve():
            raise ValueError(
                f"dbt would not find the models in {root / 'models'}. Make TRIALHOUSE_STUDY an "
                "absolute path, or use `trialhouse dbt FOLDER ...`."
            )
        _install_package(with_ages=get_flags().WHICH == "freshness")
