"""Every mart declares its key, and the types of its columns unless the plan decides them."""

import pytest
import yaml

from tests.support.studies import ROOT

MARTS = sorted(ROOT.glob("dbt_project/models/marts/**/*.sql"))
HAVE_THE_PLANS_COLUMNS = {"analysis", "analytic_samples", "log_rows", "participants"}


def properties(sql):
    (model,) = yaml.safe_load(sql.with_suffix(".yml").read_text())["models"]
    return model


@pytest.mark.parametrize("sql", MARTS, ids=lambda path: path.stem)
def test_a_mart_has_a_test_of_its_key(sql):
    assert sum("grain" in test for test in properties(sql).get("data_tests", [])) == 1


@pytest.mark.parametrize("sql", MARTS, ids=lambda path: path.stem)
def test_a_mart_with_fixed_columns_has_an_enforced_contract(sql):
    contract = properties(sql).get("config", {}).get("contract", {})
    assert contract.get("enforced", False) == (sql.stem not in HAVE_THE_PLANS_COLUMNS)
