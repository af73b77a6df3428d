"""A bundled study's simulated exports, with a few participants added by hand."""

import csv
import re

from tests.support.studies import Study

_FEW = "replications: 49"


def worked_study(name, root, rows, *, participants, **shortened):
    """Build it once. `rows` maps a file to the rows to append, and `shortened` an anchor to its list."""
    study = Study.bundled(name, root)
    plan = (root / "plan.yml").read_text(encoding="utf-8")
    for anchor, names in shortened.items():
        plan = re.sub(rf"(?s)&{anchor}\s+\[.*?\]", f"&{anchor} [{names}]", plan)
    # Fewer draws, for speed.
    plan = re.sub(
        r"(?m)^    method: (mediation|principal_stratification)$", r"\g<0>\n    " + _FEW, plan
    )
    plan = re.sub(r"method: principal_(score|stratification)(?=})", r"\g<0>, " + _FEW, plan)
    study.put("plan.yml", plan)
    study.command("simulate", "--participants", participants).succeeded()
    for file, added in rows.items():
        path = root / "data" / f"{file}.csv"
        header = path.read_text(encoding="utf-8").partition("\n")[0].split(",")
        with path.open("a", encoding="utf-8", newline="") as export:
            csv.DictWriter(export, header, lineterminator="\n").writerows(added)
    study.run().succeeded()
    return study


def numbered(prefix, answers, digits=1):
    """`numbered("q", [4, 2])` is q1 = 4 and q2 = 2."""
    return {f"{prefix}{n:0{digits}d}": answer for n, answer in enumerate(answers, 1)}


def values(study, participant, wave, names):
    (row,) = study.rows(
        f"select {names} from marts.analysis where participant_id = ? and wave = ?",
        participant,
        wave,
    )
    return row


def status(study, participant, wave, name):
    return study.value(
        "select status from marts.measure_values where participant_id = ? and wave = ? and measure = ?",
        *(participant, wave, name),
    )


def primary(study):
    """Each primary outcome's benchmark verdict."""
    query = "select outcome, verdict from results.estimates where analysis = ? and variant = ?"
    return dict(study.rows(query, "primary", "benchmark"))


def unmade(study):
    """Each analysis, variant and first note of an estimate that is missing."""
    return study.rows(
        "select distinct analysis, variant, note_facts ->> '$[0].code' from results.estimates "
        "where status <> 'ok' order by all"
    )
