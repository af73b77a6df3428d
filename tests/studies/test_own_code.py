"""The bundled study that has code of its own, as the manual walks through it."""

import pandas as pd
import pytest
from scipy import stats

from tests.support.studies import Study


@pytest.mark.slow
def test_it_runs_and_an_edit_of_its_code_marks_just_what_rests_on_it(tmp_path):
    study = Study.bundled("own_code", tmp_path)
    study.command("lock").succeeded()
    streaks = study.root / "models/streaks.sql"
    streaks.write_text(streaks.read_text().replace(">= 5000", ">= 6000"))
    study.command("run", "--verify").succeeded()

    arms = pd.read_csv(study.root / "data/roster.csv").set_index("id").arm
    answers = pd.read_csv(study.root / "data/answers.csv").query("visit == 'V1'")
    mood = answers.sort_values("version").groupby("id").answer.last().groupby(arms)
    steps = pd.read_csv(study.root / "data/steps.csv").groupby("id").steps
    days = steps.agg(lambda own: "".join("x" if each >= 6000 else " " for each in own))
    streak = days.map(lambda text: max(map(len, text.split(" ")))).groupby(arms)

    def effect(by_arm, centre):
        return pytest.approx(centre(by_arm.get_group("app")) - centre(by_arm.get_group("usual")))

    assert study.rows(
        "select analysis, outcome, estimates.estimate, specification, agrees from results.estimates "
        "join results.verification using (analysis, variant, outcome, wave, term) order by 1, 2"
    ) == [
        ("primary", "longest_streak", effect(streak, pd.Series.mean), "post_hoc", True),
        # Holm's correction ties its adjusted p to the other's.
        ("primary", "mood", effect(mood, pd.Series.mean), "post_hoc", True),
        ("trimmed", "mood", effect(mood, lambda own: stats.trim_mean(own, 0.2)), "pre_specified", None),
    ]  # fmt: skip
    report = (study.root / "reports/report.html").read_text(encoding="utf-8")
    assert "Each effect as a percentage" in report
    assert "scripts/trimmed.py" in report
    checks = dict(study.rows("select name, passed from results.quality_checks"))
    assert checks["plausible_steps"] and checks["visits_are_known"]

    script = study.root / "scripts/trimmed.py"
    script.write_text(script.read_text().replace("trim = task", "trim = 1 / 0 * task"))
    study.run().succeeded()
    assert study.value("select reused_run from history.runs where run = 2") == 1
    assert "scripts/trimmed.py:11" in study.value("select note from results.estimates where analysis = 'trimmed'")  # fmt: skip
