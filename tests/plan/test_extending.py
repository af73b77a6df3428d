import pytest

from tests.support.plans import HEAD
from trialhouse.plan import load_plan
from trialhouse.plan.mistakes import PlanError

PARENT = HEAD + (
    "items: {a: {min: 0, max: 5}, b: {}, c: {}}\n"
    "measures:\n"
    "  total: {sum: [a, b], label: Total}\n"
    "  doubled: {sql: 2 * c}\n"
)


@pytest.fixture
def extend(tmp_path):
    def load(child, parent=PARENT):
        for folder, text in {"parent": parent, "child": child}.items():
            (tmp_path / folder).mkdir()
            (tmp_path / folder / "plan.yml").write_text(text)
        return load_plan(tmp_path / "child/plan.yml").plan

    return load


LINK = "extends: ../parent/plan.yml\n"


def test_mappings_merge_and_lists_replace(extend):
    plan = extend(
        LINK + "id: child\nwithout: [measures.doubled]\nwaves: {month3: {label: Later}}\n"
        "items: {a: {max: 9}}\nmeasures: {total: {sum: [b, c]}, doubled: {sum: [a, c]}}\n"
    )
    assert (plan.id, list(plan.waves), plan.items["a"].bounds) == (
        "child",
        ["baseline", "month3"],
        (0, 9),
    )
    assert (plan.measures["total"].sum, plan.measures["total"].label) == (["b", "c"], "Total")
    assert plan.measures["doubled"].sql is None


@pytest.mark.parametrize(
    ("child", "parent", "place", "cause"),
    [
        (LINK + "items: {a: {mx: 9}}", PARENT, ("child", 2), "Did you mean `max`"),
        (LINK + "without: items.c", PARENT, ("parent", 9), "`c` is not an attribute"),
        (LINK + "without: [measures.totl]", PARENT, ("child", 2), "Did you mean `total`"),
        (LINK, PARENT + "  bad: {sql: 1 +}", ("parent", 10), "syntax error"),
        ("extends: ../none.yml", PARENT, ("child", 1), "there is no file"),
        ("extends: [a, b]", PARENT, ("child", 1), "one plan"),
        (LINK, PARENT + "extends: ../child/plan.yml", ("parent", 10), "leads back"),
        (PARENT + "without: items.c", PARENT, ("child", 10), "needs `extends`"),
    ],
)
def test_a_mistake_names_its_own_file_and_line(extend, child, parent, place, cause):
    with pytest.raises(PlanError) as raised:
        extend(child, parent)
    (mistake,) = raised.value.mistakes
    assert (mistake.file.parent.name, mistake.line) == place
    assert cause in mistake.cause
