"""`trialhouse document` writes the analysis plan from the plan file alone."""

import json

import pytest

from tests.support.browser import opened
from tests.support.studies import ROOT, Study
from tests.support.word import text_of
from trialhouse.plan import load_plan


def documented(study):
    study.command("document").succeeded()
    return text_of(study.root / "reports/plan.docx")


@pytest.fixture
def study(tmp_path):
    return Study.bundled("example", tmp_path / "example")


def test_it_needs_no_data_and_follows_the_guideline(study):
    text = documented(study)
    assert sorted(each.name for each in (study.root / "reports").iterdir()) == [
        "plan.docx",
        "plan.html",
    ]
    assert not (study.root / "warehouse.duckdb").exists()
    with opened(study.root / "reports/plan.html") as page:
        headings = page.locator("h2").all_inner_texts()
        assert page.locator(".formula").count() >= 2
    assert headings == [
        "Design", "Outcomes", "Cleaning rules", "Populations", "Models", "Multiplicity",
        "Missing data", "Sensitivity analyses", "Table shells", "Lock and amendments",
    ]  # fmt: skip
    assert "The mean of alert1, alert2, alert3, alert4 and alert5." in text
    assert "Benjamini" in text
    assert "The plan is not locked" in text


@pytest.mark.slow
def test_it_shares_its_sentences_with_the_report(study, example):
    reported = text_of(example.root / "reports/report.docx").partition("\nPrimary analysis\n")[2]
    sentences = reported.partition("\n")[0].split(". ")
    assert len(sentences) > 3
    text = documented(study)
    assert [each for each in sentences if each not in text] == []


def test_a_hash_is_never_shown_as_if_it_covered_a_changed_plan(study):
    study.command("lock").succeeded()
    (lock,) = study.root.rglob("*.json")
    digest = json.loads(lock.read_text(encoding="utf-8"))["sha256"]
    text = documented(study)
    assert digest in text
    assert "describes the plan as locked" in text
    plan = (study.root / "plan.yml").read_text(encoding="utf-8")
    study.put("plan.yml", plan.replace("adjust: bh", "adjust: holm"))
    text = documented(study)
    assert "The plan has changed since it was locked" in text
    assert "Holm" in text
    assert "Benjamini" not in text


@pytest.mark.slow
def test_a_run_leaves_it_in_place(study):
    text = documented(study)
    study.command("simulate", "--participants", 80).succeeded()
    study.run().succeeded()
    assert text_of(study.root / "reports/plan.docx") == text


@pytest.mark.parametrize("name", [each.parent.name for each in ROOT.glob("studies/*/plan.yml")])
def test_every_bundled_plan_has_one(name, tmp_path):
    text = documented(Study.bundled(name, tmp_path / name))
    assert "Table shells" in text
    plan = load_plan(tmp_path / name / "plan.yml").plan
    conditions = [when for each in plan.items.values() for when in each.inferred.values()]
    conditions += [each.skip.when for each in plan.items.values() if each.skip]
    said = text.replace("\N{MINUS SIGN}", "-")
    assert [each for each in conditions if " ".join(each.split()) not in said] == []
