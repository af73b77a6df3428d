"""Presents a study's `models/` folder to dbt as a package.

dbt cannot take a model path outside the project: it would write the compiled SQL over the source.
`dbt deps` empties the packages folder, so that holds a copy.
"""

import os
import shutil
from pathlib import Path

from dbt.flags import get_flags
from dbt.plugins.manager import dbtPlugin

from trialhouse.study.confinement import remove_links
from trialhouse.study.folder import StudyFolder

_PACKAGE = "name: study\nconfig-version: 2\nmodels:\n  study:\n    +schema: study\n"


class StudyModels(dbtPlugin):  # type: ignore[misc]
    """Copies the models of the study in TRIALHOUSE_STUDY before each dbt command."""

    def initialize(self) -> None:
        """Called by dbt for whatever project it runs."""
        if self.project_name != "trialhouse":
            return
        study = StudyFolder(Path(os.environ.get("TRIALHOUSE_STUDY", "../demo")))
        # dbt counts the packages folder from the project, and the warehouse from where it runs.
        seen_by_dbt = Path(get_flags().PROJECT_DIR, study.root).resolve()
        if study.models.is_dir() and seen_by_dbt != study.root.resolve():
            raise ValueError(
                f"dbt would not find the models in {study.models}. Make TRIALHOUSE_STUDY an "
                "absolute path, or use `trialhouse dbt FOLDER ...`."
            )
        package = study.workspace / "packages" / "study"
        # dbt would run the hooks of any other package that lay there.
        remove_links(study.workspace)
        shutil.rmtree(package.parent, ignore_errors=True)
        if study.models.is_dir():
            shutil.copytree(study.models, package / "models", copy_function=shutil.copyfile)
            (package / "dbt_project.yml").write_text(_PACKAGE, encoding="utf-8")
