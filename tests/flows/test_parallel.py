import os
from contextlib import closing
from itertools import repeat
from unittest.mock import patch

import pytest

from flows.parallel import Cores, job_mapper
from tests.support.field import PLAN, field_study
from tests.support.studies import call

MORE = """\
  drawn: {outcomes: [score], waves: [month3], adjust: romano_wolf, replications: 49}
  north: {outcomes: [score], waves: [month3], where: clinic = 'north'}
  bounds: {outcomes: [score], waves: [month3], method: lee_bounds, replications: 49}
"""

pytest.importorskip("prefect_dask")


def test_jobs_come_back_in_order_from_two_workers():
    with job_mapper("2") as mapper:
        assert list(mapper(pow, ((n, 2) for n in range(50)))) == [n * n for n in range(50)]
        workers = set(mapper(os.getpid, [()] * 50))
    assert len(workers - {os.getpid()}) == 2


def test_other_cores_take_over_once_they_have_started():
    with closing(Cores()) as cores, patch("flows.parallel._SECONDS_ALONE", 0):
        cores.count = 2
        seen = cores(os.getpid, repeat(()))
        assert next(seen) == os.getpid()
        assert any(each != os.getpid() for each in seen)
        assert list(cores(pow, ((n, 2) for n in range(50)))) == [n * n for n in range(50)]


@pytest.mark.slow
def test_a_cluster_gives_identical_results(tmp_path):
    study = field_study(tmp_path, PLAN + MORE)
    here = study.run().succeeded()
    expected = study.rows("from results.estimates")
    study.put("plan.yml", PLAN + MORE + "# Again\n")
    there = study.command("run", "--dask", "2", "--force").succeeded()
    assert (there.out, there.err) == (here.out, here.err)
    assert study.rows("from results.estimates") == expected
    assert study.value("select max(run) from history.runs") == 2


def test_a_cluster_is_a_number_or_an_address():
    assert call("run", ".", "--dask", "many").status == 2
