"""A study's own dbt code as a package, with what follows from its plan.

dbt cannot take a model path outside the project: it would write the compiled SQL over the source.
`dbt deps` empties the packages folder, so that holds a copy.
"""

import json
import re
from datetime import UTC, datetime
from importlib.resources import files

from trialhouse.history.plan_inputs import export_patterns
from trialhouse.intake.tables import SCHEMA
from trialhouse.plan.model.plan import Plan
from trialhouse.study.folder import DBT_FOLDERS, StudyFolder
from trialhouse.study.own_models import reads_results

_PROJECT = {
    "name": "study",
    "config-version": 2,
    "models": {"study": {"+schema": "study"}},
    "seeds": {"study": {"+schema": "study"}},
}
_RESULTS_SOURCE = re.compile(r"""source\s*\(\s*["']results["']\s*,\s*["'](\w+)["']""")
_AFTER_ESTIMATION = "\n-- depends_on: {{ source('results', 'estimates') }}\n"
_UNMATCHED = (
    "its participant is not among the randomised, or its wave is none of the plan's, so it is in "
    "no measure"
)


def package_files(study: StudyFolder, plan: Plan, *, with_ages: bool = False) -> dict[str, bytes]:
    """Each file by its path among dbt's packages. `with_ages` is for `dbt source freshness`."""
    own = {
        name: (study.root / name).read_bytes()
        for folder in DBT_FOLDERS
        for name in study.files(f"{folder}/**/*")
    }
    results = {"estimates"}
    for name, content in own.items():
        text = content.decode(errors="replace")
        results.update(_RESULTS_SOURCE.findall(text))
        if name.startswith(("models/", "tests/")) and name.endswith(".sql") and reads_results(text):
            own[name] += _AFTER_ESTIMATION.encode()
    sources: list[object] = [
        {"name": "study", "schema": SCHEMA, "tables": [{"name": name} for name in plan.tables]},
        {"name": "results", "tables": [{"name": name} for name in sorted(results)]},
    ]
    if with_ages:
        sources.append(_exports(study, plan))
    named = {"sources": plan.source_models, "measures": plan.measure_models}
    made = {
        "dbt_project.yml": json.dumps(_PROJECT),
        "models/_trialhouse/sources.yml": json.dumps({"sources": sources}),
        "macros/_trialhouse/named_by_plan.sql": (
            f"{{% macro named_by_plan() %}}{{{{ return({json.dumps(named)}) }}}}{{% endmacro %}}"
        ),
    }
    for name in ("cleaned.sql", "own_measures.sql") if plan.measure_models else ("cleaned.sql",):
        # A study from before these existed may have a model of the same name.
        if not study.files(f"models/**/{name}"):
            template = files("dbt_project") / "study_package" / name
            made[f"models/_trialhouse/{name}"] = template.read_text(encoding="utf-8")
    for model in plan.measure_models:
        made[f"tests/_trialhouse/{model}_rows_are_matched.sql"] = (
            f"{{{{ config(severity='warn', meta={{'message': {json.dumps(_UNMATCHED)}}}) }}}}\n"
            f"{{{{ unmatched_rows('{model}') }}}}\n"
        )
    contents = own | {name: text.encode() for name, text in made.items()}
    return {f"study/{name}": content for name, content in contents.items()}


def _exports(study: StudyFolder, plan: Plan) -> object:
    """A source with a table for each export, which was loaded when its file last changed."""
    tables: list[dict[str, object]] = []
    for file in dict.fromkeys(f for each in export_patterns(plan) for f in study.files(each)):
        changed = datetime.fromtimestamp((study.root / file).stat().st_mtime, UTC)
        name = re.sub(r"\W", "_", file)
        while any(each["name"] == name for each in tables):
            name += "_"
        query = f"select timestamp '{changed:%Y-%m-%d %H:%M:%S}'"
        tables.append({"name": name, "identifier": "files", "config": {"loaded_at_query": query}})
    freshness = {"warn_after": {"count": 30, "period": "day"}}
    return {
        "name": "exports",
        "schema": "raw",
        "config": {"freshness": freshness},
        "tables": tables,
    }
