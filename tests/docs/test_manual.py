"""The manual's commands work, and its links lead somewhere."""

import random
import re
import shlex
from pathlib import Path
from statistics import mean

import pytest

from flows.cli import build_parser
from tests.support.studies import ROOT, call

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("studies/*/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(block):
    lines = block.replace("&&", "\n").replace(" > ", " # ").splitlines()
    words = [shlex.split(line, comments=True) for line in lines]
    return [each[1:] for each in words if each[:1] == ["trialhouse"]]


def write_trial():
    """The tutorial's files. Returns the mean score of each arm at follow-up."""
    draw = random.Random(1)
    arms = {person: ("usual", "coaching")[person % 2] for person in range(1, 61)}
    rows = [f"{n},{arm},{'ABC'[n % 3]},{draw.randint(12, 19)}" for n, arm in arms.items()]
    Path("roster.csv").write_text("\n".join(["id,group,clinic,age", *rows]))
    for wave in ("baseline", "month6"):
        answers = {person: [draw.randint(1, 5) for _ in range(4)] for person in arms}
        answers[7][0] = -9
        rows = [
            ",".join(map(str, [n, *draw.choice([(0, ""), (1, draw.randint(1, 7))]), *given]))
            for n, given in answers.items()
        ]
        Path(f"{wave}.csv").write_text("\n".join(["id,naps,nap_days,q1,q2,q3,q4", *rows]))
    scores = {n: mean(each for each in given if each > 0) for n, given in answers.items()}
    return {arm: mean(scores[n] for n in arms if arms[n] == arm) for arm in set(arms.values())}


@pytest.mark.slow
def test_the_tutorial_from_start_to_end(tmp_path, monkeypatch):
    folder = tmp_path / "mes données"
    folder.mkdir()
    monkeypatch.chdir(folder)
    means, said = write_trial(), {}
    for language, block in blocks(ROOT / "docs/tutorial.md"):
        if language == "yaml":
            Path("my_trial/plan.yml").write_text(block)
        for words in commands(block) if language == "sh" else []:
            said[words[0]] = said.get(words[0], "") + call(*words).succeeded().out
    found = dict(line.split() for line in said["sql"].splitlines()[2:])
    assert {arm: float(value) for arm, value in found.items()} == pytest.approx(means)
    assert "data/month6.csv, row 8" in said["explain"]
    assert "refused" in said["explain"]
    assert "Feeling rested" in Path("my_trial/reports/report.html").read_text(encoding="utf-8")


def test_every_command_in_the_manual_is_accepted():
    shown = [
        words
        for page in PAGES
        for language, block in blocks(page)
        if language == "sh"
        for words in commands(block)
    ]
    assert len(shown) > 30
    for words in shown:
        build_parser().parse_args(words)


@each_page
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}
