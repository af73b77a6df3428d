"""The dbt project.

dbt imports every installed package whose name starts with `dbt_` and starts its `plugins` before
it parses a project. That is the moment to bring in a study's own models.
"""

from typing import Any


def __getattr__(name: str) -> Any:
    # Imported on demand, so that finding this folder does not import dbt.
    if name == "plugins":
        from dbt_project.study_models import StudyModels

        return [StudyModels]
    raise AttributeError(name)
