import pytest

from tests.support.browser import opened
from tests.support.plans import HEAD
from trialhouse.report import formats


def test_the_report_shows_the_warehouses_numbers(example):
    estimate, n = example.rows("select estimate, n from results.estimates order by rowid")[0]
    with opened(example.root / "reports/report.html") as page:
        assert page.locator("h2").all_inner_texts()[:3] == [
            "Impacts",
            "Attrition",
            "Baseline equivalence",
        ]
        cells = page.locator("tbody tr").first.locator("td").all_inner_texts()
    assert cells[:4] == [
        "Hours of sleep on school nights",
        "3 months",
        "Sleep programme vs Usual lessons",
        str(n),
    ]
    assert float(cells[6]) == pytest.approx(estimate, abs=0.005)


def test_text_from_the_plan_and_the_data_stays_text(new_study):
    data = "id,arm_code,visit,y\n1,c,baseline,1\n2,<b>t</b>,baseline,2\n"
    study = new_study(
        HEAD + "title: <script>alert(1)</script>\nitems: {y: {}}", {"data/all.csv": data}
    )
    study.run().succeeded()
    with opened(study.root / "reports/report.html") as page:
        assert page.locator("h1").inner_text() == "<script>alert(1)</script>"
        assert "<b>t</b>" in page.locator("body").inner_text()
        assert "SIMULATED" not in page.content()


def test_rounding():
    assert [formats.p_value(p) for p in (0.0004, 0.001, 0.04321)] == ["<0.001", "0.001", "0.043"]
    assert formats.number(-0.001) == "0.00"
    assert formats.number(0.001234, formats.decimals_for(0.0005)) == "0.00123"
