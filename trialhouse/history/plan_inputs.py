"""Which files a plan is made of, and which it reads."""

import os
from pathlib import Path, PurePosixPath

from trialhouse.intake.records import record_sets
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.tree import read_tree
from trialhouse.study.folder import StudyFolder


def plan_files(study: StudyFolder) -> list[str]:
    """plan.yml and each plan that it extends. A broken chain is left for `load_plan` to explain."""
    names, file = [study.plan.name], study.plan
    while b"extends" in file.read_bytes():
        entries = read_tree(file)[0].value
        link = entries.get("extends") if isinstance(entries, dict) else None
        if not link or not isinstance(link.value, str) or "\0" in link.value:
            break
        file = Path(os.path.normpath(file.resolve().parent / link.value))
        name = Path(os.path.relpath(file, study.root.resolve())).as_posix()
        if name in names or not file.is_file():
            break
        names.append(name)
    return names


def export_patterns(plan: Plan) -> list[str]:
    """Every `file` of the plan, and the catalogues that SAS keeps beside its data."""
    patterns = [source.file for source in plan.sources]
    patterns += [each.place.file for each in record_sets(plan)]
    patterns += [table.file for table in plan.tables.values()]
    models = {f"models/{name}.sql" for name in plan.source_models}
    patterns = [each for each in patterns if each not in models]
    patterns += [
        str(PurePosixPath(each).with_name("*.sas7bcat"))
        for each in patterns
        if each.lower().endswith(".sas7bdat")
    ]
    return list(dict.fromkeys(patterns))
